"""A fitted liquidus: its parameters, and what follows from them with its uncertainty."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from gibbsmith import _saved
from gibbsmith._files import PathLike
from gibbsmith._inputs import Array, require, unwrap
from gibbsmith._results import Result
from gibbsmith.errors import DataError, InputError, RangeWarning, SolveError, warn
from gibbsmith.fitting import Covariance, Fit, Observed, Points
from gibbsmith.liquid.compositions import shown
from gibbsmith.solid_liquid import fit_plots
from gibbsmith.solid_liquid.doubts import rms
from gibbsmith.solid_liquid.estimates import Band, EutecticEstimate, FittedLiquidus
from gibbsmith.solid_liquid.measured import LIQUIDUS
from gibbsmith.solid_liquid.problem import LiquidusProblem
from gibbsmith.solid_liquid.system import SAVED_KIND, SolidLiquid

# A mole fraction this far outside the measured ones is an extrapolation.
_BEYOND = 0.1


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class LiquidusFit(Fit):
    """A `Fit` of a ``SolidLiquid``.

    Standard errors come from the scatter of the points alone. The intervals of ``eutectic`` and
    ``band`` also allow for the melting data, other models and residuals that follow a pattern.

    Attributes:
        rms: The root mean square of ``residuals``, in K.
        x, x2, T: The measured points: every mole fraction, that of component 2, and K.
        residuals: Measured minus calculated temperatures, in K.
        solid: The name of the solid that each point was assigned to.
    """

    model: SolidLiquid
    rms: float
    x: Array = field(repr=False)
    x2: Array = field(repr=False)
    T: Array = field(repr=False)
    residuals: Array = field(repr=False)
    solid: Any = field(repr=False)
    _curve: FittedLiquidus
    _runs_away: bool = False
    units: ClassVar = {"rms": "K"}

    @classmethod
    def _of(cls, fit: Fit) -> "LiquidusFit":
        points, kind, diagram = fit._observed.points[LIQUIDUS], fit._kind, fit.model._diagram
        x, T = points.x, points.value
        curve = FittedLiquidus(diagram, x.T, T, kind.sigma(points), fit._errors, kind.stable)
        residuals = T - curve.calculated.T
        solid = np.array(diagram.names, object)[curve.calculated.solid]
        return fit._as(
            cls,
            rms=rms(residuals),
            x=x,
            x2=x[:, 1],
            T=T,
            residuals=residuals,
            solid=solid,
            _curve=curve,
        )

    def _beside(self, rivals: Sequence[SolidLiquid]) -> "LiquidusFit":
        """With intervals that hold what these other models say."""
        return replace(self, _curve=replace(self._curve, rivals=[r._diagram for r in rivals]))

    def to_dict(self) -> dict[str, Any]:
        """The summary, with the model by name."""
        return super().to_dict() | {"model": self.model.model}

    def to_dataframe(self) -> Any:
        """One row per measured point."""
        frame = _Table(self.x2, self.T, self.residuals, self.solid).to_dataframe()
        for k, fractions in enumerate(self.x.T if len(self.x.T) > 2 else ()):
            if k != 1:
                frame.insert(k, f"x{k + 1}", fractions)
        return frame

    def eutectic(self, level: float = 0.95) -> EutecticEstimate:
        """The eutectic, with standard errors and confidence intervals."""
        self.model.eutectic()
        estimate, doubts = self._curve.eutectic(level)
        for message in doubts:
            warn(message, RangeWarning)
        return estimate

    def band(self, x2: Any, *, basis: str = "mole", level: float = 0.95) -> Any:
        """The fitted liquidus with its confidence band, which is not the scatter of single points.

        A function of the model in place of a composition gets the statistical band of any `Fit`.
        """
        if callable(x2):
            return super().band(x2, level=level)
        x = self.model._compositions.read(x2, basis)
        flat = x.reshape(len(x), -1)
        rows = self._curve.band(flat, level).reshape(4, *x.shape[1:])
        require(np.isfinite(rows[0]), "the model has no liquidus there", SolveError, **shown(x))
        low, high = self.x.min(axis=0), self.x.max(axis=0)
        beyond = (np.abs(flat.T - flat.T.clip(low, high)) > _BEYOND).any(axis=0)
        for k in np.flatnonzero(beyond)[-1:]:
            warn(
                f"the points reach only from x{k + 1} = {low[k]:.3g} to {high[k]:.3g}: beyond "
                "them, the curve rests on the model",
                RangeWarning,
            )
        return Band(*map(unwrap, rows))

    def plot(self, ax: Any = None, *, basis: str = "mole") -> Any:  # type: ignore[override]
        """Draw the points by solid: with the curve and its 95 % band, or in the triangle."""
        if isinstance(ax, str):
            raise InputError("a liquidus fit draws its deviations with plot_residuals()")
        return fit_plots.draw_fit(self._curve, ax, basis)

    def plot_residuals(self, ax: Any = None, *, basis: str = "mole") -> Any:
        """Draw the measured minus the calculated temperatures."""
        return fit_plots.draw_residuals(self._curve, ax, basis)

    def _record(self) -> dict[str, Any]:
        curve, kind = self._curve, self._kind
        fractions = {"x2": self.x2.tolist()} if len(curve.x) == 2 else {"x": self.x.tolist()}
        points = {"T": self.T.tolist(), "sigma": curve.sigma.tolist(), "residual": kind.residual}
        # A file holds no code, so only a rival that is built in can be opened again.
        rivals = [SolidLiquid._described(each) for each in curve.rivals if each.liquid.builtin]
        return super()._record() | {
            "points": fractions | points | {"stable": kind.stable},
            "aicc": self.aicc if np.isfinite(self.aicc) else None,
            "converged": self.converged,
            "undetermined": self.undetermined,
            "notes": self.notes,
            "rivals": rivals,
        }

    @classmethod
    def load(cls, path: PathLike, model: Any = None) -> "LiquidusFit":
        """Open a saved fit. A file holds no code: pass a user's ``model`` again."""

        def build(saved: Mapping[str, Any]) -> "LiquidusFit":
            system = SolidLiquid._rebuilt(saved, model)
            if "fit" not in saved:
                raise DataError(f"{path} holds a system but no fit: open it with SolidLiquid.load")
            rivals = [SolidLiquid._rebuilt(each, None) for each in saved["fit"].get("rivals", ())]
            return cls._of(_rebuilt(system, saved["fit"]))._beside(rivals)

        return _saved.load(path, SAVED_KIND, build)


