"""``gibbsmith reproduce``."""

import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer

from gibbsmith._files import write_atomically
from gibbsmith._processes import in_processes
from gibbsmith._progress import progress
from gibbsmith.cli.output import JsonFlag, print_json
from gibbsmith.cli.overwriting import FOLDER, claim
from gibbsmith.errors import ModelError
from gibbsmith.report.blocks import Section

_REPORT = "gibbsmith-report.html"
# The module in gibbsmith.report that writes each section, and what it is busy with.
_SECTIONS = {
    "fluid": "the scaling equation of state",
    "fluid_fit": "fits of the equation of state",
    "isopleres": "isopleres",
    "mixture": "isopleres from an equation of state",
    "critical": "critical points from dew-bubble curves",
    "solid_liquid": "solid-liquid equilibria",
}
# The files of models/ that the report draws on.
_MODEL_FILES = (
    *("belyakov", "boytsova", "cubic", "fusion", "isomorphic", "kulikov", "local_composition"),
    *("rykov", "rykov_extended", "two_phase"),
)


def command(
    out: Annotated[
        Path,
        typer.Option(metavar="FILE", help="The report's name, or a folder to put it in."),
        FOLDER,
    ] = Path(_REPORT),
    as_json: JsonFlag = False,
) -> None:
    """Derive the four papers' models, check their equations, and write an HTML report.

    \b
    Example:
      gibbsmith reproduce --out report.html
    """
    from gibbsmith.report.page import render

    start = time.perf_counter()
    if out.is_dir() or not (out.suffix or out.exists()):
        out /= _REPORT
    claim(out)
    with progress("Reproducing") as step:
        sections = _sections(step)
        write_atomically(out, render(sections))
    seconds = time.perf_counter() - start
    if as_json:
        print_json({"report": out, "sections": [s.title for s in sections], "seconds": seconds})
    else:
        print(f"Wrote {out} in {seconds:.0f} s.")


def _sections(step: Callable[[str], None]) -> list[Section]:
    from gibbsmith.cli.verify import TIME_LIMIT
    from gibbsmith.report import verdicts
    from gibbsmith_derive import papers

    checks = papers.tasks(papers.NAMES, TIME_LIMIT)
    drawings = {subject: partial(_section, module) for module, subject in _SECTIONS.items()}
    # The first papers' claims use the longest derivation too, so one process does both.
    first = next(iter(checks))
    done = in_processes(checks | {first: partial(_derive, checks[first])} | drawings, step)
    checked = papers.in_order(papers.NAMES, (done[label] for label in checks))
    return [*(done[subject] for subject in drawings), verdicts.section(checked)]


def _section(module: str) -> Section:
    from gibbsmith.report.page import drawn

    return drawn(import_module(f"gibbsmith.report.{module}").section())


def _derive(then: Callable[[], Any]) -> Any:
    """Generate its modules afresh, to be sure that the report speaks of today's potentials."""
    from gibbsmith_derive import regenerate

    sources = regenerate.builtin_sources(_MODEL_FILES)
    if stale := regenerate.differences(sources, regenerate.generated_folder(), whole=False):
        raise ModelError(
            f"{', '.join(stale)} no longer match their potentials: run gibbsmith regenerate"
        )
    return then()
