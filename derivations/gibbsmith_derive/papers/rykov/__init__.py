"""Rykov, Kudryavtseva and Rykov: a scaling equation of state with no differential binomials."""

import re

from gibbsmith_derive.papers.rykov import equation, pseudospinodal, saturation
from gibbsmith_derive.verify import Claim
from gibbsmith_derive.verify.paper import Paper


def paper() -> Paper:
    parts = pseudospinodal.claims(), equation.claims(), saturation.claims(), equation.heat_and_fit()
    return Paper(
        "rykov",
        _in_printed_order([claim for part in parts for claim in part]),
        "A. V. Rykov, I. V. Kudryavtseva and S. V. Rykov, The nonparametric scale equation of "
        "state which is not containing differential binomials (in Russian).",
        "Our copy often has p for ρ and y for γ, which are read as meant; one entry for each shows "
        "the literal reading. Numbers are those of argon-published. (1)-(7) and (11) are checked "
        "against the paper's own potential (12), and (9), (10) and (13) against the one that "
        "belongs to (7).",
    )


def _in_printed_order(claims: list[Claim]) -> list[Claim]:
    """An entry that names no equation stays behind the one before it."""
    places, number = {}, 0
    for claim in claims:
        if found := re.search(r"(?:^|(?:before|after|in|of) )(\d+)", claim.equation):
            number = int(found[1])
        places[claim] = number
    return sorted(claims, key=places.__getitem__)
