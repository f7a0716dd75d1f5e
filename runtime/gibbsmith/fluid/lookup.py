"""Reading a fluid's tables, and screening its states, at compiled speed.

Each function is written once, with ``choose`` for its branches, so that it runs on NumPy's arrays
and on single numbers under Numba.
The loops are in the same file, because Numba's cache watches only that.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from gibbsmith._inputs import Array

# A table of polynomials is one array: its header, the start of the piece for each cell of the
# variable's range from 0 to 1, and the pieces. A piece is its middle, its scale, and the
# coefficients of each polynomial, the highest first.
HEADER = 4
CELLS = 1024
TERMS = 13
# A grid of first guesses is one array too: its header, and then its rows.
GRID_HEADER = 8
ROWS, COLUMNS = 129, 129
# How far inside the dome a density solve may look, as a share of the dome's width.
INSET = 1e-4
# A pressure within this fraction of the saturation pressure is that pressure.
ON_THE_LINE = 4e-15
# Pressures over pc, above the dividing line, at which the dense half of the grid is spaced widest.
DENSE_SCALE = 30.0


def choose(condition: Any, then: Any, otherwise: Any) -> Any:
    return np.where(condition, then, otherwise)


def _everywhere(condition: Any) -> Any:
    return np.all(condition)


def _within(x: Any, low: float, high: float) -> Any:
    """NaN becomes ``low``, so that the result is always safe as an index."""
    return choose(x > low, choose(x < high, x, high), low)


def _piece(table: Array, u: Any) -> tuple[Any, Any]:
    start = np.uint64(table[np.uint64(HEADER + _within(u, 0.0, 1.0) * CELLS)])
    return start, (u - table[start]) * table[start + np.uint64(1)]


def _polynomial(table: Array, start: Any, x: Any, row: int) -> Any:
    first = start + np.uint64(2 + row * TERMS)
    total = table[first]
    for term in range(1, TERMS):
        total = total * x + table[first + np.uint64(term)]
    return total


def coexisting(table: Array, T: Any) -> tuple[Any, Any, Any]:
    """Both densities and the pressure, or NaN. The header is the top's T, p, rho, and the end."""
    u = np.sqrt(np.sqrt((table[0] - T) / table[0]))
    start, x = _piece(table, choose(table[3] <= T, u, np.nan))
    vapor = table[2] * np.exp(_polynomial(table, start, x, 0))
    liquid = table[2] * _polynomial(table, start, x, 1)
    return vapor, liquid, table[1] * np.exp(_polynomial(table, start, x, 2))


def pressure_variable(top: float, p: Any) -> Any:
    """About sqrt(1 - T/Tc), for any fluid whose vapour pressure is not far from the usual."""
    drop = np.log(top / p)
    return np.sqrt(drop / (drop + 7.0))


def boiling(table: Array, p: Any) -> tuple[Any]:
    """The saturation temperature, or NaN. The header is as above, and ends with a pressure."""
    u = choose((table[3] <= p) & (p <= table[1]), pressure_variable(table[1], p), np.nan)
    start, x = _piece(table, u)
    return (table[0] * (1.0 - _within(_polynomial(table, start, x, 0), 0.0, 1.0)) + 0.0 * x,)


def interpolated(grid: Array, down: Any, across: Any) -> tuple[Any]:
    """Bilinear in a grid, both of whose coordinates run from -1 to 1."""
    row = (_within(down, -1.0, 0.999999) + 1.0) * (0.5 * (ROWS - 1))
    column = (_within(across, -1.0, 0.999999) + 1.0) * (0.5 * (COLUMNS - 1))
    i, j = np.int64(row), np.int64(column)
    corner, right = GRID_HEADER + i * COLUMNS + j, column - j
    upper = grid[corner] + right * (grid[corner + 1] - grid[corner])
    lower = grid[corner + COLUMNS] + right * (grid[corner + COLUMNS + 1] - grid[corner + COLUMNS])
    return (upper + (row - i) * (lower - upper),)


def density_start(table: Array, grid: Array, T: Any, p: Any) -> tuple[Any, Any, Any]:
    """A guess and bounds for the stable density; NaN where the tables cannot vouch for them.

    The grid holds densities relative to those on a dividing line: saturation, continued straight
    on beyond the critical point. ``guides.density_grid`` names the entries of its header.
    """
    Tc, pc, rhoc, hot = grid[0], grid[1], grid[2], grid[4] < T
    vapor, liquid, divide = (rhoc, rhoc, pc) if _everywhere(hot) else coexisting(table, T)
    divide = choose(hot, pc + grid[3] * (T - Tc), choose(grid[5] < T, divide, np.nan))
    share, excess, dense = p / divide, p - divide, p > divide
    away = np.sqrt(np.sqrt(choose(dense, excess / (excess + DENSE_SCALE * pc), 1.0 - share)))
    down = np.sqrt(np.abs(T - Tc) / (T + Tc))
    guess = interpolated(grid, choose(Tc < T, down, -down), choose(dense, away, -away))[0]
    guess = guess * choose(dense, choose(hot, rhoc, liquid), share * choose(hot, rhoc, vapor))
    inset = INSET * (1.0 - vapor / liquid)
    low = choose(dense & (grid[4] >= T), liquid * (1.0 - inset), 0.7 * guess)
    high = choose(dense | hot, 1.3 * guess, vapor * (1.0 + inset))
    return choose(np.abs(share - 1.0) > ON_THE_LINE, guess, np.nan), low, high


