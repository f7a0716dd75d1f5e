"""What every fused kernel is made of. An exported Numba module starts with a copy of this."""

import functools
import math
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from gibbsmith._kernels.fusion.rules import (
    BLOCK,
    MAX_STEPS,
    NEWTON_ONLY_STEPS,
    RESIDUAL_TOLERANCE,
    ROUNDING,
    STEP_TOLERANCE,
)

Array = np.ndarray

# Only fused multiply-add is allowed: other fast-math rules break infinities and NaN.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}
_inline = numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)
_apart = numba.njit(no_cpython_wrapper=True, **_OPTIONS)
_REAL, _WHOLE = numba.float64, numba.int64
_STATE = numba.types.Array(_REAL, 1, "A", readonly=True)


class Fused:
    """One function's kernel, compiled on first use."""

    def __init__(self, states: int, results: int, parameters: tuple[str, ...], *parts: Any) -> None:
        self.states, self.results, self._parameters = states, results, parameters
        self._constants, self._kernel, self._point = parts

    def constants(self, parameters: Any) -> Array:
        """All that the kernel needs of the parameters, computed once."""
        values = [np.float64(parameters[name]) for name in self._parameters]
        with np.errstate(all="ignore"):
            return np.array(self._constants(*values), dtype=float)

    @functools.cached_property
    def array_kernel(self) -> Any:
        """``kernel(*states, constants, out, first, last)`` fills ``out[:, first:last]``."""
        arguments = (*[_STATE] * self.states, _REAL[::1], _REAL[:, ::1], _WHOLE, _WHOLE)
        return _compile(self._kernel, arguments)

    @functools.cached_property
    def point_kernel(self) -> Any:
        """``kernel(constants, *states)`` takes floats and returns a tuple of floats."""
        _ = self.array_kernel
        signature = (_REAL[::1], *[_REAL] * self.states)
        return _compile(self._point, signature).get_overload(signature)  # with no dispatch

    def evaluate(self, states: Any, parameters: Any) -> tuple[Array, ...]:
        arrays = np.broadcast_arrays(*(np.asarray(state, dtype=np.float64) for state in states))
        shape = arrays[0].shape if arrays else ()
        out = np.empty((self.results, math.prod(shape)))
        flat = [array.reshape(-1) for array in arrays]
        self.array_kernel(*flat, self.constants(parameters), out, 0, out.shape[1])
        return tuple(out.reshape(len(out), *shape))


def _entry(function: Any) -> Any:
    return numba.njit(nogil=True, **_OPTIONS)(function)


def _compile(dispatcher: Any, signature: Any) -> Any:
    """Compile for one signature only, so that no layout of an array compiles it again."""
    if numba.config.DISABLE_JIT:
        raise RuntimeError("NUMBA_DISABLE_JIT is set, but these kernels only run compiled")
    if not dispatcher.signatures:
        try:
            dispatcher.enable_caching()
            try:
                dispatcher.compile(signature)
            except Exception:  # a damaged cache: start it afresh
                dispatcher._cache.flush()
                dispatcher.compile(signature)
        except Exception:  # no folder to cache in
            dispatcher._cache = numba.core.caching.NullCache()
            dispatcher.compile(signature)
        dispatcher.disable_compile()
    return dispatcher


@intrinsic
def _copy(
    context: Any, target: Any, target_start: Any, source: Any, source_start: Any, count: Any
) -> Any:
    """memcpy. A loop would be compiled for any stride, into gathers that cost more than a log."""

    def copy(context: Any, builder: Any, signature: Any, args: Any) -> None:
        def address(array: Any, start: int) -> Any:
            data = context.make_array(signature.args[array])(context, builder, args[array]).data
            return builder.gep(data, [args[start]])

        numba.core.cgutils.raw_memcpy(builder, address(0, 1), address(2, 3), args[4], 8)

    return numba.void(target, _WHOLE, source, _WHOLE, _WHOLE), copy


