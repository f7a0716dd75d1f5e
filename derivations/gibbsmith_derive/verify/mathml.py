"""Typeset an expression as MathML Core, which browsers render with no script and no network.

SymPy's own printer does not escape names, and uses elements that MathML Core has dropped.
"""

import re
from collections.abc import Iterable
from html import escape
from typing import Any

import sympy as sp
from sympy.printing.conventions import split_super_sub
from sympy.printing.pretty.pretty_symbology import greek_unicode
from sympy.printing.printer import Printer

from gibbsmith_derive.notation import At, LazyDerivative, Named
from gibbsmith_derive.unspecified import Partial
from gibbsmith_derive.verify.balls import decimal_text
from gibbsmith_derive.verify.edits import is_name
from gibbsmith_derive.verify.plain_text import TOO_LONG, is_too_long
from gibbsmith_derive.verify.printed_numbers import PrintedNumber
from gibbsmith_derive.verify.subscripted import Subscripted

_SIGNS = {"==": "=", "!=": "≠", "<=": "≤", ">=": "≥", "<": "<", ">": ">"}
_CONNECTIVES = {sp.And: "and", sp.Or: "or", sp.Implies: "implies", sp.Equivalent: "just when"}
_CONSTANTS = {sp.oo: "∞", -sp.oo: "−∞", sp.zoo: "∞", sp.pi: "π", sp.E: "e", sp.I: "i"}
_RATIO = re.compile(r"\((?P<d>[d∂])(?P<top>[^/]+)/(?P=d)(?P<bottom>[^/]+)\)(?:_(?P<held>.+))?")
_PLUS, _MINUS = (f'<mo form="infix">{sign}</mo>' for sign in "+−")
_GAP = '<mspace width="0.17em"></mspace>'


def as_mathml(line: sp.Basic) -> str:
    """``math`` elements, one for each term so that a long sum can wrap. All text is escaped."""
    if is_too_long(line):
        parts = [_token("mtext", TOO_LONG)]
    else:
        parts = _Printer().terms(line) if line.is_Add else [_Printer().doprint(line)]
    return "<wbr>".join(f'<math displaystyle="true">{part}</math>' for part in parts)


def _token(tag: str, text: str) -> str:
    return f"<{tag}>{escape(text)}</{tag}>"


def _element(tag: str, *children: str) -> str:
    return f"<{tag}>{''.join(children)}</{tag}>"


def _row(*children: str) -> str:
    return _element("mrow", *children)


def _fenced(inside: str, pair: str = "()") -> str:
    return _row(_token("mo", pair[0]), inside, _token("mo", pair[1]))


def _words(text: str) -> str:
    return _token("mtext", f"\N{NO-BREAK SPACE}{text}\N{NO-BREAK SPACE}")


def _name(text: str) -> str:
    """``rho_c`` and ``x1`` get subscripts, and ``(dP/dT)`` becomes a fraction."""
    if ratio := _RATIO.fullmatch(text):
        d = _token("mi", ratio["d"])
        fraction = _element("mfrac", *(_row(d, _name(ratio[key])) for key in ("top", "bottom")))
        return (
            _element("msub", _fenced(fraction), _name(ratio["held"])) if ratio["held"] else fraction
        )
    if call := re.fullmatch(r"([^()^]+)\(([^()]+)\)", text):
        return _row(_name(call[1]), _fenced(_name(call[2])))
    stem, above, below = split_super_sub(text)
    if below[-1:] == ["star"]:
        above, below = [*above, "∗"], below[:-1]
    result = _letters(stem)
    scripts = [_row(_token("mo", ",").join(map(_letters, each))) for each in (below, above) if each]
    if not scripts:
        return result
    return _element("msubsup" if above and below else "msub" if below else "msup", result, *scripts)


def _letters(text: str) -> str:
    return _token("mn" if text.isdigit() else "mi", greek_unicode.get(text, text))


