"""A scaling equation's parameters before any data: what it declares, and what the user gave."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gibbsmith._inputs import as_number
from gibbsmith._kernels import Kernels
from gibbsmith.errors import InputError, ModelError
from gibbsmith.fitting import Parameter
from gibbsmith.fitting.declarations import bounded, declared_as

FORMS = {"extended": "rykov_extended", "paper": "rykov"}
UNITS = {"Tc": "K", "pc": "Pa", "rhoc": "kg/m^3"}
# The first guess of a critical constant is taken to be this good, and a result no better than
# the second figure to be undetermined.
_CRITICAL = {"Tc": (0.03, 0.003), "pc": (0.5, 0.05), "rhoc": (0.2, 0.04)}
UNFAMILIAR_SPREAD = 50.0


def kernels_of(model: Any) -> Kernels:
    """The generated code of a form's name, or of a user's scaling equation."""
    if isinstance(model, str):
        if model not in (*FORMS, *FORMS.values()):
            raise InputError(f"there is no form {model!r}: choose {' or '.join(FORMS)}")
        return Kernels.builtin(FORMS.get(model, model))
    return Kernels.from_model(model)


class Form:
    """One equation, with the values and bounds that the user gave for its parameters.

    ``roles`` gives the model's own names for Tc, pc, rhoc and x0. A ``guess`` goes by role.
    """

    def __init__(self, kernels: Kernels, fixed: Mapping[str, Any], bounds: Mapping[str, Any]):
        if "roles" not in kernels.facts:
            raise ModelError(
                f"model {kernels.name} is no @scaling_equation, so its fit needs a start: use "
                "fit(Fluid.from_model(model, ...), data), or gibbsmith fit"
            )
        self.kernels, self.roles = kernels, kernels.facts["roles"]
        self.declared = kernels.facts["declared"]
        self.fixed: dict[str, float] = {}
        self._bounds = {self._own(name): ends for name, ends in bounds.items()}
        for given, value in fixed.items():
            if (name := self._own(given)) in self._bounds:
                raise InputError(f"{given} is both fixed and bounded")
            unit, positive = (
                self.declared.get(name, {}).get("unit", ""),
                name in self.roles.values(),
            )
            self.fixed[name] = as_number(given, value, unit, positive=positive)
        self.given = self.by_role(self.fixed)
        self._inferred: Mapping[str, Parameter] = {}

    def knowing(self, inferred: Mapping[str, Parameter]) -> "Form":
        """The same, with typical values for parameters that declare none."""
        form = copy.copy(self)
        form._inferred = inferred
        return form

    def shapes_singularity(self, parameter: Parameter) -> bool:
        """Bounds on both sides mark these. Free too soon, they chase the first guess's errors."""
        said = self.declared.get(parameter.name, {})
        return "lower" in said and "upper" in said and parameter.name not in self.roles.values()

    def by_role(self, values: Mapping[str, float]) -> dict[str, float]:
        """Those of the values that have a role."""
        return {role: values[name] for role, name in self.roles.items() if name in values}

    def parameters(self, guess: Mapping[str, float]) -> list[Parameter]:
        """Every parameter, from a guess of the critical constants and perhaps x0."""
        typical = {
            name: known["typical"] for name, known in self.declared.items() if "typical" in known
        }
        known = self.kernels.defaults | typical | {self.roles[role]: guess[role] for role in guess}
        return [self._parameter(name, known | self.fixed) for name in self.kernels.parameters]

    def _own(self, name: str) -> str:
        if name not in (*self.kernels.parameters, *self.roles):
            known = ", ".join(self.kernels.parameters)
            raise InputError(f"{self.kernels.name} has no parameter {name!r}: it takes {known}")
        return name if name in self.kernels.parameters else self.roles[name]

    def _parameter(self, name: str, known: Mapping[str, float]) -> Parameter:
        said, value = self.declared.get(name, {}), known.get(name, 0.0)
        found = replace(declared_as(self.kernels, name, name, value, known), fixed=False)
        if name in self.fixed or (said.get("held") and name not in self._bounds):
            return replace(
                found,
                value=self.fixed.get(name, self.kernels.defaults.get(name, value)),
                fixed=True,
            )
        role = next((role for role in _CRITICAL if self.roles[role] == name), None)
        if role:
            spread, scale = (share * value for share in _CRITICAL[role])
            found = replace(found, lower=0.05 * value, prior=(value, spread), scale=scale)
        elif name in self._inferred:
            found = self._inferred[name]
        elif not found.prior:
            spread = found.scale or max(UNFAMILIAR_SPREAD, abs(value))
            found = replace(found, prior=(value, spread), scale=spread)
        elif "times" in said:
            found = replace(found, value=found.prior[0])
        return bounded(found, self._bounds.get(name, (None, None)))
