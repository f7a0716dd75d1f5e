"""The Python text of a fused kernel."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path

from gibbsmith._kernels.fusion.listing import Listing, Program
from gibbsmith._kernels.fusion.loops import Loop, Solve, Stage, Sweep, Workspace

_PARTS = ("rules", "lanes", "primitives")
_IMPORT = re.compile(r"^(?:from \S+ )?import (?:\([^)]*\)|.*)", re.MULTILINE)
_SHARING = f"""from gibbsmith._kernels.fusion import {", ".join(_PARTS)}

for part in {", ".join(_PARTS)}:
    globals().update({{name: x for name, x in vars(part).items() if not name.startswith("__")}})
"""
_EVALUATE = '''

def evaluate(name, /, *states, **parameters):
    """One function's results, as a tuple of arrays in the broadcast shape of the states."""
    return _FUNCTIONS[name].evaluate(states, _DEFAULTS | parameters)
'''


@cache
def primitives() -> str:
    """The text of what kernels are made of, with no import from gibbsmith."""
    imports, bodies = {"import math"}, []
    for name in _PARTS:
        text = Path(__file__).with_name(f"{name}.py").read_text(encoding="utf-8")
        text = text.partition('"""\n\n')[2]
        imports.update(line for line in _IMPORT.findall(text) if "gibbsmith" not in line)
        bodies.append(_IMPORT.sub("", text).strip())
    return "\n".join(sorted(imports, reverse=True)) + "\n\n" + "\n\n\n".join(bodies) + "\n"


def alone(name: str, program: Program) -> str:
    """A module whose ``FUSED`` is this one function. It shares the compiled primitives."""
    text, call = _function(name, program)
    return f"{_SHARING}{text}\n\nFUSED = {call}\n"


def standalone(programs: Mapping[str, Program], defaults: Mapping[str, float]) -> str:
    """A module of all these functions, which needs nothing of gibbsmith."""
    printed = {name: _function(name, program) for name, program in programs.items()}
    index = "".join(f"    {name!r}: {call},\n" for name, (_, call) in printed.items())
    texts = "".join(text for text, _ in printed.values())
    ending = f"\n\n_FUNCTIONS = {{\n{index}}}\n_DEFAULTS = {dict(defaults)!r}\n"
    return primitives() + _EVALUATE + texts + ending


def _function(name: str, program: Program) -> tuple[str, str]:
    """Its definitions, and the expression that gathers them."""
    space = Workspace(Listing(program))
    listing, stem = space.listing, f"_{name}"
    lines = []
    for solve in space.solves:
        lines += ["", "", f"{stem}_rows{solve.row} = np.array({solve.carried_rows})"]
    lines += ["", "", f"def {stem}_constants({', '.join(listing.parameters)}):"]
    lines += [f"    {step.name} = {step.text}" for step in listing.constants]
    lines += [f"    return [{', '.join(space.constants)}]"]
    for number, loop in enumerate(space.loops):
        lines += ["", "", "@_for_each_point", f"def {stem}_loop{number}(row, constant, step):"]
        lines += [f"    {line}" for line in _loop(loop, space)] or ["    pass"]
    lines += ["", "", "@_entry", *_kernel(stem, space), "", "", "@_entry", *_point(stem, listing)]
    used = tuple(parameter.value for parameter in program.parameters)
    sizes = f"{len(listing.states)}, {len(listing.results)}, {used!r}"
    return "\n".join(lines) + "\n", f"Fused({sizes}, {stem}_constants, {stem}_kernel, {stem}_point)"


def _kernel(stem: str, space: Workspace) -> Iterator[str]:
    listing = space.listing
    inputs = [f"{state}_values" for state in listing.states]
    yield f"def {stem}_kernel({', '.join([*inputs, 'constants, out, first, last'])}):"
    yield f"    work = _aligned({space.row_count}*BLOCK)"
    yield "    for start in range(first, last, BLOCK):"
    body = ["count = min(BLOCK, last - start)"]
    body += [f"_load(work, {row}*BLOCK, {name}, start, count)" for row, name in enumerate(inputs)]
    # The next block's memory is asked for a little at a time, between the stages.
    streams = [f"{name}, start" for name in inputs]
    streams += [f"out, {row}*out.shape[1] + start" for row in range(len(listing.results))]
    for index, stage in enumerate(space.stages):
        body += [f"_fetch({stream}, count)" for stream in streams[index :: len(space.stages)]]
        body += _stage(stem, stage, space, "count")
    body.append(f"_store(work, {space.first_result}*BLOCK, out, start, count)")
    yield from (f"        {line}" for line in body)


def _point(stem: str, listing: Listing) -> Iterator[str]:
    count = len(listing.results)
    yield f"def {stem}_point({', '.join(['constants', *listing.states])}):"
    yield f"    out = np.empty(({count}, 1))"
    if listing.states:
        yield f"    work = np.array(({', '.join(listing.states)},))"
    columns = "".join(f"_column(work, {index}), " for index in range(len(listing.states)))
    yield f"    {stem}_kernel({columns}constants, out, 0, 1)"
    yield f"    return ({''.join(f'out[{index}, 0], ' for index in range(count)).rstrip()})"


def _stage(stem: str, stage: Stage, space: Workspace, count: str) -> list[str]:
    if isinstance(stage, Sweep):
        rows = f"_WHOLE({stage.row}), _WHOLE({len(stage.names)})"
        return [f"_sweep_{stage.function}(work, {rows}, {count})"]
    if isinstance(stage, Loop):
        call = f"{stem}_loop{space.loops.index(stage)}(work, constants, {count}, "
        row = stage.advances and stage.advances.row
        return [f"_pending{row} = {call}_step{row})" if stage.advances else f"{call}0)"]
    return _iteration(stem, stage, space, count)


def _iteration(stem: str, solve: Solve, space: Workspace, count: str) -> list[str]:
    active, pending = f"_active{solve.row}", f"_pending{solve.row}"
    rows = f"{stem}_rows{solve.row}, _WHOLE({solve.row + 4})"
    body = [line for stage in solve.stages for line in _stage(stem, stage, space, active)]
    body += [f"if not {pending}:", "    break"]
    body.append(f"{active} = _set_aside(work, {rows}, {active}, {pending})")
    return [
        f"{active} = {count}",
        f"for _step{solve.row} in range(MAX_STEPS):",
        *(f"    {line}" for line in body),
        f"_put_back(work, {rows}, {active}, {count})",
    ]


def _loop(loop: Loop, space: Workspace) -> Iterator[str]:
    read = {*loop.final_reads, *(name for step in loop.statements for name in step.reads)}
    loads = [(name, f"constant[{n}]") for n, name in enumerate(space.constants) if name in read]
    for name, cell in [*loads, *((name, f"row[{row}]") for name, row in loop.loads)]:
        yield f"{name} = {cell}" + " != 0.0" * (name in space.listing.condition_names)
    yield from (f"{step.name} = {step.text}" for step in loop.statements)
    yield from (f"row[{row}] = {text}" for text, row in loop.stores)
    if not (solve := loop.starts or loop.advances):
        return
    trial, low, high, first, done = (f"row[{solve.row + offset}]" for offset in range(5))
    if loop.starts:
        start = solve.statement.start
        yield f"{trial} = {first} = _call(_clip, {', '.join(start)})"
        yield from (f"{low} = {start[1]}", f"{high} = {start[2]}", f"{done} = 0.0")
    else:
        moving = f"{trial}, {low}, {high}"
        given = ", ".join([moving, first, f"{done} != 0.0", "step", *solve.statement.equation])
        yield f"{moving}, done = _call(_advance, {given})"
        yield from (f"{done} = done", "return ~done")
