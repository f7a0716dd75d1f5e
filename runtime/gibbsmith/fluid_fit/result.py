"""What ``fit_eos`` returns."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

from gibbsmith.fitting import Fit, Observed
from gibbsmith.fitting.driver import summarised
from gibbsmith.fitting.readings import CRITICAL_CONSTANTS
from gibbsmith.fluid import Fluid
from gibbsmith.fluid_fit import plots
from gibbsmith.fluid_fit.equation import Equation
from gibbsmith.fluid_fit.findings import findings, notes
from gibbsmith.fluid_fit.forms import UNITS, Form
from gibbsmith.fluid_fit.kind import ScalingKind
from gibbsmith.fluid_fit.reliability import assess
from gibbsmith.fluid_fit.search import Outcome
from gibbsmith.fluid_fit.window import Window


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class EosFit(Fit):
    """What `fit_eos` found: a `Fit` whose ``parameters`` include the held ones.

    Its quantities are "p", "cv", "cv_two_phase", "p_sat" and "rho_sat". ``plot`` also takes "rho",
    for the p-rho-T points as densities.

    Attributes:
        window: ``T_min``, ``T_max``, ``rho_min`` and ``rho_max`` of the data that were eligible.
    """

    name: str
    window: Window
    units: ClassVar = UNITS

    def _panels(self) -> list[str]:
        return [each for name in self.rms for each in ((name, "rho") if name == "p" else (name,))]

    def _draw(self, name: str, ax: Any) -> Any:
        equation = Equation(self._kind.form.kernels, self.parameters)
        return plots.draw(equation, self.deviations, name, ax)

    def _record(self) -> dict[str, Any]:
        return {"window": self.window.to_dict()} | super()._record()

    def __repr__(self) -> str:
        names = {role: self._kind.form.roles[role] for role in UNITS}
        constants = (
            f"{role} undetermined"
            if name in self.undetermined
            else f"{role}={self.parameters[name]:.7g} {UNITS[role]}"
            for role, name in names.items()
        )
        misfits = (f"{name} {100 * rms:.2g} %" for name, rms in self.rms.items())
        return f"<EosFit {self.name}: {', '.join(constants)}; rms {', '.join(misfits)}>"


def judged(found: Observed, form: Form, outcome: Outcome, name: str, from_jumps: bool) -> EosFit:
    """The result, with a fluid that knows its range and what the data leave open."""
    solution, window = outcome.solution, outcome.window
    inside = found.keeping(window._takes, "outside the window")
    document: dict[str, Any] = {"name": name, "model": form.kernels.name}
    document["parameters"] = solution.values
    kind = ScalingKind(Fluid._from_document(document, form.kernels), form, window)
    fit = summarised(kind, inside, outcome.parameters, solution)
    known = [role for role in CRITICAL_CONSTANTS if found.points[role] or role in form.given]
    verdict = assess(form.kernels, solution, outcome.points, fit.deviations, known, found.place)
    special = fit._as(
        EosFit,
        name=name,
        window=window,
        parameters=dict(solution.values),
        undetermined=dict(verdict.parameters),
        warnings=list(findings(fit, form, verdict, known)),
        notes=[*fit.notes, *notes(outcome, from_jumps)],
    )
    box, record = verdict.extent.box, special._record()
    document |= {
        "molar_mass": found.molar_mass,
        "range": {
            "T": [box.T_min, box.T_max],
            "rho": [box.rho_min, box.rho_max],
            "saturation_T": [verdict.extent.coldest, form.by_role(solution.values)["Tc"]],
        },
        "sources": record["sources"],
        "notes": special.notes,
        "undetermined": verdict.undetermined,
        "cautions": verdict.cautions,
        "fit": record,
    }
    return replace(special, model=Fluid._from_document(document, form.kernels))
