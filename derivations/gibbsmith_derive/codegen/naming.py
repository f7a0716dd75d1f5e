"""Name a temporary after what it is, so that the name outlives any edit to something else.

``inv_T``, ``log_tau`` and ``tau_pow_0_875`` say it in full. What is too long for that gets its
kind and a digest of its formula, as in ``sum_3fa2``. The digest stops at the model's own names.
"""

import hashlib
import re

from gibbsmith_derive.codegen.operations import CONDITIONS, LEAVES, Operation

_LONGEST = 30
_WORDS = {"add": "_plus_", "sub": "_minus_", "mul": "_", "div": "_over_"}
_WORDS |= {code: f"_{code}_" for code in ("lt", "le", "gt", "ge", "eq", "ne")}
# A name has no brackets, so each part of it must bind at least as tightly as the whole.
_BINDING = {"add": 1, "sub": 1, "neg": 1, "mul": 2, "div": 2}
_KINDS = {"add": "sum", "sub": "sum", "neg": "sum", "mul": "product", "div": "ratio"}
_KINDS |= {"select": "choice", "log_base": "log", "raised": "power", "pow": "power"}
_KINDS |= dict.fromkeys(CONDITIONS, "test")
_NUMBERS = {"1": "one", "2": "two", "3": "three", "4": "four"}


class Meanings:
    def __init__(self) -> None:
        self._digests: dict[Operation, str] = {}
        self._phrases: dict[Operation, str] = {}

    def name(self, operation: Operation) -> str:
        operation = operation.source or operation
        if phrase := self._phrase(operation):
            first, gap, rest = phrase.partition("_")
            return _NUMBERS.get(first, first) + gap + rest if phrase[0].isdigit() else phrase
        code, args = _parts(operation)
        # The logarithm and the powers of a base are known by the base.
        if code in ("log", "log_base"):
            return f"log_{self._short(args[0])}"
        if code == "pow":
            exponent = self._phrase(args[1])
            exponent = exponent if 0 < len(exponent) < 16 else self.digest(args[1])[:4]
            return f"{self._short(args[0])}_pow_{exponent}"
        return f"{_KINDS.get(code, code)}_{self.digest(operation)[:4]}"

    def _short(self, base: Operation) -> str:
        phrase = self._phrase(base)
        is_one_word = phrase and self._binding(base) == 3 and not phrase[0].isdigit()
        return phrase if is_one_word else f"base_{self.digest(base)[:4]}"

    def digest(self, operation: Operation) -> str:
        operation = operation.source or operation
        if operation not in self._digests:
            text = _own_name(operation)
            if not text:
                code, args = _parts(operation)
                digests = [self.digest(arg) for arg in args]
                text = f"{code}{sorted(digests) if code in ('add', 'mul') else digests}"
            self._digests[operation] = hashlib.sha256(text.encode()).hexdigest()
        return self._digests[operation]

    def _phrase(self, operation: Operation) -> str:
        """The formula in words, or nothing if it is too long or needs brackets."""
        if operation not in self._phrases:
            phrase = _own_name(operation)
            if not phrase and len(spelled := self._spelled(operation)) <= _LONGEST:
                phrase = spelled
            self._phrases[operation] = phrase
        return self._phrases[operation]

    def _spelled(self, operation: Operation) -> str:
        code, args = _parts(operation)
        if code == "table":
            return "d"
        words = [self._phrase(arg) for arg in args]
        *left, right = map(self._binding, args)
        if not all(words) or code in ("select", "and", "or", "solve"):
            return ""
        if _is_inverse(code, args):
            return f"inv_{words[1]}" if right == 3 else ""
        if code in _WORDS:
            binding = _BINDING.get(code, 0)
            fits = left[0] >= binding and right + (code in ("add", "mul")) > binding
            return _WORDS[code].join(words) if fits else ""
        if code == "pow":
            return f"{words[0]}_pow_{words[1]}" if left == [3] and len(words[1]) < 16 else ""
        if code == "exp" and args[0].code == "neg":
            right = 3
        if code == "neg":
            return f"minus_{words[0]}" if right > 1 else ""
        return f"{code.removesuffix('_base')}_{words[0]}" if right == 3 else ""

    def _binding(self, operation: Operation) -> int:
        is_one_word = _own_name(operation) or _is_inverse(*_parts(operation))
        return 3 if is_one_word else _BINDING.get(_parts(operation)[0], 3)


def _is_inverse(code: str, args: tuple[Operation, ...]) -> bool:
    return code == "div" and args[0].code == "literal" and args[0].value == 1


def _parts(operation: Operation) -> tuple[str, tuple[Operation, ...]]:
    return ("pow", operation.power) if operation.power else (operation.code, operation.args)


def _own_name(operation: Operation) -> str:
    if operation.code == "literal":
        digits = repr(operation.value).removesuffix(".0").replace("-", "m")
        return re.sub(r"\W", "_", digits)
    if operation.code in LEAVES or operation.code == "field":
        return str(operation.value)
    return operation.name
