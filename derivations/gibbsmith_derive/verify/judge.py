"""From a statement to its verdict: numbers decide, and then proof and repair add evidence."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from gibbsmith.errors import ModelError
from gibbsmith_derive.verify import asymptotics
from gibbsmith_derive.verify.asymptotics import DISTANCE, Descent
from gibbsmith_derive.verify.balls import NoValue
from gibbsmith_derive.verify.comparison import PROVED, compare
from gibbsmith_derive.verify.deadline import within
from gibbsmith_derive.verify.dimensions import compare_dimensions
from gibbsmith_derive.verify.edits import argument_names, is_name, sites
from gibbsmith_derive.verify.effects import (
    effect,
    in_the_limit,
    of_number,
    over_the_region,
    size_of,
)
from gibbsmith_derive.verify.forms import (
    concrete,
    holds_any,
    is_condition,
    nodes,
    plain,
    symbols_of,
)
from gibbsmith_derive.verify.latex import Reading
from gibbsmith_derive.verify.leading_term import dropped_term
from gibbsmith_derive.verify.plain_text import as_plain_text, shown
from gibbsmith_derive.verify.printed_numbers import compare_number
from gibbsmith_derive.verify.proof import BEYOND_SYMPY, is_proved
from gibbsmith_derive.verify.region import Region
from gibbsmith_derive.verify.repair import Probe, Repair, find_repair
from gibbsmith_derive.verify.statement import Statement
from gibbsmith_derive.verify.subscripted import Subscripted
from gibbsmith_derive.verify.verdict import SMALL_EDIT, SUBSTANTIVE, Finding

# Past this a claim is an error and not a verdict, so that no verdict depends on the machine.
_GIVE_UP_SECONDS = 300
_WORST_FIRST = ("differs", "approximates", "holds")


def judge(statement: Statement, time_limit: float) -> dict[str, Any]:
    """The fields of the verdict that come from the mathematics."""
    if statement.kind == "malformed":
        raise ModelError(statement.reason)
    if statement.kind in ("definition", "unreadable"):
        label = {"verdict": statement.kind, "evidence": statement.reason}
        return label | _displayed(statement, ())
    try:
        fields = within(_GIVE_UP_SECONDS + time_limit, lambda: _weigh(statement, time_limit))
    except RecursionError:
        raise ModelError("its expressions are nested too deeply to evaluate") from None
    except ModelError:
        raise
    except (*BEYOND_SYMPY, LookupError) as error:
        raise ModelError(f"it cannot be evaluated: {type(error).__name__}: {error}") from error
    if fields is None:
        raise ModelError(f"evaluating it took over {_GIVE_UP_SECONDS} s: split or simplify it")
    return fields


def is_right(statement: Statement, printed: sp.Basic, derived: sp.Basic) -> bool:
    """Whether these two sides, in place of the statement's own, would not differ."""
    try:
        return _Line(statement, printed, derived, is_trial=True).finding.verdict != "differs"
    except ModelError:  # nothing is left that can be evaluated
        return False


def _displayed(statement: Statement, corrected: Sequence[sp.Basic]) -> dict[str, Any]:
    derived = [shown(line) for line in statement.derived if line != sp.true]
    return {
        "printed": as_plain_text(statement.printed),
        "derived": as_plain_text(derived),
        "latex": "; ".join(reading.text for reading in statement.readings) or None,
        "_forms": {"printed": statement.printed, "derived": derived, "corrected": corrected},
    }


def _how_read(reading: Reading) -> str:
    what = "The right side" if reading.is_right_side else "The text"
    return f"{what} was read as {as_plain_text([reading.expression])}{reading.remark}."


