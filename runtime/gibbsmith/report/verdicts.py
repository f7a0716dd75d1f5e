"""The report's section on the papers' equations: each printed form beside the derived one.

It is built from plain data, since nothing here may import SymPy. A paper is a mapping with
``name``, ``citation``, ``reading`` and ``verdicts``.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from markupsafe import Markup

from gibbsmith.report.blocks import Block, Heading, Paragraph, Section, Table

Data = Mapping[str, Any]
VERDICTS = ("holds", "approximates", "differs", "definition", "unreadable")
# The word says it all; the colour only helps the eye to find it.
_COLOURS = {"holds": "#00694c", "approximates": "#0060a0", "differs": "#b34700"}
_MATH_FONTS = "'Latin Modern Math','STIX Two Math','Cambria Math','DejaVu Math TeX Gyre',math"


def section(papers: Sequence[Data]) -> Section:
    """One table for each paper, after a count of the verdicts."""
    key = Paragraph(
        "Each printed statement is compared with what the paper's own potential implies. It holds "
        "if the two are equal, approximates if it is true in a stated limit, and otherwise "
        "differs. These three are computed. A definition has nothing to be compared with, and "
        "unreadable marks what the copy at hand does not hold enough of to check."
    )
    rows = [[paper["name"], *map(str, counts(paper).values())] for paper in papers]
    blocks: list[Block] = [key, Table("The number of each verdict.", ["Paper", *VERDICTS], rows)]
    if any(paper["citation"] for paper in papers):
        text = "Our copies are machine transcriptions, so a defect may not be the authors'."
        blocks.append(Paragraph(text))
    for paper in papers:
        blocks.append(Heading(paper["name"]))
        blocks += [Paragraph(paper[key]) for key in ("citation", "reading") if paper[key]]
        header = ["Entry and verdict", "As printed", "Derived"]
        caption = "A long formula scrolls sideways."
        blocks.append(Table(caption, header, [_row(verdict) for verdict in paper["verdicts"]]))
    return Section("The printed equations, checked", blocks)


def counts(paper: Data) -> dict[str, int]:
    """How many entries have each verdict."""
    found = Counter(verdict["verdict"] for verdict in paper["verdicts"])
    return {verdict: found[verdict] for verdict in VERDICTS}


def remarks(verdict: Data) -> list[str]:
    """The evidence, the repair and the note, as sentences."""
    repair = verdict["repair"] and f"Repair: {verdict['repair']['edit']}."
    return [text for text in (verdict["evidence"], repair, verdict["note"]) if text]


def _row(verdict: Data) -> list[str]:
    forms = verdict["mathml"]
    printed = _formulas(forms["printed"])
    if forms["corrected"]:
        printed += Markup("<em>Corrected:</em>") + _formulas(forms["corrected"])
    colour = _COLOURS.get(verdict["verdict"], "#555")
    word = Markup('<strong style="color:{}">{}</strong>').format(colour, verdict["verdict"])
    heading = Markup("<strong>{}</strong>: {}").format(verdict["equation"], word)
    about = verdict["about"] and Markup("<em>{}</em>").format(verdict["about"])
    lines = Markup("<br>").join(line for line in (heading, about, *remarks(verdict)) if line)
    text = Markup('<div style="width:21rem;overflow-wrap:anywhere">{}</div>').format(lines)
    return [text, printed, _formulas(forms["derived"])]


def _formulas(lines: Sequence[str]) -> Markup:
    """``lines`` are MathML, in which the checker has already escaped all text."""
    box = Markup('<div style="width:23rem;overflow:auto hidden;padding:0.35rem 0">{}</div>')
    styled = f'<math style="font-size:1rem;margin:0.15rem 0;font-family:{_MATH_FONTS}" '
    return Markup().join(box.format(Markup(line.replace("<math ", styled))) for line in lines)