class _Printer(Printer):
    def emptyPrinter(self, expression: Any) -> str:
        return _token("mtext", str(expression))

    def _factor(self, node: sp.Basic) -> str:
        needs = (
            node.is_Add
            or isinstance(node, sp.Sum | sp.Product)
            or (node.is_Number and node.is_extended_negative)
        )
        return _fenced(self._print(node)) if needs else self._print(node)

    def _list(self, nodes: Iterable[sp.Basic]) -> str:
        return _row(_token("mo", ",").join(map(self._print, nodes)))

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return _name(symbol.name)

    def _print_Named(self, node: Named) -> str:
        return _name(node.args[0].name)

    def _print_Indexed(self, node: sp.Indexed) -> str:
        return _element("msub", _name(str(node.base)), self._list(node.indices))

    def _print_Subscripted(self, node: Subscripted) -> str:
        return _element("msub", _name(node.args[0].name), self._list(node.indices))

    def _print_Partial(self, node: Partial) -> str:
        if node.is_shown_bare:
            return _name(node.label)
        return _row(_name(node.label), _fenced(self._list(node.arguments)))

    def _print_PrintedNumber(self, number: PrintedNumber) -> str:
        return self._decimal(number.text)

    def _print_Float(self, number: sp.Float) -> str:
        return self._decimal(decimal_text(number).removesuffix(".0"))

    def _decimal(self, text: str) -> str:
        parts = re.fullmatch(r"([-\d.]+)e\+?(-?)0*(\d+)", text)
        if not parts:
            return _token("mn", text.replace("-", "−"))
        power = _element("msup", _token("mn", "10"), self._decimal(parts[2] + parts[3]))
        return _row(self._decimal(parts[1]), _token("mo", "·"), power)

    def _print_Rational(self, number: sp.Rational) -> str:
        if number.q == 1:
            return self._decimal(str(number.p))
        fraction = _element("mfrac", _token("mn", str(abs(number.p))), _token("mn", str(number.q)))
        return _row(_token("mo", "−"), fraction) if number.p < 0 else fraction

    def _print_Atom(self, node: sp.Atom) -> str:
        return _token("mi", _CONSTANTS.get(node, str(node)))

    def _print_Add(self, node: sp.Add) -> str:
        return _row(*self.terms(node))

    def terms(self, node: sp.Add) -> list[str]:
        """Each with the sign before it."""
        terms = sorted(node.as_ordered_terms(), key=lambda term: not (term.is_Number and term > 0))
        # 1 - x reads better than -x + 1.
        terms.insert(0, terms.pop(next((i for i, term in enumerate(terms) if _is_plus(term)), 0)))
        parts = []
        for index, term in enumerate(terms):
            if _is_plus(term):
                parts.append((_PLUS if index else "") + self._factor(term))
            else:
                parts.append(
                    (_MINUS if index else _token("mo", "−")) + self._factor(_negated(term))
                )
        return parts

    def _print_Mul(self, node: sp.Expr) -> str:
        if not _is_plus(node):
            return _row(_token("mo", "−"), self._factor(_negated(node)))
        above, below = [], []
        for factor in node.as_ordered_factors():
            if factor.is_Rational:
                above.append(sp.Integer(factor.p))
                below.append(sp.Integer(factor.q))
            elif factor.is_Pow and factor.exp.is_Number and factor.exp < 0:
                power = -factor.exp
                below.append(
                    factor.base if power == 1 else sp.Pow(factor.base, power, evaluate=False)
                )
            else:
                above.append(factor)
        above, below = ([each for each in part if each is not sp.S.One] for part in (above, below))
        if not below:
            return self._product(above)
        return _element("mfrac", self._product(above), self._product(below))

    def _product(self, factors: list[sp.Expr]) -> str:
        if len(factors) < 2:
            return self._print(factors[0] if factors else sp.S.One)
        parts = [self._factor(factors[0])]
        for factor in factors[1:]:
            starts_with_digit = (factor.base if factor.is_Pow else factor).is_Number
            parts += [_token("mo", "·") if starts_with_digit else _GAP, self._factor(factor)]
        return _row(*parts)

    def _print_Pow(self, node: sp.Pow) -> str:
        if node.exp.is_Number and node.exp < 0:
            return self._print_Mul(node)
        base = self._print(node.base)
        if node.exp is sp.S.Half:
            return _element("msqrt", base)
        is_plain = is_name(node.base) or isinstance(node.base, sp.Abs)
        is_plain = (is_plain and not base.startswith(("<mfrac", "<msup", "<msubsup"))) or (
            node.base.is_Integer and node.base > 0
        )
        return _element("msup", base if is_plain else _fenced(base), self._print(node.exp))

    def _print_Abs(self, node: sp.Abs) -> str:
        return _fenced(self._print(node.args[0]), "||")

    def _print_Function(self, node: sp.Expr) -> str:
        name = "ln" if node.func is sp.log else node.func.__name__
        return _row(_name(name), _fenced(self._list(node.args)))

    _print_MinMaxBase = _print_Function

    def _derivative(self, body: sp.Expr, variables: Iterable[sp.Expr]) -> str:
        d = _token("mi", "∂")
        operators = (_element("mfrac", d, _row(d, self._print(each))) for each in variables)
        return _row(*operators, _fenced(self._print(body)))

    def _print_Derivative(self, node: sp.Derivative) -> str:
        steps = [(each, count) for each, count in node.variable_count if count.is_Integer]
        if len(steps) < len(node.variable_count):
            return self.emptyPrinter(node)
        return self._derivative(node.expr, node.variables)

    def _print_LazyDerivative(self, node: LazyDerivative) -> str:
        return self._derivative(node.args[0], node.args[1:])

    def _print_At(self, node: At) -> str:
        where = _row(self._print(node.args[1]), _token("mo", "="), self._print(node.args[2]))
        return _element("msub", _fenced(self._print(node.args[0]), "[]"), where)

    def _print_Subs(self, node: sp.Subs) -> str:
        equals = _token("mo", "=")
        where = _row(self._list(node.variables), equals, self._list(node.point))
        return _element("msub", _fenced(self._print(node.expr), "[]"), where)

    def _print_ExprWithLimits(self, node: sp.Expr) -> str:
        result = (self._factor if node.function.is_Add else self._print)(node.function)
        for variable, *ends in node.limits:
            name, limits = self._print(variable), [self._print(end) for end in ends]
            if isinstance(node, sp.Integral):
                sign = _token("mo", "∫")
                sign = _element("msubsup", sign, *limits) if len(limits) == 2 else sign
                result = _row(sign, result, _GAP, _token("mi", "d"), name)
            else:
                sign = _token("mo", "∑" if isinstance(node, sp.Sum) else "∏")
                start = _row(name, _token("mo", "="), limits[0])
                result = _row(_element("munderover", sign, start, limits[1]), result)
        return result

    def _print_Piecewise(self, node: sp.Piecewise) -> str:
        rows = []
        for value, condition in node.args:
            when = (
                _words("otherwise")
                if condition == sp.true
                else _words("if") + self._print(condition)
            )
            rows.append(_element("mtr", _element("mtd", self._print(value)), _element("mtd", when)))
        return _row(_token("mo", "{"), _element("mtable", *rows))

    def _print_Relational(self, node: sp.Rel) -> str:
        return _row(self._print(node.lhs), _token("mo", _SIGNS[node.rel_op]), self._print(node.rhs))

    def _print_BooleanFunction(self, node: sp.Basic) -> str:
        if node.func not in _CONNECTIVES:
            return self._print_Function(node)
        parts = (
            self._print(part) if part.is_Relational else _fenced(self._print(part))
            for part in node.args
        )
        return _row(_words(_CONNECTIVES[node.func]).join(parts))


def _is_plus(term: sp.Expr) -> bool:
    return not term.as_coeff_Mul()[0].is_extended_negative


def _negated(term: sp.Expr) -> sp.Expr:
    """Without multiplying the sign into a bracket."""
    number, rest = term.as_coeff_Mul()
    if rest == 1 or number == -1:
        return -number if rest == 1 else rest
    return sp.Mul(-number, *sp.Mul.make_args(rest), evaluate=False)
