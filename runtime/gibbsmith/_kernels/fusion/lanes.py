"""Write the loops over a block of points straight into LLVM.

Numba takes seconds to infer the types of a thousand operations, all of which are doubles. So a
loop's body is run once instead, on stand-ins that write an instruction for each operation.
"""

import contextvars
import math
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic

from gibbsmith._kernels.fusion.rules import BLOCK

_WRITING: contextvars.ContextVar[tuple[Any, Any]] = contextvars.ContextVar("context and builder")
_DOUBLE, _FLAG, _COUNT = ir.DoubleType(), ir.IntType(1), ir.IntType(64)
_NUMBA_TYPES = {_DOUBLE: numba.float64, _FLAG: numba.boolean, _COUNT: numba.int64}


def _instruction(name: str, *head: str, swapped: bool = False) -> Callable[..., "_Lane"]:
    def write(*args: Any) -> "_Lane":
        values = [_llvm(arg) for arg in (args[::-1] if swapped else args)]
        return _Lane(getattr(_WRITING.get()[1], name)(*head, *values))

    return write


class _Lane:
    """One point's number, or its flag."""

    def __init__(self, value: Any) -> None:
        self.value = value

    __add__, __radd__ = _instruction("fadd"), _instruction("fadd", swapped=True)
    __sub__, __rsub__ = _instruction("fsub"), _instruction("fsub", swapped=True)
    __mul__, __rmul__ = _instruction("fmul"), _instruction("fmul", swapped=True)
    __truediv__, __rtruediv__ = _instruction("fdiv"), _instruction("fdiv", swapped=True)
    __lt__, __le__ = _instruction("fcmp_ordered", "<"), _instruction("fcmp_ordered", "<=")
    __gt__, __ge__ = _instruction("fcmp_ordered", ">"), _instruction("fcmp_ordered", ">=")
    __eq__: Any = _instruction("fcmp_ordered", "==")
    __ne__: Any = _instruction("fcmp_unordered", "!=")
    __and__ = __rand__ = _instruction("and_")
    __or__ = __ror__ = _instruction("or_")
    __neg__, __invert__ = _instruction("fneg"), _instruction("not_")

    def __abs__(self) -> "_Lane":
        return _built_in("fabs", self)


def _llvm(x: Any) -> Any:
    return x.value if isinstance(x, _Lane) else (_FLAG if isinstance(x, bool) else _DOUBLE)(x)


def _built_in(name: str, x: Any) -> _Lane:
    builder = _WRITING.get()[1]
    function = builder.module.declare_intrinsic(f"llvm.{name}", [_DOUBLE])
    return _Lane(builder.call(function, [_llvm(x)]))


def _call(function: Any, *args: Any) -> Any:
    """Any function that Numba can compile, such as ``math.sinh``."""
    context, builder = _WRITING.get()
    values, typing = [_llvm(arg) for arg in args], context.typing_context
    kind = typing.resolve_value_type(function)
    signature = typing.resolve_function_type(kind, [_NUMBA_TYPES[x.type] for x in values], {})
    result = context.get_function(kind, signature)(builder, values)
    if isinstance(signature.return_type, numba.types.BaseTuple):
        return [_Lane(each) for each in numba.core.cgutils.unpack_tuple(builder, result)]
    return _Lane(result)


# A choice with no branch, which keeps the loop around it in one piece.
_where = _instruction("select")


def _sign(x: Any) -> _Lane:
    return _where(x > 0.0, 1.0, _where(x < 0.0, -1.0, x))


def _power(base: Any, value: Any, exponent: Any) -> _Lane:
    """base**exponent from value = |base|**exponent. A negative base needs a whole exponent."""
    parity = exponent - 2.0 * _built_in("floor", 0.5 * exponent)
    sign = _where(parity == 0.0, 1.0, _where(parity == 1.0, -1.0, math.nan))
    return _where(exponent == 0.0, 1.0, _where(base < 0.0, sign * value, value))


def _raised(base: Any, value: Any, exponent: Any) -> _Lane:
    """base**exponent, which is ``value`` unless that came from 0 times infinity."""
    at_zero = _where(exponent > 0.0, 0.0, _where(exponent == 0.0, 1.0, math.inf))
    return _where(base == 0.0, at_zero, value)


class _Cells:
    """``cells[n]`` lies n strides from the start, and is read or written in one block of code."""

    def __init__(self, start: Any, stride: int, block: Any = None) -> None:
        self._start, self._stride, self._block = start, stride, block

    def _address(self, builder: Any, n: int) -> Any:
        return builder.gep(self._start, [_COUNT(n * self._stride)], inbounds=True)

    def __getitem__(self, n: int) -> _Lane:
        builder = _WRITING.get()[1]
        with builder.goto_block(self._block or builder.block):
            return _Lane(builder.load(self._address(builder, n)))

    def __setitem__(self, n: int, x: Any) -> None:
        builder, value = _WRITING.get()[1], _llvm(x)
        number = builder.uitofp(value, _DOUBLE) if value.type == _FLAG else value
        builder.store(number, self._address(builder, n))


def _for_each_point(body: Callable[..., Any]) -> Any:
    """``loop(work, constants, count, step)`` runs ``body(row, constant, step)`` for each point.

    It returns the number of points for which the body returned a true flag.
    """

    def write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        work, constants = (
            context.make_array(signature.args[n])(context, builder, args[n]).data for n in (0, 1)
        )
        total = numba.core.cgutils.alloca_once_value(builder, _COUNT(0))
        # Read before the loop, the constants cannot be taken to change with the work array.
        constant = _Cells(constants, 1, builder.block)
        token = _WRITING.set((context, builder))
        try:
            with numba.core.cgutils.for_range(builder, args[2]) as loop:
                row = _Cells(builder.gep(work, [loop.index], inbounds=True), BLOCK)
                if (flag := body(row, constant, _Lane(args[3]))) is not None:
                    counted = builder.zext(flag.value, _COUNT)
                    builder.store(builder.add(builder.load(total), counted), total)
        finally:
            _WRITING.reset(token)
        return builder.load(total)

    def loop(typing: Any, work: Any, constants: Any, count: Any, step: Any) -> Any:
        return numba.int64(work, constants, numba.int64, numba.int64), write

    return intrinsic(loop)