def depth_bin(edges: Array, T: Any) -> Any:
    """``edges`` holds the hottest two-phase T, and then two densities for each bin of depth."""
    depth = np.sqrt(_within((edges[0] - T) * (1.0 / edges[0]), 0.0, 1.0))
    return np.uint64(1 + 2 * np.int32(np.ceil(CELLS * depth)))


def near_dome(edges: Array, T: Any, rho: Any) -> Any:
    position = depth_bin(edges, T)
    return (edges[position] <= rho) & (rho <= edges[position + np.uint64(1)])


def sound(p: Any, cv: Any, cp: Any, speed: Any) -> Any:
    """Whether these are a stable phase's numbers. cp below cv shows a falling isotherm."""
    return (cv > 0.0) & (cp >= cv) & (cp < np.inf) & (speed > 0.0) & (np.abs(p) < np.inf)


def boxed(box: Any, T: Any, rho: Any, p: Any) -> Any:
    """Whether a state is within the least and greatest T and rho, and the greatest p."""
    return (box[0] <= T) & (box[1] >= T) & (box[2] <= rho) & (box[3] >= rho) & (box[4] >= p)


def _coexisting_loop(table: Array, T: Array, out: Array) -> None:
    for i in range(T.size):
        out[0, i], out[1, i], out[2, i] = coexisting(table, T[i])


def _boiling_loop(table: Array, p: Array, out: Array) -> None:
    for i in range(p.size):
        out[0, i] = boiling(table, p[i])[0]


def _interpolated_loop(grid: Array, down: Array, across: Array, out: Array) -> None:
    for i in range(down.size):
        out[0, i] = interpolated(grid, down[i], across[i])[0]


def _density_start_loop(table: Array, grid: Array, T: Array, p: Array, out: Array) -> None:
    for i in range(T.size):
        out[0, i], out[1, i], out[2, i] = density_start(table, grid, T[i], p[i])


_LOOPS: dict[Callable[..., Any], tuple[Callable[..., None], int]] = {
    coexisting: (_coexisting_loop, 3),
    boiling: (_boiling_loop, 1),
    interpolated: (_interpolated_loop, 1),
    density_start: (_density_start_loop, 3),
}
_COMPILED: dict[Callable[..., Any], Any] = {}


def tally(
    box: Array, T: Array, rho: Array, p: Array, cv: Array, cp: Array, speed: Array
) -> tuple[int, int, int]:
    """How many states are outside the box, below ``box[5]``, and not sound. For Numba only."""
    outside = cold = unsound = 0
    limits = (box[0], box[1], box[2], box[3], box[4], box[5])
    for i in range(T.size):
        outside += not boxed(limits, T[i], rho[i], p[i])
        cold += T[i] < limits[5]
        unsound += not sound(p[i], cv[i], cp[i], speed[i])
    return outside, cold, unsound


def mark_near_dome(edges: Array, T: Array, rho: Array, out: Any) -> None:
    """For Numba only."""
    for i in range(T.size):
        out[i] = near_dome(edges, T[i], rho[i])


def on_arrays(function: Callable[..., Any], backend: str, *arguments: Array) -> Array:
    """The rows of results of a function in ``_LOOPS``, on flat arrays."""
    if backend != "numba":
        with np.errstate(all="ignore"):
            return np.array(function(*arguments))
    loop, rows = _LOOPS[function]
    out = np.empty((rows, arguments[-1].size))
    views = [np.ascontiguousarray(array, dtype=float).view() for array in arguments]
    for view in views:
        view.flags.writeable = False
    run_compiled(loop, *views, out)
    return out


def on_floats(function: Callable[..., Any], backend: str, *example: Any) -> Callable[..., Any]:
    """The same for single floats, with the least overhead."""
    if backend == "numba":
        return _compiled(function, *example)

    def plain(*arguments: Any) -> tuple[float, ...]:
        with np.errstate(all="ignore"):
            numbers = (np.asarray(argument) for argument in arguments)
            return tuple(map(float, function(*numbers)))

    return plain


def run_compiled(function: Callable[..., Any], *arguments: Any) -> Any:
    """Every call must have the same types of argument."""
    return _compiled(function, *arguments)(*arguments)


def _compiled(function: Callable[..., Any], *example: Any) -> Any:
    if function not in _COMPILED:
        import numba

        from gibbsmith._kernels.fusion.primitives import _compile

        signature = tuple(map(numba.typeof, example))
        dispatcher = _compile(numba.njit(nogil=True, **_teach_numba())(function), signature)
        _COMPILED[function] = dispatcher.get_overload(signature)  # with no dispatch on each call
    return _COMPILED[function]


@cache
def _teach_numba() -> dict[str, Any]:
    from numba.extending import overload, register_jitable

    options = {"error_model": "numpy", "fastmath": {"contract"}}
    inline = options | {"forceinline": True}
    overload(choose, jit_options=inline, strict=False)(
        lambda condition, then, otherwise: (
            lambda condition, then, otherwise: then if condition else otherwise
        )
    )
    overload(_everywhere, jit_options=inline, strict=False)(
        lambda condition: lambda condition: condition
    )
    helpers = (_within, _piece, _polynomial, pressure_variable, depth_bin, near_dome)
    for function in (*helpers, sound, boxed, *_LOOPS):
        register_jitable(**inline)(function)
    return options
