"""Write docs/errata.md from the verdicts on the four papers."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from gibbsmith._files import write_atomically
from gibbsmith.report.verdicts import (
    RESULTS_HEADER,
    VERDICTS,
    changed_results,
    counts,
    remarks,
    summary,
)
from gibbsmith_derive import papers

PAGE = Path(__file__).resolve().parents[1] / "docs" / "errata.md"
_LONGEST_FORM = 300
_OPENING = """\
# Errata of the four papers

<!-- Written by scripts/write_errata.py. Edit derivations/gibbsmith_derive/papers/ instead. -->

This page lists where each paper, **as printed in our copy**, differs from what its own potential
implies. Our copies are machine transcriptions, so a defect may not be the authors'.
`gibbsmith verify` prints every entry, including those that hold, and its `--html FILE` sets them
in type. [Checking a paper](tutorial-verify-a-paper.md) explains the verdicts.

An entry is a numbered equation, a table or a statement in the text. One defect can appear in two
entries, for example as a wrong value and as wrong dimensions.
"""

Data = Mapping[str, Any]


def page(checked: Sequence[Data]) -> str:
    """The Markdown. It holds nothing that depends on the time allowed for algebra."""
    rows = ([f"[{p['name']}](#{p['name']})", *map(str, counts(p).values())] for p in checked)
    results = [list(map(_text, row)) for row in changed_results(checked)]
    parts = [_OPENING.rstrip(), "## What changes a result", summary(checked)]
    parts += [_table(RESULTS_HEADER, results), "## All verdicts"]
    parts.append(_table(["Paper", *VERDICTS], list(rows)))
    for paper in checked:
        parts += _paper(paper)
    return "\n\n".join(parts) + "\n"


def _paper(paper: Data) -> Iterator[str]:
    def having(verdict: str) -> list[Data]:
        return [each for each in paper["verdicts"] if each["verdict"] == verdict]

    yield from (f"## {paper['name']}", _text(paper["citation"]), _text(paper["reading"]))
    yield "### What differs"
    for each in having("differs"):
        lines = [f"**{each['equation']}**: {_text(each['about'])}.", ""]
        forms = {"Printed": each["printed"], "Derived": each["derived"]}
        if each["repair"]:
            forms = {"Printed": each["printed"], "Corrected": each["repair"]["corrected"]}
        if each["method"] != "printed precision":
            shown = {name: form for name, form in forms.items() if form}
            lines += [
                f"- {name}: `{form}`" for name, form in shown.items() if len(form) < _LONGEST_FORM
            ]
        yield "\n".join([*lines, *(f"- {_text(remark)}" for remark in remarks(each))])
    if approximations := having("approximates"):
        rows = [[e["equation"], e["about"], _dropped(e), e["note"]] for e in approximations]
        yield "### What holds only in a limit"
        yield _table(
            ["Entry", "Statement", "Order dropped", "Note"], [list(map(_text, r)) for r in rows]
        )
    rows = [[each["equation"], each["about"], each["evidence"]] for each in having("unreadable")]
    yield "### What cannot be checked"
    yield _table(["Entry", "Statement", "Reason"], [list(map(_text, row)) for row in rows])


def _dropped(verdict: Data) -> str:
    dropped = verdict["dropped"]
    return f"({dropped['variable']})^{dropped['exponent']:g}" if dropped else ""


def _text(text: str) -> str:
    return text.replace("*", "\\*").replace("|", "\\|")


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


if __name__ == "__main__":
    write_atomically(PAGE, page(papers.check(papers.NAMES, time_limit=0)))
    print(f"Wrote {PAGE}")
