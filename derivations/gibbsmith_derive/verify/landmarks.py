"""Find the small parts of a region that seeded points would miss.

An expression can change its character only where one of its switches passes through zero: the
argument of Abs, the two sides of a condition, the base of a power. So walk from zero to zero,
one coordinate at a time, and visit both sides of each.
"""

import math
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, islice, pairwise
from typing import Any

import numpy as np
import sympy as sp

from gibbsmith_derive.verify.forms import Root, holds_any, nodes, symbols_of
from gibbsmith_derive.verify.region import Region, Sample, key_of
from gibbsmith_derive.verify.subscripted import Subscripted

_MOST_SWITCHES, _MOST_SCANS, _MOST_STOPS = 40, 400, 150
_MOST_NEW_CELLS, _MOST_OTHER_POINTS = 200, 60
_OFFSETS = tuple(Fraction(sign, 10**power) for power in (3, 7, 12) for sign in (1, -1))
_ZOOM = np.linspace(0, 1, 65)
_JUMPS = (sp.Abs, sp.sign, sp.Heaviside, sp.arg)


@dataclass(frozen=True, eq=False)
class _Switch:
    symbols: tuple[sp.Symbol, ...]
    function: Callable[..., Any]
    is_equality: bool  # its zero itself matters, not only the two sides

    def at(self, arguments: Sequence[Any], values: Any = 0.0) -> Any:
        """``values`` take the place of an argument that is None."""
        numbers = (values if each is None else np.float64(each) for each in arguments)
        try:
            return np.asarray(self.function(*numbers), dtype=float) + 0 * values
        except (NameError, TypeError, ValueError, ArithmeticError):  # NumPy lacks that function
            return np.nan * values


def landmarks(expressions: Sequence[sp.Basic], region: Region) -> list[Sample]:
    """Points beside the zeros of the switches, those in new cells between the zeros first."""
    if region.fixed.issuperset(region.symbols):
        return []
    known = set(region.symbols)
    found = (
        _compiled(*entry)
        for entry in _switches(expressions)
        if known.issuperset(symbols_of(entry[0]))
    )
    switches = [switch for switch in islice(found, _MOST_SWITCHES) if switch]
    if not switches:
        return []
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return _Walk(switches, region).points()


def _switches(expressions: Sequence[sp.Basic]) -> Iterator[tuple[sp.Expr, bool]]:
    abrupt: list[tuple[sp.Expr, bool]] = []
    smooth: list[tuple[sp.Expr, bool]] = []
    for node in nodes(*expressions):
        if node.is_Relational:
            abrupt.append((node.lhs - node.rhs, node.rel_op in ("==", "!=")))
        elif isinstance(node, sp.Min | sp.Max):
            abrupt += [(first - second, False) for first, second in combinations(node.args, 2)]
        elif isinstance(node, sp.floor | sp.ceiling | sp.frac):
            abrupt.append((sp.sin(sp.pi * node.args[0]), False))
        elif isinstance(node, _JUMPS):
            abrupt.append((node.args[0], False))
        elif node.is_Pow:
            smooth.append((node.base, False))
        elif node.is_Function:
            smooth += [(part, False) for part in node.args if isinstance(part, sp.Expr)]
    for entry in dict.fromkeys(abrupt + smooth):
        if symbols_of(entry[0]) and not (entry[0].is_Symbol and entry[0].is_positive):
            yield entry


@lru_cache(maxsize=4096)
def _compiled(expression: sp.Expr, is_equality: bool) -> _Switch | None:
    if len(list(islice(nodes(expression), 151))) > 150:
        return None
    if holds_any(expression, Root, Subscripted, sp.Integral, sp.Sum, sp.Product):
        return None
    symbols = symbols_of(expression)
    slots = sp.symbols(f"slot:{len(symbols)}", real=True)  # no name of a user's becomes code
    body = expression.xreplace(dict(zip(symbols, slots, strict=True)))
    try:
        function = sp.lambdify(slots, body, "numpy", docstring_limit=0, use_imps=False)
    except NotImplementedError:
        return None
    return _Switch(tuple(symbols), function, is_equality)


