"""A formula sheet for people to read.

It is printed from the derived expressions, and not from the list of operations, whose shared
powers and temporaries would hide the form of a formula.
"""

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from gibbsmith_derive.calculus.chain_rule import Calculus
from gibbsmith_derive.calculus.graph import Graph, Node
from gibbsmith_derive.codegen.plain_text import ascii_lines, ascii_name
from gibbsmith_derive.notation import as_expression
from gibbsmith_derive.specification import Specification

_GREEK = re.compile(
    "alpha|beta|[gG]amma|[dD]elta|epsilon|zeta|eta|[tT]heta|iota|kappa|[lL]ambda|mu|nu|[xX]i|[pP]i"
    "|rho|[sS]igma|tau|[pP]hi|chi|[pP]si|[oO]mega"
)
# Tc, pc, rhoc, cv and cp have a subscript, though nobody types its underscore.
_CUSTOMARY = re.compile(r"^((T|p|rho)(?=c(?![A-Za-z]))|c(?=[vp](?![A-Za-z])))")
_ESCAPES = {letter: f"\\{letter}" for letter in "#$%&_{}"} | {
    letter: f"\\text{name}{{}}"
    for letter, name in zip(
        "\\~^<>|", ("backslash", "asciitilde", "asciicircum", "less", "greater", "bar"), strict=True
    )
}
_RELATIONS = {"lt": "<", "le": r"\le", "gt": ">", "ge": r"\ge", "eq": "=", "ne": r"\ne"}
_RELATIONS |= {"and": r"\land", "or": r"\lor"}
# Widths in letters: of a line, and of the longest part that is written in place.
_LINE, LONGEST_PART = 66, 44


def latex_context(model: Specification, calculus: Calculus) -> dict[str, Any]:
    sheet, sections = Sheet(calculus.graph), []
    parameters = [sheet.write(calculus.convert(symbol)).tex for symbol in model.parameters]
    values = [
        f"{sheet.write(calculus.convert(symbol)).tex} = {_number(Fraction(repr(value))).tex}"
        for symbol, value in model.fixed.items()
    ]
    for function in model.functions.values():
        if not function.internal:
            for name, value in function.outputs.items():
                sheet.define(
                    name, calculus.opened(calculus.convert(as_expression(value, name)), named=True)
                )
            if equations := sheet.take():
                sections.append((function.name.replace("_", " "), function.doc, equations))
    return {"sections": sections, "parameters": parameters or values, "text": escaped}


def potential_alone(model: Specification, potential: Any) -> str:
    """One display, for a notebook."""
    calculus = Calculus.of(model)
    return Sheet(calculus.graph).display(model.name, calculus.convert(potential))


def escaped(text: str) -> str:
    plain = "\n".join(ascii_lines(text))
    return "".join(_ESCAPES.get(letter, letter) for letter in plain)


@dataclass(frozen=True)
class Math:
    tex: str
    width: float
    loose: bool = False  # a sum or the like, which needs brackets in a product

    def bracketed(self) -> "Math":
        return Math(rf"\left({self.tex}\right)", self.width + 2)


def _number(value: Fraction) -> Math:
    if value.denominator in (3, 6, 7, 9) and abs(value.numerator) < 100:
        sign = "-" * (value < 0)
        return Math(rf"{sign}\tfrac{{{abs(value.numerator)}}}{{{value.denominator}}}", 3, True)
    digits, _, exponent = f"{float(value):.15g}".partition("e")
    tex = digits + (rf"\times 10^{{{int(exponent)}}}" if exponent else "")
    return Math(tex, len(digits) + 5 * bool(exponent), bool(exponent) or value < 0)


def _symbol(name: str) -> str:
    spelled = _CUSTOMARY.sub(r"\g<0>_", ascii_name(name))
    head, *subscripts = re.findall(r"[A-Za-z]+|\d+", spelled) or ["v"]

    def word(text: str) -> str:
        if _GREEK.fullmatch(text):
            return f"\\{text}"
        return text if len(text) == 1 or text.isdigit() else rf"\mathit{{{text}}}"

    return word(head) + (f"_{{{','.join(map(word, subscripts))}}}" if subscripts else "")


