"""Which of a file's data sets make one system, and which systems a user asks for."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, combinations

import numpy as np

from gibbsmith.data import Component, DataSet
from gibbsmith.errors import DataError, InputError, warn
from gibbsmith.fitting.sources import find, same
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
    usable = _liquidus_sets(data_sets, [each.name for each in wanted])
    named: dict[frozenset[str], Sets] = {}
    for data in filter(_is_named, usable):
        named.setdefault(frozenset(c.name for c in data.components), []).append(data)
    _name_what_is_no_liquidus(data_sets, list(named), wanted, alone=not usable)
    if not named:
        return _unnamed_groups(usable, wanted)
    groups = list(named.values())
    known = list(dict.fromkeys(each for sets in groups for each in sets[0].components))
    asked = {_in_file(each.name, known, groups): each for each in wanted}
    counts = np.array([sum(each in asked for each in sets[0].components) for sets in groups])
    binary = np.array([len(key) == 2 for key in named])
    chosen = binary & (counts == counts[binary].max(initial=0)) & (counts >= min(len(wanted), 1))
    if not chosen.any() or (larger and len(wanted) not in (1, 2)):
        chosen |= ~binary & (counts == counts.max())
    elif not (binary.all() or wanted):
        count = sum(len(sets) for key, sets in named.items() if len(key) > 2)
        warn(f"{count} set(s) with three or more components are left out: only binaries are taken")
    systems = sorted((groups[i][0].components for i in np.flatnonzero(chosen)), key=len)
    pairs = [frozenset(each.name for each in pair) for pair in combinations(asked, 2)]
    if larger and len(pairs) > 1 and set(pairs) <= set(named) and len(systems[-1]) < len(asked):
        systems.append(tuple(asked))  # to be predicted from its binaries
    return [_named_group(components, groups, asked) for components in systems]


def group_of(data_sets: Sequence[DataSet], wanted: Sequence[Wanted], names: Sequence[str]) -> Group:
    """The one system of exactly the components ``wanted``, which the data may call ``names``."""
    called = names or [each.name for each in wanted]
    usable = _liquidus_sets(data_sets, called)
    if not usable:
        _name_what_is_no_liquidus(data_sets, [], wanted, alone=True)
    groups = [[data] for data in usable if _is_named(data)]
    known = list(dict.fromkeys(each for sets in groups for each in sets[0].components))
    components = [find(name, known) or Component(name) for name in called]
    if len(set(components)) < len(components):
        raise InputError(f"two of {', '.join(called)} are the same substance in the data")
    group = _named_group(components, groups, dict(zip(components, wanted, strict=True)))
    if unnamed := [data for data in usable if not _is_named(data)]:
        renamed = [replace(each, name=name) for each, name in zip(wanted, called, strict=True)]
        more = [pair for each in _unnamed_groups(unnamed, renamed) for pair in each.sets]
        group = replace(group, sets=[*group.sets, *more])
    if not group.sets:
        listed = "; ".join(dict.fromkeys(_title(sets[0]) for sets in groups))
        raise DataError(
            f"the data hold no liquidus of {' + '.join(called)}, only of {listed}. If they call "
            "the components otherwise, name them with --substance (in Python, substance=)"
        )
    return group


def _liquidus_sets(data_sets: Sequence[DataSet], names: Sequence[str]) -> Sets:
    """A table with a column for each solvent leaves the solute to be one of ``names``."""
    usable = [data for data in data_sets if is_liquidus(data)]
    known = [each for data in usable for each in data.components if not _is_made_up(each)]
    for i, data in enumerate(usable):
        if len(data.components) != 2 or sum(map(_is_made_up, data.components)) != 1:
            continue
        if len(strangers := [name for name in names if not find(name, known)]) != 1:
            raise InputError("the file names the solvents only: give the one solute with --solid")
        components = tuple(
            replace(each, name=strangers[0]) if _is_made_up(each) else each
            for each in data.components
        )
        usable[i] = replace(data, components=components, solid=find(strangers[0], components))
    return usable


def _is_made_up(component: Component) -> bool:
    """The reader makes up names to hang molar masses on."""
    return re.fullmatch(r"(component \d+)?", component.name) is not None


def _in_file(name: str, known: Sequence[Component], groups: Sequence[Sets]) -> Component:
    if found := find(name, known):
        return found
    listed = "; ".join(_title(sets[0]) for sets in groups)
    raise InputError(f"{name!r} is in none of the file's systems: {listed}")


def _title(data: DataSet) -> str:
    return " + ".join(each.name for each in data.components)


def _is_named(data: DataSet) -> bool:
    whole = len(data.components) == component_count(data)
    return whole and not any(map(_is_made_up, data.components))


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
        holds = [any(c._is_called(each.name) for c in data.components) for each in wanted]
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


def _named_group(
    components: Sequence[Component], groups: Sequence[Sets], asked: Mapping[Component, Wanted]
) -> Group:
    """In the user's order if they named every component, and with the sets of its subsystems."""
    if all(each in asked for each in components):
        components = [each for each in asked if each in components]
    sets = (data for own in groups for data in own)
    found = ((data, [_place(each, components) for each in data.components]) for data in sets)
    return Group(
        [asked.get(each, Wanted(each.name)) for each in components],
        components,
        [k for k, each in enumerate(components) if each in asked],
        [(data, [k or 0 for k in own]) for data, own in found if None not in own],
    )


def _place(component: Component, system: Sequence[Component]) -> int | None:
    """Isomers may share a synonym, so a name or a structure must match."""
    keys = [(each.name.casefold(), each.inchi_key) for each in system]
    by_name = (k for k, (name, _) in enumerate(keys) if name == component.name.casefold())
    by_key = (k for k, (_, key) in enumerate(keys) if key and key == component.inchi_key)
    unsure = (k for k, (_, key) in enumerate(keys) if not (key and component.inchi_key))
    return next(chain(by_name, by_key, (k for k in unsure if same(component, system[k]))), None)


def _unnamed_groups(sets: Sets, wanted: Sequence[Wanted]) -> list[Group]:
    by_kind: dict[tuple[str | None, int], Sets] = {}
    for data in sets:
        by_kind.setdefault((data.fraction_of, component_count(data)), []).append(data)
    names = [each.name for each in wanted]
    matching = [own for (_, count), own in by_kind.items() if count == len(wanted)]
    if not matching:
        count = component_count(sets[0])
        unnamed = "both components" if count == 2 else f"its {count} components"
        given = f", not {len(wanted)}" * (len(wanted) > 1)
        raise InputError(
            f"the table does not name {unnamed}: give {count} in order{given} (--solid for each)"
        )
    folded = [name.casefold() for name in names]
    chosen = [sets for sets in matching if (sets[0].fraction_of or "").casefold() in folded]
    if not chosen and len(matching) > 1:
        listed = ", ".join(str(sets[0].fraction_of) for sets in matching)
        raise InputError(f"the file has fractions of several substances: name one of {listed}")
    return [_unnamed_group(of_one_system(sets, names), wanted) for sets in chosen or matching]


def _unnamed_group(sets: Sets, wanted: Sequence[Wanted]) -> Group:
    first, order = sets[0], list(range(len(wanted)))
    if first.fraction_of and len(wanted) == 2:
        refers_to = [first.fraction_of.casefold() == each.name.casefold() for each in wanted]
        if not any(refers_to):
            warn(f"the fraction of {first.fraction_of} is taken as that of {wanted[1].name}")
        order = [1, 0] if refers_to[0] else order
    components = [first.components[i] if i < len(first.components) else None for i in order]
    return Group(wanted, components, order, [(data, order) for data in sets])
