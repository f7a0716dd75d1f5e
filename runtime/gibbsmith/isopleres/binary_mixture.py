"""A binary mixture of one composition, near its liquid-vapour critical point."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

from gibbsmith import _saved
from gibbsmith._files import PathLike
from gibbsmith._inputs import as_number
from gibbsmith._kernels import Bound
from gibbsmith.errors import InputError
from gibbsmith.isopleres import composition, parameters
from gibbsmith.isopleres.fit import MixtureFit, fit_mixture
from gibbsmith.isopleres.isomorphic.coefficients import is_isomorphic
from gibbsmith.isopleres.isomorphic.mixture import IsomorphicMixture
from gibbsmith.isopleres.locus import CriticalLocus
from gibbsmith.isopleres.measurements import given_points
from gibbsmith.isopleres.near_critical import NearCriticalMixture
from gibbsmith.isopleres.parameters import KIND


class _ArgumentError(InputError, TypeError):
    """A TypeError too, as Python raises for any other call with the wrong keywords."""


@dataclass(frozen=True, repr=False, kw_only=True, init=False)
class BinaryMixture(NearCriticalMixture):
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

    def __init__(self, *arguments: Any, **given: Any) -> None:
        fields = {field.name: field.default for field in dataclasses.fields(self)}
        values = fields | given
        missing = [name for name in fields if values[name] is dataclasses.MISSING]
        if unknown := [name for name in given if name not in fields]:
            raise _ArgumentError(f"a mixture has no parameter {', '.join(unknown)}")
        if missing or arguments:
            raise _ArgumentError(
                f"BinaryMixture needs {', '.join(missing) or 'its parameters'}, each by keyword. "
                "BinaryMixture.load and BinarySystem.mixture work them out"
            )
        vars(self).update(parameters.checked(values))

    @classmethod
    def load(cls, source: PathLike, x: float | None = None) -> Any:
        """A saved mixture, or composition ``x`` of a built-in or saved ``BinarySystem``.

        An isomorphic one, such as "methane-ethane-isomorphic", opens as an ``IsomorphicMixture``.
        """

        def build(document: dict[str, Any]) -> NearCriticalMixture:
            if is_isomorphic(document):
                return IsomorphicMixture._from_document(document, source, x)
            if "locus" not in document:
                return cls(**document["parameters"])
            if x is None:
                raise InputError(
                    f"{source} covers many compositions: give x (--x), the mole fraction of "
                    "component 2"
                )
            locus = CriticalLocus._from_document(document["locus"])
            return cls._on_locus(locus, parameters.pairs(document["amplitudes"]), x)

        saved = _saved.load(source, KIND, build)
        if x is not None and abs(as_number("x", x) - saved.x) > 1e-12:
            raise InputError(f"{source} holds only the mixture with x = {saved.x:g}, not {x}")
        return saved

    @classmethod
    def _on_locus(
        cls, locus: CriticalLocus, amplitudes: Mapping[str, tuple[float, float]], x: float
    ) -> "BinaryMixture":
        x = as_number("x", x)
        mixed = {name: composition.mixed(x, pure) for name, pure in amplitudes.items()}
        D = composition.diameter_gap(x, amplitudes["d1"])
        return cls(**locus.at(x).to_dict(), **mixed, D=D)

    def save(self, path: PathLike) -> Path:
        """Write the parameters as JSON, for ``load``."""
        return _saved.save(path, KIND, {"parameters": self.to_dict()})

    def replace(self, **changes: Any) -> "BinaryMixture":
        """A copy with some parameters changed."""
        if unknown := sorted(set(changes) - set(self.to_dict())):
            raise InputError(f"a mixture has no parameter {', '.join(unknown)}")
        return dataclasses.replace(self, **changes)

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
    ) -> MixtureFit:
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
        measured = given_points(T, p, rho_molar, liquid_volume_fraction, on_boundary, sigma)
        return fit_mixture(self, measured, free)

    @cached_property
    def _bound(self) -> Bound:
        return parameters.bind(vars(self))