def _weigh(statement: Statement, time_limit: float) -> dict[str, Any]:
    lines = [
        _Line(statement, *sides) for sides in zip(statement.printed, statement.derived, strict=True)
    ]
    verdict = min((line.finding.verdict for line in lines), key=_WORST_FIRST.index)
    telling = [line for line in lines if line.finding.verdict == verdict]
    end = time.process_time() + time_limit
    if verdict != "differs":
        for line in telling:
            line.add_algebra(end - time.process_time())
    sentences = [line.finding.evidence for line in telling]
    if len(lines) > 1 and (len(set(sentences)) > 1 or len(telling) < len(lines)):
        sentences = [f"Line {lines.index(line) + 1}: {line.finding.evidence}" for line in telling]
    sentences += map(_how_read, statement.readings)
    methods = [line.finding.method for line in telling]
    fields: dict[str, Any] = {
        "verdict": verdict,
        "evidence": " ".join(dict.fromkeys(sentences)),
        "method": next((method for method in methods if method != "proof"), "proof"),
        "dropped": telling[0].finding.dropped,
    }
    try:
        edit, repairs = _repair(lines) if verdict == "differs" else ("", [])
    except BEYOND_SYMPY:  # an edit made something that SymPy refuses; the verdict stands
        edit, repairs = "", []
    corrected = [repair.corrected for repair in repairs]
    if verdict == "differs":
        is_small = edit and all(repair.is_small for repair in repairs)
        fields["cause"] = SMALL_EDIT if is_small else SUBSTANTIVE
        fields["effect"] = max((line.effect() for line in telling), key=size_of)
        changes = [repair.change for repair in repairs] or [None] * len(lines)
        fields["_changes"] = {k: changes[k] for k, line in enumerate(lines) if line in telling}
    if edit:
        fields["repair"] = {"edit": edit, "corrected": as_plain_text(corrected)}
    fields["counterexample"] = telling[0].counterexample()
    return fields | _displayed(statement, corrected)


def _repair(lines: list["_Line"]) -> tuple[str, list[Repair]]:
    """An edit to each line that differs, or a new order of the lines; and the lines it gives."""
    if order := _reordering(lines):
        edit = f"read the lines in the order {', '.join(str(index + 1) for index in order)}"
        return edit, [Repair("", lines[index].printed) for index in order]
    edits, repairs = [], []
    for number, line in enumerate(lines, 1):
        repair = line.repair() if line.finding.verdict == "differs" else Repair("", line.printed)
        if repair is None:
            return "", []
        repairs.append(repair)
        if repair.edit:
            edits.append(f"in line {number}, {repair.edit}" if len(lines) > 1 else repair.edit)
    return "; ".join(edits), repairs


def _reordering(lines: list["_Line"]) -> list[int] | None:
    wrong = [index for index, line in enumerate(lines) if line.finding.verdict == "differs"]
    if not 2 <= len(wrong) <= 12:
        return None
    order, unused = list(range(len(lines))), list(wrong)
    for index in wrong:
        match = next(
            (i for i in unused if i != index and lines[index].accepts(lines[i].printed)), None
        )
        if match is None:
            return None
        order[index] = match
        unused.remove(match)
    return order


