"""A binary mixture of one composition, near its liquid-vapour critical point."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from gibbsmith import _saved
from gibbsmith._files import PathLike
from gibbsmith._inputs import Array, as_array, as_number, broadcast, require, unwrap
from gibbsmith._kernels import Bound
from gibbsmith._results import Result
from gibbsmith.errors import InputError, RangeWarning, warn
from gibbsmith.isopleres import composition, inverse, parameters, plots
from gibbsmith.isopleres.results import Dropout, IsoplerePoints, MixturePoints, MixtureState
from gibbsmith.isopleres.tracing import Point, Quantity, Trace, critical_slopes

if TYPE_CHECKING:
    from gibbsmith.isopleres.fit import MixtureFit

KIND = "binary-mixture"
_MAXIMUM_OF = {"T": "cricondentherm", "p": "cricondenbar"}


@dataclass(frozen=True, repr=False, kw_only=True)
class BinaryMixture(Result):
    """The scaling model of Kulikov and Belyakov, doi:10.29222/ipng.2078-5712.2018-23.art21.

    An isoplere is a line of constant liquid volume fraction f. It is labelled ``omega`` = 2 f − 1,
    so that −1 is the dew line and +1 the bubble line, and traced by ``t`` ≥ 0, the reduced distance
    in temperature below the critical locus. Until it is fitted, the model is only qualitative.

    Args:
        x: The mole fraction of component 2.
        Tc, pc, rhoc_molar: The mixture's critical point.
        dTc_dx, dpc_dx, drhoc_molar_dx: The slopes of the critical locus there.
        dpdT_cxc: The mixture's counterpart of the slope of a vapour-pressure curve at Tc.
        A0, B0: The amplitudes of the heat capacity and of the coexistence curve.
        d1, D, a21: The diameter's slope in density and in composition, and its curvature.
        A1, B1, B2: The amplitudes of the Wegner corrections.
        asymmetry_term: Keep the term −a21 X_B φ2 of the temperature, which the paper drops.
        alpha, beta, Delta: The critical exponents.
        t_max: Where the model's range ends, unless it stops being physical sooner.

    Example:
        >>> mix = BinaryMixture.load("methane-ethane", x=0.5)
        >>> round(mix.cricondentherm().T - mix.Tc, 1)
        3.1
    """

    units: ClassVar[Mapping[str, str]] = parameters.UNITS

    x: float
    Tc: float
    pc: float
    rhoc_molar: float
    dTc_dx: float
    dpc_dx: float
    drhoc_molar_dx: float
    dpdT_cxc: float
    A0: float
    B0: float
    d1: float
    D: float
    a21: float
    A1: float = 0.0
    B1: float = 0.0
    B2: float = 0.0
    asymmetry_term: bool = False
    alpha: float = parameters.DEFAULTS["alpha"]
    beta: float = parameters.DEFAULTS["beta"]
    Delta: float = parameters.DEFAULTS["Delta"]
    t_max: float = parameters.T_MAX

    def __post_init__(self) -> None:
        vars(self).update(parameters.checked(vars(self)))

    @classmethod
    def load(cls, source: PathLike, x: float | None = None) -> "BinaryMixture":
        """A saved mixture, or composition ``x`` of a built-in or saved ``BinarySystem``."""
        from gibbsmith.isopleres.system import BinarySystem

        def build(document: dict[str, Any]) -> "BinaryMixture | BinarySystem":
            if "locus" in document:
                return BinarySystem._from_document(document)
            return cls(**document["parameters"])

        saved = _saved.load(source, KIND, build)
        if isinstance(saved, BinarySystem):
            if x is None:
                raise InputError(
                    f"{source} covers many compositions: give x (--x), the mole fraction of "
                    "component 2"
                )
            return saved.mixture(x)
        if x is not None and abs(as_number("x", x) - saved.x) > 1e-12:
            raise InputError(f"{source} holds only the mixture with x = {saved.x:g}, not {x}")
        return saved

    def save(self, path: PathLike) -> Path:
        """Write the parameters as JSON, for ``load``."""
        return _saved.save(path, KIND, {"parameters": self.to_dict()})

    def replace(self, **changes: Any) -> "BinaryMixture":
        """A copy with some parameters changed."""
        if unknown := sorted(set(changes) - set(self.to_dict())):
            raise InputError(f"a mixture has no parameter {', '.join(unknown)}")
        return dataclasses.replace(self, **changes)

    def isoplere(self, omega: Any, t: Any = None, *, points: int = 201) -> IsoplerePoints:
        """Points of the isoplere ``omega``, with the slopes along it.

        Without ``t``, they run from the critical point to the end of the model's range, along a
        new last axis.
        """
        omega = _checked_omega(as_array("omega", omega))
        if t is None:
            ends = [self._trace(each).t_end for each in omega.ravel().tolist()]
            t = np.reshape(ends, (*omega.shape, 1)) * self._spacing(points)
            omega = omega[..., None]
        t = as_array("t", t)
        require((t >= 0) & (t < 1), "it must be at least 0 and below 1", t=(t, ""))
        return self._with_slopes(*broadcast(omega=omega, t=t))

    def envelope(self, *, points: int = 201) -> IsoplerePoints:
        """The dew-bubble curve: up the dew line, through the critical point, down the bubble line.

        Each branch has ``points`` points, and they share the critical one.
        """
        spacing = self._spacing(points)
        dew, bubble = (branch.t_end * spacing for branch in self._branches)
        omega = np.repeat([-1.0, 1.0], [points - 1, points])
        return self._with_slopes(omega, np.concatenate([dew[:0:-1], bubble]))

    def cricondentherm(self, omega: Any = None) -> MixturePoints:
        """The hottest point of the dew-bubble curve, or of the isoplere ``omega``.

        The curve's may be the critical point itself, as in a pure fluid; then ``t`` is 0.
        An isoplere that only cools as it leaves the critical point has none: InputError.
        """
        return self._maximum("T", omega)

    def cricondenbar(self, omega: Any = None) -> MixturePoints:
        """The point of highest pressure, under the same rules as ``cricondentherm``."""
        return self._maximum("p", omega)

    def cricondentherm_line(self, *, points: int = 40) -> MixturePoints:
        """The isopleres' cricondentherms: where a retrograde isotherm holds the most liquid."""
        return self._line_of_maxima("T", points)

    def cricondenbar_line(self, *, points: int = 40) -> MixturePoints:
        """The isopleres' cricondenbars: where a retrograde isobar has most of its new phase."""
        return self._line_of_maxima("p", points)

    def dew_bubble_points(self, *, T: Any = None, p: Any = None) -> MixturePoints:
        """All the points of the dew-bubble curve at one T or one p, the other one rising.

        ``omega`` is −1 at a dew point, +1 at a bubble point and 0 at the critical point.
        The arrays are empty where the mixture has one phase throughout.
        """
        if (T is None) == (p is None):
            raise InputError("give either T or p")
        quantity: Quantity = "T" if p is None else "p"
        unit, critical = ("K", self.Tc) if p is None else ("Pa", self.pc)
        target = as_number(quantity, T if p is None else p, unit, positive=True)
        found = [(0.0, 0.0)] if target == critical else []
        for name, branch in zip(("dew", "bubble"), self._branches, strict=True):
            found += [(branch.omega, t) for t in branch.crossings(quantity, target)]
            if (last := branch.last_value(quantity)) > target:
                warn(
                    f"the model's {name} line ends at {quantity} = {last:.5g} {unit}, so a {name} "
                    f"point at {target:.7g} {unit} is missing",
                    RangeWarning,
                )
        omega, t = np.reshape(found, (-1, 2)).T
        point = Point(*self._bound.call("isoplere", omega, t))
        order = np.argsort(point.p if p is None else point.T, kind="stable")
        return self._points(omega[order], t[order])

    def state(self, T: Any, p: Any) -> MixtureState:
        """Whether the mixture has two phases at (T, p), and if so their shares and densities."""
        return inverse.state(self, T, p)

    def liquid_volume_fraction(self, T: Any, p: Any) -> Any:
        """The share of the volume that is liquid, from 0 on the dew line to 1 on the bubble line.

        One-phase states give NaN and a warning. ``state`` flags them without one.
        """
        return inverse.liquid_volume_fraction(self, T, p)

    def dropout(self, T: Any, *, points: int = 101) -> Dropout:
        """The liquid volume fraction across the two-phase part of an isotherm.

        If the model does not reach one of its ends, the curve stops short, with a warning.
        """
        return inverse.dropout(self, T, _checked_count(points))

    @property
    def psi(self) -> float:
        """(Tc/ρc) dρ/dT of the isoplere ω = 0 at the critical point: the paper's criterion (28).

        As in the paper, it leaves ``asymmetry_term`` out.
        """
        return float(composition.psi(self.x, vars(self), self.a21))

    def fit(
        self,
        T: Any,
        p: Any,
        *,
        rho_molar: Any = None,
        liquid_volume_fraction: Any = None,
        on_boundary: Any = None,
        free: Sequence[str] | None = None,
        sigma: Mapping[str, Any] | None = None,
    ) -> "MixtureFit":
        """Adjust parameters to measured points, starting from this mixture.

        Points far from the critical one are left out, with a warning.

        Args:
            T, p: Points of the dew-bubble curve, or inside it if their liquid fraction is given.
            rho_molar: Their mean densities; NaN where one was not measured.
            liquid_volume_fraction: 0 marks a dew point and 1 a bubble point.
            on_boundary: In a mixed set, true for dew or bubble points whose fraction is NaN.
            free: The parameters to adjust. By default A0, B0, D and the Wegner amplitudes, and
                with densities also dpdT_cxc, d1 and a21; never the critical locus.
            sigma: Standard uncertainties by argument name. By default 0.02 % of Tc, 0.1 % of pc,
                1 % of the critical density, and 0.01 in the fraction.
        """
        from gibbsmith.isopleres.fit import fit_mixture
        from gibbsmith.isopleres.measurements import Measurements

        measured = Measurements(self, T, p, rho_molar, liquid_volume_fraction, on_boundary, sigma)
        return fit_mixture(self, measured, free)

    def plot(self, plane: str = "p-T", *, omega: Any = plots.OMEGAS, ax: Any = None) -> Any:
        """Draw the dew-bubble curve and the isopleres ``omega``, in "p-T" or "T-rho"."""
        return plots.plot_isopleres(self, plane, omega, ax)

    @cached_property
    def _bound(self) -> Bound:
        return parameters.bind(vars(self))

    @cached_property
    def _branches(self) -> tuple[Trace, Trace]:
        return self._trace(-1.0), self._trace(1.0)

    def _trace(self, omega: float) -> Trace:
        return Trace(self._bound, omega, self.t_max)

    def _spacing(self, points: int) -> Array:
        """Equal steps of t^β, in which T, p and ρ pass smoothly through the critical point."""
        return (np.arange(_checked_count(points)) / (points - 1)) ** (1 / self.beta)

    def _evaluate(self, omega: Any, t: Any) -> Point:
        point = Point(*self._bound.call("isoplere", omega, t))
        inverse.warn_out_of_range(self, t, point.margin)
        return point

    def _points(self, omega: Any, t: Any) -> MixturePoints:
        return MixturePoints(omega, t, *self._evaluate(omega, t)[:3])

    def _with_slopes(self, omega: Array, t: Array) -> IsoplerePoints:
        point = Point(*map(np.asarray, self._evaluate(omega, t)))
        critical = t == 0
        for each in set(omega[critical].tolist()):
            here = critical & (omega == each)
            point.dp_dT[here], point.drho_molar_dT[here] = critical_slopes(self._bound, each)
        return IsoplerePoints(*map(unwrap, (omega.copy(), t.copy(), *point[:5])))

    def _highest(self, quantity: Quantity) -> tuple[float, float]:
        """ω and t of the dew-bubble curve's highest point."""
        tops = [(*branch.highest(quantity), branch.omega) for branch in self._branches]
        _, t, omega = max(tops, key=lambda top: (top[0], bool(top[1])))
        if t is None:
            raise _rises_to_the_end("the dew-bubble curve", quantity)
        return (omega if t else 0.0), t

    def _highest_value(self, quantity: Quantity) -> float:
        """The highest that the dew-bubble curve gets; infinite if it rises to its end."""
        tops = (branch.highest(quantity) for branch in self._branches)
        return max(np.inf if t is None else value for value, t in tops)

    def _maximum(self, quantity: Quantity, omega: Any) -> MixturePoints:
        if omega is None:
            return self._points(*self._highest(quantity))
        omega = _checked_omega(as_array("omega", omega))
        t = [self._t_of_maximum(quantity, each) for each in omega.ravel().tolist()]
        return self._points(unwrap(omega.copy()), unwrap(np.reshape(t, omega.shape)))

    def _t_of_maximum(self, quantity: Quantity, omega: float) -> float:
        t, curve = self._trace(omega).highest(quantity)[1], f"the isoplere omega = {omega:g}"
        if t is None:
            raise _rises_to_the_end(curve, quantity)
        if t == 0:
            raise InputError(
                f"{curve} has no {_MAXIMUM_OF[quantity]}: "
                f"its {quantity} is highest at the critical point"
            )
        return t

    def _line_of_maxima(self, quantity: Quantity, points: int) -> MixturePoints:
        side, t = self._highest(quantity)
        if not t:
            raise InputError(
                f"the {_MAXIMUM_OF[quantity]} is the critical point, so no line leads to it"
            )
        omegas = np.linspace(side, 0.0, _checked_count(points))[:-1].tolist()
        tops = [(omega, self._trace(omega).highest(quantity)[1]) for omega in omegas]
        return self._points(*np.array([*(top for top in tops if top[1]), (0.0, 0.0)]).T)


def _rises_to_the_end(curve: str, quantity: Quantity) -> InputError:
    return InputError(
        f"{curve} has no {_MAXIMUM_OF[quantity]}: "
        f"its {quantity} still rises where the model stops being physical"
    )


def _checked_omega(omega: Array) -> Array:
    reason = "it must lie between -1 (the dew line) and 1 (the bubble line)"
    require(np.abs(omega) <= 1, reason, omega=(omega, ""))
    return omega


def _checked_count(points: int) -> int:
    if not isinstance(points, int | np.integer) or not 3 <= points <= 10**6:
        raise InputError(f"points must be a whole number from 3 to 1000000, not {points!r}")
    return int(points)
