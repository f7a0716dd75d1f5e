"""Cubic equations of state for mixtures, with van der Waals mixing and Peneloux's volume shift."""

from collections.abc import Sequence
from typing import Annotated, Any

import sympy as sp

from gibbsmith_derive.components import PerComponent, PerPair, total
from gibbsmith_derive.declarations import Parameter
from gibbsmith_derive.melting import GAS_CONSTANT as R
from gibbsmith_derive.mixture_helmholtz import mixture_helmholtz
from gibbsmith_derive.notation import named

# The bounds lie far from any substance's value, and catch one that is not in SI.
_Temperature = Annotated[PerComponent, Parameter(unit="K")]
_Pressure = Annotated[PerComponent, Parameter(unit="Pa", lower=1e4)]
_Volume = Annotated[PerComponent, Parameter(unit="m^3/mol", lower=-0.01, upper=0.01)]
_cubic_model = mixture_helmholtz(
    symmetric=["kij"],
    zero_diagonal=["kij"],
    positive=["Tc", "pc"],
    fitted=["kij"],
    constants={
        "Tc": "critical_temperature",
        "pc": "critical_pressure",
        "acentric": "acentric_factor",
    },
)


def _cubic(
    states: Sequence[Any],
    parameters: Sequence[Any],
    omega_a: float,
    omega_b: float,
    kappa_series: Sequence[float],
    deltas: Sequence[float],
) -> sp.Expr:
    """The potential of p = RT/(v - b) - a/((v + delta1 b)(v + delta2 b)), with v = 1/rho + c."""
    (T, rho, x), (Tc, pc, acentric, kij, shift) = states, parameters

    def root_a(i: Any) -> sp.Expr:
        kappa = named("kappa", sum(c * acentric[i] ** k for k, c in enumerate(kappa_series)))
        root_alpha = sp.Abs(1 + kappa * (1 - sp.sqrt(T) / sp.sqrt(Tc[i])))
        return named("root_a", R * Tc[i] * sp.sqrt(omega_a / pc[i]) * root_alpha)

    def a_pair(i: Any, j: Any) -> sp.Expr:
        return named("a_pair", (1 - kij[i, j]) * root_a(i) * root_a(j))

    a = named("a", total(lambda i, j: x[i] * x[j] * a_pair(i, j)))
    b = named("b", total(lambda i: x[i] * named("b_pure", omega_b * R * Tc[i] / pc[i])))
    c = named("c", total(lambda i: x[i] * shift[i]))
    first, second = (1 + rho * (c + delta * b) for delta in deltas)
    attraction = a / (R * T * b * (deltas[0] - deltas[1])) * sp.log(first / second)
    return -sp.log(1 - rho * (b - c)) - attraction


@_cubic_model
def peng_robinson(
    T: Any,
    rho_molar: Any,
    x: Any,
    *,
    Tc: _Temperature,
    pc: _Pressure,
    acentric: PerComponent,
    kij: PerPair = 0,
    volume_shift: _Volume = 0,
) -> sp.Expr:
    """Peng and Robinson (1976), doi:10.1021/i160057a011.

    Tc is in K and pc in Pa. The molar volume is that of the cubic less volume_shift, in m3/mol.
    """
    return _cubic(
        (T, rho_molar, x),
        (Tc, pc, acentric, kij, volume_shift),
        omega_a=0.4572355289213822,
        omega_b=0.07779607390388846,
        kappa_series=(0.37464, 1.54226, -0.26992),
        deltas=(1 + 2**0.5, 1 - 2**0.5),
    )


@_cubic_model
def soave_redlich_kwong(
    T: Any,
    rho_molar: Any,
    x: Any,
    *,
    Tc: _Temperature,
    pc: _Pressure,
    acentric: PerComponent,
    kij: PerPair = 0,
    volume_shift: _Volume = 0,
) -> sp.Expr:
    """Soave (1972), doi:10.1016/0009-2509(72)80096-4.

    Tc is in K and pc in Pa. The molar volume is that of the cubic less volume_shift, in m3/mol.
    """
    return _cubic(
        (T, rho_molar, x),
        (Tc, pc, acentric, kij, volume_shift),
        omega_a=0.4274802335403414,  # 1/(9 (2^(1/3) - 1))
        omega_b=0.08664034996495772,  # (2^(1/3) - 1)/3
        kappa_series=(0.48, 1.574, -0.176),
        deltas=(1, 0),
    )
