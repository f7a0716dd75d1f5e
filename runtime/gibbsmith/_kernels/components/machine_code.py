"""Compile a recorded module into C functions of one point.

Each is ``void f(double *w, double T, double rho, double *x, double *more, double *out)``. The
workspace ``w`` holds the number of components, a flag for each section that is up to date, and
then the kept scalars, vectors and matrices. The loops go to LLVM as they are, which compiles
several times faster than Python source would, and lets it know that no two arrays overlap.
"""

import hashlib
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from gibbsmith._inputs import Array
from gibbsmith._kernels import disk_cache
from gibbsmith._kernels.components import recording
from gibbsmith._kernels.components.recording import Entry, Read, Recording, Section, Step
from gibbsmith._kernels.fusion import primitives, rules

_REAL, _WHOLE = ir.DoubleType(), ir.IntType(64)
_POINTER = numba.types.CPointer(numba.float64)
_SIGNATURE = numba.void(_POINTER, numba.float64, numba.float64, _POINTER, _POINTER, _POINTER)
_ARITHMETIC = {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv", "neg": "fneg"}
_RELATIONS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}
_FUNCTIONS = {"abs": "fabs", "power": "pow"}
# In a loop these take the place of the C library's, which do not vectorise.
_INLINE = {"exp": primitives._exp, "log": primitives._log}
# Numba keeps compiled code beside the file that defines a function, so each needs one.
_STUB = "def {0}(w, T, rho, x, more, out):\n    _{0}(w, T, rho, x, more, out)\n"


class Compiled:
    """The functions of a NumPy module, each compiled when it is first asked for."""

    def __init__(self, module: ModuleType, source: str) -> None:
        self.recording = Recording(module)
        self.flags = {section: 1 + place for place, section in enumerate(self.recording.sections)}
        self.counts = Counter({0: 1 + len(self.flags)})
        self.places: dict[Step, int] = {}  # among those of its rank
        for step in self.recording.kept:
            self.places[step] = self.counts[step.rank]
            self.counts[step.rank] += 1
        digest = hashlib.sha256(source.encode())
        for path in (recording.__file__, primitives.__file__, rules.__file__, __file__):
            digest.update(Path(path).read_bytes())
        stubs = "\n\n".join(map(_STUB.format, self.recording.entries))
        self._stubs = disk_cache.load(digest.hexdigest()[:24], "loops", {"loops.py": stubs})
        self._functions: dict[str, Any] = {}

    def workspace(self, n: int, parameters: Iterable[Any]) -> Array:
        """For one thread and n components, with the parameters in their order."""
        lengths = [self.counts[rank] * n**rank for rank in range(max(self.counts) + 1)]
        work = np.zeros(sum(lengths))
        work[0] = n
        for step, value in zip(self.recording.parameters, parameters, strict=True):
            start = sum(lengths[: step.rank]) + self.places[step] * n**step.rank
            work[start : start + n**step.rank] = np.ravel(value)
        return work

    def address(self, name: str) -> int:
        if name not in self._functions:

            def write(context: Any, builder: Any, _: Any, args: Any) -> Any:
                _Writer(self, context, builder, args[0]).write(
                    self.recording.entries[name], *args[1:]
                )
                return context.get_dummy_value()

            body = intrinsic(lambda _, w, T, rho, x, more, out: (_SIGNATURE, write))
            setattr(self._stubs, f"_{name}", body)
            stub = getattr(self._stubs, name)
            try:
                function = numba.cfunc(_SIGNATURE, cache=True, error_model="numpy")(stub)
            except Exception:  # no folder to cache in, or a damaged cache
                function = numba.cfunc(_SIGNATURE, error_model="numpy")(stub)
            self._functions.setdefault(name, function)  # which must outlive its address
        return self._functions[name].address


