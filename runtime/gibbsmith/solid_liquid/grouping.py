"""Which of a file's data sets make one system, and which systems a user asks for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gibbsmith.data import Component, DataSet
from gibbsmith.errors import DataError, InputError, warn
from gibbsmith.solid_liquid.melting_data import Wanted
from gibbsmith.solid_liquid.pooling import of_one_system
from gibbsmith.solid_liquid.series import (
    Series,
    component_count,
    has_compound,
    is_liquidus,
    is_solidus,
    series_of,
)

Sets = list[DataSet]


@dataclass(frozen=True)
class Group:
    """The components of one system in order, and its sets with the places of their components.

    ``named`` has the numbers, from 0, of the components that the user asked for.
    """

    wanted: Sequence[Wanted]
    components: Sequence[Component | None]
    named: Sequence[int]
    sets: Sequence[tuple[DataSet, Sequence[int]]]

    @property
    def title(self) -> str:
        return " + ".join(each.name for each in self.wanted)

    def series(self) -> list[Series]:
        return [series_of(data, places, len(self.wanted)) for data, places in self.sets]


def groups_in(data_sets: Sequence[DataSet], wanted: Sequence[Wanted], larger: bool) -> list[Group]:
    """The binaries that hold the most of ``wanted``, and then the ``larger`` systems."""
    named: dict[frozenset[str], Sets] = {}
    unnamed: dict[tuple[str | None, int], Sets] = {}
    for data in filter(is_liquidus, data_sets):
        if _is_named(data):
            named.setdefault(frozenset(c.name for c in data.components), []).append(data)
        else:
            unnamed.setdefault((data.fraction_of, component_count(data)), []).append(data)
    _name_what_is_no_liquidus(data_sets, list(named), wanted, alone=not (named or unnamed))
    if not named:
        return _unnamed_groups(list(unnamed.values()), wanted)
    groups = list(named.values())
    holds = np.array([[number_in(sets[0], w.name) > 0 for w in wanted] for sets in groups], bool)
    for each, held in zip(wanted, holds.T, strict=True):
        if not held.any():
            listed = "; ".join(_title(sets[0]) for sets in groups)
            raise InputError(f"{each.name!r} is in none of the file's systems: {listed}")
    counts, binary = holds.sum(axis=1), np.array([len(key) == 2 for key in named])
    chosen = binary & (counts == counts[binary].max(initial=0)) & (counts >= min(len(wanted), 1))
    if larger or not chosen.any():
        chosen |= ~binary & (counts == counts.max())
    elif not (binary.all() or wanted):
        count = sum(len(sets) for key, sets in named.items() if len(key) > 2)
        warn(f"{count} set(s) with three or more components are left out: larger=True takes them")
    order = sorted(np.flatnonzero(chosen), key=lambda i: not binary[i])
    return [_named_group(groups[i][0], groups, wanted) for i in order]


def number_in(data: DataSet, name: str) -> int:
    """The number from 1 of the component with this name, or 0."""
    return next((i for i, c in enumerate(data.components, 1) if c._is_called(name)), 0)


def _title(data: DataSet) -> str:
    return " + ".join(each.name for each in data.components)


def _is_named(data: DataSet) -> bool:
    """The reader makes up names to hang molar masses on."""
    whole = len(data.components) == component_count(data)
    return whole and data.components[0].name != "component 1"


def _name_what_is_no_liquidus(
    data_sets: Sequence[DataSet],
    fitted: Sequence[frozenset[str]],
    wanted: Sequence[Wanted],
    alone: bool,
) -> None:
    """Say why a system has solid-liquid data but no liquidus. An error, if no other has one."""
    reasons = {}
    for data in data_sets:
        if frozenset(c.name for c in data.components) in fitted:
            continue
        if has_compound(data) and "liquid" in data.phases:
            hydrate = " (a hydrate)" * any(c.formula == "H2O" for c in data.components)
            reason = f"is a compound of its components{hydrate}, which no model here describes"
        elif is_solidus(data):
            reason = f"is a mixed crystal, and {data.label} is its solidus, not a liquidus"
        else:
            continue
        holds = [number_in(data, each.name) > 0 for each in wanted]
        message = f"the solid of {_title(data)} {reason}"
        if alone or (len(holds) > 1 and all(holds)):
            raise DataError(message)
        if all(holds):
            reasons[_title(data)] = message
    if alone:
        held = "; ".join(", ".join(data.columns) for data in data_sets[:4]) or "nothing"
        raise DataError(
            "found no liquidus, which needs a temperature T and a fraction x2 or w2 of a liquid "
            f"beside one solid (--column x2=HEADER names one). The file has: {held}"
        )
    for message in reasons.values():
        warn(f"{message}: it is left out")


def _named_group(first: DataSet, groups: Sequence[Sets], wanted: Sequence[Wanted]) -> Group:
    """In the user's order if they named every component, and with the sets of its subsystems."""
    matched = {number_in(first, each.name) - 1: each for each in wanted}
    matched.pop(-1, None)
    count = len(first.components)
    order = list(matched) if len(matched) == count else list(range(count))
    names = [first.components[i].name for i in order]
    sets = [
        (data, [names.index(component.name) for component in data.components])
        for own in groups
        for data in own
        if all(component.name in names for component in data.components)
    ]
    return Group(
        [matched.get(i, Wanted(first.components[i].name)) for i in order],
        [first.components[i] for i in order],
        [k for k, i in enumerate(order) if i in matched],
        sets,
    )


def _unnamed_groups(groups: Sequence[Sets], wanted: Sequence[Wanted]) -> list[Group]:
    names = [each.name for each in wanted]
    matching = [sets for sets in groups if component_count(sets[0]) == len(wanted)]
    if not matching:
        count = component_count(groups[0][0])
        raise InputError(
            "the file does not name both components: give the two, in order (--solid twice)"
            if count == 2
            else f"the file's fractions are of {count} components, and it does not name them "
            f"all: give each, in order (--solid {count} times)"
        )
    folded = [name.casefold() for name in names]
    chosen = [sets for sets in matching if (sets[0].fraction_of or "").casefold() in folded]
    if not chosen and len(matching) > 1:
        listed = ", ".join(str(sets[0].fraction_of) for sets in matching)
        raise InputError(f"the file has fractions of several substances: name one of {listed}")
    return [_unnamed_group(of_one_system(sets, names), wanted) for sets in chosen or matching]


def _unnamed_group(sets: Sets, wanted: Sequence[Wanted]) -> Group:
    first, places = sets[0], list(range(len(wanted)))
    if first.fraction_of and len(wanted) == 2:
        refers_to = [first.fraction_of.casefold() == each.name.casefold() for each in wanted]
        if not any(refers_to):
            warn(f"the fraction of {first.fraction_of} is taken as that of {wanted[1].name}")
        places = [1, 0] if refers_to[0] else places
    components = [first.components[i] if i < len(first.components) else None for i in places]
    return Group(wanted, components, places, [(data, places) for data in sets])
