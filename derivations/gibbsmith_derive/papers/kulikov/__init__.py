"""Kulikov and Belyakov: the isopleres of a binary mixture near its critical point."""

from gibbsmith_derive.papers.kulikov import leading_order, potential, slopes
from gibbsmith_derive.verify.paper import Paper


def paper() -> Paper:
    return Paper(
        "kulikov",
        [*potential.claims(), *slopes.claims(), *leading_order.claims()],
        "V. D. Kulikov and M. Yu. Belyakov (2018), Specific behavior of isopleres in hydrocarbon "
        "binary mixtures in the vicinity of liquid-vapor critical point in the framework of "
        "fluctuation theory (in Russian), doi:10.29222/ipng.2078-5712.2018-23.art21.",
        "t stands for |τ(μ)|. The derivation needs one closure that the paper leaves unstated, "
        "dx/dμ = x(1 - x)/(R Tc). The term that (7) drops is dropped from all that follows it too.",
    )
