"""The liquid of a solid-liquid system, in that system's way of writing compositions."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from gibbsmith._inputs import unwrap
from gibbsmith._results import parameter_table
from gibbsmith.errors import InputError
from gibbsmith.liquid import Liquid
from gibbsmith.liquid.liquid import Gap
from gibbsmith.liquid.models import check_pure_liquids, potential_of
from gibbsmith.solid_liquid.compositions import Compositions
from gibbsmith.solid_liquid.solids import Solid, Substance, checked_substances


class Melt:
    """The methods of ``SolidLiquid`` in which no solid takes part."""

    def __init__(self, solids: Sequence[Substance], model: Any, values: Mapping[str, Any]) -> None:
        self._solids = checked_substances(solids)
        self._compositions, count = Compositions(self._solids), len(self._solids)
        if not isinstance(model, Liquid):
            model = Liquid(potential_of(model, values, count))
        elif model.components != count:
            raise InputError(f"the liquid has {model.components} components, but there are {count}")
        elif values:
            model = Liquid(
                potential_of(model._potential.kernels, {**model.parameters, **values}, count)
            )
        self._liquid: Liquid = model
        self._potential = self._liquid._potential
        hottest = max(solid.Tm for solid in self.solids if isinstance(solid, Solid))
        check_pure_liquids(self._potential, [each.name for each in self._solids], hottest)

    @property
    def solids(self) -> tuple[Substance, ...]:
        """The components, in order."""
        return self._solids

    @property
    def liquid(self) -> Liquid:
        """The liquid by itself."""
        return self._liquid

    @property
    def model(self) -> str:
        """The name of the liquid's model."""
        return self._liquid.model

    @property
    def parameters(self) -> dict[str, Any]:
        """Every parameter of the model, those left at their defaults too."""
        return self._liquid.parameters

    def __repr__(self) -> str:
        names = " + ".join(solid.name for solid in self.solids)
        return f"{type(self).__name__}({names}, {self._liquid._described()})"

    def _repr_html_(self) -> str:
        names = " + ".join(solid.name for solid in self.solids)
        return parameter_table(f"{names}, {self._liquid.model}", self._liquid.parameters)

    def ln_gamma(self, x: Any, T: Any, *, basis: str = "mole") -> tuple[Any, ...]:
        """The logarithm of each component's activity coefficient."""
        state = self._compositions.read_with(x, T, basis)
        return tuple(map(unwrap, self._liquid._finite(self._potential.ln_gamma, *state)))

    def activity_coefficients(self, x: Any, T: Any, *, basis: str = "mole") -> tuple[Any, ...]:
        """Each component's activity coefficient."""
        function, state = self._potential.activity_coefficients, self._compositions.read_with
        return tuple(map(unwrap, self._liquid._finite(function, *state(x, T, basis))))

    def excess_gibbs_energy(self, x: Any, T: Any, *, basis: str = "mole") -> Any:
        """In J/mol."""
        return self._liquid._excess("gibbs_energy", *self._compositions.read_with(x, T, basis))

    def excess_enthalpy(self, x: Any, T: Any, *, basis: str = "mole") -> Any:
        """The heat of mixing, in J/mol."""
        return self._liquid._excess("enthalpy", *self._compositions.read_with(x, T, basis))

    def is_stable(self, x: Any, T: Any, *, basis: str = "mole") -> Any:
        """Whether the liquid stays in one phase, rather than splitting into two liquids."""
        return self._liquid._is_stable(*self._compositions.read_with(x, T, basis))

    def binodal(self, T: Any, *, basis: str = "mole", gap: int | None = None) -> Gap:
        """The two liquids that coexist at ``T``; below a monotectic they are metastable.

        If there are several gaps, ``gap`` picks one, counting from 0 in order of x2.
        """
        return self._liquid._gap(T, gap, False, partial(self._compositions.on_basis, basis=basis))

    def spinodal(self, T: Any, *, basis: str = "mole", gap: int | None = None) -> Gap:
        """The compositions between which even a metastable liquid cannot exist at ``T``."""
        return self._liquid._gap(T, gap, True, partial(self._compositions.on_basis, basis=basis))

    def mass_fraction(self, x: Any) -> Any:
        """Mole fractions as mass fractions."""
        convert = self._compositions
        return unwrap(convert.written(convert.on_basis(convert.read(x, "mole"), "mass")))

    def mole_fraction(self, w: Any) -> Any:
        """Mass fractions as mole fractions."""
        return unwrap(self._compositions.written(self._compositions.read(w, "mass")))
