"""From LaTeX to a tree of sums, products and scripts, before any name has a meaning."""

import re
from functools import cache, lru_cache
from typing import Any

import lark
from sympy.printing.pretty.pretty_symbology import greek_unicode

from gibbsmith.errors import ModelError

LONGEST_TEXT, DEEPEST = 5000, 30
GREEK = {name.replace("amda", "ambda"): letter for name, letter in greek_unicode.items()}
GREEK |= {f"var{name}": GREEK[name] for name in ("epsilon", "theta", "rho", "phi", "kappa")}
GREEK |= {"lamda": "λ", "ell": "ℓ", "varsigma": "σ"}
FUNCTIONS = (
    *("ln", "log", "lg", "exp", "sin", "cos", "tan", "cot", "sinh", "cosh", "tanh", "coth"),
    *("arcsin", "arccos", "arctan", "min", "max"),
)
_END = "(?![A-Za-z])"
_LETTER = rf"(?:[A-Za-zΑ-Ωα-ωϕϵϑϱµℓ]|\\(?:{'|'.join(GREEK)}){_END})"
_BRACED = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_UPRIGHT = rf"\\(?:mathrm|mathit|text|textrm|operatorname){_END}\s*(?:\{{[^{{}}]*\}}|[A-Za-z])"
_UPRIGHT += rf"|\{{\s*\\(?:rm|it){_END}[^{{}}]*\}}"
_ACCENT = rf"\\(?:bar|overline|(?:wide)?(?:tilde|hat)|dot){_END}\s*(?:\{{[^{{}}]*\}}|{_LETTER})"
_MARK = rf"(?:\*|\\(?:ast|star|circ|ominus|infty|prime){_END})"
_DIGITS = r"(?:[0-9]{1,3}(?:\\,[0-9]{3}(?![0-9]))+|[0-9]+)"
_DECIMAL = rf"{_DIGITS}?(?:\.|\{{,\}})[0-9]+(?:\\,[0-9]{{3}}(?![0-9]))*"
_TIMES = rf"(?:\\(?:cdot|times|ast){_END}|[*·×⋅])"
_GAP = r"(?:\s|\\[,;:! ]|~)"
_TENS = rf"{_GAP}*{_TIMES}{_GAP}*10\^(?:[0-9](?![0-9])|\{{\s*[-+−]?[0-9]+\s*\}})"
_SIZE = r"\\[Bb]igg?"
_RELATION = rf"[=<>≤≥≠≈]|\\(?:approx|simeq|equiv|(?:le|ge)(?:q|qslant)?|neq?|lt|gt){_END}"
_TERMINALS = {
    "LETTER": _LETTER,
    "WORD.2": f"{_UPRIGHT}|{_ACCENT}",
    "FUNCTION.2": rf"\\(?:{'|'.join(FUNCTIONS)}){_END}|(?<![A-Za-z])(?:ln|exp)(?=\s*(?:[(\[]|\\l))",
    "NUMBER": rf"(?:{_DECIMAL}|{_DIGITS})[eE][-+]?[0-9]+|{_DECIMAL}(?:{_TENS})?|{_DIGITS}",
    "DIGIT": "[0-9]",
    "SERIES": rf"\\(?:sum|prod){_END}",
    "PARTIAL": rf"\\partial{_END}|∂",
    "INFINITY": rf"\\infty{_END}|∞",
    "_FRAC": rf"\\[dtc]?frac{_END}",
    "_OVER": rf"\\over{_END}",
    "_SQRT": rf"\\sqrt{_END}",
    "OPEN.3": rf"[(\[]|\\\{{|\\l(?:vert|brack|brace){_END}|(?:\\left|{_SIZE}l)\s*(?:\||\\vert)",
    "CLOSE.3": rf"[)\]]|\\\}}|\\r(?:vert|brack|brace){_END}|(?:\\right|{_SIZE}r)\s*(?:\||\\vert)",
    "_BAR": rf"\||\\vert{_END}",
    "SIGN": "[-+−–]",
    "TIMES": _TIMES,
    "SLASH": r"\/",
    "RELATION": _RELATION,
    "SUBSCRIPT": rf"_\s*(?:{_UPRIGHT}|{_BRACED}|{_LETTER}|[0-9]|\\infty|\\max|\\min)",
    "MARK.2": rf"\^\s*(?:{_MARK}|\{{(?:\s*{_MARK})+\s*\}})",
    "PRIMES": "['′″]+",
    "SPACE": rf"{_GAP}|(?:\\left|\\right|{_SIZE}[lrm]?|\\(?:display|text)style|\\(?:no)?limits"
    rf"|\\thinspace){_END}",
}
_GRAMMAR = """
start: total{factor} (RELATION total{factor})*
total{item}: SIGN? term{item} (SIGN term{item})*
term{item}: item ((TIMES | SLASH)? item)*
factor: (_atom | bars) _script*
unbarred: _atom _script* -> factor
bars: _BAR total{unbarred} _BAR
_atom: LETTER | WORD | NUMBER | FUNCTION | SERIES | PARTIAL | INFINITY
    | group | brackets | fraction | root
group: "{" total{factor} "}"
brackets: OPEN total{factor} ("," total{factor})* CLOSE
fraction: _FRAC _argument (_argument | NUMBER) | "{" total{factor} _OVER total{factor} "}"
root: _SQRT brackets? _argument
_argument: group | DIGIT | LETTER | WORD
_script: SUBSCRIPT | MARK | PRIMES | power
power: "^" (_argument | fraction)
%ignore SPACE
"""
_OPERATOR = rf"[-+−]|{_TIMES}|{_RELATION}"
_BREAK = rf"(?:(?:\\\\(?:\[[^\]]{{1,12}}\])?|&|\\q?quad{_END})\s*)+"
# What surrounds an equation in a manuscript, in the order in which it is taken away.
_LAYOUT = [
    re.compile(pattern)
    for pattern in (
        r"(?<!\\)%[^\n]*\n",
        r"\\(?:begin|end)\{(?:equation|align|aligned|split|multline|gather|eqnarray)\*?\}",
        r"\\(?:label|tag)\{[^{}]*\}|\\(?:nonumber|notag)\b|\\(?:left|right)\.",
        r"\A\s*(?:\$\$?|\\[\[(])|(?:\$\$?|\\[\])])(?=[.,;\s]*\Z)",
        r"(?<![_^])\{\}(?=\^|\s*[-+])|(?<=[-+=])\s?\{\}",
        rf"{_BREAK}(?={_OPERATOR}|[.,;\s]*\Z)",
        rf"(?:\A|(?<=[-+=])|(?<=\\times)|(?<=\\cdot))\s{{0,80}}{_BREAK}",
        r"(?<!\\)[.,;](?=\s*\Z)",
    )
]
# Python has turned the start of \frac, \rho, \tau, \nu, \beta or the like into one character.
_ESCAPED = re.compile(r"[\a\b\f\v]|\r(?!\n)|\t(?=au|imes|heta|ext|an|ilde|frac)|\n(?=u\b|u_|eq?\b)")


