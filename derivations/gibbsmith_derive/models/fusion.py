"""The solid's side of a solid-liquid equilibrium."""

from collections.abc import Iterator

import sympy as sp

from gibbsmith_derive.melting import enthalpy_of, fusion_gibbs_energy, liquidus_condition
from gibbsmith_derive.model import Function, Model
from gibbsmith_derive.notation import derivative


def _derive() -> Iterator[Function]:
    states = T, T0, H0, dCp, G0 = sp.symbols("T T0 H0 dCp G0", real=True)
    gibbs = fusion_gibbs_energy(T, T0, H0, dCp, G0)
    # What the condition leaves for the pure liquid is what ln(x gamma) must cancel.
    reduced = liquidus_condition(1, 0, T, gibbs)
    yield Function(
        "saturation",
        states,
        {"ln_activity": -reduced, "dln_activity_dT": -derivative(reduced, T)},
        "ln(x gamma) in a liquid that the solid saturates, and its derivative by T.",
    )
    yield Function(
        "saturation_by_enthalpy",
        states,
        {"dln_activity_dH0": -derivative(reduced, H0)},
        "The derivative of that ln(x gamma) by H0.",
    )
    yield Function(
        "saturation_by_melting_data",
        states,
        {f"dln_activity_d{datum.name}": -derivative(reduced, datum) for datum in (T0, H0, dCp)},
        "The derivatives of that ln(x gamma) by T0, H0 and dCp.",
    )
    yield Function(
        "melting",
        states,
        {"enthalpy": enthalpy_of(reduced, T), "gibbs_energy": gibbs},
        "The enthalpy and the Gibbs energy of melting at T, in J/mol.",
    )


fusion = Model(
    "fusion",
    "A pure solid that melts at T0 with the enthalpy H0, the heat capacity change dCp and the "
    "Gibbs energy G0.",
    (),
    _derive,
)
