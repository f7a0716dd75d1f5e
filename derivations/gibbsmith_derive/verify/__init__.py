"""Compare what a paper prints with what its own potential implies."""

from gibbsmith_derive.verify.claim import Claim
from gibbsmith_derive.verify.testing import claim_tests
from gibbsmith_derive.verify.verdict import Verdict

__all__ = ["Claim", "Verdict", "claim_tests"]
