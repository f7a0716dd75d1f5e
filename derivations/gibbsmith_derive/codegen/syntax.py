"""How a target language spells operations and names."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from gibbsmith_derive.codegen.operations import CONDITIONS

# How tightly each operation binds. Anything else is written like a call, and needs no brackets.
_PRECEDENCE = dict.fromkeys(CONDITIONS, 0) | {"add": 1, "sub": 1, "neg": 1, "mul": 2, "div": 2}
_CALL = 3

INFIX = {
    "add": "{0} + {1}",
    "sub": "{0} - {1}",
    "mul": "{0}*{1}",
    "div": "{0}/{1}",
    "neg": "-{0}",
    "lt": "{0} < {1}",
    "le": "{0} <= {1}",
    "gt": "{0} > {1}",
    "ge": "{0} >= {1}",
    "eq": "{0} == {1}",
    "ne": "{0} != {1}",
}


@dataclass(frozen=True)
class Syntax:
    """What differs between target languages, apart from their templates."""

    forms: Mapping[str, str]  # by operation: a format string over its arguments
    call: str  # the form of the other functions, over ``name`` and the argument {0}
    literal: Callable[[float], str]
    reserved: Collection[str]  # names that the language, or the template, uses itself
    spell: Callable[[str], str] = str  # a name as the language allows it
    fold_case: bool = False
    member: str = "."  # between a structure and its field


class Names:
    """Hands out identifiers that collide neither with each other nor with reserved words."""

    def __init__(self, syntax: Syntax, taken: Iterable[str] = ()) -> None:
        self._syntax = syntax
        self._taken = {self._key(name) for name in (*syntax.reserved, *taken)}
        self._counts: Counter[str] = Counter()

    def claim(self, wish: str) -> str:
        stem = wish if wish.isidentifier() else re.sub(r"\W", "_", wish, flags=re.ASCII)
        stem = self._syntax.spell(stem).lstrip("_")  # the templates' own names start with one
        name = stem = stem if stem.isidentifier() else f"v{stem}"
        suffix = 1
        while self._key(name) in self._taken:
            suffix += 1
            name = f"{stem}_{suffix}"
        self._taken.add(self._key(name))
        return name

    def is_free(self, wish: str) -> bool:
        return self._key(self._syntax.spell(wish)) not in self._taken

    def numbered(self, prefix: str) -> str:
        while True:
            self._counts[prefix] += 1
            name = f"{prefix}{self._counts[prefix]}"
            if self._key(name) not in self._taken:
                return self.claim(name)

    def _key(self, name: str) -> str:
        return name.lower() if self._syntax.fold_case else name


def written(syntax: Syntax, code: str, texts: Sequence[str], inner_codes: Sequence[str]) -> str:
    """One operation on ``texts``. Each is an operation of that inner code, or a name if "" is."""
    binding = _PRECEDENCE.get(code)
    parts = []
    for position, (text, inner_code) in enumerate(zip(texts, inner_codes, strict=True)):
        if binding is not None:
            inner = _PRECEDENCE.get(inner_code, _CALL)
            inner = 1 if text.startswith("-") and inner == _CALL else inner
            # The order of additions and divisions is kept, so only their left side may tie.
            may_tie = (position == 0 and binding > 0 and code != "neg") or (
                code == inner_code == "mul" and "/" not in text
            )
            if inner < binding or (inner == binding and not may_tie):
                text = f"({text})"
        parts.append(text)
    return (syntax.forms.get(code) or syntax.call.replace("{name}", code)).format(*parts)
