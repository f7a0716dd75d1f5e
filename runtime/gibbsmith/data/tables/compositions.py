"""What a word beside x means. The header cannot tell a component from a solvent or a model."""

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.data.dataset import Skipped
from gibbsmith.data.tables.columns import Column
from gibbsmith.data.vocabulary import FRACTION
from gibbsmith.errors import DataError

_ROUNDING = 0.02  # in a sum of fractions


def without_rivals(columns: list[Column], skipped: list[Skipped]) -> list[Column]:
    """Beside a plain x, one with an unknown word is a model's if it has much the same values."""
    rivals = []
    for group in _groups(columns):
        plain = next((c for c in group if not (c.heading.substance or c.heading.solvent)), None)
        for column in group:
            if plain and column.heading.substance and _is_rival(column, plain, group):
                rivals.append(column.position)
                skipped.append(Skipped(f"another value of {plain.title!r}", column=column.title))
    return [column for column in columns if column.position not in rivals]


def _is_rival(column: Column, plain: Column, group: list[Column]) -> bool:
    if column.is_chosen:
        return False
    if column.quantity[1:]:  # x1 (Lee) is a rival of x1, and x2 (water) is none
        return column.quantity == plain.quantity
    if plain.quantity[1:] and _is_whole(group):
        return False
    if _typical(abs(column.values - plain.values) - 0.5 * plain.values) <= 0:
        return True
    raise DataError(
        f"columns {plain.title!r} and {column.title!r} are both fractions, and it is not clear of "
        f"what; give --column {plain.quantity}={plain.position + 1} to read the first alone, or "
        "--column x1=NUMBER --column x2=NUMBER for both"
    )


def one_for_each_solvent(columns: list[Column], cautions: list[str]) -> list[Column]:
    """The columns, if each is a solubility in another solvent and not a part of one mixture."""
    groups = _groups(columns)
    group = groups[0] if len(groups) == 1 else []
    names = {column.heading.solvent or column.heading.substance for column in group}
    if len(group) < 2 or len(names) < len(group) or None in names:
        return []
    if len({column.quantity for column in group}) > 1 or any(c.is_chosen for c in group):
        return []
    if group[0].quantity[1:] or all(column.heading.solvent for column in group):
        return group
    if _is_whole(group):
        return []
    # Solubilities follow the temperature together. In one mixture, some fraction gives way.
    steps = [np.diff(column.values) for column in columns if column.quantity == "T"][:1]
    slopes = {np.sign(_typical(np.diff(c.values) * step)) for c in group for step in steps}
    is_solubility = slopes in ({1}, {-1}) or _typical(_total(group)) > 1
    titles, letter = ", ".join(repr(column.title) for column in group), group[0].quantity
    options = " ".join(f"--column {letter}{i}={c.position + 1}" for i, c in enumerate(group, 1))
    cautions.append(
        f"the fractions {titles} do not add up to 1, so each is read as a solubility in the "
        f"solvent that it names; if they are of one mixture, give {options}"
        if is_solubility
        else f"the fractions {titles} do not add up to 1, so the rest is taken for a further "
        f"component; if each is a solubility, head it as in '{letter} in ethanol'"
    )
    return group if is_solubility else []


def falls_short(fractions: list[Column]) -> bool:
    """Whether a phase has several fractions, and they add up to less than 1."""
    totals = [_typical(_total(group)) for group in _groups(fractions) if len(group) > 1]
    return max(totals, default=1) < 1 - _ROUNDING


def _groups(columns: list[Column]) -> list[list[Column]]:
    """The fractions of each basis and phase."""
    groups: dict[tuple[str, str], list[Column]] = {}
    for column in columns:
        if FRACTION.fullmatch(column.quantity) and column.is_own:
            groups.setdefault((column.quantity[0], column.phase), []).append(column)
    return list(groups.values())


def _total(group: list[Column]) -> Array:
    return np.nansum([column.values for column in group], axis=0)


def _is_whole(group: list[Column]) -> bool:
    return bool(np.mean(abs(_total(group) - 1) <= _ROUNDING) > 0.75)


def _typical(values: Array) -> float:
    return float(np.median(values[np.isfinite(values)])) if np.isfinite(values).any() else np.nan
