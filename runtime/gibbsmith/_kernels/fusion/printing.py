"""The Python text of a fused kernel."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path

from gibbsmith._kernels.fusion.listing import Listing, Program
from gibbsmith._kernels.fusion.loops import Loop, Solve, Stage, Sweep, Workspace

_EVALUATE = '''

def evaluate(name, /, *states, **parameters):
    """One function's results, as a tuple of arrays in the broadcast shape of the states."""
    return _FUNCTIONS[name].evaluate(states, _DEFAULTS | parameters)
'''


@cache
def primitives() -> str:
    """The text of what kernels are made of, with no import from gibbsmith."""
    rules, text = (
        Path(__file__).with_name(name).read_text(encoding="utf-8").partition("\n\n")[2]
        for name in ("rules.py", "primitives.py")
    )
    return re.sub(r"from gibbsmith.*?\)\n", rules, text, count=1, flags=re.DOTALL)


def alone(name: str, program: Program) -> str:
    """A module whose ``FUSED`` is this one function. It shares the compiled primitives."""
    text, call = _function(name, program)
    defined = re.findall(r"^(?:def |class )?(\w+)(?: =|[(:])", primitives(), re.MULTILINE)
    used = sorted({"_WHOLE", *defined}.intersection(re.findall(r"\w+", text + call)))
    head = "import math\n\nimport numpy as np\n\n"
    head += f"from gibbsmith._kernels.fusion.primitives import {', '.join(used)}\n"
    return f"{head}{text}\n\nFUSED = {call}\n"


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
    lines += [f"    return [{', '.join(space.constants)}]", "", "", "@_entry"]
    lines += [*_kernel(stem, space), "", "", "@_entry", *_point(stem, listing)]
    used = tuple(parameter.value for parameter in program.parameters)
    sizes = f"{len(listing.states)}, {len(listing.results)}, {used!r}"
    return "\n".join(lines) + "\n", f"Fused({sizes}, {stem}_constants, {stem}_kernel, {stem}_point)"


def _kernel(stem: str, space: Workspace) -> Iterator[str]:
    listing = space.listing
    inputs = [f"{state}_values" for state in listing.states]
    yield f"def {stem}_kernel({', '.join([*inputs, 'constants, out, first, last'])}):"
    for index, name in enumerate(space.constants):
        yield f"    {name} = constants[{index}]" + " != 0.0" * (name in listing.condition_names)
    yield f"    work = _aligned({space.row_count}*BLOCK)"
    yield "    for start in range(first, last, BLOCK):"
    body = ["count = min(BLOCK, last - start)"]
    body += [f"_load(work, {row}*BLOCK, {name}, start, count)" for row, name in enumerate(inputs)]
    # The next block's memory is asked for a little at a time, between the stages.
    streams = [f"{name}, start" for name in inputs]
    streams += [f"out, {row}*out.shape[1] + start" for row in range(len(listing.results))]
    for index, stage in enumerate(space.stages):
        body += [f"_fetch({stream}, count)" for stream in streams[index :: len(space.stages)]]
        body += _stage(stem, stage, listing, "count")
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


def _stage(stem: str, stage: Stage, listing: Listing, count: str) -> list[str]:
    if isinstance(stage, Sweep):
        rows = f"_WHOLE({stage.row}), _WHOLE({len(stage.names)})"
        return [f"_sweep_{stage.function}(work, {rows}, {count})"]
    if isinstance(stage, Loop):
        return [f"for i in range({count}):", *(f"    {line}" for line in _loop(stage, listing))]
    return _iteration(stem, stage, listing, count)


def _iteration(stem: str, solve: Solve, listing: Listing, count: str) -> list[str]:
    active, pending = f"_active{solve.row}", f"_pending{solve.row}"
    rows = f"{stem}_rows{solve.row}, _WHOLE({solve.row + 4})"
    body = [f"{pending} = 0"]
    body += [line for stage in solve.stages for line in _stage(stem, stage, listing, active)]
    body += [f"if not {pending}:", "    break"]
    body.append(f"{active} = _set_aside(work, {rows}, {active}, {pending})")
    return [
        f"{active} = {count}",
        f"for _step{solve.row} in range(MAX_STEPS):",
        *(f"    {line}" for line in body),
        f"_put_back(work, {rows}, {active}, {count})",
    ]


def _loop(loop: Loop, listing: Listing) -> Iterator[str]:
    for name, row in loop.loads:
        yield f"{name} = {_cell(row)}" + " != 0.0" * (name in listing.condition_names)
    yield from (f"{step.name} = {step.text}" for step in loop.statements)
    yield from (f"{_cell(row)} = {text}" for text, row in loop.stores)
    if not (solve := loop.starts or loop.advances):
        return
    trial, low, high, first, done = (_cell(solve.row + offset) for offset in range(5))
    if loop.starts:
        start = solve.statement.start
        yield f"{trial} = {first} = _clip({', '.join(start)})"
        yield from (f"{low} = {start[1]}", f"{high} = {start[2]}", f"{done} = 0.0")
    else:
        moving, equation = f"{trial}, {low}, {high}", ", ".join(solve.statement.equation)
        yield f"{moving}, done = _advance("
        yield f"    {moving}, {first}, {done} != 0.0, _step{solve.row}, {equation}"
        yield from (")", f"{done} = _select(done, 1.0, 0.0)", f"_pending{solve.row} += not done")


def _cell(row: int) -> str:
    return f"work[{row}*BLOCK + i]"