def _rebuilt(system: SolidLiquid, saved: Mapping[str, Any]) -> Fit:
    columns, errors = saved["points"], Covariance.rebuild(saved)
    x = system._compositions.read(columns["x2" if len(system.solids) == 2 else "x"], "mole")
    T, sigma = np.array([columns["T"], columns["sigma"]], float)
    points = {LIQUIDUS: Points.of(x.T, value=T, T=T, u_value=sigma)}
    kind = LiquidusProblem(system, columns["residual"], columns["stable"])
    values = system._diagram.phases.entries
    deviations = kind.deviations(values, points)
    return Fit(
        model=system,
        parameters={name: values[name] for name in errors.names},
        stderr=errors.by_name(),
        undetermined=dict(saved.get("undetermined", {})),
        rms=None,
        points=T.size,
        converged=saved.get("converged", True),
        aicc=np.inf if saved["aicc"] is None else float(saved["aicc"]),
        warnings=list(saved["warnings"]),
        notes=list(saved.get("notes", ())),
        covariance=errors.matrix,
        deviations=deviations,
        _errors=errors,
        _kind=kind,
        _observed=Observed(points),
        _started=[replace(p, fixed=p.name not in errors.names) for p in kind.parameters()],
        _values=values,
        _deviations=deviations,
    )


@dataclass(frozen=True, repr=False, eq=False)
class _Table(Result):
    x2: Array
    T: Array
    residual: Array
    solid: Any
    units: ClassVar = {"T": "K", "residual": "K"}
