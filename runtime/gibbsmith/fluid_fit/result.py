"""What ``fit_eos`` returns."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from gibbsmith._files import PathLike
from gibbsmith._inputs import Array, as_number
from gibbsmith._plotting import axes_or_new
from gibbsmith._progress import progress
from gibbsmith._results import Result
from gibbsmith.data import DataSet
from gibbsmith.errors import InputError
from gibbsmith.fitting import Solution
from gibbsmith.fluid_fit import plots
from gibbsmith.fluid_fit.deviations import Deviations, deviations_of, summary
from gibbsmith.fluid_fit.equation import Equation
from gibbsmith.fluid_fit.findings import findings, notes
from gibbsmith.fluid_fit.forms import UNITS, Form
from gibbsmith.fluid_fit.measurements import Measurements
from gibbsmith.fluid_fit.reliability import assess
from gibbsmith.fluid_fit.search import Outcome
from gibbsmith.fluid_fit.validation import cross_validate
from gibbsmith.fluid_fit.window import Window

if TYPE_CHECKING:
    from gibbsmith.fluid import Fluid


@dataclass(frozen=True, repr=False, eq=False)
class EosFit(Result):
    """What `fit_eos` found. ``fit.model`` is the fitted `Fluid`.

    The errors are statistical. They leave out what all the points of a source share, such as an
    offset of its thermometer.

    Attributes:
        parameters: Every parameter by name, the held ones too.
        stderr: The standard errors of the fitted ones, in the order of ``covariance``.
        undetermined: Why, for each parameter that the data do not determine.
        rms: The relative rms deviation of "p", "cv", "cv_two_phase", "p_sat" and "rho_sat",
            where the data hold them.
        deviations: By the same names, arrays ``T``, ``rho``, ``measured``, ``calculated``,
            ``relative``, ``source`` (a position in ``data``) and ``row``, and their ``rms``.
        window: ``T_min``, ``T_max``, ``rho_min`` and ``rho_max`` of the data that were eligible.
        warnings: What needs care. ``notes`` says what was left out.
        data: The data sets of the substance.
    """

    name: str
    parameters: dict[str, float]
    stderr: dict[str, float]
    undetermined: dict[str, str]
    rms: dict[str, float]
    window: Window
    warnings: list[str]
    notes: list[str]
    covariance: Array = field(repr=False)
    deviations: dict[str, Deviations] = field(repr=False)
    data: list[DataSet] = field(repr=False)
    _document: dict[str, Any]
    _solution: Solution
    _found: Measurements
    _form: Form
    units: ClassVar = UNITS

    @classmethod
    def _of(cls, found: Measurements, form: Form, outcome: Outcome, name: str) -> "EosFit":
        solution = outcome.solution
        equation = Equation(form.kernels, solution.values)
        deviations = deviations_of(equation, outcome.points)
        known = [key for key, stated in found.critical.items() if stated or key in form.fixed]
        verdict = assess(form.kernels, solution, outcome.points, deviations, known, found.place)
        warnings = list(findings(found, outcome, equation, deviations, verdict))
        remarks, box = list(notes(found, outcome)), verdict.extent.box
        used = {int(source) for each in deviations.values() for source in each.source}
        document = {
            "name": name,
            "model": form.kernels.name,
            "parameters": solution.values,
            "molar_mass": found.molar_mass,
            "range": {
                "T": [box.T_min, box.T_max],
                "rho": [box.rho_min, box.rho_max],
                "saturation_T": [verdict.extent.coldest, equation.Tc],
            },
            "sources": found.citations(used),
            "notes": remarks,
            "undetermined": verdict.undetermined,
            "cautions": verdict.cautions,
            "fit": {
                "window": outcome.window.to_dict(),
                "deviations": {key: _finite(row) for key, row in summary(deviations).items()},
                "stderr": _finite(solution.stderr),
                "undetermined_parameters": list(verdict.parameters),
            },
        }
        return cls(
            name,
            dict(solution.values),
            dict(solution.stderr),
            dict(verdict.parameters),
            {key: each.rms for key, each in deviations.items()},
            outcome.window,
            warnings,
            remarks,
            solution.covariance,
            deviations,
            list(found.sources),
            document,
            solution,
            found,
            form,
        )

    @cached_property
    def model(self) -> "Fluid":
        """The fitted fluid."""
        from gibbsmith.fluid import Fluid

        return Fluid._from_document(self._document, self._form.kernels)

    def save(self, path: PathLike) -> Path:
        """Write the fitted fluid, with its range, sources and errors, for `Fluid.load`."""
        return self.model.save(path)

    def interval(self, name: str, level: float = 0.95) -> tuple[float, float]:
        """The confidence interval of a parameter. That of a held one is its value."""
        if name not in tuple(self.parameters):
            raise InputError(f"there is no parameter {name!r}, only {', '.join(self.parameters)}")
        if not 0 < as_number("level", level) < 1:
            raise InputError(f"level = {level}: it must lie between 0 and 1, such as 0.95")
        return self._solution.interval(name, level)

    def cross_validate(self, lines: str = "isotherms") -> dict[str, Deviations]:
        """Deviations on "isotherms" or "isochores" that were left out, like ``deviations``.

        The fit is repeated five times from scratch, each time without every fifth line. The
        outermost lines always stay, as they set the range.
        """
        with progress("Leaving out") as report:
            return cross_validate(self._found, self._form, self.window, lines, report)

    def plot(self, name: str | None = None, ax: Any = None) -> Any:
        """Draw the deviations of one property, and return the axes.

        ``name`` is a key of ``rms``, or "rho" for the p-rho-T points as densities. Without it,
        all are drawn, each on its own axes, and ``ax`` may be an array of enough of them.
        """
        known = plots.panels(self.deviations)
        if name is not None and name not in known:
            raise InputError(f"there are no deviations of {name!r}, only of {', '.join(known)}")
        equation = Equation(self._form.kernels, self.parameters)
        if name is not None:
            return plots.draw(equation, self.deviations, name, ax)
        axes = np.ravel(axes_or_new(ax, *plots.grid_for(len(known))))
        if len(axes) < len(known):
            raise InputError(f"give {len(known)} axes, or the name of one of {', '.join(known)}")
        for each, panel in zip(known, axes, strict=False):
            plots.draw(equation, self.deviations, each, panel)
        for spare in axes[len(known) :]:
            spare.set_visible(False)
        return axes[: len(known)]

    def to_dataframe(self) -> Any:
        """A pandas DataFrame with a row for each parameter."""
        names = list(self.parameters)
        return _Parameters(
            np.array(names),
            np.array(list(self.parameters.values())),
            np.array([self.stderr.get(name, 0.0) for name in names]),
            np.array([UNITS.get(name, "") for name in names]),
            np.array([name not in self.undetermined for name in names]),
        ).to_dataframe()

    def __repr__(self) -> str:
        constants = (
            f"{name} undetermined"
            if name in self.undetermined
            else f"{name}={self.parameters[name]:.7g} {unit}"
            for name, unit in UNITS.items()
        )
        misfits = (f"{name} {100 * rms:.2g} %" for name, rms in self.rms.items())
        return f"<EosFit {self.name}: {', '.join(constants)}; rms {', '.join(misfits)}>"


@dataclass(frozen=True, repr=False, eq=False)
class _Parameters(Result):
    parameter: Any
    value: Array
    stderr: Array
    unit: Any
    determined: Any


def _finite(numbers: dict[str, float]) -> dict[str, float | None]:
    return {name: value if np.isfinite(value) else None for name, value in numbers.items()}