@intrinsic
def _prefetch(context: Any, array: Any, position: Any) -> Any:
    """A hint only, so a position beyond the array does no harm."""

    def hint(context: Any, builder: Any, signature: Any, args: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        address = builder.bitcast(builder.gep(data, [args[1]]), numba.core.cgutils.voidptr_t)
        options = [numba.core.cgutils.int32_t(n) for n in (0, 2, 1)]  # read, into level 2, data
        form = ir.FunctionType(ir.VoidType(), [value.type for value in (address, *options)])
        prefetch = builder.module.declare_intrinsic("llvm.prefetch", [address.type], form)
        builder.call(prefetch, [address, *options])

    return numba.void(array, _WHOLE), hint


@_inline
def _fetch(array: Any, start: int, count: int) -> None:
    """Bring the next block's memory in while this one is computed."""
    for offset in range(BLOCK, BLOCK + count - 7, 8):
        _prefetch(array, start + offset)


@_inline
def _load(work: Array, row: int, values: Array, start: int, count: int) -> None:
    if values.strides[0] == 8:
        _copy(work, row, values, start, count)
    else:
        for i in range(count):
            work[np.uint64(row + i)] = values[np.uint64(start + i)]


@_inline
def _store(work: Array, row: int, out: Array, start: int, count: int) -> None:
    for result in range(out.shape[0]):
        _copy(out, result * out.shape[1] + start, work, row + result * BLOCK, count)


@_inline
def _aligned(size: int) -> Any:
    """An array that starts on a cache line, so that no vector straddles two."""
    spare = np.empty(size + 8)
    return spare[-_WHOLE(spare.ctypes.data) % 64 // 8 :]


@_inline
def _column(values: Array, index: int) -> Any:
    return values[index : index + 1]


@intrinsic
def _select(context: Any, condition: Any, then: Any, otherwise: Any) -> Any:
    """A choice with no branch, which keeps the loop around it in one piece."""
    return _REAL(numba.boolean, _REAL, _REAL), lambda _, builder, __, args: builder.select(*args)


# The C library's exp and log take one number at a time. These two vectorise.
_LN2_HIGH = 0.6931471803691238  # its low bits are zero, so whole multiples are exact
_LN2_LOW = 1.9082149292705877e-10
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest whole number in the low bits
_ROOT_TWO_CARRY = 0x95F619980C433  # added to a mantissa from sqrt(2) up, it carries


@intrinsic
def _bits(context: Any, x: Any) -> Any:
    def cast(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(args[0], context.get_value_type(_WHOLE))

    return _WHOLE(_REAL), cast


@intrinsic
def _from_bits(context: Any, bits: Any) -> Any:
    def cast(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(args[0], context.get_value_type(_REAL))

    return _REAL(_WHOLE), cast


@_inline
def _exp_parts(x: float) -> Any:
    """exp(r) and k in the low bits, for 2**k exp(r). A Chebyshev fit of (exp(r) - 1 - r)/r**2."""
    rounded = x * 1.4426950408889634 + _ROUNDER
    k = rounded - _ROUNDER
    r = (x - k * _LN2_HIGH) - k * _LN2_LOW
    z = r * r
    even = 0.0013888888917213717 + z * (2.4801521295954376e-05 + z * 2.7620088445409746e-07)
    even = 0.5000000000000001 + z * (0.04166666666662413 + z * even)
    odd = 0.00019841269863053618 + z * (2.7557268459997064e-06 + z * 2.510038549551032e-08)
    odd = 0.16666666666666669 + z * (0.008333333333330062 + z * odd)
    return 1.0 + (r + z * (even + r * odd)), _bits(rounded)


@_inline
def _ordinary_exp(x: float) -> Any:
    series, k = _exp_parts(x)
    return _from_bits(_bits(series) + (k << 52))


@_inline
def _exp(x: float) -> Any:
    series, k = _exp_parts(_select(x > 710.0, 710.0, _select(x < -746.0, -746.0, x)))
    # In two halves, since 2**k itself may overflow or be subnormal. Each needs the exponent bias.
    biased = k + 2 * 1023
    half = biased >> 1
    return series * _from_bits(half << 52) * _from_bits((biased - half) << 52)


@_inline
def _biased_log(x: float, bias: float) -> Any:
    """k ln(2) + ln(1 + f), with 1 + f within a factor sqrt(2) of 1 and a Chebyshev fit of atanh."""
    # Unsigned, as AVX2 cannot shift signed numbers of this size.
    biased = _WHOLE(np.uint64(_bits(x) + _ROOT_TWO_CARRY) >> np.uint64(52))
    f = _from_bits(_bits(x) - ((biased - 1023) << 52)) - 1.0
    k = _from_bits(_bits(_ROUNDER) + biased) - (_ROUNDER + bias)
    s = f / (2.0 + f)
    z = s * s
    z2 = z * z
    even = 0.2857142862600327 + z2 * (0.18182889455674947 + z2 * 0.14616585424888623)
    odd = 0.39999999999899444 + z2 * (0.22222211130259878 + z2 * 0.15331710618210773)
    series = z * (0.666666666666667 + z2 * even + z * odd)
    return k * _LN2_HIGH + (f - (s * (f - series) - k * _LN2_LOW))


@_inline
def _ordinary_log(x: float) -> Any:
    return _biased_log(x, 1023.0)


@_inline
def _log(x: float) -> Any:
    subnormal = x < 2.2250738585072014e-308
    value = _biased_log(_select(subnormal, x * 2.0**54, x), _select(subnormal, 1077.0, 1023.0))
    value = _select(x < np.inf, value, x)
    return _select(x > 0.0, value, _select(x == 0.0, -np.inf, np.nan))


def _sweep(ordinary: Any, general: Any, least: float, most: float) -> Any:
    """A function in place along whole rows. ``ordinary`` holds from ``least`` to ``most``."""

    def sweep(work: Array, first_row: int, rows: int, count: int) -> None:
        for row in range(first_row, first_row + rows):
            # Most rows have no zero, infinity or NaN, and asking costs less than allowing for them.
            within = 0
            for i in range(count):
                x = work[np.uint64(row * BLOCK + i)]
                within += (x > least) & (x < most)
            if within == BLOCK:
                for i in range(
                    BLOCK // 2
                ):  # two at once, so that one goes on while the other waits
                    a, b = np.uint64(row * BLOCK + i), np.uint64(row * BLOCK + BLOCK // 2 + i)
                    work[a], work[b] = ordinary(work[a]), ordinary(work[b])
            else:
                for i in range(count):
                    work[np.uint64(row * BLOCK + i)] = general(work[np.uint64(row * BLOCK + i)])

    sweep.__qualname__ = f"sweep{general.__name__}"  # cached code is linked by name
    return _apart(sweep)


_sweep_exp = _sweep(_ordinary_exp, _exp, -700.0, 700.0)
_sweep_log = _sweep(_ordinary_log, _log, 1e-300, 1e300)


@_inline
def _clip(x: float, low: float, high: float) -> Any:
    x = _select(x < low, low, _select(x > high, high, x))
    return _select(low <= high, x, np.nan)


@_inline
def _advance(
    x: float,
    low: float,
    high: float,
    start: float,
    was_done: bool,
    count: int,
    residual: float,
    slope: float,
    scale: float,
) -> Any:
    """One Newton step within a shrinking bracket. NaN where no root passes the residual check."""
    step = -residual / slope
    size = abs(residual)
    defined = size < np.inf
    # An undefined residual means a step out of its domain: turn back towards the start.
    upwards = _select(defined, step, start - x) > 0.0
    low, high = _select(upwards, x, low), _select(upwards, high, x)
    trial = x + step
    tiny = (abs(step) <= STEP_TOLERANCE * abs(x)) & (abs(slope) < np.inf)
    closed = high - low <= ROUNDING * abs(x)
    small = defined & (size <= _select(closed, RESIDUAL_TOLERANCE, ROUNDING) * scale)
    lost = closed | (not (defined | (abs(x - start) > 0.0))) | (count == MAX_STEPS - 1)
    halve = not ((low < trial) & (trial < high))
    halve |= (count >= NEWTON_ONLY_STEPS) & (count & 1 == 1) & (high - low < np.inf)
    moved = _select(halve, 0.5 * (low + high), trial)
    moved = _select(lost | (abs(moved) == np.inf), np.nan, moved)
    moved = _select(tiny, _clip(trial, low, high), _select(small, x, moved))
    done = was_done | tiny | small | (not abs(moved) < np.inf)
    return _select(was_done, x, moved), low, high, done


@_apart
def _set_aside(work: Array, rows: Array, flags: int, active: int, pending: int) -> Any:
    """Swap the pending points to the front, and return how many points the loops still need.

    The flag of each point left behind then holds the position that it came from.
    """
    kept = (pending + 7) // 8 * 8  # whole vectors
    if kept >= active:
        return active
    free = 0
    for i in range(kept, active):
        origin = i
        if work[np.uint64(flags * BLOCK + i)] == 0.0:
            while work[np.uint64(flags * BLOCK + free)] == 0.0:
                free += 1
            _swap(work, rows, i, free)
            origin = free
        work[np.uint64(flags * BLOCK + i)] = origin
    return kept


@_apart
def _put_back(work: Array, rows: Array, flags: int, active: int, count: int) -> None:
    """Undo the swaps of ``_set_aside``, the last ones first."""
    for i in range(active, count):
        origin = _WHOLE(work[np.uint64(flags * BLOCK + i)])
        if origin != i:
            _swap(work, rows, i, origin)


@_inline
def _swap(work: Array, rows: Array, i: int, j: int) -> None:
    for index in range(len(rows)):
        one, other = np.uint64(rows[index] * BLOCK + i), np.uint64(rows[index] * BLOCK + j)
        work[one], work[other] = work[other], work[one]
