"""What every fit returns."""

import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from html import escape
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

import numpy as np

from gibbsmith import _saved
from gibbsmith._files import PathLike
from gibbsmith._inputs import Array, as_array, unwrap
from gibbsmith._plotting import axes_or_new
from gibbsmith._progress import progress
from gibbsmith._results import Result, html_table
from gibbsmith.data import DataSet
from gibbsmith.errors import InputError
from gibbsmith.fitting import plots
from gibbsmith.fitting.covariance import Covariance
from gibbsmith.fitting.deviations import Deviations, shown, summary
from gibbsmith.fitting.observed import Observed
from gibbsmith.fitting.problem import Parameter
from gibbsmith.fitting.quantities import quantity
from gibbsmith.fitting.solution import Estimate
from gibbsmith.fitting.validation import cross_validate

Special = TypeVar("Special", bound="Fit")
# The step of a band's differences, in standard errors; and at least this share of the value.
_STEP, _LEAST_STEP = 1e-3, 1e-8


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Fit(Result):
    """A fitted model, and how well the data determine it.

    The errors are statistical. They leave out what all the points of a source share, such as an
    offset of its thermometer.

    Attributes:
        model: The fitted model, of the same class as the start.
        parameters, stderr: The adjusted parameters and their standard errors, in the order of
            ``covariance``. An array's entries are named as in ``"kij[0,1]"``.
        undetermined: Why, for each parameter that the data do not determine.
        rms: By quantity, the rms of the relative deviations; of a fraction or a temperature, that
            of the differences.
        points: How many measured values were used.
        deviations: By quantity, arrays ``T``, ``p``, ``rho``, ``x``, ``measured``, ``calculated``,
            ``relative``, ``solved``, ``source`` (a position in ``data``) and ``row``.
        aicc: Akaike's criterion. Of fits to the same points and weights, the lowest is best.
        warnings: What needs care. ``notes`` says what was left out.
        data: The data sets of the model's substances.
    """

    model: Any = field(repr=False)
    parameters: dict[str, float]
    stderr: dict[str, float]
    undetermined: dict[str, str] = field(default_factory=dict)
    rms: Any
    points: int = 0
    converged: bool = True
    aicc: float = math.inf
    warnings: list[str]
    notes: list[str] = field(default_factory=list)
    covariance: Array = field(repr=False)
    deviations: dict[str, Any] = field(default_factory=dict, repr=False)
    data: list[DataSet] = field(default_factory=list, repr=False)
    _errors: Covariance
    _kind: Any = None
    _observed: Observed = field(default_factory=lambda: Observed({}))
    _started: Sequence[Parameter] = ()
    _values: Mapping[str, float] = field(default_factory=dict)  # the held parameters too
    _deviations: Mapping[str, Deviations] = field(default_factory=dict)

    def interval(self, name: str, level: float = 0.95) -> tuple[float, float]:
        """The confidence interval of a parameter. That of a held one is its value."""
        values = {**self._values, **self.parameters}
        if name not in tuple(values):
            try:
                (name,) = self._kind.entries(name, list(values))
            except (AttributeError, ValueError):
                known = ", ".join(values)
                raise InputError(f"there is no parameter {name!r}, only {known}") from None
        half = self._errors.coverage_factor(level) * self.stderr.get(name, 0.0)
        return values[name] - half, values[name] + half

    def band(self, predict: Callable[[Any], Any], *, level: float = 0.95) -> Estimate:
        """Any prediction with its confidence band, which is not the scatter of single points.

        ``fit.band(lambda fluid: fluid.saturation(T).p)`` has ``value``, ``stderr``, ``low`` and
        ``high``. Every correlation between the parameters is counted.
        """
        if not callable(predict):
            raise InputError("band takes a function of the model, such as lambda model: ...")
        factor = self._errors.coverage_factor(level)
        value = as_array("the prediction", predict(self.model))
        gradient = {
            each.name: self._slope(predict, each) for each in self._started if not each.fixed
        }
        error = self._errors.stderr(gradient, value.shape)
        return Estimate(
            *map(unwrap, (value, error, value - factor * error, value + factor * error))
        )

    def _slope(self, predict: Callable[[Any], Any], parameter: Parameter) -> Array:
        # By differences, since the prediction may be any function of the model.
        centre, error = self._values[parameter.name], self.stderr[parameter.name]
        step = max(min(_STEP * error, 1e-5 * (abs(centre) or 1.0)), _LEAST_STEP * abs(centre))
        ends = np.clip(
            centre + np.array([-1, 1]) * (step or _LEAST_STEP), parameter.lower, parameter.upper
        )
        low, high = (
            np.asarray(predict(self._kind.model({**self._values, parameter.name: end})), float)
            for end in ends.tolist()
        )
        return np.asarray((high - low) / (ends[1] - ends[0]))

    def cross_validate(self, lines: str = "isotherms") -> dict[str, Deviations]:
        """Deviations on "isotherms", "isochores" or "points" that were left out, by quantity.

        The fit is repeated five times from its start, each time without every fifth line. The
        outermost lines always stay, as they set the range.
        """
        if self._kind is None:
            raise InputError("a fit that was opened from a file cannot be repeated: fit again")
        with progress("Leaving out") as report:
            return cross_validate(self._kind, self._started, self._observed.points, lines, report)

    def plot(self, name: str | None = None, ax: Any = None) -> Any:
        """Draw the deviations of one quantity, a key of ``rms``, and return the axes.

        Without ``name`` all are drawn, each on its own axes, and ``ax`` may be an array of them.
        """
        known = self._panels()
        if name is not None:
            if name not in known:
                raise InputError(f"there are no deviations of {name!r}, only of {', '.join(known)}")
            return self._draw(name, ax)
        axes = np.ravel(axes_or_new(ax, *plots.grid_for(len(known))))
        if len(axes) < len(known):
            raise InputError(f"give {len(known)} axes, or the name of one of {', '.join(known)}")
        for each, panel in zip(known, axes, strict=False):
            self._draw(each, panel)
        for spare in axes[len(known) :]:
            spare.set_visible(False)
        return axes[: len(known)]

    def _panels(self) -> list[str]:
        return list(self._deviations)

    def _draw(self, name: str, ax: Any) -> Any:
        return plots.draw(name, self._deviations[name], ax)

    def save(self, path: PathLike) -> Path:
        """Write the fitted model with its errors and sources, for its class's ``load``."""
        with TemporaryDirectory() as folder:
            document = json.loads(self.model.save(Path(folder) / "model.json").read_bytes())
        return _saved.save(path, document["kind"], document | {"fit": self._record()})

    def _record(self) -> dict[str, Any]:
        return self._errors.describe() | {
            "stderr": _finite(self.stderr),
            "undetermined_parameters": list(self.undetermined),
            "deviations": {key: _finite(row) for key, row in summary(self._deviations).items()},
            "sources": self._observed.citations(),
            "warnings": self.warnings,
        }

    def to_dataframe(self) -> Any:
        """A pandas DataFrame with a row for each parameter."""
        return _Parameters(*map(np.array, zip(*self._rows(), strict=True))).to_dataframe()

    def _rows(self) -> list[tuple[str, float, float, str, bool]]:
        units = {each.name: each.unit for each in self._started}
        return [
            (
                name,
                value,
                self.stderr.get(name, 0.0),
                units.get(name, ""),
                name not in self.undetermined,
            )
            for name, value in self.parameters.items()
        ]

    def _as(self, special: type[Special], **changes: Any) -> Special:
        """The same fit as a subclass, with the attributes that it adds or has otherwise."""
        return special(**{each.name: getattr(self, each.name) for each in fields(Fit)} | changes)

    def _repr_html_(self) -> str:
        parameters = [
            (
                name,
                f"{value:.7g}",
                f"{error:.2g}" if name in self.stderr else "held",
                unit,
                self.undetermined.get(name, ""),
            )
            for name, value, error, unit, _ in self._rows()
        ]
        misfits = [
            (
                quantity(name).title,
                row["points"],
                shown(name, row["rms"]),
                shown(name, row["largest"]),
            )
            for name, row in summary(self._deviations).items()
        ]
        return (
            html_table(("parameter", "value", "standard error", "unit", ""), parameters)
            + html_table(("quantity", "points", "rms", "largest"), misfits)
            + "".join(f"<p>{escape(line)}</p>" for line in (*self.warnings, *self.notes))
        )


@dataclass(frozen=True, repr=False, eq=False)
class _Parameters(Result):
    parameter: Any
    value: Array
    stderr: Array
    unit: Any
    determined: Any


def _finite(numbers: Mapping[str, float]) -> dict[str, float | None]:
    return {name: value if np.isfinite(value) else None for name, value in numbers.items()}