class _Walk:
    def __init__(self, switches: Sequence[_Switch], region: Region) -> None:
        self.switches, self.region = switches, region
        self.used = used = list({symbol for switch in switches for symbol in switch.symbols})
        self.places = [(switch, list(map(used.index, switch.symbols))) for switch in switches]
        self.axes = [s for s in region.symbols if s in used and not region.ranges[s].choices]
        self.scans: set[tuple[Any, ...]] = set()

    def points(self) -> list[Sample]:
        starts = list(self.region.points(3))
        cells = {self._cell(point) for point in starts}
        queue: deque[tuple[Sample, frozenset[sp.Symbol]]] = deque(
            (point, frozenset()) for point in starts
        )
        new: list[Sample] = []
        others: dict[tuple[Any, ...], tuple[int, Sample]] = {}
        for _ in range(_MOST_STOPS):
            if not queue or len(self.scans) > _MOST_SCANS or len(new) >= _MOST_NEW_CELLS:
                break
            start, walked = queue.popleft()
            for axis in (axis for axis in self.axes if axis not in walked):
                for point, closest in self._neighbours(start, axis):
                    cell = self._cell(point)
                    if cell not in cells:
                        cells.add(cell)
                        new.append(point)
                        queue.appendleft((point, walked | {axis}))
                    elif closest:
                        queue.append((point, walked | {axis}))
                    # A narrow peak is found where most switches are near zero at once.
                    others.setdefault(key_of(point), (len(walked) + closest, point))
        ranked = sorted(others.values(), key=lambda entry: -entry[0])
        taken = set(map(key_of, new))
        rest = (point for _, point in ranked if key_of(point) not in taken)
        return [*new[:_MOST_NEW_CELLS], *islice(rest, _MOST_OTHER_POINTS)]

    def _cell(self, point: Sample) -> tuple[int, ...]:
        floats = [float(point[symbol]) for symbol in self.used]
        return tuple(_side(switch, *[floats[k] for k in places]) for switch, places in self.places)

    def _neighbours(self, start: Sample, axis: sp.Symbol) -> Iterator[tuple[Sample, bool]]:
        """Points along ``axis``, and whether each is the one that stands for a zero."""
        low, high = map(float, self.region.ends(axis, start))
        zeros: dict[Fraction, bool] = {}
        for switch in (switch for switch in self.switches if axis in switch.symbols):
            scan = (
                switch,
                low,
                high,
                *(None if s == axis else float(start[s]) for s in switch.symbols),
            )
            self.scans.add(scan)
            for zero in _zeros(*scan):
                zeros[zero] = zeros.get(zero, False) or switch.is_equality
        values = [((first + second) / 2, False) for first, second in pairwise(sorted(zeros))]
        for zero, is_equality in zeros.items():
            scale = Fraction(f"{min(abs(float(zero)) or 1.0, high - low):.0e}")
            values += [(zero + scale * step, step == _OFFSETS[-1]) for step in _OFFSETS]
            values += [(zero, True)] * is_equality
        if axis.is_integer:
            whole = {round(zero) + step for zero in zeros for step in (-1, 0, 1)}
            values = [(Fraction(value), True) for value in sorted(whole)]
        for value, closest in values:
            if point := self.region.moved(start, axis, value):
                yield point, closest


@lru_cache(maxsize=256)
def _grid(low: float, high: float) -> Any:
    decades = np.logspace(-40, 40, 481)
    parts: list[Any] = [decades, -decades, [0.0], np.linspace(max(low, -20), min(high, 20), 200)]
    if math.isfinite(high - low):
        ends = (high - low) * np.logspace(-15, 0, 91)
        parts = [decades, -decades, [0.0], np.linspace(low, high, 1000), low + ends, high - ends]
    grid = np.unique(np.concatenate(parts))
    return grid[(grid > low) & (grid < high)]


@lru_cache(maxsize=20_000)  # the claims of one paper share their switches and their points
def _side(switch: _Switch, *arguments: float) -> int:
    value = float(switch.at(arguments))
    return (value > 0) - (value < 0)


@lru_cache(maxsize=20_000)
def _zeros(switch: _Switch, low: float, high: float, *arguments: Any) -> list[Fraction]:
    """Where the switch changes sign, and where it dips towards zero between two grid points."""
    grid = _grid(low, high)
    values = switch.at(arguments, grid)
    size, signs = np.abs(values), np.sign(values)
    crossings = np.flatnonzero(signs[:-1] * signs[1:] < 0)
    before, middle, after = size[:-2], size[1:-1], size[2:]
    is_dip = (middle < before) & (middle <= after) & (middle < 0.9 * np.maximum(before, after))
    dips = np.flatnonzero(is_dip & ((signs[:-2] == signs[2:]) | (middle == 0)))
    brackets = [(index, index + 1) for index in crossings[:: 1 + len(crossings) // 12]]
    brackets += [(index, index + 2) for index in dips[np.argsort(middle[dips], kind="stable")][:3]]
    zeros = []
    for first, last in brackets:
        left, right = grid[first], grid[last]
        for _ in range(11):
            inside = left + (right - left) * _ZOOM
            best = int(np.fmin(abs(switch.at(arguments, inside)), np.inf).argmin())
            left, right = inside[max(best - 1, 0)], inside[min(best + 1, len(inside) - 1)]
        zeros.append(0.0 if grid[first] <= 0 <= grid[last] else float(inside[best]))
    return [Fraction(f"{zero:.13e}") for zero in zeros]
