"""``gibbsmith verify``."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from gibbsmith._files import is_stream, write_atomically
from gibbsmith._progress import progress
from gibbsmith.cli.output import print_json, print_table, printable
from gibbsmith.errors import InputError, ModelError, warn
from gibbsmith.report import verdicts as report

TIME_LIMIT = 2.0


def command(
    papers: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[PAPER]...",
            help="A Python file of claims, or belyakov, kulikov, rykov or boytsova. "
            "Default: those four.",
        ),
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit 1 if any claim differs or is malformed.")
    ] = False,
    html: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write the forms side by side, typeset, to FILE."),
    ] = None,
    time_limit: Annotated[
        float,
        typer.Option(
            metavar="SECONDS",
            help="Processor time for each claim's algebra. No verdict depends on it.",
        ),
    ] = TIME_LIMIT,
    as_json: Annotated[bool, typer.Option("--json", help="Print the verdicts as JSON.")] = False,
) -> None:
    """Compare what a paper prints with what its own potential implies.

    \b
    Example:
      gibbsmith verify boytsova
      gibbsmith verify examples/my_paper.py --html my_paper.html
    """
    if not 0 <= time_limit < math.inf:
        raise InputError(f"--time-limit must be zero or more seconds, not {time_limit}")
    if html and html.suffix.lower() not in (".html", ".htm") and not is_stream(html):
        raise InputError(f"--html takes the name of the page to write, ending in .html, not {html}")
    with progress("Checking") as step:
        checked = _check(papers or (), time_limit, lambda claim: step(printable(claim)))
    verdicts = [verdict for paper in checked for verdict in paper["verdicts"]]
    faults = [each for each in verdicts if each["verdict"] == "malformed"]
    if len(faults) == len(verdicts):
        raise ModelError("\n".join(f"claim {e['equation']!r}: {e['evidence']}" for e in faults))
    if html:
        from gibbsmith.report.page import render

        write_atomically(html, render([report.section(checked)]))
    if as_json:
        print_json([{key: each[key] for key in each if key != "mathml"} for each in verdicts])
    else:
        _print_what_matters(checked)
        for paper in checked:
            _print_paper(paper)
    if faults:
        warn(f"malformed, and so not checked: {', '.join(repr(e['equation']) for e in faults)}")
    if strict and (faults or any(verdict["verdict"] == "differs" for verdict in verdicts)):
        raise typer.Exit(1)


def _check(
    names: Sequence[str], time_limit: float, step: Callable[[str], None]
) -> list[dict[str, Any]]:
    from gibbsmith_derive import papers
    from gibbsmith_derive.verify.paper import Paper

    names = list(dict.fromkeys(names or papers.NAMES))
    for name in names:
        if name not in papers.NAMES and not Path(name).suffix:
            known = ", ".join(papers.NAMES)
            raise InputError(f"{name!r} is neither a .py file of claims nor one of {known}")
    files = [name for name in names if name not in papers.NAMES]
    checked = {file: Paper.from_file(file).check(time_limit, step) for file in files}
    built_in = [name for name in names if name in papers.NAMES]
    checked |= zip(built_in, papers.check(built_in, time_limit, step), strict=True)
    return [checked[name] for name in names]


def _print_what_matters(papers: Sequence[dict[str, Any]]) -> None:
    if text := report.summary(papers):
        print(f"{text}\n")
    if rows := report.changed_results(papers):
        print_table(report.RESULTS_HEADER, rows, title="What changes a result")
        print()


def _print_paper(paper: dict[str, Any]) -> None:
    rows = []
    for verdict in paper["verdicts"]:
        lines = [f"{verdict['about']}:"] if verdict["about"] else []
        lines += report.remarks(verdict)
        if verdict["repair"]:
            lines.append(f"Corrected: {verdict['repair']['corrected']}")
        elif verdict["verdict"] == "differs" and verdict["derived"] and verdict["counterexample"]:
            lines.append(f"Derived: {verdict['derived']}")
        rows.append((verdict["equation"], verdict["verdict"], "\n".join(lines)))
    print_table(("Equation", "Verdict", "Evidence"), rows, title=paper["name"])
    found = (f"{verdict} {count}" for verdict, count in report.counts(paper).items() if count)
    print(f"In all: {', '.join(found)}.\n")
