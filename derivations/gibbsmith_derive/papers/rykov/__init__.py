"""Rykov, Kudryavtseva and Rykov: a scaling equation of state with no differential binomials."""

from gibbsmith_derive.papers.rykov import equation, pseudospinodal, saturation
from gibbsmith_derive.verify.paper import Paper


def paper() -> Paper:
    parts = pseudospinodal.claims(), equation.claims(), saturation.claims(), equation.heat_and_fit()
    return Paper(
        "rykov",
        [claim for part in parts for claim in part],
        "A. V. Rykov, I. V. Kudryavtseva and S. V. Rykov, The nonparametric scale equation of "
        "state which is not containing differential binomials (in Russian).",
        "Our copy often has p for ρ and y for γ, which are read as meant; one entry for each shows "
        "the literal reading. Numbers are those of argon-published. (1)-(7) are checked against "
        "the paper's own potential (12), and (9)-(13) against the potential that belongs to (7).",
    )
