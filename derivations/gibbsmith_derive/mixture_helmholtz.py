"""Fugacities and residual properties of a mixture, from its residual Helmholtz energy."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import sympy as sp

from gibbsmith.errors import ModelError
from gibbsmith_derive.component_model import ComponentModel
from gibbsmith_derive.components import COLUMN, ROW, Along, Array, Checked, FirstEnd, total
from gibbsmith_derive.domain import where_defined
from gibbsmith_derive.melting import GAS_CONSTANT as R
from gibbsmith_derive.model import Function
from gibbsmith_derive.notation import at, derivative, named

# What a parameter may be declared to be, so that it can be looked up by a substance's name.
CONSTANTS = ("critical_temperature", "critical_pressure", "acentric_factor", "molar_mass")


class MixtureModel(ComponentModel):
    """What ``@mixture_helmholtz`` makes."""

    kind = "mixture_helmholtz"
    usage = "T, rho_molar, x"

    def __init__(
        self,
        function: Callable[..., Any],
        constants: Mapping[str, str] | None = None,
        max_packing: float = 1,
        **lists: Sequence[str],
    ) -> None:
        super().__init__(function, lists)
        self.rho = self.states[1]
        self._shift = self.further_state("dn", 1)
        for name, meaning in (constants or {}).items():
            if self._ranks.get(name) != 1 or name == self.x.name or meaning not in CONSTANTS:
                raise ModelError(
                    f"model {self.name}: constants takes PerComponent parameters, each as one of "
                    f"{', '.join(CONSTANTS)}, not {name!r} as {meaning!r}"
                )
        if not isinstance(max_packing, int | float) or not 0 < max_packing <= 1:
            raise ModelError(f"model {self.name}: max_packing must be above 0 and at most 1")
        self._max_packing = max_packing
        if constants:
            self.facts = {**self.facts, "constants": dict(constants)}

    def _misplaced(self, states: Sequence[str]) -> bool:
        T, rho, x = states
        return (
            T in ("rho", "rho_molar", "ρ", "density", "v", "x", "z")
            or rho in ("t", "temp", "temperature", "v", "volume", "p", "x", "z", "n")
            or x in ("t", "rho", "rho_molar")
        )

    def _derive(self) -> Iterator[Function]:
        T, rho, n = self.T, self.rho, self.amount
        # In F = A_res/RT the symbol rho stands for 1/V, which is the density of one mole.
        F = named("F", at(self.extensive(self.potential), rho, n * rho))
        Z = named("Z", n + rho * derivative(F, rho))
        p = named("p", R * T * rho * Z)
        dp_drho, dp_dT = (named(f"dp_d{name}", derivative(p, by)) for name, by in self._variables)
        mu = named("mu", self.by_amount(F, ROW))
        energy = named("u", -R * T**2 * derivative(F, T))
        inverse_limit = named("inverse_limit", FirstEnd(at(self.potential, self._amount, 1), rho))
        beyond = sp.Ge(rho * inverse_limit, 1, evaluate=False)
        defined = sp.Piecewise((sp.nan, beyond), (p, True), evaluate=False)
        defined = Checked(p, where_defined(defined, self.potential))

        yield self.function(
            "density_limit",
            {"rho_max": self._max_packing / inverse_limit},
            "The molar density below which roots are sought: where the potential ends, times any "
            "max_packing. It is infinite if the potential's form shows no end.",
            internal=True,
        )
        yield self.function(
            "pressure",
            {"p": defined, "dp_drho": dp_drho, "d2p_drho2": derivative(dp_drho, rho)},
            "The pressure, Pa, and its slopes by molar density. NaN where the potential has ended.",
        )
        outputs = {"a": F, "p": defined, "mu": mu}
        yield self.function(
            "potentials",
            outputs,
            "The residual Helmholtz energy and chemical potentials over RT, and the pressure.",
        )
        outputs = outputs | {
            "dp_drho": dp_drho,
            "dp_dn": self.by_amount(p, ROW),
            "dmu_dn": self.by_amount(mu, COLUMN),
        }
        yield self.function(
            "hessian",
            outputs,
            "The potentials, and slopes by the amounts at constant T and volume, for one mole.",
        )
        outputs = outputs | {"dp_dT": dp_dT}
        outputs |= {f"dmu_d{name}": derivative(mu, by) for name, by in self._variables[::-1]}
        yield self.function("slopes", outputs, "All of hessian, and the slopes by T and density.")
        yield self.function(
            "ln_fugacity_coefficients",
            {"ln_phi": mu - sp.log(Z)},
            "The logarithm of each fugacity coefficient. NaN unless the pressure is positive.",
        )
        cv = named("cv", derivative(energy, T))
        helmholtz, work = R * T * F, R * T * rho * derivative(F, rho)
        # With Z in place of p/rho, which keeps it finite at zero density.
        thermal = R**2 * T * derivative(T * Z, T) ** 2 / dp_drho
        yield self.function(
            "residual_properties",
            {
                "Z": Z,
                "helmholtz_energy": helmholtz,
                "internal_energy": energy,
                "enthalpy": energy + work,
                "entropy": -derivative(helmholtz, T),
                "gibbs_energy": helmholtz + work,
                "cv": cv,
                "cp": cv + thermal - R,
            },
            "Z, and molar properties in SI less those of the ideal gas at the same T and density.",
        )
        yield self._criticality(F)
        moved = {"a": F, "p": p, "mu": mu, "enthalpy": energy + work}
        yield self.function(
            "parameter_slopes",
            {f"d_{name}": self.by_parameters(value) for name, value in moved.items()},
            "Derivatives as the parameters move in the given direction.",
            *self.direction,
            internal=True,
        )

    @property
    def _variables(self) -> list[tuple[str, sp.Symbol]]:
        return [("rho", self.rho), ("T", self.T)]

    def _criticality(self, residual: sp.Expr) -> Function:
        n = Array.of(self.x, 1)
        # The rest of the ideal gas is linear in the amounts.
        ideal = total(lambda i: sp.Piecewise((n[i] * sp.log(n[i]), n[i] > 0), (0, True)))
        slopes = [residual + ideal]
        for _ in range(3):
            slopes.append(Along(slopes[-1], sp.Tuple((self.x, self._shift))))
        return self.function(
            "criticality",
            {"quadratic": slopes[2], "cubic": slopes[3]},
            "The second and third derivative of the whole A/RT as the amounts move along dn, at "
            "constant T and volume. Both vanish at a critical point, for its critical direction.",
            self._shift,
        )


def mixture_helmholtz(function: Callable[..., Any] | None = None, /, **declared: Any) -> Any:
    """Make a model of ``function(T, rho_molar, x, *, parameters...)``, which returns A_res/(nRT).

    Options, as in ``@mixture_helmholtz(symmetric=["kij"])``, tell what is special about it.
    ``symmetric``, ``zero_diagonal`` and ``positive`` list parameters whose values are checked to
    be so, and ``fitted`` those that a fit frees. ``constants`` says which parameter is a
    "critical_temperature", "critical_pressure", "acentric_factor" or "molar_mass". Roots denser
    than ``max_packing`` times the density at which the potential ends are spurious.
    """
    make: Callable[..., MixtureModel] = partial(MixtureModel, **declared)
    return make if function is None else make(function)
