"""The formula sheet of a model of any number of components, in sums and subscripts."""

from itertools import permutations
from typing import Any

import sympy as sp

from gibbsmith_derive.calculus.graph import Node
from gibbsmith_derive.calculus.sums import Atom, Sum, SumCalculus
from gibbsmith_derive.codegen.components.sections import Program
from gibbsmith_derive.codegen.latex import LONGEST_PART, Math, Sheet, escaped
from gibbsmith_derive.components import Checked
from gibbsmith_derive.specification import ComponentSpecification

_LETTERS = "ijklmnpq"


def latex_context(model: ComponentSpecification, _: Program) -> dict[str, Any]:
    calculus = SumCalculus(model)
    sheet = _SumSheet(calculus)
    parameters = [sheet.entry(symbol, model.ranks[symbol]).tex for symbol in model.parameters]
    sheet.define("potential", calculus.convert(model.potential))
    about = (
        "Each sum runs over all components. Further subscripts mark derivatives: by a state, by a "
        "sum, by the total amount, or (s) along dn. All are for one mole."
    )
    sections = [("potential", about, sheet.take())]
    for function in model.functions.values():
        if not function.internal:
            for name, value in function.outputs.items():
                plain = value.replace(Checked, lambda formula, _: formula)
                sheet.define(name, calculus.convert(plain))
            if equations := sheet.take():
                sections.append((function.name.replace("_", " "), function.doc, equations))
    return {"sections": sections, "parameters": parameters, "text": escaped}


def potential_alone(model: ComponentSpecification) -> str:
    """One display, for a notebook."""
    calculus = SumCalculus(model)
    return _SumSheet(calculus).display(model.name, calculus.convert(model.potential))


class _SumSheet(Sheet):
    """Defines a quantity with indices once, and then writes it with any others."""

    def __init__(self, calculus: SumCalculus) -> None:
        super().__init__(calculus.graph)
        self._calculus = calculus
        self._stems: dict[Any, Math] = {}

    def entry(self, array: sp.Symbol, rank: int) -> Math:
        if not rank:
            return self.write(self._calculus.convert(array))
        return self._atom(Atom(array, tuple(range(rank))))

    def write(self, node: Node) -> Math:
        indices = self._calculus.indices(node)
        if not indices or not node.args:
            return super().write(node)
        if node not in self._written:
            forms = {
                order: self._calculus.renamed(node, {i: k for k, i in enumerate(order)})
                for order in permutations(indices)
            }
            order = next((order for order in forms if forms[order] in self._stems), None)
            if order is None:
                plain = node.kind not in ("named", "root", "select") and self._write(node)
                if plain and plain.width <= LONGEST_PART:
                    return self._written.setdefault(node, plain)
                self._introduce_stem(forms[order := tuple(indices)], len(indices))
            self._written[node] = _indexed(self._stems[forms[order]], order)
        return self._written[node]

    def _introduce_stem(self, node: Node, rank: int) -> None:
        self._abbreviations += node.kind not in ("named", "root")
        name = node.value if node.kind in ("named", "root") else f"w_{self._abbreviations}"
        stem = self._stems[node] = self._label(name)
        self._state(_indexed(stem, range(rank)), node)
        if node.kind == "named":  # which its own derivative may hold
            self._stems.setdefault(node.args[0], stem)

    def _write(self, node: Node) -> Math:
        if isinstance(node.value, Atom):
            return self._atom(node.value)
        if node.kind in ("named", "root") and self._calculus.indices(node):
            return self.write(node)
        return super()._write(node)

    def _equation(self, left: str, node: Node) -> None:
        if left.startswith(r"\text") and (indices := self._calculus.indices(node)):
            left = _indexed(Math(left, 0), indices).tex
        super()._equation(left, node)

    def _atom(self, atom: Atom) -> Math:
        source = atom.source
        if source == "index":
            return Math(_LETTERS[atom.indices[0]], 1)
        if source not in self._stems:
            self._stems[source] = self._label(atom.name)
            if isinstance(source, Sum):
                term = self.write(source.term)
                left = _indexed(self._stems[source], range(source.rank)).tex
                right = (term.bracketed() if term.loose else term).tex
                self._equations.append([rf"{left} ={{}}& \sum_{_LETTERS[source.rank]} {right}"])
        return _indexed(self._stems[source], atom.indices)


def _indexed(stem: Math, indices: Any) -> Math:
    letters = "".join(_LETTERS[index] for index in indices)
    if not letters:
        return stem
    stem = stem.bracketed() if "_" in stem.tex else stem
    return Math(f"{stem.tex}_{{{letters}}}", stem.width + 0.7 * len(letters))
