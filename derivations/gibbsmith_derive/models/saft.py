"""The perturbed-chain equation of state, for mixtures of molecules that do not associate."""

from collections.abc import Sequence
from typing import Annotated, Any

import sympy as sp

from gibbsmith_derive.components import PerComponent, PerPair, total
from gibbsmith_derive.declarations import Parameter
from gibbsmith_derive.mixture_helmholtz import mixture_helmholtz
from gibbsmith_derive.notation import named

_AVOGADRO = 6.02214076e23
# The paper's Table 1. Each row belongs to one power of the packing fraction.
_FIRST_ORDER = (
    (0.9105631445, -0.3084016918, -0.0906148351),
    (0.6361281449, 0.1860531159, 0.4527842806),
    (2.6861347891, -2.5030047259, 0.5962700728),
    (-26.547362491, 21.419793629, -1.7241829131),
    (97.759208784, -65.255885330, -4.1302112531),
    (-159.59154087, 83.318680481, 13.776631870),
    (91.297774084, -33.746922930, -8.6728470368),
)
_SECOND_ORDER = (
    (0.7240946941, -0.5755498075, 0.0976883116),
    (2.2382791861, 0.6995095521, -0.2557574982),
    (-4.0025849485, 3.8925673390, -9.1558561530),
    (-21.003576815, -17.215471648, 20.642075974),
    (26.855641363, 192.67226447, -38.804430052),
    (206.55133841, -161.82646165, 93.626774077),
    (-355.60235612, -165.20769346, -29.666905585),
)


def _integral(name: str, table: Sequence[Sequence[float]], m: Any, eta: Any) -> sp.Expr:
    first = named("chain1", 1 - 1 / m)
    second = named("chain2", first * (1 - 2 / m))
    terms = (
        named(f"{name}_{k}", a + b * first + c * second) * eta**k
        for k, (a, b, c) in enumerate(table)
    )
    return named(name, sp.Add(*terms))


@mixture_helmholtz(
    symmetric=["kij"],
    zero_diagonal=["kij"],
    positive=["m", "sigma", "epsilon_k"],
    fitted=["kij"],
    max_packing=0.7405,  # of spheres
)
def pc_saft(
    T: Any,
    rho_molar: Any,
    x: Any,
    *,
    m: PerComponent,
    sigma: Annotated[PerComponent, Parameter(unit="m", upper=1e-8)],
    epsilon_k: Annotated[PerComponent, Parameter(unit="K")],
    kij: PerPair = 0,
) -> sp.Expr:
    """PC-SAFT without association: Gross and Sadowski (2001).

    A molecule has m segments of diameter sigma, in metres, and well depth epsilon_k, in K.
    """

    # Lengths are scaled so that a segment's cubed diameter is the volume of one mole of them.
    def size(i: Any) -> sp.Expr:
        return named("size", sigma[i] * float(sp.cbrt(sp.pi * _AVOGADRO / 6)))

    def d(i: Any) -> sp.Expr:
        return named("d", size(i) * (1 - 0.12 * sp.exp(-3 * epsilon_k[i] / T)))

    def moment(k: int) -> sp.Expr:
        return named(f"M{k}", total(lambda i: x[i] * m[i] * d(i) ** k))

    def dispersion(k: int) -> sp.Expr:
        def pair(i: Any, j: Any) -> sp.Expr:
            depth = named("depth", (1 - kij[i, j]) * sp.sqrt(epsilon_k[i] * epsilon_k[j]))
            return named(f"pair{k}", m[i] * m[j] * depth**k * ((size(i) + size(j)) / 2) ** 3)

        return named(f"D{k}", total(lambda i, j: x[i] * x[j] * pair(i, j))) * rho_molar / T**k

    def contact(i: Any) -> sp.Expr:
        reach = d(i) * named("crowding", M2 * rho_molar / (1 - eta))
        return named("contact", 1 + 3 * reach / 2 + reach**2 / 2)

    segments, M1, M2, M3 = map(moment, range(4))
    eta = named("eta", M3 * rho_molar)
    cubed = named("cubed", M2**3 / M3**2)
    # With the density divided out of each moment, this stays finite in the ideal gas.
    spheres = (
        3 * M1 * M2 * rho_molar / (1 - eta)
        + cubed * eta / (1 - eta) ** 2
        + (cubed - segments) * sp.log(1 - eta)
    )
    chains = (segments - 1) * sp.log(1 - eta) - total(
        lambda i: x[i] * (m[i] - 1) * sp.log(contact(i))
    )
    of_spheres = named("K_spheres", (8 * eta - 2 * eta**2) / (1 - eta) ** 4)
    of_chains = named(
        "K_chains",
        (20 * eta - 27 * eta**2 + 12 * eta**3 - 2 * eta**4) / ((1 - eta) * (2 - eta)) ** 2,
    )
    C1 = 1 / named("inverse_C1", 1 + segments * of_spheres + (1 - segments) * of_chains)
    first = -12 * _integral("I1", _FIRST_ORDER, segments, eta) * dispersion(1)
    second = named("C1_I2", C1 * _integral("I2", _SECOND_ORDER, segments, eta))
    second *= -6 * segments * dispersion(2)
    return named("spheres", spheres) + named("chains", chains) + first + second
