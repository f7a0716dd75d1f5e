"""Put slips into the LaTeX of the two examples, and count those that are caught and repaired.

python scripts/seeded_slips.py [SLIPS FOR EACH FORMULA]
"""

import random
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any
from unittest.mock import patch

from gibbsmith import ModelError
from gibbsmith_derive.verify import sides
from gibbsmith_derive.verify.judge import judge
from gibbsmith_derive.verify.paper import Paper

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
NAMES = ("reduced_helmholtz.py", "closed_forms.py")
_LETTER = r"\\(?:delta|tau|rho)(?![a-z_])"
# What is found, and what a typist may put in its place.
SLIPS: dict[str, tuple[str, Callable[[re.Match[str]], str]]] = {
    "sign": (r"[-+]", lambda m: "+" if m[0] == "-" else "-"),
    "exponent": (r"\^2", lambda m: "^3"),
    "lost exponent": (r"\^2", lambda m: " "),
    "number": (r"(?<![\^=\d])[12](?!\d)", lambda m: str(int(m[0]) + 1)),
    "lost factor": (
        rf"(?<![_{{])(?<!ln)(?<!a){_LETTER}(?= ?\\)|x_[jkm] |(?<!\^)2(?=[\\ ][\\ds])",
        lambda m: "",
    ),
    "letter": (rf"{_LETTER}", lambda m: r"\tau" if m[0] == r"\delta" else r"\delta"),
    "other letter": (r"(?<![a-z\\])[ABZab](?![a-z_])", lambda m: "BZAba"["ABZab".index(m[0])]),
    "lost subscript": (r"_\{(\\[a-z]+)\\[a-z]+\}", lambda m: f"_{m[1]} "),
    "exchanged indices": (
        r"(?<=[uGa])(?<! a)_\{([ijkm])([ijkm])\}",
        lambda m: f"_{{{m[2]}{m[1]}}}",
    ),
    "index": (r"(?<=x)_[jkm]", lambda m: "_i"),
}


def formulas(example: str) -> Iterator[tuple[str, str, Callable[[str], dict[str, Any]]]]:
    """Each label and text, and a function that judges another text in its place."""
    with patch.object(sides, "equation", wraps=sides.equation) as recorded:
        claims = Paper.from_file(EXAMPLES / example).claims
    for claim, call in zip(claims, recorded.call_args_list, strict=True):

        def check(text: str, claim: Any = claim, rest: Any = call.args[1:]) -> dict[str, Any]:
            return judge(sides.equation(text, *rest)._replace(kind=claim._statement.kind), 0)

        if "N = " not in claim.equation or claim.equation.endswith("3"):
            yield claim.equation, call.args[0], check


def slipped(text: str) -> list[tuple[str, str]]:
    """Every text with one slip on its right side. The ideal part has no δ to slip to."""
    found = (
        (kind, text[: match.start()] + change(match) + text[match.end() :])
        for kind, (pattern, change) in SLIPS.items()
        for match in re.compile(pattern).finditer(text, text.index("=") + 1)
    )
    return [(kind, new) for kind, new in found if not re.search(r"\^0_\{?(\\tau)?\\delta", new)]


def study(
    each: int | None = None, examples: Sequence[str] = NAMES
) -> Iterator[tuple[str, str, str, str]]:
    """The label, the kind of slip, the outcome and the text, for so many slips of each formula."""
    for example in examples:
        for label, text, check in formulas(example):
            slips = slipped(text)
            for kind, new in random.Random(label).sample(
                slips, min(each or len(slips), len(slips))
            ):
                try:
                    found = check(new)
                except ModelError:  # such as ln(Z - Z), which --strict fails on too
                    yield label, kind, "refused", new
                    continue
                outcome = "repaired" if found.get("repair") else "caught"
                yield label, kind, outcome if found["verdict"] == "differs" else "missed", new


if __name__ == "__main__":
    counts: Counter[str] = Counter()
    for label, kind, outcome, text in study(int(sys.argv[1]) if sys.argv[1:] else None):
        counts[outcome] += 1
        if outcome != "repaired":
            print(f"{outcome}: {label}, {kind}: {' '.join(text.split())}", flush=True)
    print(f"{counts.total()} slips: {counts['missed']} missed, {counts['repaired']} repaired.")
