"""A fitted liquidus: its parameters, and what follows from them with its uncertainty."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from gibbsmith import _saved
from gibbsmith._files import PathLike
from gibbsmith._inputs import Array, require, unwrap
from gibbsmith._plotting import COLOURS, MARKERS, axes_or_new, literal
from gibbsmith._results import Result
from gibbsmith.errors import DataError, RangeWarning, SolveError, warn
from gibbsmith.fitting import plot_deviations
from gibbsmith.solid_liquid import documents, equilibria
from gibbsmith.solid_liquid.diagram import label_axes, liquidus_curve
from gibbsmith.solid_liquid.fit_search import liquidus_with_gradient
from gibbsmith.solid_liquid.liquid import binary_fractions
from gibbsmith.solid_liquid.phases import enthalpy_name
from gibbsmith.solid_liquid.points import LiquidusPoints
from gibbsmith.solid_liquid.solids import Solid
from gibbsmith.solid_liquid.system import SolidLiquid
from gibbsmith.solid_liquid.uncertainty import Covariance

# A eutectic this far below the coldest point, in K, was not seen in the measurements.
_NEAR = 5.0
# A mole fraction this far outside the measured ones is an extrapolation.
_BEYOND = 0.1


@dataclass(frozen=True, repr=False, eq=False)
class EutecticEstimate(Result):
    """A fitted eutectic. ``x_stderr`` holds for both fractions."""

    T: float
    T_stderr: float
    T_interval: tuple[float, float]
    x: Array
    x_stderr: float
    x2_interval: tuple[float, float]
    extrapolated: bool
    units: ClassVar = {"T": "K", "T_stderr": "K", "T_interval": "K"}


@dataclass(frozen=True, repr=False, eq=False)
class Band(Result):
    """The fitted liquidus, its standard error and its confidence limits."""

    T: Any
    stderr: Any
    low: Any
    high: Any
    units: ClassVar = dict.fromkeys(("T", "stderr", "low", "high"), "K")


@dataclass(frozen=True, repr=False, eq=False)
class LiquidusFit(Result):
    """What ``fit_liquidus`` found. Uncertainties take the given melting data as exact.

    Attributes:
        model: The fitted ``SolidLiquid``.
        parameters: The fitted parameters by name, in the order of ``covariance``.
        rms: The root mean square of ``residuals``, in K.
        aicc: Akaike's criterion for small samples. Of fits to the same points, the lowest is best.
        x2, T: The measured points, in mole fractions and K.
        residuals: Measured minus calculated temperatures, in K.
        solid: The name of the solid that each point was assigned to.
    """

    model: SolidLiquid
    parameters: dict[str, float]
    stderr: dict[str, float]
    rms: float
    aicc: float
    warnings: list[str]
    covariance: Array = field(repr=False)
    x2: Array = field(repr=False)
    T: Array = field(repr=False)
    residuals: Array = field(repr=False)
    solid: Any = field(repr=False)
    _points: LiquidusPoints
    _errors: Covariance
    _runs_away: bool = False
    units: ClassVar = {"rms": "K"}

    @classmethod
    def _of(
        cls,
        system: SolidLiquid,
        points: LiquidusPoints,
        errors: Covariance,
        aicc: float,
        warnings: Sequence[str],
    ) -> "LiquidusFit":
        lines = system._monotectics if points.stable else []
        T, solid, _ = equilibria.liquidus(system._phases, points.x, lines)
        enthalpies = {enthalpy_name(s): s.Hfus for s in system.solids if isinstance(s, Solid)}
        values = system.parameters | enthalpies
        return cls(
            model=system,
            parameters={name: values[name] for name in errors.names},
            stderr=errors.by_name(),
            rms=float(np.sqrt(np.mean((points.T - T) ** 2))),
            aicc=aicc,
            warnings=list(warnings),
            covariance=errors.matrix,
            x2=points.x2,
            T=points.T,
            residuals=points.T - T,
            solid=np.array([each.name for each in system.solids], object)[solid],
            _points=points,
            _errors=errors,
        )

    def to_dict(self) -> dict[str, Any]:
        """The summary, with the model by name."""
        return super().to_dict() | {"model": self.model.model}

    def to_dataframe(self) -> Any:
        """One row per measured point."""
        return _Table(self.x2, self.T, self.residuals, self.solid).to_dataframe()

    def eutectic(self, level: float = 0.95) -> EutecticEstimate:
        """The eutectic, with standard errors and confidence intervals."""
        estimate, doubts = self._eutectic(level)
        for message in doubts:
            warn(message, RangeWarning)
        return estimate

    def _eutectic(self, level: float) -> tuple[EutecticEstimate, list[str]]:
        point = self.model.eutectic()
        gradient = equilibria.eutectic_sensitivity(self.model._phases, point.T, point.x)
        s_error, T_error = self._stderr(gradient.T).tolist()
        reach = np.array([-1, 1]) * self._errors.coverage_factor(level)
        # An interval in ln(x2/x1) keeps the fraction between 0 and 1.
        with np.errstate(all="ignore"):
            x2 = binary_fractions(np.log(point.x[1] / point.x[0]) + reach * s_error)[1]
        doubts = []
        # Two measured branches close in on the eutectic from further away than one can.
        flanked = len(set(self.solid[(self.x2 > 0) & (self.x2 < 1)])) == 2
        if self.T.min() - point.T > max(_NEAR, flanked * np.ptp(self.T) / 4):
            doubts.append(
                f"the eutectic lies {self.T.min() - point.T:.3g} K below the coldest point, so it "
                "rests on the model and the melting data more than its interval shows"
            )
        estimate = EutecticEstimate(
            point.T,
            T_error,
            tuple((point.T + reach * T_error).tolist()),
            point.x,
            float(point.x.prod()) * s_error,
            tuple(x2.tolist()),
            bool(doubts),
        )
        return estimate, doubts

    def band(self, x2: Any, *, basis: str = "mole", level: float = 0.95) -> Band:
        """The fitted curve with its confidence band, which is not the scatter of single points."""
        x = self.model._compositions.read(x2, basis)
        T, error = (each.reshape(x.shape[1:]) for each in self._curve(x.reshape(2, -1)))
        require(np.isfinite(T), "the model has no liquidus there", SolveError, x2=(x[1], ""))
        if (np.abs(x[1] - x[1].clip(self.x2.min(), self.x2.max())) > _BEYOND).any():
            warn(
                f"the points reach only from x2 = {self.x2.min():.3g} to {self.x2.max():.3g}: "
                "beyond them, the band holds only if the model does",
                RangeWarning,
            )
        half = self._errors.coverage_factor(level) * error
        return Band(*map(unwrap, (T, error, T - half, T + half)))

    def plot(self, ax: Any = None, *, basis: str = "mole") -> Any:
        """Draw the points by solid, and the fitted curve with its 95 % band."""
        system, ax = self.model, axes_or_new(ax)
        x = liquidus_curve(system)[0]
        across = system._compositions.on_basis(x, basis)[1]
        measured = system._compositions.on_basis(self._points.x, basis)[1]
        T, error = self._curve(x)
        half = self._errors.coverage_factor(0.95) * error
        ax.plot(across, T, color="0.15", linewidth=1.2, label=f"{literal(system.model)} fit")
        if self.parameters and np.isfinite(half).any():
            ax.fill_between(
                across, T - half, T + half, color="0.6", alpha=0.4, lw=0, label="95 % band"
            )
        for k, solid in enumerate(system.solids):
            if (own := self.solid == solid.name).any():
                style = {"color": COLOURS[k], "markerfacecolor": "none", "markersize": 5}
                label = f"solid {literal(solid.name)}"
                ax.plot(measured[own], self.T[own], MARKERS[k], label=label, **style)
        coldest = self.T.min()
        if system._has_eutectic and coldest - np.ptp(self.T) < (point := system.eutectic()).T:
            coldest, label = min(coldest, point.T), f"eutectic, {point.T:.2f} K"
            at = system._compositions.on_basis(point.x, basis)[1]
            ax.plot(at, point.T, "*", color=COLOURS[6], markersize=8, label=label)
        label_axes(system, ax, basis)
        margin = 0.08 * np.ptp(self.T) + 2 * self.rms + 0.5
        ax.set_ylim(coldest - margin, self.T.max() + margin)
        if 0 < np.ptp(measured) < 0.3:  # the solubility of a dilute solid
            pad = 0.15 * np.ptp(measured)
            ax.set_xlim(max(measured.min() - pad, 0), min(measured.max() + pad, 1))
        ax.set_title(" + ".join(literal(each.name) for each in system.solids), fontsize="medium")
        ax.legend(fontsize="small")
        return ax

    def plot_residuals(self, ax: Any = None, *, basis: str = "mole") -> Any:
        """Draw the measured minus the calculated temperatures."""
        order = np.argsort(self.x2)
        return plot_deviations(
            self.model._compositions.on_basis(self._points.x, basis)[1, order],
            self.residuals[order],
            xlabel=f"{basis} fraction of {literal(self.model.solids[1].name)}",
            ylabel=r"$(T_\mathrm{measured} - T_\mathrm{fit})$ / K",
            series=self.solid[order],
            ax=ax,
        )

    def save(self, path: PathLike) -> Path:
        """Write the fit and its points as JSON, which ``SolidLiquid.load`` also opens."""
        points = {name: np.asarray(value).tolist() for name, value in vars(self._points).items()}
        fit = {
            "points": points,
            **self._errors.describe(),
            "aicc": self.aicc if np.isfinite(self.aicc) else None,
            "warnings": self.warnings,
        }
        return _saved.save(path, documents.KIND, documents.describe(self.model) | {"fit": fit})

    @classmethod
    def load(cls, path: PathLike, model: Any = None) -> "LiquidusFit":
        """Open a saved fit. A file holds no code: pass a user's ``model`` again."""

        def build(saved: Mapping[str, Any]) -> "LiquidusFit":
            system = documents.rebuild(SolidLiquid, saved, model)
            if "fit" not in saved:
                raise DataError(f"{path} holds a system but no fit: open it with SolidLiquid.load")
            fit, columns = saved["fit"], saved["fit"]["points"]
            x2, T, sigma = np.array([columns[name] for name in ("x2", "T", "sigma")], float)
            points = LiquidusPoints(x2, T, sigma, columns["residual"], columns["stable"])
            aicc = np.inf if fit["aicc"] is None else float(fit["aicc"])
            return cls._of(system, points, Covariance.rebuild(fit), aicc, fit["warnings"])

        return _saved.load(path, documents.KIND, build)

    def _curve(self, x: Array) -> tuple[Array, Array]:
        lines = self.model._monotectics if self._points.stable else []
        T, gradient = liquidus_with_gradient(self.model._phases, x, lines)
        return T, self._stderr(gradient)

    def _stderr(self, gradient: Array) -> Array:
        """From derivatives by every parameter, held or fitted."""
        return self._errors.stderr(
            dict(zip(self.model._phases.parameters, gradient, strict=True)), gradient.shape[1:]
        )


@dataclass(frozen=True, repr=False, eq=False)
class _Table(Result):
    x2: Array
    T: Array
    residual: Array
    solid: Any
    units: ClassVar = {"T": "K", "residual": "K"}