class _Line:
    """One printed form and its derived one, judged by numbers alone when it is made."""

    def __init__(
        self, statement: Statement, printed: sp.Basic, derived: sp.Basic, is_trial: bool = False
    ) -> None:
        self.statement, self.printed, self.derived = statement, printed, derived
        self.descent: Descent | None = None
        if statement.kind == "dimensions":
            self.finding = compare_dimensions(printed, derived, statement.units)
            return
        sides = concrete(printed), concrete(derived)
        limit = statement.limit or ()
        self.region = Region(statement.domain, symbols_of(*sides, *limit))
        if statement.kind == "number":
            self.finding = compare_number(printed, sides[1], self.region)
        elif statement.kind == "equation":
            self.finding = compare(printed, derived, self.region, not (limit or is_trial))
        if limit and (statement.kind != "equation" or self.finding.verdict == "differs"):
            self.finding, self.descent = self._in_the_limit(*limit)

    def _in_the_limit(self, symbol: sp.Symbol, target: sp.Expr) -> tuple[Finding, Descent]:
        order = self.statement.order
        check: Any = {
            "equation": partial(asymptotics.approximation, order=order),
            "limit": asymptotics.limit_value,
            "proportion": asymptotics.proportionality,
        }[self.statement.kind]
        ways = asymptotics.approaches(symbol, target, self.region)
        sides = self.printed, self.derived
        return asymptotics.in_the_limit(check, sides, ways, self.region, [order] if order else [])

    def add_algebra(self, seconds: float) -> None:
        """Add a proof, or the closed form of the dropped term, if there is time to find it."""
        finding = self.finding
        if self.statement.kind != "equation":
            return
        if self.descent and finding.dropped:
            term = dropped_term(self.descent, seconds)
            if term is not None:
                text = as_plain_text([term])
                evidence = f"True {self.descent.approach}; the leading term dropped is {text}."
                dropped = finding.dropped | {"term": text}
                self.finding = replace(finding, evidence=evidence, dropped=dropped)
        elif finding.verdict == "holds" and finding.method != "proof":
            proved = within(seconds, lambda: is_proved(self.printed, self.derived, self.region))
            self.finding = PROVED if proved else finding

    def counterexample(self) -> dict[str, Any] | None:
        witness = self.finding.witness
        if witness is None:
            return None
        data = witness.to_dict()
        if self.descent:
            data["point"][str(self.descent.approach.distance)] = data["point"].pop(str(DISTANCE))
        return data

    def accepts(self, printed: sp.Basic) -> bool:
        """Whether the line would be right with ``printed`` in place of its own."""
        is_alike = is_condition(printed) == is_condition(self.printed)
        return is_alike and is_right(self.statement, printed, self.derived)

    def repair(self) -> Repair | None:
        witness = self.finding.witness
        if (
            self.statement.kind == "number"
            and witness
            and not witness.point.keys() - self.region.fixed
        ):
            meant = self.printed.mistyped_from(float(witness.derived))
            fits = meant is not None and self.accepts(meant)
            return Repair(f"read {meant} for {self.printed}", meant) if fits else None
        if self.statement.kind not in ("equation", "limit") or witness is None:
            return None
        if self.derived == sp.true:  # to turn it round would only restate the verdict
            return None
        hints = self.statement.hints
        is_slow = holds_any(concrete(self.printed), sp.Integral)
        if witness.difference is None or is_slow:
            return find_repair(self.printed, [], hints, None, self.accepts)
        try:
            point = dict(witness.point)
            if self.descent:
                point[self.descent.approach.symbol] = self.descent.position()
            # A hint or a named quantity may hold a symbol that neither side is left with.
            wider = Region(
                self.statement.domain, symbols_of(*hints, *self._abbreviations(), self.printed)
            )
            point = next(wider.points(1), {}) | point
            probe = Probe(point, witness.digits, self.derived, witness.difference, self._allowed())
        except NoValue:
            return None
        return find_repair(self.printed, self._names(set(point)), hints, probe, self.accepts)

    def effect(self) -> dict[str, Any]:
        """By how much the printed form is wrong."""
        witness = self.finding.witness
        if witness is None:
            return effect(
                "unit" if self.statement.kind == "dimensions" else "formula",
                None,
                self.finding.evidence,
            )
        if self.descent:
            return in_the_limit(witness, self.finding.evidence.replace(self.descent.where, ""))
        if self.statement.kind == "number":
            return of_number(self.printed, self.derived, witness)
        return over_the_region(self.printed, self.derived, self.region, witness)

    def _abbreviations(self) -> list[sp.Expr]:
        """Each entry of a table stands for all."""
        names = self.statement.names
        return [x.args[1] if isinstance(x, Subscripted) else x for x in names]

    def _allowed(self) -> Any:
        """The stated order at the counterexample: how near a repaired approximation must come."""
        order, descent = self.statement.order, self.descent
        if (
            order is None
            or descent is None
            or holds_any(descent.printed - descent.derived, sp.Float)
        ):
            return None
        return abs(descent.values(descent.approach.along(order))[-1])

    def _names(self, known: set[sp.Symbol]) -> list[sp.Expr]:
        """What a wrong symbol may stand for: any symbol or named quantity of the claim."""
        lines = (*self.statement.printed, *self.statement.derived)
        visible = [node for line in lines for _, node in islice(sites(line), 1000)]
        found = [*visible, *self.statement.names]
        found += [name for node in nodes(*lines) for name in argument_names(node)]
        found += nodes(*lines)
        if holds_any(self.derived, AppliedUndef):
            found += nodes(plain(self.derived))
        tables = [node for node in found if isinstance(node, Subscripted)]
        unseen = {entry for table in tables for entry in nodes(*table.entries.values())}
        unseen = {x for x in unseen if not x.is_Symbol or x.name[-1].isdigit()} - set(visible)
        unseen -= set(self.statement.names)
        if is_name(self.derived) and self.derived.args:  # to read the answer would be no repair
            unseen.add(self.derived)
        found = [node for node in found if is_name(node) and node not in unseen]
        found = [*(hint for hint in self.statement.hints if not is_condition(hint)), *found]
        # A name with indices is tried with those of each place.
        usable = (
            name
            for name in found
            if isinstance(name, Subscripted | sp.Indexed) or known.issuperset(symbols_of(name))
        )
        return list(dict.fromkeys(usable))[:40]
