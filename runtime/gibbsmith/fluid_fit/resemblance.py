"""Starting values for a scaling equation that declares none, whatever its parameters are called.

They are those with which it best resembles a typical fluid: the built-in form at its own typical
values. Most parameters enter linearly, and are found from zero in one step.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from gibbsmith.errors import SolveError
from gibbsmith.fitting import Observations, Parameter, Prediction, Solution, least_squares
from gibbsmith.fluid_fit.equation import Equation
from gibbsmith.fluid_fit.forms import FORMS, UNFAMILIAR_SPREAD, Form, kernels_of
from gibbsmith.fluid_fit.stability import one_phase_grid
from gibbsmith.fluid_fit.window import Window

# How closely p, cv and the dome (in T/Tc) are to agree, and the rms in these units that is poor.
_CLOSE, _POOR = (1e-3, 5e-2, 2e-4), 10.0
# The least spread of a parameter that shapes the dome or a singularity.
_NARROWEST = 0.15
_LEASH = 0.3


def resembling(form: Form, guess: Mapping[str, float]) -> dict[str, Parameter]:
    """The free parameters that have no typical value, each with one and with its spread."""
    parameters = form.parameters(guess)
    unknown = [
        each.name
        for each in parameters
        if not (each.fixed or each.name in form.roles.values())
        and "typical" not in form.declared.get(each.name, {})
    ]
    if not unknown:
        return {}
    likeness = _Likeness(form, guess)
    values = {each.name: each.value for each in parameters}
    blank = [each.name for each in parameters if each.name in unknown and not each.value]
    start, singular = likeness.with_a_value(values, blank)
    if singular:  # free from the start, or without a leash, these run off
        first = likeness.closest(
            parameters, [name for name in unknown if name not in singular], start
        )
        leashed = {name: (start[name], _LEASH * start[name]) for name in singular}
        parameters = [
            replace(each, prior=leashed.get(each.name, each.prior)) for each in parameters
        ]
        start = first.values if first else start
    found = likeness.closest(parameters, unknown, start)
    if found is None or max(found.noise.values()) > _POOR:
        # A model may have been written to start from the built-in forms' values, by their names.
        borrowed = {
            each.name: each.value
            for name in FORMS
            for each in Form(kernels_of(name), {}, {}).parameters(guess)
            if each.name in unknown
        }
        other = likeness.closest(parameters, unknown, values | borrowed)
        found = min(filter(None, (found, other)), key=lambda each: each.aicc, default=None)
    if found is None:
        return {}
    shaping = {*singular, *likeness.of_dome(found.values)}
    inferred = {}
    for each in (each for each in parameters if each.name in unknown):
        value = found.values[each.name]
        spread = form.declared.get(each.name, {}).get("spread") or (
            max(_NARROWEST, abs(value) / 2)
            if each.name in shaping
            else max(UNFAMILIAR_SPREAD, abs(value))
        )
        inferred[each.name] = replace(each, value=value, prior=(value, spread), scale=spread)
    return inferred


class _Likeness:
    """A form beside the typical fluid of the same critical point and x0."""

    def __init__(self, form: Form, guess: Mapping[str, float]) -> None:
        self._kernels, standard = form.kernels, Form(kernels_of("extended"), {}, {})
        values = {each.name: each.value for each in standard.parameters(guess)}
        typical = Equation(standard.kernels, values)
        box = Window(*typical.Tc * np.array([0.96, 1.06]), *typical.rhoc * np.array([0.5, 1.5]))
        T, self._rho = one_phase_grid(typical, box, 8)
        self._T = T + 4e-3 * typical.Tc  # clear of the dome, which the form may draw otherwise
        p, cv, distance = (value for value, _ in self._predict(values, typical))
        self._groups = [
            Observations("p", p, _CLOSE[0] * p),
            Observations("cv", cv, _CLOSE[1] * cv),
            Observations("dome", distance, _CLOSE[2]),
        ]

    def _predict(self, values: Mapping[str, float], at: Equation | None = None) -> list[Prediction]:
        at = at or Equation(self._kernels, values)
        return [each(self._T, self._rho) for each in (at.pressure, at.cv, at.boundary)]

    def of_dome(self, values: Mapping[str, float]) -> list[str]:
        """The parameters that the coexistence curve depends on."""
        return [name for name, slope in self._predict(values)[2][1].items() if slope.any()]

    def with_a_value(
        self, values: Mapping[str, float], blank: Sequence[str]
    ) -> tuple[dict[str, float], list[str]]:
        """As many of the ``blank`` parameters at zero as can be, and those that cannot."""

        def gaps(values: Mapping[str, float]) -> int:
            rows = [np.array([value, *slopes.values()]) for value, slopes in self._predict(values)]
            return sum(int((~np.isfinite(each)).sum()) for each in rows)

        if not gaps(values):
            return dict(values), []
        # Unequal, since a ratio or a difference of two may be a divisor.
        trial = {**values, **{name: 2 + 3 * i / len(blank) for i, name in enumerate(blank)}}
        least = gaps(trial)
        for name in blank:
            if (count := gaps(trial | {name: 0.0})) <= least:
                trial[name], least = 0.0, count
        return trial, [name for name in blank if trial[name]]

    def closest(
        self, parameters: Sequence[Parameter], free: Sequence[str], start: Mapping[str, float]
    ) -> Solution | None:
        """The best likeness downhill of ``start``, or None if the form has no value there."""
        begun = [
            replace(each, value=start[each.name], fixed=each.name not in free)
            for each in parameters
        ]
        with suppress(SolveError):
            return least_squares(
                self._predict,
                begun,
                self._groups,
                noise_floor=1.0,
                tolerance=1e-4,
                max_steps=60,
                reweightings=1,
            )
        return None
