"""A paper's claims together: those built in, or those in a user's file."""

import sys
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gibbsmith.errors import ModelError
from gibbsmith_derive.user_files import run_file
from gibbsmith_derive.verify.claim import TIME_LIMIT, Claim
from gibbsmith_derive.verify.mathml import as_mathml


@dataclass(frozen=True)
class Paper:
    """``reading`` says how the text was read, where that is not plain."""

    name: str
    claims: Sequence[Claim]
    citation: str = ""
    reading: str = ""

    @classmethod
    def from_file(cls, path: str | Path) -> "Paper":
        """The list ``claims`` that a Python file defines."""
        try:
            with redirect_stdout(sys.stderr):  # stdout is kept for the verdicts
                names = run_file(path)
        except SystemExit:
            raise ModelError(f"{path} called exit() before its claims could be read") from None
        claims = names.get("claims")
        claims = [claims] if isinstance(claims, Claim) else claims
        if not isinstance(claims, list | tuple) or not claims:
            raise ModelError(
                f'{path} must define a list of claims: claims = [Claim("1", ...), ...]'
            )
        for number, claim in enumerate(claims, 1):
            if not isinstance(claim, Claim):
                kind = type(claim).__name__
                raise ModelError(f"{path}: entry {number} of claims is of type {kind}, not a Claim")
        return cls(Path(path).stem, claims)

    def check(
        self, time_limit: float = TIME_LIMIT, step: Callable[[str], None] = lambda _: None
    ) -> dict[str, Any]:
        """The paper and its verdicts as plain data, each with its forms in MathML."""
        verdicts = []
        for claim in self.claims:
            step(f"{self.name}, {claim.equation}")
            verdict = claim.check(time_limit)
            typeset = {side: list(map(as_mathml, lines)) for side, lines in verdict._forms.items()}
            verdicts.append({"paper": self.name, **verdict.to_dict(), "mathml": typeset})
        described = {"name": self.name, "citation": self.citation, "reading": self.reading}
        return described | {"verdicts": verdicts}
