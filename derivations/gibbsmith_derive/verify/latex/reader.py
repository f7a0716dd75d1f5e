"""From the tree of a text to an expression, with the names of its claim."""

import re
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import product as combinations
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.symbol import Str

from gibbsmith.errors import ModelError
from gibbsmith_derive.notation import Named
from gibbsmith_derive.unspecified import Partial
from gibbsmith_derive.verify.deadline import within
from gibbsmith_derive.verify.forms import free_symbols, is_undefined, plain
from gibbsmith_derive.verify.latex import syntax
from gibbsmith_derive.verify.latex.derivatives import at_constant, derivative_in
from gibbsmith_derive.verify.latex.factors import (
    Factor,
    check_neighbours,
    is_within_reach,
    number,
    product,
    sole_term,
)
from gibbsmith_derive.verify.latex.letters import Letters
from gibbsmith_derive.verify.latex.names import (
    INDEX_LETTERS,
    Call,
    Vocabulary,
    label,
    pieces,
    table_name,
)
from gibbsmith_derive.verify.latex.series import series
from gibbsmith_derive.verify.latex.syntax import blanked, end_of, kind_of, start_of
from gibbsmith_derive.verify.proof import BEYOND_SYMPY
from gibbsmith_derive.verify.subscripted import index

_FUNCTIONS: dict[str, Any] = {
    **{name: getattr(sp, name, None) for name in syntax.FUNCTIONS},
    **{f"{arc}{name}": getattr(sp, f"a{name}") for arc in ("a", "arc") for name in ("sin", "cos")},
    **dict.fromkeys(("atan", "arctan"), sp.atan),
    **dict.fromkeys(("atanh", "artanh", "arctanh"), sp.atanh),
    **dict.fromkeys(("asinh", "arsinh", "arcsinh"), sp.asinh),
    **{"lg": lambda x: sp.log(x, 10), "min": sp.Min, "max": sp.Max, "erf": sp.erf},
    **dict.fromkeys(("sgn", "sign"), sp.sign),
}
_RELATIONS = {"<": "<", "lt": "<", ">": ">", "gt": ">", "≤": "<=", "≥": ">=", "≠": "!="}
_RELATIONS |= {"le": "<=", "ge": ">=", "ne": "!="}
_MOST_NESTED, _MOST_SECONDS = 100, 20
Queue = deque[Factor]


class Reading(NamedTuple):
    """``indices`` are the free ones, and ``remark`` says what was taken for granted."""

    text: str
    expression: sp.Basic
    indices: tuple[sp.Symbol, ...]
    is_right_side: bool
    remark: str


def read(text: str, names: Vocabulary, *, rank: int = 0, both_sides: bool = False) -> Reading:
    """``text`` with ``rank`` free indices. Of an equation only the right side counts, as a rule."""
    bare = syntax.without_layout(text)
    signs, left = syntax.equals_signs(bare), ""
    if len(signs) == 2 and signs[0][0] == r"\equiv" and not both_sides:
        del signs[0]  # Z ≡ pv/(RT) = ... only says what its left side is
    if len(signs) > 1:
        advice = "this is a chain of equations: keep one right side, or make a claim of each"
        raise syntax.Unreadable(text, signs[1].start(), advice)
    if signs and not both_sides:
        left, bare = bare[: signs[0].start()], blanked(bare, 0, signs[0].end())
    below = "".join(re.findall(r"_\s*(\{[^{}]*\}|\w)", left))
    letters = [each for each in dict.fromkeys(pieces(below)) if each in INDEX_LETTERS]
    free = {each: index(each) for each in (letters if len(letters) == rank else "ijkl"[:rank])}
    reader = _Reader(text, bare, names, free)
    return Reading(text, reader.whole(), tuple(free.values()), bool(left), reader.remark)


