"""What the names in a text may mean: the symbols, quantities and functions of its claim.

A name is found by its spelling, so that ``\\rho_{\\mathrm{c}}`` meets rho_c, rhoc or ρc.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.symbol import Str

from gibbsmith_derive.notation import Named
from gibbsmith_derive.unspecified import Partial
from gibbsmith_derive.verify.forms import holds_any, nodes, plain, symbols_of
from gibbsmith_derive.verify.latex.syntax import GREEK
from gibbsmith_derive.verify.subscripted import Key, Subscripted, index

INDEX_LETTERS = ("i", "j", "k", "l")
_GREEK_NAME = re.compile("|".join(sorted(GREEK, key=len, reverse=True)))
_MARKS = {"*": "star", "∗": "star", "ast": "star", "circ": "0", "°": "0", "ominus": "0"}
_MARKS |= {"'": "prime", "′": "prime", "infty": "inf", "∞": "inf"}
_MARKS |= {"\u0303": "tilde", "\u0304": "bar", "\u0302": "hat", "\u0307": "dot"}
_ACCENTS = {"overline": "bar", "widetilde": "tilde", "widehat": "hat"}
_ACCENTS |= {name: name for name in ("bar", "tilde", "hat", "dot")}
_PIECE = re.compile(
    r"\\(?:mathrm|mathit|text|textrm|operatorname)\s*\{(?P<word>[^{}]*)\}"
    r"|\\(?:rm|it)\b(?P<rest>[^{},]*)"
    rf"|\\(?P<accent>{'|'.join(_ACCENTS)})(?![a-z])\s*(?P<under>\{{[^{{}}]*\}}|\\[A-Za-z]+|.)"
    r"|\\(?:mathrm|mathit|[,;:! ])|\\(?P<command>[A-Za-z]+)|(?P<single>[^\s{}_^,~])"
)


def pieces(latex: str) -> list[str]:
    """The letters, digits and upright words of a name or a script, each in one spelling."""
    found = []
    for match in _PIECE.finditer(unicodedata.normalize("NFKD", latex)):
        if match["accent"]:
            found.append("".join(pieces(match["under"])) + _ACCENTS[match["accent"]])
        elif word := match["word"] or match["rest"]:
            found += ["".join(pieces(part)) for part in word.split(",")]
        elif text := match["command"] or match["single"]:
            found.append(GREEK.get(text) or _MARKS.get(text, text))
    return found


def spellings(name: str) -> set[str]:
    """Of a name in Python or in LaTeX. In ``rhoc`` the first letters may or may not be a ρ."""
    if "\\" in name:
        return {"".join(pieces(name))}
    choices = [
        [GREEK[word]] if word in GREEK else {word, _GREEK_NAME.sub(lambda m: GREEK[m[0]], word)}
        for word in re.findall("[A-Za-z]+|[^A-Za-z]+", name)[:12]
    ]
    return {"".join(pieces("".join(words))) for words in product(*choices)}


class Name(NamedTuple):
    """A name as it is printed. ``above`` is empty where the superscript is a power."""

    stem: str
    below: Sequence[str] = ()
    above: str = ""

    def keys(self, count: int) -> set[str]:
        """Its spellings, with only the first ``count`` pieces of the subscript."""
        label = "".join(self.below[:count])
        return {self.stem + label + self.above, self.stem + self.above + label}


class Call(NamedTuple):
    """An unspecified function or a derivative of it, at each place where the claim has it."""

    places: tuple[Partial, ...]


class Vocabulary:
    """The names in ``expressions``, and those that are then added, which take their place."""

    def __init__(self, expressions: Iterable[sp.Basic], tied: Mapping[sp.Symbol, sp.Expr]) -> None:
        """``tied`` has the symbols that the domain gives in terms of others."""
        self.tied = tied
        self.ranges: set[tuple[sp.Expr, sp.Expr]] = set()
        self._quantities: dict[str, dict[sp.Expr, str]] = defaultdict(dict)
        self._tables: dict[tuple[str, int], list[Any]] = defaultdict(list)
        self._calls: dict[str, list[Partial]] = defaultdict(list)
        self._numbered: dict[tuple[str, int], dict[Key, sp.Expr]] = defaultdict(dict)
        expressions = list(expressions)
        parts = list(nodes(*expressions))
        self.has_base_ten = any(
            node == sp.log(10) or (node.is_Pow and node.base == 10) for node in parts
        )
        for node in (*symbols_of(*expressions), *(each for each in parts if not each.is_Symbol)):
            self._learn(node)
        calls = [Partial.of_call(node) for node in parts if isinstance(node, AppliedUndef)]
        if any(isinstance(node, sp.Subs | Partial) for node in parts):
            opened = nodes(*map(plain, expressions))
            calls = [call for call in calls if not holds_any(sp.Tuple(*call.arguments), sp.Dummy)]
            calls += [each for each in opened if isinstance(each, Partial)]
        for call in calls:
            self._learn_call(
                call.with_orders([0] * len(call.orders)), spellings(call.function.__name__)
            )

    def _learn(self, node: sp.Basic) -> None:
        if isinstance(node, sp.Indexed):
            for key in spellings(str(node.base)):
                self._tables[key, len(node.indices)] = [node.base]
                self._quantities[key].pop(node.base.label, None)
        elif isinstance(node, sp.Sum):
            self.ranges |= {tuple(limits[1:]) for limits in node.limits}
        elif type(node) in (Named, sp.Symbol) and not any(s.is_Dummy for s in symbols_of(node)):
            name = node.name if node.is_Symbol else str(node.args[0])
            for key in spellings(name):
                self._quantities[key][node] = name
                if match := re.fullmatch(r"(.*\D)(\d{1,3})", key):
                    self._numbered[match[1], 1][(int(match[2]),)] = node
                    self._numbered[match[1], len(match[2])][tuple(map(int, match[2]))] = node

    def _learn_call(self, call: Partial, keys: Iterable[str]) -> None:
        for key in keys:
            if all(plain(call).arguments != plain(each).arguments for each in self._calls[key]):
                self._calls[key].append(call)
        if call.is_at_its_own_arguments:  # so that τ may be written for Tc/T
            for name, argument in zip(call.names, call.arguments, strict=True):
                for key in spellings(name):
                    if not self._quantities[key]:
                        self._quantities[key][Named(Str(name), argument)] = name

    def add(self, name: str, value: sp.Expr) -> None:
        """One more quantity. If it is a function's call, subscripts differentiate it."""
        inner = value.args[1] if type(value) is Named else value
        inner = Partial.of_call(inner) if isinstance(inner, AppliedUndef) else inner
        for key in spellings(name):
            if isinstance(inner, Partial) and not any(inner.orders):
                self._calls[key], self._quantities[key] = [], {}
                self._learn_call(inner, [key])
            else:
                self._quantities[key] = {value: name}
        for calls in self._calls.values():  # it may be the name of an argument
            for place, call in enumerate(calls):
                arguments = [
                    value if plain(each) == plain(inner) else each for each in call.arguments
                ]
                names = ["" if each == value else call.names[k] for k, each in enumerate(arguments)]
                calls[place] = Partial.of(call.function, call.orders, arguments, names)

    def add_spare(self, name: str, value: sp.Expr) -> None:
        """One more quantity, unless the name has a meaning."""
        for key in spellings(name):
            self._quantities[key] = self._quantities[key] or {value: name}

    def add_table(self, name: str, entries: Mapping[Key, sp.Expr]) -> None:
        """``kij`` and ``k_{ij}`` are both the table k, with two indices."""
        rank = len(next(iter(entries)))
        stem = table_name(name, rank)
        self.ranges.add((sp.S.One, sp.Integer(max(map(max, entries)))))
        for key in spellings(stem):
            self._tables[key, rank] = [(label(stem), entries)]
            for place in entries:  # its entries take the place of others so spelled
                self._quantities.pop(key + "".join(map(str, place)), None)

    def index_range(self) -> tuple[sp.Expr, sp.Expr] | None:
        """What a sum with no limits runs over, if all tables, sums or numbered symbols agree."""
        numbered = (sorted(each) for (_, rank), each in self._numbered.items() if rank == 1)
        ranges = self.ranges or {
            (sp.S.One, sp.Integer(len(keys)))
            for keys in numbered
            if len(keys) > 1 and keys[0] == (1,) and keys[-1] == (len(keys),)
        }
        return next(iter(ranges)) if len(ranges) == 1 else None

    def subscripted(self) -> list[sp.Expr]:
        """Each table with some indices, for the search for a repair."""
        found = (
            Subscripted.of(*table, *map(index, INDEX_LETTERS[:rank]))
            for (_, rank), tables in self._tables.items()
            for table in tables
            if isinstance(table, tuple)
        )
        return list(dict.fromkeys(found))

    def is_table(self, stem: str) -> bool:
        return (stem, 1) in self._tables

    def known(self) -> list[str]:
        """For an error message."""
        names = [name for each in self._quantities.values() for name in each.values()]
        names += [call.function.__name__ for calls in self._calls.values() for call in calls]
        tables = [table for each in self._tables.values() for table in each]
        members = {str(x) for each in tables if isinstance(each, tuple) for x in each[1].values()}
        names += [str(each[0] if isinstance(each, tuple) else each) + "[…]" for each in tables]
        return sorted(set(names) - members, key=lambda name: (name.casefold(), name))

    def meanings(self, name: Name, scope: Mapping[str, sp.Expr]) -> list[Any]:
        """All that ``name`` may be, where the letters of ``scope`` are indices."""
        if not (name.below or name.above) and name.stem in scope:
            return [scope[name.stem]]
        found: list[Any] = [
            value
            for key in sorted(name.keys(len(name.below)))
            for value, written in self._quantities.get(key, {}).items()
            if _may_be_written(written, name)
        ]
        for count in range(len(name.below) + 1):
            for key in sorted(name.keys(count)):
                found += self._elements(key, name.below[count:], scope)
                found += self._derivatives(key, name.below[count:])
        return list(dict.fromkeys(found))

    def indexed(self, stem: str, indices: Sequence[sp.Expr]) -> Iterator[sp.Expr]:
        """The elements with these indices of the tables that are spelled ``stem``."""
        tables = self._tables.get((stem, len(indices)), [])
        if not tables and not all(each.is_Integer for each in indices):
            numbered = self._numbered.get((stem, len(indices)))
            tables = [(stem, dict(sorted(numbered.items())))] if numbered else []
        for table in tables:
            if isinstance(table, sp.IndexedBase):
                yield table[tuple(indices)]
            elif not all(each.is_Integer for each in indices) or tuple(indices) in table[1]:
                yield Subscripted.of(*table, *indices)

    def _elements(self, stem: str, letters: Sequence[str], scope: Mapping[str, Any]) -> list[Any]:
        symbols = {
            s.name: s for each in letters for s in self._quantities.get(each, ()) if s.is_Symbol
        }
        known = {name: s for name, s in symbols.items() if s.is_integer} | dict(scope)
        if not letters or not all(each in known or each.isdecimal() for each in letters):
            return []
        indices = [known[each] if each in known else sp.Integer(int(each)) for each in letters]
        found = list(self.indexed(stem, indices))
        if not found and all(each.is_Integer for each in indices) and set(letters) & set(known):
            found = list(self._quantities.get(stem + "".join(map(str, indices)), ()))
        return found

    def _derivatives(self, stem: str, letters: Sequence[str]) -> list[Call]:
        primes = re.search("(?:prime)*$", stem)[0].count("prime")  # type: ignore[index]
        calls = self._calls.get(stem.removesuffix("prime" * primes), [])
        if not calls or (primes and len(calls[0].orders) > 1):
            return []
        slots: dict[str, set[int]] = defaultdict(set)
        for call in calls:
            for place, name in enumerate(call.names):
                for key in spellings(name) if name else [str(place + 1)] * (len(call.names) > 1):
                    slots[key].add(place)
        if any(len(slots.get(letter, ())) != 1 for letter in letters):
            return []
        by = [min(slots[letter]) for letter in letters] + [0] * primes
        orders = [by.count(place) for place in range(len(calls[0].orders))]
        return [Call(tuple(c.with_orders(orders) for c in calls if len(c.orders) == len(orders)))]


def label(name: str) -> str:
    """A name in LaTeX, as plain text."""
    if not re.search(r"[\\{]", name):
        return name
    return re.sub("[^_^]+", lambda match: "".join(pieces(match[0])), name)


def table_name(name: str, rank: int) -> str:
    """Without the indices that end it."""
    index = f"[{''.join(INDEX_LETTERS)}]"
    braced = rf"_\{{([^{{}}]*?)(?:[,\s]*{index}){{{rank}}}\s*\}}"
    stem = re.sub(braced, lambda match: f"_{{{match[1]}}}" if match[1] else "", name, count=1)
    if stem == name:
        stem = re.sub(rf"(?<=.)_{index}{{{rank}}}(?![A-Za-z])|(?<=.)ij$", "", name, count=1)
    return stem


def _may_be_written(written: str, name: Name) -> bool:
    """``ab`` is not a_b, and ``x^2`` is not x2."""
    if name.above.isdecimal() and name.above != "0":
        return "^" in written or "__" in written
    is_plain = not (name.below or name.above or name.stem[0] in "Δδ")
    return not (is_plain and name.stem.isalpha() and re.search("_(?!bar|tilde|hat|dot)", written))
