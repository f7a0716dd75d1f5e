"""Which of a file's tables are of one system, when none of them names its components."""

import re
from collections.abc import Sequence
from itertools import permutations
from typing import TYPE_CHECKING

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.errors import InputError, warn

if TYPE_CHECKING:
    from gibbsmith.data.dataset import DataSet

Tables = dict[str, list["DataSet"]]

# In K: repeated runs on one system lie closer together than this.
_REPEATABLE = 2.0


def of_one_system(sets: Sequence["DataSet"], names: Sequence[str]) -> list["DataSet"]:
    """The tables whose titles name the components, or else all, if they trace one curve."""
    tables: Tables = {}
    for data in sets:
        # Rows that differ only in their solid are the branches of one table.
        title = data.label.removesuffix(data.solid.name if data.solid else "").rstrip(", ")
        tables.setdefault(title, []).append(data)
    if len(tables) == 1:
        return list(sets)
    for least in (2, 0, 1):
        chosen = {title: own for title, own in tables.items() if _count(names, title) >= least}
        other_system = any("+" in title and _count(names, title) < 2 for title in chosen)
        if chosen and not other_system and _agree(chosen):
            break
    else:
        raise InputError(
            f"the file has {len(tables)} tables that may be of different systems "
            f"({_listed(tables)}): choose a sheet with --sheet (in Python, sheet=), or put the "
            f"points of this one under a single header, titled '{' + '.join(names)}'"
        )
    if len(chosen) < len(tables) or not least:
        left = {title: own for title, own in tables.items() if title not in chosen}
        warn(
            f"{' + '.join(names)} is taken from {_listed(chosen)}"
            f"{f', and not from {_listed(left)}' * bool(left)}; --sheet chooses a sheet"
        )
    return [data for own in chosen.values() for data in own]


def temperature_column(data: "DataSet") -> str:
    """ThermoML may call a liquidus the melting temperature."""
    return "Tm" if "Tm" in data else "T"


def _listed(tables: Tables) -> str:
    return "; ".join(map(repr, list(tables)[:8])) + "; ..." * (len(tables) > 8)


def _count(names: Sequence[str], title: str) -> int:
    """How many of the names stand in the title as whole words."""
    patterns = (rf"(?i)(?<![^\W_]){re.escape(name)}(?![^\W_])" for name in names)
    return sum(re.search(pattern, title) is not None for pattern in patterns)


def _agree(tables: Tables) -> bool:
    """Whether the tables have the same temperatures wherever their compositions overlap."""
    if len(tables) == 1:
        return True
    if len({"x2" in data for own in tables.values() for data in own}) > 1:
        return False  # mole and mass fractions cannot be compared yet
    curves = [np.hstack(list(map(_curve, own))) for own in tables.values()]
    curves = [curve[:, curve[0].argsort()] for curve in curves if curve.size]
    return not any(
        (abs(np.interp(x, other[0], other[1], left=np.nan, right=np.nan) - T) > _REPEATABLE).any()
        for (x, T), other in permutations(curves, 2)
    )


def _curve(data: "DataSet") -> Array:
    names = ("x2" if "x2" in data else "w2", temperature_column(data))
    complete = data.complete(*names)
    return np.array([complete[name] for name in names])
