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
RESULTS_HEADER = ("Paper", "Entry", "Statement", "By how much")
VERDICTS = ("holds", "approximates", "differs", "definition", "unreadable")
_NOTABLE, _MOST_ROWS = 0.01, 4  # the relative difference from which an entry leads, and how many
_GRAVEST_FIRST = ("result", "formula", "number", "statement")
# The word says it all; the colour only helps the eye to find it.
_COLOURS = {"holds": "#00694c", "approximates": "#0060a0", "differs": "#b34700"}
_COLOURS["malformed"] = "#b00020"
_MATH_FONTS = "'Latin Modern Math','STIX Two Math','Cambria Math','DejaVu Math TeX Gyre',math"


def section(papers: Sequence[Data]) -> Section:
    """One table for each paper, after a count of the verdicts."""
    key = Paragraph(
        "Each printed statement is compared with what the paper's own potential implies. It holds "
        "if the two are equal, approximates if it is true in a stated limit, and otherwise "
        "differs. These three are computed. A definition has nothing to be compared with, and "
        "unreadable marks what the copy at hand does not hold enough of to check."
    )
    blocks: list[Block] = [Paragraph(text) for text in [summary(papers)] if text]
    if results := changed_results(papers):
        blocks.append(Table("What changes a result.", RESULTS_HEADER, results))
    words = list(dict.fromkeys(word for paper in papers for word in counts(paper)))
    rows = [[each["name"], *(str(counts(each).get(word, 0)) for word in words)] for each in papers]
    blocks += [key, Table("The number of each verdict.", ["Paper", *words], rows)]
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
    return dict.fromkeys(VERDICTS, 0) | found


def summary(papers: Sequence[Data]) -> str:
    """The causes of all that differs, or nothing if nothing does."""
    differing = [each for paper in papers for each in paper["verdicts"] if each["cause"]]
    if not differing:
        return ""
    causes = Counter(each["cause"].partition(" from ")[0] for each in differing)
    return (
        f"Entries that differ: {len(differing)}. Mended by one small edit: "
        f"{causes['one small edit']}. Inherited from an earlier entry: {causes['inherited']}. "
        f"Substantive: {causes['substantive']}."
    )


def changed_results(papers: Sequence[Data]) -> list[list[str]]:
    """Rows for the substantive entries that move a value by 1 % or more, or are false.

    They are sorted by kind, and then by size. If a paper has no such entry, its smaller
    differences stand in their place.
    """
    rows = []
    for paper in papers:
        sized = [
            e for e in paper["verdicts"] if e["cause"] == "substantive" and _size(e) is not None
        ]
        notable = [each for each in sized if _size(each) >= _NOTABLE] or sized
        notable.sort(key=lambda each: (_GRAVEST_FIRST.index(each["effect"]["of"]), -_size(each)))
        for each in notable[:_MOST_ROWS]:
            rows.append([paper["name"], each["equation"], each["about"], each["effect"]["text"]])
        if others := notable[_MOST_ROWS:]:
            listed = "; ".join(f"{each['equation']} ({_brief(each)})" for each in others)
            rows.append([paper["name"], f"{len(others)} more", "", listed])
    return rows


def _brief(verdict: Data) -> str:
    return f"{_size(verdict):.1%}" if verdict["effect"]["of"] != "statement" else "false"


def _size(verdict: Data) -> Any:
    return verdict["effect"]["relative_difference"]


def remarks(verdict: Data) -> list[str]:
    """The cause, the evidence, the repair and the note, as sentences."""
    cause = verdict["cause"] and f"Cause: {verdict['cause']}."
    if cause and verdict["effect"]["text"][:20] not in verdict["evidence"]:
        cause += f" {verdict['effect']['text']}"
    repair = verdict["repair"] and f"Repair: {verdict['repair']['edit']}."
    return [text for text in (cause, verdict["evidence"], repair, verdict["note"]) if text]


def _row(verdict: Data) -> list[str]:
    forms = verdict["mathml"]
    printed = _formulas(forms["printed"])
    if verdict["latex"]:
        source = Markup('<div style="width:23rem;overflow-wrap:anywhere"><code>{}</code></div>')
        printed = source.format(verdict["latex"]) + Markup("<em>Read as:</em>") + printed
    if forms["corrected"]:
        printed += Markup("<em>Corrected:</em>") + _formulas(forms["corrected"])
    colour = _COLOURS.get(verdict["verdict"], "#555")
    word = Markup('<strong style="color:{}">{}</strong>').format(colour, verdict["verdict"])
    heading = Markup("<strong>{}</strong>: {}").format(verdict["equation"], word)
    about = verdict["about"] and Markup("<em>{}</em>").format(verdict["about"])
    sentences = remarks(verdict)
    if verdict["verdict"] == "malformed":  # its last line points at a place in the one before
        sentences = [Markup('<pre style="overflow:auto">{}</pre>').format(verdict["evidence"])]
    lines = Markup("<br>").join(line for line in (heading, about, *sentences) if line)
    text = Markup('<div style="width:21rem;overflow-wrap:anywhere">{}</div>').format(lines)
    return [text, printed, _formulas(forms["derived"])]


def _formulas(lines: Sequence[str]) -> Markup:
    """``lines`` are MathML, in which the checker has already escaped all text."""
    box = Markup('<div style="width:23rem;overflow:auto hidden;padding:0.35rem 0">{}</div>')
    styled = f'<math style="font-size:1rem;margin:0.15rem 0;font-family:{_MATH_FONTS}" '
    return Markup().join(box.format(Markup(line.replace("<math ", styled))) for line in lines)
