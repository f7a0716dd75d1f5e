"""The one driver: choose the parameters, solve, and say what needs care."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gibbsmith.errors import InputError
from gibbsmith.fitting.declarations import bounded
from gibbsmith.fitting.deviations import Deviations
from gibbsmith.fitting.kind import Kind
from gibbsmith.fitting.observed import Observed
from gibbsmith.fitting.problem import Parameter
from gibbsmith.fitting.quantities import quantity
from gibbsmith.fitting.result import Fit
from gibbsmith.fitting.solution import Solution

# A parameter has run away if it grew this many times, and is not then fixed to this share.
_RUNAWAY, _FIRM = 1e3, 0.01


def run(
    kind: Kind, observed: Observed, free: Any = None, bounds: Mapping[str, Any] | None = None
) -> Any:
    """Fit the ``free`` parameters, and any with ``bounds``. Warnings are listed, not raised."""
    parameters = _chosen(kind, observed, free, {} if bounds is None else bounds)
    observed = kind.relevant(observed, [each.name for each in parameters if not each.fixed])
    observed.require_points()
    solution = kind.solve(parameters, observed.points)
    return kind.finish(summarised(kind, observed, parameters, solution), solution)


def summarised(
    kind: Kind, observed: Observed, parameters: Sequence[Parameter], solution: Solution
) -> Fit:
    """The result of a solved fit."""
    deviations = kind.deviations(solution.values, observed.points)
    doubts = [*_unsolved(observed, deviations), *solution.warnings]
    return Fit(
        model=kind.model(solution.values),
        parameters={name: solution.values[name] for name in solution.free},
        stderr=dict(solution.stderr),
        undetermined=dict(solution.undetermined),
        rms={name: each.rms for name, each in deviations.items()},
        points=sum(map(len, observed.points.values())),
        converged=solution.converged,
        aicc=solution.aicc,
        warnings=[*observed.warnings, *doubts, *_runaways(parameters, solution)],
        notes=[f"Not used: {reason}." for reason in observed.unused],
        covariance=solution.covariance,
        deviations=deviations,
        data=list(observed.sources),
        _errors=solution.errors,
        _kind=kind,
        _observed=observed,
        _started=parameters,
        _values=solution.values,
        _deviations=deviations,
    )


def _chosen(
    kind: Kind, observed: Observed, free: Any, bounds: Mapping[str, Any]
) -> list[Parameter]:
    parameters = {each.name: each for each in kind.parameters()}
    if free is None:
        names = kind.usual(observed)
    else:
        free = [free] if isinstance(free, str) else free
        if not (
            np.iterable(free) and (free := list(free)) and all(isinstance(x, str) for x in free)
        ):
            raise InputError(f"free must name one or more parameters, not {free!r:.60}")
        names = [entry for name in free for entry in kind.entries(name, list(parameters))]
    parameters = {name: replace(each, fixed=name not in names) for name, each in parameters.items()}
    if not isinstance(bounds, Mapping):
        raise InputError(f"bounds must be a dict by parameter name, not {bounds!r:.60}")
    for name, ends in bounds.items():
        for entry in kind.entries(name, list(parameters)):
            parameters[entry] = bounded(parameters[entry], ends)
    # The free ones in the order in which they were named, which is that of the covariance.
    return [parameters[name] for name in dict.fromkeys([*names, *parameters])]


def _unsolved(observed: Observed, deviations: Mapping[str, Deviations]) -> Iterator[str]:
    for name, each in deviations.items():
        for place, count, rows in observed.where(each, ~each.solved):
            yield (
                f"{place}: the fitted model has no {quantity(name).title} at {count} point(s) "
                f"({rows}). They count by how far its nearest state lies from them"
            )


def _runaways(parameters: Sequence[Parameter], solution: Solution) -> Iterator[str]:
    for each in parameters:
        size, value = max(abs(each.value), each.scale or 0.0), solution.values[each.name]
        if 0 < _RUNAWAY * size < abs(value) and not solution.stderr[each.name] < _FIRM * abs(value):
            yield f"{each.name} has run away, from {each.value:.3g} to {value:.3g}: bound it"


def outliers(
    fit: Fit, harmless: Mapping[str, float], consequence: str, *, times: float = 15.0
) -> Iterator[str]:
    """Warn of points that lie ``times`` the typical deviation off, and beyond ``harmless``."""
    for name, each in fit._deviations.items():
        size = abs(each.deviation)
        wild = ~(size <= max(times * float(np.nanmedian(size)), harmless[name])) & each.solved
        for place, count, rows in fit._observed.where(each, wild):
            yield (
                f"{place}: {count} {quantity(name).title} value(s) lie far from the rest, "
                f"{consequence} ({rows})"
            )