class Unreadable(ModelError):
    """An error at one place in a text."""

    def __init__(self, text: str, position: int, problem: str) -> None:
        start = max(0, position - 40)
        line = "".join(c if c.isprintable() else " " for c in text[start : position + 30])
        pointer = " " * (position - start) + "^"
        super().__init__(f"{problem}, at character {position + 1}:\n    {line}\n    {pointer}")


@cache
def _parser() -> lark.Lark:
    terminals = "".join(f"{name}: /{pattern}/\n" for name, pattern in _TERMINALS.items())
    return lark.Lark(_GRAMMAR + terminals, parser="lalr", propagate_positions=True)


def blanked(text: str, start: int, end: int) -> str:
    """With spaces for one part, so that every other keeps its place."""
    return text[:start] + " " * (end - start) + text[end:]


def without_layout(text: str) -> str:
    """With spaces for environments, labels, line breaks and the full stop."""
    if len(text) > LONGEST_TEXT:
        raise ModelError(
            f"its LaTeX is over {LONGEST_TEXT} characters long: name parts with where="
        )
    if escape := _ESCAPED.search(text):
        problem = 'Python has swallowed a backslash: write the text as a raw string, r"..."'
        raise Unreadable(text, escape.start(), problem)
    for pattern in _LAYOUT:
        text = pattern.sub(lambda match: " " * len(match[0]), text)
    return text


def equals_signs(text: str) -> list[re.Match[str]]:
    """Those outside all brackets. This also keeps the depth within its limit."""
    depth, found = 0, []
    for match in re.finditer(rf"([(\[{{])|([)\]}}])|[=≈]|\\(?:approx|simeq|equiv){_END}", text):
        depth += bool(match[1]) - bool(match[2])
        if depth > DEEPEST:
            raise Unreadable(text, match.start(), f"brackets are nested over {DEEPEST} deep")
        if not (depth or match[2]):
            found.append(match)
    return found


@lru_cache(maxsize=256)
def parse(text: str, shown: str) -> Any:
    """The tree of ``text``. An error points into ``shown``, which has the same places."""
    try:
        return _parser().parse(text)
    except lark.UnexpectedInput as error:
        token = getattr(error, "token", None)
        if token is not None and token.type == "$END":
            problem = "the text ends too soon: a term or a closing bracket is missing"
            raise Unreadable(shown, len(text.rstrip() or shown), problem) from None
        position = error.pos_in_stream or 0
        found = re.findall(r"(?s)\\[A-Za-z]+|\\?.", text[position:])[0]
        problem = f"{found} is unknown or out of place"
        if found in (r"\pm", r"\mp"):
            problem = f"{found} stands for two equations: make a claim of each"
        raise Unreadable(shown, position, problem) from None


def start_of(node: Any) -> int:
    return getattr(node, "meta", node).start_pos


def end_of(node: Any) -> int:
    return getattr(node, "meta", node).end_pos


def kind_of(node: Any) -> str:
    """The name of its terminal or its rule."""
    return node.type if isinstance(node, lark.Token) else str(node.data)