class _Writer:
    """Writes one function."""

    def __init__(self, compiled: Compiled, context: Any, builder: ir.IRBuilder, w: Any) -> None:
        self._compiled, self._context, self._builder, self._w = compiled, context, builder, w
        self._n = builder.fptosi(builder.load(w), _WHOLE)
        self._counters: list[Any] = []
        self._known: dict[Read, Any] = {}
        self._sizes, self._starts = [_WHOLE(1)], [_WHOLE(0)]
        for rank in range(max(2, *compiled.counts)):
            length = builder.mul(self._sizes[rank], _WHOLE(compiled.counts[rank]))
            self._starts.append(builder.add(self._starts[rank], length))
            self._sizes.append(builder.mul(self._sizes[rank], self._n))

    def write(self, entry: Entry, T: Any, rho: Any, x: Any, more: Any, out: Any) -> None:
        builder, states = self._builder, self._compiled.recording.states
        changed = cgutils.alloca_once_value(builder, cgutils.false_bit)
        given = {recording.TEMPERATURE: T, recording.DENSITY: rho}
        for stage, state in sorted(states.items()):
            with self._loops(state.rank) as at:
                value = given[stage] if stage in given else builder.load(self._entry(x, at))
                differs = builder.fcmp_unordered("!=", value, self._value(Read(state, at)))
                builder.store(builder.or_(builder.load(changed), differs), changed)
                self._store(state, value)
            with builder.if_then(builder.load(changed)):
                self._outdate(stage)
        self._outdate(recording.DIRECTION)
        for state in entry.more:
            with self._loops(state.rank) as at:
                self._store(state, builder.load(self._entry(more, at)))
            more = builder.gep(more, [self._sizes[state.rank]])
        for section in entry.sections:
            self._section(section)
        for read, rank in entry.results:
            with self._loops(rank) as at:
                builder.store(self._value(read), self._entry(out, at))
            out = builder.gep(out, [self._sizes[rank]])

    def _outdate(self, stage: int) -> None:
        for section, flag in self._compiled.flags.items():
            if section.stage == stage:
                self._builder.store(_REAL(0.0), self._builder.gep(self._w, [_WHOLE(flag)]))

    def _section(self, section: Section) -> None:
        builder = self._builder
        flag = builder.gep(self._w, [_WHOLE(self._compiled.flags[section])])
        with builder.if_then(builder.fcmp_ordered("==", builder.load(flag), _REAL(0.0))):
            builder.store(_REAL(1.0), flag)
            for nest in section.nests:
                self._nest(nest)
        self._known = {}

    def _nest(self, nest: Sequence[Step]) -> None:
        builder, depth = self._builder, nest[0].depth
        reads = (read.at for step in nest for read in step.reads())
        flat = depth == 2 and {(), (0, 1)}.issuperset(reads) and all(s.rank == 2 for s in nest)
        wide = depth > 1 or any(step.code in _INLINE for step in nest)
        # A formula in whole matrices takes them as one long row.
        with self._loop(_WHOLE(1)) if flat else self._loops(max(depth - 1, 0)):
            sums = {
                step: cgutils.alloca_once_value(builder, _REAL(0.0))
                for step in nest
                if step.code == "sum"
            }
            with self._loop(self._sizes[1 + flat], wide) if depth else nullcontext():
                for step in nest:
                    if step in sums:
                        terms = builder.load(sums[step]), self._value(step.args[0])
                        builder.store(
                            builder.fadd(*terms, flags=["contract", "reassoc"]), sums[step]
                        )
                    else:
                        self._define(step, self._compute(step, range(depth)))
            for step, total in sums.items():
                self._define(step, builder.load(total))

    @contextmanager
    def _loops(self, count: int) -> Iterator[tuple[int, ...]]:
        with ExitStack() as stack:
            for _ in range(count):
                stack.enter_context(self._loop(self._n))
            yield tuple(range(count))

    @contextmanager
    def _loop(self, count: Any, wide: bool = False) -> Iterator[None]:
        """It runs once at least. Components are few, so only a ``wide`` loop pays as vectors."""
        builder, known = self._builder, dict(self._known)
        before, body = builder.block, builder.append_basic_block()
        builder.branch(body)
        builder.position_at_end(body)
        counter = builder.phi(_WHOLE)
        counter.add_incoming(_WHOLE(0), before)
        self._counters.append(counter)
        yield
        self._counters.pop()
        self._known = known
        following, after = builder.add(counter, _WHOLE(1)), builder.append_basic_block()
        counter.add_incoming(following, builder.block)
        branch = builder.cbranch(builder.icmp_signed("<", following, count), body, after)
        module = builder.module
        hints = [
            module.add_metadata(["llvm.loop.unroll.disable"]),
            module.add_metadata(["llvm.loop.interleave.count", cgutils.int32_t(1)]),
        ]
        if not wide:
            hints.append(module.add_metadata(["llvm.loop.vectorize.enable", cgutils.false_bit]))
        identity = ir.MDValue(module, hints, name=str(len(module.metadata)))
        identity.operands = (identity, *hints)
        branch.set_metadata("llvm.loop", identity)
        builder.position_at_end(after)

    def _entry(self, array: Any, at: Sequence[int]) -> Any:
        for size, axis in zip(self._sizes, reversed(at), strict=False):
            array = self._builder.gep(array, [self._builder.mul(size, self._counters[axis])])
        return array

    def _place(self, step: Step, at: Sequence[int]) -> Any:
        builder = self._builder
        offset = builder.mul(self._sizes[step.rank], _WHOLE(self._compiled.places[step]))
        return self._entry(builder.gep(self._w, [builder.add(self._starts[step.rank], offset)]), at)

    def _apart(self, access: Any, step: Step) -> Any:
        """Tell LLVM that each kept value has memory of its own, by giving it a type of its own."""
        module = self._builder.module
        name = f"{step.rank} {self._compiled.places[step]}"
        kind = module.add_metadata([name, module.add_metadata(["workspace"]), _WHOLE(0)])
        access.set_metadata("tbaa", module.add_metadata([kind, kind, _WHOLE(0)]))
        return access

    def _store(self, step: Step, value: Any) -> None:
        self._apart(self._builder.store(value, self._place(step, range(step.rank))), step)

    def _define(self, step: Step, value: Any) -> None:
        self._known[Read(step, tuple(range(step.rank)))] = value
        if step in self._compiled.places:
            self._store(step, value)

    def _value(self, read: Read) -> Any:
        step, at = read
        if step.code == "number":
            return _REAL(step.value)
        if read not in self._known:
            if not step.unknowns:
                return self._apart(self._builder.load(self._place(step, at)), step)
            self._known[read] = self._compute(step, at)
        return self._known[read]

    def _compute(self, step: Step, at: Sequence[int]) -> Any:
        builder, code = self._builder, step.code
        reads = [Read(arg.step, tuple(at[axis] for axis in arg.at)) for arg in step.args]
        if code == "solve":
            return self._solve(*reads)
        if code == "index":
            return builder.sitofp(self._counters[at[0]], _REAL)
        args = list(map(self._value, reads))
        if code in _ARITHMETIC:
            # Only fused multiply-add is allowed: other fast-math rules break infinities and NaN.
            return getattr(builder, _ARITHMETIC[code])(*args, flags=["contract"])
        if code in _RELATIONS:
            compare = builder.fcmp_unordered if code == "ne" else builder.fcmp_ordered
            return builder.uitofp(compare(_RELATIONS[code], *args), _REAL)
        if code in ("where", "mended_power"):
            holds = builder.fcmp_ordered("!=", args[0], _REAL(0.0))
            if code == "where":
                return builder.select(holds, *args[1:])
            result = cgutils.alloca_once_value(builder, args[1])
            with builder.if_then(builder.not_(holds), likely=False):
                builder.store(self._call("pow", *args[2:]), result)
            return builder.load(result)
        if code in _INLINE and self._counters:
            return self._primitive(_INLINE[code], *args)
        return self._call(_FUNCTIONS.get(code, code), *args)

    def _call(self, name: str, *args: Any) -> Any:
        signature = numba.float64(*[numba.float64] * len(args))
        return self._context.get_function(getattr(math, name), signature)(self._builder, args)

    def _solve(self, unknown: Read, *reads: Read) -> Any:
        """The Newton step is that of all other kernels."""
        builder, known = self._builder, dict(self._known)
        guess, low, high = map(self._value, reads[3:])
        start = self._primitive(primitives._clip, guess, low, high)
        state = [cgutils.alloca_once_value(builder, value) for value in (start, low, high)]
        with cgutils.for_range(builder, _WHOLE(rules.MAX_STEPS)) as loop:
            bracket = [builder.load(place) for place in state]
            self._known[unknown] = bracket[0]
            given = (*bracket, start, cgutils.false_bit, loop.index, *map(self._value, reads[:3]))
            *moved, done = cgutils.unpack_tuple(
                builder, self._primitive(primitives._advance, *given)
            )
            for value, place in zip(moved, state, strict=True):
                builder.store(value, place)
            with builder.if_then(done):
                loop.do_break()
        self._known = known
        return builder.load(state[0])

    def _primitive(self, function: Any, *args: Any) -> Any:
        kinds = {_REAL: numba.float64, _WHOLE: numba.int64, cgutils.bool_t: numba.boolean}
        typing = self._context.typing_context
        callee = typing.resolve_value_type(function)
        signature = callee.get_call_type(typing, tuple(kinds[arg.type] for arg in args), {})
        return self._context.get_function(callee, signature)(self._builder, args)
