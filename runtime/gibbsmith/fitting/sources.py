"""From whatever a user passes as data to data sets, and which of them are of the model's system."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from gibbsmith._inputs import Array, as_array, broadcast
from gibbsmith.data import Component, DataSet, read
from gibbsmith.data.substances import identify
from gibbsmith.data.vocabulary import si_unit
from gibbsmith.errors import DataError, InputError


def as_data_sets(data: Any, molar_mass: float | None = None) -> list[DataSet]:
    """Paths, data sets and tables of SI columns, alone or in lists, as data sets.

    ``molar_mass`` is given to the sets of a pure substance that state none.
    """
    if isinstance(data, DataSet):
        if molar_mass is None or data.is_mixture or data._molar_masses():
            return [data]
        component = data.components[0] if data.components else Component("")
        return [replace(data, components=(replace(component, molar_mass=molar_mass),))]
    if isinstance(data, str | os.PathLike):
        return as_data_sets(read(data), molar_mass)
    if isinstance(data, Mapping) or hasattr(data, "columns"):
        return as_data_sets(_from_columns({str(name): data[name] for name in data}), molar_mass)
    if isinstance(data, list | tuple):
        return [each for item in data for each in as_data_sets(item, molar_mass)]
    raise InputError(
        "expected a path, a data set, a dict or DataFrame of columns, or a list of these, "
        f"not {data!r:.60}"
    )


def _from_columns(table: Mapping[str, Any]) -> DataSet:
    arrays: dict[str, Array] = {}
    overall = any(name.rstrip("0123456789") == "z" for name in table)
    for given, values in table.items():
        name = "x" + given[1:] if given.rstrip("0123456789") == "z" else given
        if (unit := si_unit(name.removeprefix("u_"))) is None:
            raise InputError(
                f"unknown column {given!r}: use names such as T, p, rho, cv, rho_liquid, x1 and "
                "y1, in SI units, and u_NAME for a standard uncertainty"
            )
        array = as_array(given, values, unit)
        if name in ("x", "y", "w") and array.ndim > 1:  # components lie along the last axis
            arrays |= {f"{name}{i + 1}": array[..., i] for i in range(array.shape[-1])}
        else:
            arrays[name] = array
    flat = {name: array.ravel() for name, array in zip(arrays, broadcast(**arrays), strict=True)}
    return DataSet(
        {name: array for name, array in flat.items() if not name.startswith("u_")},
        {name[2:]: array for name, array in flat.items() if name.startswith("u_")},
        phases=("fluid",) * overall,
        source="columns " + ", ".join(table),
    )


def named_in(data: DataSet) -> tuple[Component, ...]:
    """The set's components, if it names them: the reader numbers those that it cannot name."""
    unnamed = (each.name in ("", f"component {i}") for i, each in enumerate(data.components, 1))
    return () if any(unnamed) else data.components


def own_name(sets: Sequence[DataSet], name: str) -> list[str]:
    """A model's name, if it picks one of several substances. It may be no substance's at all."""
    known = {each.name: each for data in sets if not data.is_mixture for each in named_in(data)}
    return [name] if len(known) > 1 and find(name, list(known.values())) else []


def find(name: str, among: Sequence[Component]) -> Component | None:
    """The substance that has this name, formula or CAS number."""
    if found := next((each for each in among if each._is_called(name)), None):
        return found
    if not among or not (key := _inchi_key(name)):
        return None
    return next((each for each in among if key == (each.inchi_key or _inchi_key(each.name))), None)


@cache
def _inchi_key(name: str) -> str | None:
    try:
        return str(identify(name, "its name in the data").InChI_key)
    except (DataError, InputError):
        return None


def same(one: Component, other: Component) -> bool:
    """Whether two files, or two sets, speak of one substance."""
    return one._is_called(other.inchi_key or other.name) or other._is_called(one.name)


def system_of(sets: Sequence[DataSet], names: Sequence[str], count: int) -> list[Component]:
    """The model's components as the data know them, or none if neither side names them.

    Without ``names``, the data must hold one system of ``count`` components, whose order is taken.
    """
    known = [each for data in sets for each in named_in(data)]
    if names:
        found = [find(name, known) for name in names]
        mixed = any(len(named_in(data)) > 1 for data in sets)
        if known and sum(map(bool, found)) < min(len(names), 1 + mixed):
            missing = next(name for name, each in zip(names, found, strict=True) if not each)
            held = ", ".join(dict.fromkeys(each.name for each in known))
            raise DataError(f"the data hold no substance called {missing!r}, only {held}")
        return [each or Component(name) for name, each in zip(names, found, strict=True)]
    systems: list[tuple[Component, ...]] = []
    for system in map(named_in, sets):
        if len(system) == count and not any(None not in places(system, each) for each in systems):
            systems.append(system)
    if len(systems) > 1:
        listed = "; ".join(" + ".join(each.name for each in system) for system in systems)
        if count == 1:
            raise DataError(
                f"the data describe several substances ({listed.replace(';', ',')}): choose one "
                "with --substance (in Python, substance=)"
            )
        raise DataError(
            f"the data describe several systems ({listed}): name the model's components in order, "
            "with --substance for each (in Python, substance=[...])"
        )
    return list(systems[0]) if systems else []


def places(components: Sequence[Component], system: Sequence[Component]) -> list[int | None]:
    """The position of each of ``components`` in ``system``, or None for a stranger."""
    return [
        next((i for i, member in enumerate(system) if same(each, member)), None)
        for each in components
    ]


def list_rows(rows: Any) -> str:
    """The first few row numbers, for a message."""
    rows = np.unique(rows)
    shown = ", ".join(map(str, rows[:6]))
    return f"row{'s' * (len(rows) > 1)} {shown}{', ...' * (len(rows) > 6)}"
