"""The small slips that typesetting and transcription make, as edits that would undo them."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, combinations, permutations, product

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.symbol import Str

from gibbsmith_derive.notation import Named
from gibbsmith_derive.unspecified import Partial, name_of
from gibbsmith_derive.verify.forms import substituted
from gibbsmith_derive.verify.subscripted import Subscripted

Path = tuple[int, ...]
_OPAQUE = (Named, sp.Derivative, sp.Subs, sp.Indexed, Subscripted, sp.Integral)
_COMMON_NUMBERS = tuple(map(sp.Rational, ("2", "3", "4", "1/2", "1/3", "1/4", "3/2", "2/3")))


def sites(expression: sp.Basic, path: Path = ()) -> Iterator[tuple[Path, sp.Basic]]:
    """Every place in an expression, outermost first. A named quantity is one place."""
    yield path, expression
    parts = expression.args
    if isinstance(expression, sp.Sum | sp.Product):
        yield from sites(parts[0], (*path, 0))
        for index, (_, *ends) in enumerate(parts[1:], 1):
            yield from (((*path, index, side), end) for side, end in enumerate(ends, 1))
    elif isinstance(expression, Partial):
        for index, part in enumerate(() if expression.is_at_its_own_arguments else parts[2:], 2):
            yield from sites(part, (*path, index))
    elif not isinstance(expression, _OPAQUE):
        for index, part in enumerate(parts):
            yield from sites(part, (*path, index))


def indices_at(expression: sp.Basic, path: Path) -> list[sp.Symbol]:
    """Those of the sums around a place."""
    around = (part_at(expression, path[:depth]) for depth, step in enumerate(path) if step == 0)
    sums = (node for node in around if isinstance(node, sp.Sum | sp.Product))
    return list(dict.fromkeys(limits[0] for node in sums for limits in node.limits))


def with_indices(names: Sequence[sp.Expr], indices: Sequence[sp.Symbol]) -> list[sp.Expr]:
    """``names``, with each that has indices in every form that ``indices`` allow."""
    found = (
        [_reindexed(name, each) for each in product(indices, repeat=len(name.indices))]
        if isinstance(name, Subscripted | sp.Indexed)
        else [name]
        for name in names
    )
    return list(dict.fromkeys(chain.from_iterable(found)))


def _reindexed(node: Subscripted | sp.Indexed, indices: Sequence[sp.Expr]) -> sp.Expr:
    return node.func(*node.args[: -len(indices)], *indices)


def part_at(expression: sp.Basic, path: Path) -> sp.Basic:
    for index in path:
        expression = expression.args[index]
    return expression


def replaced_at(expression: sp.Basic, path: Path, new: sp.Basic) -> sp.Basic:
    if not path:
        return new
    parts = list(expression.args)
    parts[path[0]] = replaced_at(parts[path[0]], path[1:], new)
    return expression.func(*parts)


def is_name(node: sp.Basic) -> bool:
    """A symbol, or a quantity that is shown by its name."""
    is_scripted = isinstance(node, Subscripted | sp.Indexed | Partial)
    return bool(node.is_Symbol) or type(node) is Named or is_scripted


def argument_names(node: sp.Basic) -> list[sp.Expr]:
    """τ and δ for f(Tc/T, ρ/ρc), which a form may hold without ever naming them."""
    arguments = node.args if isinstance(node, AppliedUndef) else getattr(node, "arguments", ())
    return [Named(Str(name_of(x)), x) for x in arguments if x.is_Mul and name_of(x)]


def simple_edits(
    node: sp.Expr, parent: sp.Basic | None, names: Sequence[sp.Expr]
) -> Iterator[sp.Basic]:
    """What may have been meant in place of ``node``: a sign, a symbol, a factor too many."""
    if parent is None or not parent.is_Mul:
        yield -node
    if isinstance(node, sp.Abs):
        yield node.args[0]
    if isinstance(node, Partial):
        yield from _other_derivatives(node)
    if is_name(node):  # the same letter with other indices first
        others = (name for name in names if name != node)
        yield from sorted(others, key=lambda name: name.args[:1] != node.args[:1])
    if parent is not None and (parent.is_Add or parent.is_Mul):
        yield parent.identity


def _other_derivatives(node: Partial) -> Iterator[Partial]:
    """One subscript more, one less, or one for another."""
    slots = range(len(node.orders))
    fewer = [node.by(slot, -1) for slot in slots if node.orders[slot]]
    yield from fewer
    yield from (each.by(slot) for each in (*fewer, node) for slot in slots)


def wider_edits(
    node: sp.Expr, parent: sp.Basic | None, names: Sequence[sp.Expr]
) -> Iterator[sp.Basic]:
    """An exponent, a lost factor, lost bars, or two stray factors."""
    if node.is_Number:
        yield from (node + 1, node - 1, *_COMMON_NUMBERS, *(-n for n in _COMMON_NUMBERS), *names)
        return
    if parent is not None and parent.is_Pow and node is parent.exp:
        yield from (node + 1, node - 1, 1 / node)
    elif node.is_Pow:
        yield node.base
    else:
        yield from (node**2, node**3, 1 / node, sp.sqrt(node), sp.Abs(node, evaluate=False))
    if parent is None or not parent.is_Mul:
        yield from (node * factor for factor in (*_COMMON_NUMBERS, *names))
        yield from (node / name for name in names)
        # SymPy has merged a τ or a δ into the product, so that it is no place of its own.
        ratios = [name for name in names if type(name) is Named and name.args[1].is_Mul]
        ratios = [name for name in ratios if name_of(name.args[1])]
        yield from (node * new / old for new, old in permutations(ratios, 2))
    if node.is_Mul:
        yield from (node / (a * b) for a, b in combinations(filter(is_name, node.args), 2))
    if node.is_Add or is_name(node):
        yield from (node + 1, node - 1)
    if isinstance(node, sp.Indexed):
        for place, step in product(range(len(node.indices)), (1, -1)):
            yield _reindexed(node, [x + step * (k == place) for k, x in enumerate(node.indices)])
    if is_name(node):  # an index and an exponent that have changed places
        yield from (name**power for name in names if name != node for power in (2, 3))


def rearrangements(
    expression: sp.Basic, names: Sequence[sp.Expr]
) -> Iterator[tuple[str, sp.Basic]]:
    """Edits that touch several places: one symbol throughout, or the order of coefficients."""
    # A named quantity is one symbol here, so that nothing is edited or searched inside it.
    visible = (
        node
        for _, node in sites(expression)
        if isinstance(node, Named) or (is_name(node) and node.args)
    )
    masks = {node: sp.Symbol(f"{node}\0{k}") for k, node in enumerate(dict.fromkeys(visible))}
    unmasks = {mask: node for node, mask in masks.items()}
    others = [masks.get(name, name) for name in names]
    for text, candidate in _rearranged(expression.xreplace(masks), others):
        yield re.sub(r"\0\d+", "", text), substituted(candidate, unmasks)


def _rearranged(expression: sp.Basic, names: Sequence[sp.Expr]) -> Iterator[tuple[str, sp.Basic]]:
    places = list(sites(expression))
    present = list(dict.fromkeys(node for _, node in places if is_name(node)))
    for old in present:
        if sum(node == old for _, node in places) > 1:
            for new in (name for name in names if name != old):
                yield f"read {new} for {old} throughout", expression.xreplace({old: new})
    for first, second in combinations(present, 2):
        yield f"exchange {first} and {second}", expression.xreplace({first: second, second: first})
    for path, node in places:
        if node.is_Add and len(node.args) <= 12:
            for text, total in _reordered_coefficients(node, present):
                yield text, replaced_at(expression, path, total)


def _reordered_coefficients(
    total: sp.Add, names: Sequence[sp.Expr]
) -> Iterator[tuple[str, sp.Expr]]:
    """Coefficients are the numbers, or else all that does not hold one of the variables."""
    terms = total.as_ordered_terms()[::-1]
    splits = [[term.as_coeff_Mul() for term in terms]]
    for variable in names:
        if sum(term.has(variable) for term in terms) > 1:
            split = [term.as_independent(variable, as_Add=False) for term in terms]
            splits.append(sorted(split, key=lambda pair: sp.default_sort_key(pair[1])))
    for split in splits:
        old = [coefficient for coefficient, _ in split]
        for new in _orders(old):
            moved = [(a, b) for a, b in zip(old, new, strict=True) if a != b]
            if moved:
                were, meant = (", ".join(map(str, column)) for column in zip(*moved, strict=True))
                yield (
                    f"read the coefficients {were} in the order {meant}",
                    sp.Add(*(factor * rest for factor, (_, rest) in zip(new, split, strict=True))),
                )


def _orders(items: list[sp.Expr]) -> Iterator[list[sp.Expr]]:
    """Two items exchanged, and each run that reaches an end reversed or rotated."""
    for first, last in combinations(range(len(items)), 2):
        before, run, after = items[:first], items[first : last + 1], items[last + 1 :]
        yield [*before, run[-1], *run[1:-1], run[0], *after]
        if len(run) > 2 and not (before and after):
            yield before + run[::-1] + after
            yield from (before + run[turn:] + run[:turn] + after for turn in range(1, len(run)))
