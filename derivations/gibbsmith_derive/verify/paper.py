"""A paper's claims together: those built in, or those in a user's file."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from gibbsmith.errors import GibbsmithError, ModelError
from gibbsmith_derive.user_files import run_file
from gibbsmith_derive.verify.claim import CLAIMS_FILE, TIME_LIMIT, Claim
from gibbsmith_derive.verify.inheritance import Fault, source_of
from gibbsmith_derive.verify.mathml import as_mathml
from gibbsmith_derive.verify.verdict import Verdict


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
        token = CLAIMS_FILE.set(Path(path).absolute())
        try:
            with redirect_stdout(sys.stderr):  # stdout is kept for the verdicts
                names = run_file(path)
        except SystemExit:
            raise ModelError(f"{path} called exit() before its claims could be read") from None
        finally:
            CLAIMS_FILE.reset(token)
        claims = names.get("claims")
        claims = [claims] if isinstance(claims, Claim) else claims
        if not isinstance(claims, list | tuple) or not claims:
            raise ModelError(
                f'{path} must define a list of claims: claims = [Claim("1", ...), ...]'
            )
        return cls(Path(path).stem, as_claims(claims))

    def check(
        self, time_limit: float = TIME_LIMIT, step: Callable[[str], None] = lambda _: None
    ) -> dict[str, Any]:
        """The paper and its verdicts as plain data, each with its forms in MathML."""
        verdicts = []
        for verdict in self.verdicts(time_limit, step):
            typeset = {
                side: list(map(as_mathml, verdict._forms.get(side, ())))
                for side in ("printed", "derived", "corrected")
            }
            verdicts.append({"paper": self.name, **verdict.to_dict(), "mathml": typeset})
        described = {"name": self.name, "citation": self.citation, "reading": self.reading}
        return described | {"verdicts": verdicts}

    def verdicts(self, time_limit: float, step: Callable[[str], None]) -> Iterator[Verdict]:
        """One for each claim, also if it is malformed, and with what it inherits."""
        faults: list[Fault] = []
        for claim in self.claims:
            step(f"{self.name}, {claim.equation}")
            try:
                verdict = claim.check(time_limit)
            except Exception as error:  # whatever it is, the other claims are still checked
                reason = str(error) if isinstance(error, GibbsmithError) else repr(error)
                reason = reason.removeprefix(f"claim {claim.equation!r}: ")
                verdict = Verdict(claim.equation, "malformed", reason, about=claim.about)
            if verdict.verdict == "differs":
                faults.append(Fault(claim._statement, verdict))
                if source := source_of(faults[-1], faults[:-1]):
                    verdict = replace(
                        verdict, cause=f"inherited from {source}", inherited_from=source
                    )
            yield verdict


def as_claims(entries: Sequence[Any]) -> list[Claim]:
    """With a malformed claim in place of each entry that is none."""
    claims = list(entries)
    for place, entry in enumerate(claims):
        if not isinstance(entry, Claim):
            reason = f"entry {place + 1} of claims is of type {type(entry).__name__}, not a Claim"
            claims[place] = Claim._labelled("malformed", "?", reason, (), "")
    return claims
