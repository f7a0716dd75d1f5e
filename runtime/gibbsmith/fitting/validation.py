"""Errors on whole isotherms or isochores that a fit has not seen."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from gibbsmith.errors import DataError, InputError
from gibbsmith.fitting.deviations import Deviations, joined
from gibbsmith.fitting.kind import Kind
from gibbsmith.fitting.points import Points, lines_through
from gibbsmith.fitting.problem import Parameter

# The variable that is constant on a line, and the share by which it may drift along it.
LINES = {"isotherms": ("T", 2e-4), "isochores": ("rho", 1e-2)}
_FOLDS = 5


def cross_validate(
    kind: Kind,
    parameters: Sequence[Parameter],
    points: Mapping[str, Points],
    lines: str,
    report: Callable[[str], None],
) -> dict[str, Deviations]:
    """Fit five times from scratch, each time without every fifth line, and predict those lines."""
    folds = _folds(points, lines)
    used = sorted(set(np.concatenate(list(folds.values())).tolist()) - {-1})
    if not used:
        raise DataError(f"the data lie on fewer than three {lines}, so none can be left out")
    parts = []
    for fold in used:
        report(f"{lines}, part {fold + 1}")
        kept = {name: each[folds[name] != fold] for name, each in points.items()}
        left = {name: each[folds[name] == fold] for name, each in points.items()}
        try:
            values = kind.solve(parameters, kept).values
        except DataError as error:
            raise DataError(f"without some of the {lines}, {error}") from None
        parts.append(kind.deviations(values, {name: each for name, each in left.items() if each}))
    return joined(parts)


def _folds(points: Mapping[str, Points], lines: str) -> dict[str, np.ndarray]:
    """The fit from which each point is left out, or -1 for none."""
    if lines not in (*LINES, "points"):
        raise InputError(f"leave out 'isotherms', 'isochores' or 'points', not {lines!r:.60}")
    folds = {name: np.full(len(each), -1) for name, each in points.items()}
    if lines == "points":
        numbers = {name: np.arange(len(each)) for name, each in points.items()}
    else:
        variable, resolution = LINES[lines]
        placed = {name: getattr(each, variable) for name, each in points.items()}
        placed = {name: each for name, each in placed.items() if not np.isnan(each).any()}
        # A saturation point on a line that is left out goes with it: it may be of the same run.
        pooled = lines_through(np.concatenate([[], *placed.values()]), resolution)
        ends = np.cumsum([each.size for each in placed.values()], dtype=int)
        numbers = dict(zip(placed, np.split(pooled, ends), strict=False))
    for name, own in numbers.items():
        # The outermost lines of each quantity stay: without them it would be out of range there.
        if own.size:
            folds[name] = np.where((own.min() < own) & (own < own.max()), own % _FOLDS, -1)
    return folds
