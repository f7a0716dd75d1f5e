"""Errors on whole isotherms or isochores that a fit has not seen."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gibbsmith.errors import DataError, InputError
from gibbsmith.fitting.points import Points
from gibbsmith.fluid_fit.deviations import Deviations, deviations_of, joined, lines_through
from gibbsmith.fluid_fit.equation import Equation
from gibbsmith.fluid_fit.forms import Form
from gibbsmith.fluid_fit.measurements import Measurements
from gibbsmith.fluid_fit.search import search
from gibbsmith.fluid_fit.window import Window, WindowRequest, select

# The variable that is constant on a line, and the share by which it may drift along it.
LINES = {"isotherms": ("T", 2e-4), "isochores": ("rho", 1e-2)}
_FOLDS = 5


def cross_validate(
    found: Measurements, form: Form, window: Window, lines: str, report: Callable[[str], None]
) -> dict[str, Deviations]:
    """Fit five times from scratch, each time without every fifth line, and predict those lines."""
    if lines not in tuple(LINES):
        raise InputError(f"leave out {' or '.join(map(repr, LINES))}, not {lines!r:.60}")
    variable, resolution = LINES[lines]
    points = select(found.points, window)
    # A saturation point on a line that is left out goes with it: it may come from the same run.
    names = [name for name in points if (variable, name) != ("rho", "p_sat")]
    numbers = lines_through(
        getattr(Points.join([points[name] for name in names]), variable), resolution
    )
    # The outermost lines of each property stay: without them it would be out of range there.
    ends = np.cumsum([len(points[name]) for name in names])[:-1]
    folds = {name: np.full(len(each), -1) for name, each in points.items()}
    for name, own in zip(names, np.split(numbers, ends), strict=True):
        if own.size:
            folds[name] = np.where((own.min() < own) & (own < own.max()), own % _FOLDS, -1)
    used = sorted(set(np.concatenate(list(folds.values())).tolist()) - {-1})
    if not used:
        raise DataError(f"the data lie on fewer than three {lines}, so none can be left out")
    request = WindowRequest(
        None, None, (window.T_min, window.T_max), (window.rho_min, window.rho_max)
    )
    parts = []
    for fold in used:
        report(f"{lines}, part {fold + 1}")
        kept = {name: each[folds[name] != fold] for name, each in points.items()}
        left = {name: each[folds[name] == fold] for name, each in points.items()}
        try:
            outcome = search(replace(found, points=kept), form, request, lambda step: None)
        except DataError as error:
            raise DataError(f"without some of the {lines}, {error}") from None
        parts.append(deviations_of(Equation(form.kernels, outcome.solution.values), left))
    return joined(parts)
