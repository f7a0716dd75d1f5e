"""Series in non-integer powers of a small positive quantity, which know the order they drop."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import sympy as sp

from gibbsmith.errors import ModelError

Term = tuple[sp.Expr, sp.Expr]


@dataclass(frozen=True)
class Precision:
    """Keep powers up to ``highest``. Symbolic powers are ranked at the values ``nominal``."""

    highest: sp.Expr
    nominal: Mapping[sp.Symbol, sp.Rational]

    def rank(self, power: sp.Expr) -> sp.Expr:
        return sp.S(power).xreplace(dict(self.nominal))


@dataclass(frozen=True)
class Series:
    """The sum of ``coefficient * u**power`` over ``terms``, plus a remainder O(u**dropped).

    ``terms`` maps powers to coefficients, lowest first. ``dropped`` is infinite for an exact sum.
    """

    terms: Mapping[sp.Expr, sp.Expr]
    dropped: sp.Expr
    precision: Precision

    @classmethod
    def of(cls, terms: Iterable[Term], precision: Precision, dropped: sp.Expr = sp.oo) -> "Series":
        """Collect (power, coefficient) pairs, and move what is too small into the remainder."""
        rank = precision.rank
        sums: dict[sp.Expr, sp.Expr] = {}
        for power, coefficient in terms:
            key = sp.expand(power)
            sums[key] = sums.get(key, sp.S.Zero) + coefficient
        kept = {}
        for power in sorted(sums, key=lambda each: (rank(each), sp.default_sort_key(each))):
            if rank(power) >= rank(dropped):
                break
            coefficient = sp.expand(sums[power])
            if coefficient == 0:
                continue
            if rank(power) > rank(precision.highest):
                dropped = power
                break
            kept[power] = coefficient
        return cls(kept, sp.expand(dropped), precision)

    @property
    def lowest(self) -> sp.Expr:
        """The leading power."""
        return next(iter(self.terms), self.dropped)

    def __add__(self, other: "Series") -> "Series":
        dropped = min(self.dropped, other.dropped, key=self.precision.rank)
        return Series.of([*self.terms.items(), *other.terms.items()], self.precision, dropped)

    def __mul__(self, other: "Series") -> "Series":
        products = [(p + q, a * b) for p, a in self.terms.items() for q, b in other.terms.items()]
        remainders = _plus(self.dropped, other.lowest), _plus(other.dropped, self.lowest)
        return Series.of(products, self.precision, min(remainders, key=self.precision.rank))

    def times(self, coefficient: sp.Expr, power: sp.Expr = sp.S.Zero) -> "Series":
        """The series multiplied by ``coefficient * u**power``."""
        terms = [(p + power, a * coefficient) for p, a in self.terms.items()]
        return Series.of(terms, self.precision, _plus(self.dropped, power))

    def __pow__(self, exponent: sp.Expr) -> "Series":
        """The binomial series about the leading term, whose coefficient must be positive."""
        (lead, size), *rest = self.terms.items()
        relative = Precision(self.precision.highest - lead * exponent, self.precision.nominal)
        small = Series.of(
            [(p - lead, a / size) for p, a in rest], relative, _plus(self.dropped, -lead)
        )
        total = term = Series.of([(sp.S.Zero, sp.S.One)], relative)
        order = 0
        while term.terms:
            order += 1
            term = (term * small).times((exponent - order + 1) / sp.Integer(order))
            total += term
            if exponent == order:  # a whole power ends here
                break
        unscaled = Series(total.terms, total.dropped, self.precision)
        return unscaled.times(size**exponent, lead * exponent)

    def after(self, inner: "Series") -> "Series":
        """This series with ``inner`` in place of its variable."""
        remainder = sp.oo if self.dropped is sp.oo else self.dropped * inner.lowest
        total = Series.of([], self.precision, remainder)
        for power, coefficient in self.terms.items():
            total += (inner**power).times(coefficient)
        return total

    def reverted(self) -> "Series":
        """u as a series in v, where v = u + higher powers of u is this series."""
        if self.lowest != 1 or self.terms.get(sp.S.One) != 1:
            raise ModelError("to revert a series, first scale it so that it starts with u itself")
        higher = Series.of(
            [(p, -a) for p, a in self.terms.items() if p != 1], self.precision, self.dropped
        )
        v = Series.of([(sp.S.One, sp.S.One)], self.precision)
        # Each pass of u = v - higher(u) pushes the remainder further out, until the precision.
        u = Series.of(v.terms.items(), self.precision, higher.lowest)
        while (better := v + higher.after(u)).dropped != u.dropped:
            u = better
        return better

    def as_expression(self, variable: sp.Expr) -> sp.Expr:
        """The kept terms, without the remainder."""
        return sp.Add(*(a * variable**p for p, a in self.terms.items()))


def _plus(power: sp.Expr, shift: sp.Expr) -> sp.Expr:
    return sp.oo if sp.oo in (power, shift) else power + shift