class Sheet:
    """Writes nodes, and sets each named or long part on a line of its own, once."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._written: dict[Node, Math] = {}
        self._defined: set[Node] = set()
        self._taken: set[str] = set()
        self._equations: list[list[str]] = []
        self._abbreviations = 0

    def take(self) -> list[list[str]]:
        equations, self._equations = self._equations, []
        return equations

    def display(self, name: str, node: Node) -> str:
        """One quantity with all that it needs, for a notebook."""
        self.define(name, node)
        lines = r" \\ ".join(line for equation in self.take() for line in equation)
        return rf"$$\begin{{aligned}} {lines} \end{{aligned}}$$"

    def define(self, name: str, node: Node) -> None:
        if node.kind in ("named", "root") and node.value == name:
            self.write(node)
        elif node not in self._defined or not node.args:
            self._defined.add(node)
            self._equation(rf"\text{{{escaped(name.replace('_', ' '))}}}", node)

    def write(self, node: Node) -> Math:
        if node not in self._written:
            math = self._write(node)
            has_a_name = not node.args or node.kind in ("named", "root")
            if not has_a_name and (math.width > LONGEST_PART or node.kind == "select"):
                self._abbreviations += 1
                math = self._label(f"w_{self._abbreviations}")
                self._equation(math.tex, node)
            self._written[node] = math
        return self._written[node]

    def _label(self, name: str) -> Math:
        tex, count = _symbol(name), 1
        while tex in self._taken:
            count += 1
            tex = _symbol(f"{name}_{count}")
        self._taken.add(tex)
        return Math(tex, 1 + 0.7 * len(_GREEK.sub("g", name)[1:]))

    def _equation(self, left: str, node: Node) -> None:
        lines, width = [f"{left} ={{}}& "], 0.0
        whole = self._write if node.args else self.write
        for piece in self._terms(node) if node.kind == "sum" else [whole(node)]:
            if width and width + piece.width > _LINE:
                lines, width = [*lines, "& "], 0.0
            lines[-1] += piece.tex
            width += piece.width
        self._equations.append(lines)

    def _write(self, node: Node) -> Math:
        if node.kind == "number":
            return _number(node.value)
        if node.kind == "special":
            return Math({"inf": r"\infty", "-inf": r"-\infty"}.get(node.value, r"\text{none}"), 3)
        if node.kind == "symbol":
            return self._label(node.value.name)
        if node.kind in ("named", "root"):
            return self._written.get(node) or self._introduce(node)
        if node.kind == "sum":
            terms = self._terms(node)
            return Math("".join(t.tex for t in terms), sum(t.width for t in terms), True)
        if node.kind == "product":
            return self._product(node)
        parts = [self.write(arg) for arg in node.args]
        return _function(node.kind, parts, [arg.kind in ("and", "or") for arg in node.args])

    def _introduce(self, node: Node) -> Math:
        label = self._written[node] = self._label(node.value)
        self._state(label, node)
        return label

    def _state(self, label: Math, node: Node) -> None:
        """Say what the label of a node stands for."""
        if node.kind != "root":
            self._equation(label.tex, node.args[0] if node.kind == "named" else node)
        else:
            unknown = self.write(node.args[0]).tex
            self._equation("0", node.args[1])
            self._equations.append([rf"{label.tex} ={{}}& \text{{the ${unknown}$ that solves it}}"])

    def _terms(self, node: Node) -> list[Math]:
        terms = [self._without_minus(*term) for term in node.terms]
        terms += [(node.constant, self._graph.one)] if node.constant else []
        first = next((index for index, term in enumerate(terms) if term[0] > 0), 0)
        pieces: list[Math] = []
        for coefficient, term in [terms.pop(first), *terms]:
            size = _number(abs(coefficient))
            if term.kind == "product" and abs(coefficient) != 1:
                size = self._product(term, size)
            elif term is not self._graph.one:
                math = self.write(term)
                dot = r"\cdot " if math.tex[0].isdigit() else r"\,"
                scaled = Math(size.tex + dot + math.tex, size.width + math.width)
                size = math if abs(coefficient) == 1 else scaled
            sign = " - " if coefficient < 0 else " + " if pieces else ""
            pieces.append(Math(sign + size.tex, size.width + 2 * bool(sign)))
        return pieces

    def _without_minus(self, coefficient: Fraction, term: Node) -> tuple[Fraction, Node]:
        """Write -x/(y - 1) as x/(1 - y), which the graph's normal form does not."""
        graph = self._graph
        if coefficient < 0 and term.kind == "product":
            for index, (base, exponent) in enumerate(graph.factors(term)):
                odd = (exponent.integer or 0) % 2
                if odd and base.kind == "sum" and min(base.constant, *base.value[1]) < 0:
                    args = list(term.args)
                    args[2 * index] = graph.negate(base)
                    return -coefficient, graph.make("product", tuple(args))
        return coefficient, term

    def _product(self, node: Node, *coefficient: Math) -> Math:
        above = list(coefficient)
        below: list[Math] = []
        for base, exponent in self._graph.factors(node):
            inverse = exponent.kind == "number" and exponent.value < 0
            exponent = self._graph.negate(exponent) if inverse else exponent
            math = self.write(base)
            if exponent is not self._graph.one:
                plain = not base.args or base.kind in ("named", "root", "abs", "select")
                math = math if plain and not math.loose else math.bracketed()
                power = self.write(exponent)
                math = Math(f"{{{math.tex}}}^{{{power.tex}}}", math.width + 0.7 * power.width)
            (below if inverse else above).append(math)
        if not below:
            return _side_by_side(above)
        top, bottom = (
            side[0] if len(side) == 1 else _side_by_side(side) for side in (above, below)
        )
        return Math(rf"\frac{{{top.tex}}}{{{bottom.tex}}}", max(top.width, bottom.width) + 1)


def _side_by_side(factors: list[Math]) -> Math:
    tight = [factor.bracketed() if factor.loose else factor for factor in factors]
    tex = "".join((r"\cdot " if f.tex.lstrip("{")[0].isdigit() else r"\,") + f.tex for f in tight)
    return Math(re.sub(r"^\\(,|cdot )", "", tex) or "1", sum(f.width + 0.3 for f in tight))


def _function(kind: str, parts: list[Math], compound: list[bool]) -> Math:
    width = sum(part.width for part in parts)
    if kind == "select":
        condition, then, otherwise = (part.tex for part in parts)
        rows = rf"{then} & \text{{if }} {condition} \\ {otherwise} & \text{{otherwise}}"
        return Math(rf"\begin{{cases}} {rows} \end{{cases}}", width)
    if kind in _RELATIONS:
        sides = (p.bracketed() if nested else p for p, nested in zip(parts, compound, strict=True))
        return Math(f" {_RELATIONS[kind]} ".join(side.tex for side in sides), width + 3)
    if kind == "abs":
        return Math(rf"\left|{parts[0].tex}\right|", width + 2)
    name = {"log": "ln", "sign": "sgn"}.get(kind, kind)
    return Math(rf"\operatorname{{{name}}}{parts[0].bracketed().tex}", width + len(name) + 2)
