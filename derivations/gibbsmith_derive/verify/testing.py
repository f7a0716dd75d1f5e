"""Make each claim of a paper a case of pytest."""

from collections.abc import Callable, Sequence

from gibbsmith._files import PathLike
from gibbsmith.errors import InputError
from gibbsmith_derive.verify.claim import Claim
from gibbsmith_derive.verify.paper import Paper, as_claims


def claim_tests(
    claims: PathLike | Sequence[Claim], *, differs: Sequence[str] = ()
) -> Callable[[Claim], None]:
    """A test with one case for each claim, of a file or a list: ``test_x = claim_tests(...)``.

    A case fails if its claim differs or is malformed. Those whose labels are in ``differs`` are
    known errata, and fail if they do not differ.
    """
    import pytest

    is_list = isinstance(claims, list | tuple)
    cases = as_claims(claims) if is_list else Paper.from_file(claims).claims  # type: ignore[arg-type]
    errata = {differs} if isinstance(differs, str) else set(map(str, differs))
    if unknown := sorted(errata - {claim.equation for claim in cases}):
        raise InputError(f"differs names {', '.join(unknown)}, which no claim has as its label")
    if not cases:
        raise InputError("there are no claims to test")

    @pytest.mark.parametrize("claim", cases, ids=[claim.equation for claim in cases])
    def test(claim: Claim) -> None:
        found = claim.check(time_limit=0)
        if (found.verdict == "differs") != (claim.equation in errata):
            repair = f" Repair: {found.repair['edit']}." if found.repair else ""
            pytest.fail(
                f"{claim.equation} {found.verdict}: {found.evidence}{repair}", pytrace=False
            )

    return test