def define(name: str, text: str, names: Vocabulary) -> list[sp.Expr]:
    """Add an abbreviation, and return it unless it is a table such as ``G_{ij}``."""
    bare, span = syntax.without_layout(text), names.index_range()
    if signs := syntax.equals_signs(bare):
        bare = blanked(bare, 0, signs[0].end())
    rank = next((n for n in (3, 2, 1) if table_name(name, n) != name), 0)
    if not (rank and span and span[1].is_Integer):
        value = Named(Str(label(name)), _Reader(text, bare, names, {}).quantity())
        names.add(name, value)
        return [value]
    letters = [each for each in pieces(name.partition("_")[2] or name) if each in INDEX_LETTERS]
    stem, entries = label(table_name(name, rank)), {}
    for key in combinations(range(span[0], span[1] + 1), repeat=rank):
        scope = dict(zip(letters[-rank:], map(sp.Integer, key), strict=True))
        value = _Reader(text, bare, names, scope).quantity()
        entries[key] = Named(Str(f"{stem}_{''.join(map(str, key))}"), value)
    names.add_table(name, entries)
    return []


class _Reader(Letters):
    def __init__(self, text: str, bare: str, names: Vocabulary, scope: Mapping[str, Any]) -> None:
        super().__init__(text, names, scope)
        self.bare, self.remark, self.depth = bare, "", 0

    def whole(self) -> sp.Basic:
        try:
            found = within(_MOST_SECONDS, self._sides)
        except ModelError:
            raise
        except BEYOND_SYMPY as error:
            raise self.error(0, f"SymPy cannot form this expression ({error})") from None
        if found is None:
            raise self.error(0, f"SymPy took over {_MOST_SECONDS} s to form this expression")
        return found

    def _sides(self) -> sp.Basic:
        first, *rest = syntax.parse(self.bare, self.text).children
        sides = [self.value(side) for side in (first, *rest[1::2])]
        if any(map(is_undefined, sides)):
            raise self.error(start_of(first), "it divides by zero")
        signs = (_RELATIONS.get(sign.lstrip("\\")[:2], "==") for sign in rest[::2])
        relations = [
            sp.Rel(left, right, sign, evaluate=False)
            for left, right, sign in zip(sides, sides[1:], signs, strict=False)
        ]
        return sp.And(*relations) if len(relations) > 1 else (relations or sides)[0]

    def quantity(self) -> sp.Expr:
        if not isinstance(value := self.whole(), sp.Expr):
            raise self.error(0, "this must be a quantity, and not a condition")
        return value

    def value(self, node: Any) -> sp.Expr:
        if kind_of(node) == "group":
            return self.value(node.children[0])
        if kind_of(node) != "total":
            return product(self.factors(deque([Factor.of(node, self.text)])))
        terms, sign = [], sp.S.One
        for child in node.children:
            if kind_of(child) == "SIGN":
                sign = sp.S.One if child == "+" else sp.S.NegativeOne
                continue
            queue = deque(Factor.of(each, self.text) for each in child.children)
            if len(queue) == 1 and queue[0].kind == "group" and queue[0].is_bare and sign == 1:
                terms.append(self.value(queue[0].atom))
            else:
                terms.append(product([sign, *self.factors(queue)]))
        return sp.Add(*terms)

    def part(self, start: int, end: int) -> sp.Expr:
        text = blanked(self.text[:end], 0, start)
        total, *rest = syntax.parse(text, self.text).children
        if rest:
            raise self.error(start_of(rest[0]), f"{rest[0]} is out of place")
        return self.value(total)

    def factors(self, queue: Queue) -> list[sp.Expr]:
        check_neighbours(list(queue), self.text)
        found: list[sp.Expr] = []
        while queue:
            operator = queue.popleft() if queue[0].kind in ("TIMES", "SLASH") and found else None
            values = self.operand(queue)
            if operator and operator.kind == "SLASH":
                if len(values) > 1 or (queue and queue[0].kind != "SLASH"):
                    problem = r"how much of the product is below this / is ambiguous: use \frac"
                    raise self.error(operator.start, problem)
                values = [1 / values[0]]
            found += values
        return found

    def operand(self, queue: Queue) -> list[sp.Expr]:
        first = queue[0]
        with self._deeper(first):
            word = "".join(pieces(first.atom)) if first.kind in ("FUNCTION", "WORD") else ""
            if word in _FUNCTIONS and (first.kind == "FUNCTION" or not self.is_known(word)):
                return [self._function(word, queue)]
            if first.is_name:
                *others, (value, last) = self.run_of_letters(queue)
                return [
                    *(self._named(*each, deque()) for each in others),
                    self._named(value, last, queue),
                ]
            queue.popleft()
            if first.kind == "SERIES":
                return [series(self, first, queue)]
            if first.kind == "brackets" and first.below is not None:
                return [self._raised(at_constant(self, first), replace(first, below=None))]
            return [self._raised(self._atom(first, queue), first)]

    @contextmanager
    def _deeper(self, at: Factor) -> Iterator[None]:
        self.depth += 1
        if self.depth > _MOST_NESTED:
            raise self.error(at.start, "the text is nested too deeply")
        yield
        self.depth -= 1

    def _atom(self, factor: Factor, queue: Queue) -> sp.Expr:
        atom, kind = factor.atom, factor.kind
        if kind in ("NUMBER", "DIGIT"):
            if (letter := re.search(r"\d([eE])", atom)) and self.is_known(letter[1]):
                raise self.error(factor.start, f"{letter[1]} may be the symbol or a power of ten")
            if (value := number(atom)) is None:
                raise self.error(factor.start, "this number is too long or too large")
            return value
        if kind == "INFINITY":
            return sp.oo
        if kind == "group":
            inside = sole_term(atom, self.text)
            if not inside or (len(inside) > 1 and not factor.is_bare):
                raise self.error(factor.start, "braces do not show in print: write brackets")
            return self.value(atom)
        if kind in ("brackets", "bars"):
            first, *others = self._arguments(factor)
            if others:
                raise self.error(factor.start, "only a function can take a list of arguments")
            return first
        if kind == "root":
            *degree, inside = atom.children
            order = self._atom(Factor.of(degree[0], self.text), queue) if degree else sp.Integer(2)
            return self._power(self.value(inside), 1 / order, factor)
        if kind == "fraction":
            if kind_of(bottom := atom.children[1]) == "NUMBER" and len(bottom) > 1:
                raise self.error(start_of(bottom), "this number is ambiguous: put it in braces")
            slope = derivative_in(self, factor, queue)
            return slope[0] if slope else self._quotient(*map(self.value, atom.children))
        raise self.error(factor.start, f"{atom} is out of place")

    @staticmethod
    def _quotient(top: sp.Expr, bottom: sp.Expr) -> sp.Expr:
        return product([*sp.Mul.make_args(top), 1 / bottom])

    def _arguments(self, factor: Factor) -> list[sp.Expr]:
        if factor.kind == "brackets" and not factor.is_matched:
            raise self.error(
                start_of(factor.atom.children[-1]), "this closes another kind of bracket"
            )
        values = [self.value(each) for each in factor.atom.children if kind_of(each) == "total"]
        return [sp.Abs(values[0]), *values[1:]] if factor.is_barred else values

    def _raised(self, value: sp.Expr, factor: Factor) -> sp.Expr:
        if factor.below is not None or factor.marks:
            raise self.error(end_of(factor.atom), "this script has no meaning here")
        return (
            value if factor.above is None else self._power(value, self.value(factor.above), factor)
        )

    def _power(self, base: sp.Expr, exponent: sp.Expr, at: Factor) -> sp.Expr:
        if not is_within_reach(base, exponent):
            raise self.error(at.start, "this power is too large to work with")
        return base**exponent

    def _brackets_after(self, queue: Queue) -> tuple[Factor | None, bool]:
        """The brackets that come next, and whether they are in braces, as SymPy writes a call."""
        if queue and queue[0].kind == "group":
            inside = sole_term(queue[0].atom, self.text)
            if len(inside) == 1 and inside[0].kind == "brackets" and inside[0].is_bare:
                return replace(queue[0], atom=inside[0].atom), True
        return (queue[0] if queue and queue[0].kind == "brackets" else None), False

    def _function(self, word: str, queue: Queue) -> sp.Expr:
        name = queue.popleft()
        if not queue or queue[0].kind in ("TIMES", "SLASH"):
            raise self.error(name.start, f"{word} needs an argument")
        if name.atom == word and all(map(self.is_known, word)):
            raise self.error(name.start, rf"{word} may be a product: write \{word}")
        brackets, _ = self._brackets_after(queue)
        if brackets and not brackets.is_barred:
            queue.popleft()
            if not brackets.is_bare:
                problem = f"this script may be of {word} or of its argument: add brackets"
                raise self.error(end_of(brackets.atom), problem)
            arguments = self._arguments(brackets)
        else:
            first = queue[0]
            is_closed = first.kind in ("group", "bars") or brackets is not None
            arguments = self.operand(queue)
            goes_on = queue and queue[0].kind not in ("FUNCTION", "TIMES") and not is_closed
            if goes_on or len(arguments) > 1:
                raise self.error(first.start, f"where the argument of {word} ends is ambiguous")
        if len(arguments) > 1 and word not in ("min", "max"):
            raise self.error(name.start, f"{word} takes one argument")
        if word in ("exp", "sinh", "cosh") and not is_within_reach(
            sp.E, arguments[0].as_coeff_Add()[0]
        ):
            raise self.error(name.start, "this power is too large to work with")
        value = _FUNCTIONS[word](*arguments)
        if word == "log":
            value, name = value / self._log_of_base(name), replace(name, below=None)
        if name.above is not None and self.value(name.above).is_negative:
            raise self.error(name.start, f"this may be the inverse of {word}, or its reciprocal")
        return self._raised(value, name)

    def _log_of_base(self, name: Factor) -> sp.Expr:
        if name.below is not None:
            return sp.log(self.part(start_of(name.below) + 1, end_of(name.below)))
        if self.names.has_base_ten:
            raise self.error(name.start, r"the base of \log is ambiguous: write \ln or \log_{10}")
        self.remark = r", with \log as the natural logarithm"
        return sp.S.One

    def _named(self, value: Any, factor: Factor, queue: Queue) -> sp.Expr:
        """A name, with the brackets after it if they are its arguments."""
        brackets, is_call = self._brackets_after(queue)
        brackets = None if brackets and brackets.is_barred else brackets
        if isinstance(value, Call):
            value = self._call(value, factor, queue, brackets, is_call)
        elif brackets and factor.above is None and brackets.closer == ")":
            totals = brackets.atom.children[1:-1]
            inside = [sole_term(each, self.text) for each in totals]
            if all(len(each) == 1 and _is_single(each[0]) for each in inside):
                symbols = [free_symbols(each) for each in self._arguments(brackets)]
                if value.is_Symbol or not all(
                    each and each <= free_symbols(value) for each in symbols
                ):
                    problem = r"these brackets may hold an argument: drop them, or write \cdot"
                    raise self.error(brackets.start, problem)
                value = self._raised(value, queue.popleft())  # as in a(T)
        return self._raised(value, factor)

    def _call(
        self, call: Call, name: Factor, queue: Queue, brackets: Factor | None, is_call: bool
    ) -> sp.Expr:
        usual = [each for each in call.places if each.is_at_its_own_arguments] or call.places
        some = usual[0]
        if brackets and len(brackets.atom.children) - 2 == len(some.orders):
            arguments = self._arguments(brackets)
            is_call |= len(arguments) > 1 or len(usual) > 1 or not arguments[0].args
            if not (
                is_call or any(plain(p).arguments[0] == plain(arguments[0]) for p in call.places)
            ):
                problem = r"this may be an argument or a factor: write f{(...)} or f \cdot (...)"
                raise self.error(brackets.start, problem)
            queue.popleft()
            value = Partial.of(some.function, some.orders, arguments, some.names)
            return self._raised(value, brackets)
        if len(usual) > 1:
            raise self.error(name.start, f"{some.function} needs its arguments here")
        return some


def _is_single(factor: Factor) -> bool:
    return (factor.is_name or factor.kind == "NUMBER") and factor.above is None
