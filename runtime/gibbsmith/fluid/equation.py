"""A Helmholtz energy with its parameters, and what is found out about it on first use."""

from collections.abc import Callable, Mapping
from functools import cached_property, partial
from math import inf
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import Bound, Kernels
from gibbsmith.errors import ModelError, warn
from gibbsmith.fluid import critical_search, guides, lookup
from gibbsmith.fluid.critical_search import Critical
from gibbsmith.fluid.dome import Dome

_GAS_CONSTANT = 8.31446261815324  # J/(mol K)


class Equation:
    """``bound`` does the work. Surveys run on NumPy, where they are done before a compiler is."""

    def __init__(
        self,
        bound: Bound,
        limits: Mapping[str, tuple[float, float]],
        molar_mass: float | None = None,
    ) -> None:
        self.bound, self.limits, self._molar_mass = bound, limits, molar_mass
        self.survey = bound.kernels.bind(bound.parameters, "numpy")
        self.isobar_guides: dict[str, guides.IsobarGuide] = {}
        self.spinodal_shares: Array | None = None

    @cached_property
    def _tops(self) -> list[Critical]:
        """The liquid-vapour critical point, and then any other peak of the unstable region."""
        name = self.bound.kernels.name
        if "critical_point" in self.bound.kernels.functions:
            T, rho = self.survey.call("critical_point")
            (p,) = self.survey.call("pressure", T, rho)
            if not (T > 0 and rho > 0 and 0 < p < np.inf):
                raise ModelError(
                    f"these parameters put the critical point of {name} at T = {T:g} K, "
                    f"rho = {rho:g} kg/m3 and p = {p:g} Pa, which is impossible"
                )
            return [Critical(T, rho, p)]
        found, has_loop = critical_search.search(self.survey)
        if found:
            return [found, *critical_search.other_tops(self.survey, found, self.in_range)]
        if has_loop:
            warn(
                f"{name} has unstable states, but no critical point was found, so phases are not "
                "told apart: a state may be metastable"
            )
        return []

    @cached_property
    def _first_is_hottest(self) -> bool:
        return all(top.T <= self._tops[0].T for top in self._tops)

    @cached_property
    def critical(self) -> Critical | None:
        return next(iter(self._tops), None) if self._first_is_hottest else self.dome.critical

    @cached_property
    def Tc(self) -> float:
        """No state at or above it has two phases."""
        if not self._first_is_hottest:
            return self.dome.hottest
        return self.critical.T if self.critical else 0.0

    @cached_property
    def dome(self) -> Dome:
        if not self._tops:
            self.require_critical()
        return Dome(self.survey, self._tops, self.bound.backend)

    def require_critical(self) -> Critical:
        if self.critical is None:
            raise ModelError(
                f"{self.bound.kernels.name} has no liquid-vapour critical point between 0.01 and "
                "1e5 K, and 1e-4 and 1e5 kg/m3, and so no saturation"
            )
        return self.critical

    def in_range(self, T: Any, rho: Any, p: Any) -> Any:
        inside = np.ones(np.shape(T), dtype=bool)
        for name, values in (("T", T), ("rho", rho)):
            low, high = self.limits.get(name, (0, inf))
            inside &= (low <= values) & (values <= high)
        return inside & np.logical_not(p > self.limits.get("p", (0, inf))[1])

    @cached_property
    def box(self) -> tuple[float, float, float, float, float]:
        """The least and greatest T and rho, and the greatest p, that need no error or warning."""
        cold, hot = self.limits.get("T", (0.0, inf))
        thin, dense = self.limits.get("rho") or self.rising_span
        most = self.limits.get("p", (0.0, inf))[1]
        return max(cold, 5e-324), min(hot, 1e308), max(thin, 5e-324), min(dense, 1e308), most

    @cached_property
    def rising_span(self) -> tuple[float, float]:
        """The densities between which the critical isotherm rises. Beyond them it is no fluid's."""
        if self.critical is None:
            return 0.0, np.inf
        return critical_search.rising_span(self.survey, self.Tc * (1 + 1e-9), self.critical.rho)

    @cached_property
    def search_span(self) -> tuple[float, float]:
        """The temperatures between which a state is looked for, when T is not given."""
        scale = self.critical.T if self.critical else 300.0
        cold, hot = self.limits.get("T", (0.0, inf))
        return max(cold / 2, scale / 1000), min(2 * hot, 1000 * scale)

    @cached_property
    def coldest_liquid(self) -> tuple[float, float]:
        """T and rho of the coldest saturated liquid within the range."""
        T = max(self.box[0], self.dome.coldest)
        return T, float(self.dome.saturation(np.array([T]))[1, 0])

    @cached_property
    def density_tables(self) -> tuple[Array, Array]:
        return self.dome.main.table, guides.density_grid(self.survey, self.dome)

    @cached_property
    def one_density_start(self) -> Callable[[float, float], tuple[float, float, float]]:
        if self.critical is None:
            return lambda T, p: (1e-6, 0.0, inf)
        tables = self.density_tables
        start = lookup.on_floats(lookup.density_start, self.bound.backend, *tables, 1.0, 1.0)
        return partial(start, *tables)

    @cached_property
    def one_density(self) -> Callable[..., tuple[float, ...]]:
        return self.bound.point("density")

    @cached_property
    def one_saturation(self) -> Callable[[float], tuple[float, float, float]]:
        table = self.dome.main.table
        return partial(lookup.on_floats(lookup.coexisting, self.bound.backend, table, 1.0), table)

    @cached_property
    def one_boiling_point(self) -> Callable[[float], tuple[float]]:
        table = self.dome.main.inverse
        return partial(lookup.on_floats(lookup.boiling, self.bound.backend, table, 1.0), table)

    @cached_property
    def gas_constant(self) -> float | None:
        """J/(kg K), of the potential's own ideal gas; None if it has none within its range."""
        if "gas_constant" not in self.bound.kernels.functions:
            return None
        T = (self.Tc or 300.0) * np.array([1.0, 1.5])
        first, second = self.survey.call("gas_constant", T, 1.0)[0].tolist()
        reaches_zero = self.limits.get("rho", (0.0,))[0] <= 0
        return first if reaches_zero and abs(first - second) < 1e-12 * first else None

    def molar_mass(self, wanted: str) -> float:
        """The stated one, or that which the ideal gas implies."""
        if self._molar_mass:
            return self._molar_mass
        if self.gas_constant:
            return _GAS_CONSTANT / self.gas_constant
        raise ModelError(f"{wanted} needs a molar mass, and this fluid has none, nor an ideal gas")

    def specific_gas_constant(self, wanted: str) -> float:
        return self.gas_constant or _GAS_CONSTANT / self.molar_mass(wanted)

    def two_phase(
        self, T: Any, rho: Any, saturated: Any, function: str = "mixture"
    ) -> dict[str, Any]:
        """The outputs of a function of the two-phase model, given the two saturated densities."""
        vapor, liquid = saturated
        p, mu, *of_vapor = self.bound.call("phase", T, vapor)
        of_liquid, mixture = self.bound.call("phase", T, liquid)[2:], self._mixture
        values = mixture.call(function, T, rho, p, mu, liquid, *of_liquid, vapor, *of_vapor)
        return dict(zip(mixture.kernels.functions[function][1], values, strict=True))

    @cached_property
    def _mixture(self) -> Bound:
        return Kernels.builtin("two_phase").bind({}, self.bound.backend)

    def samples(self) -> list[list[float]]:
        """A few triples of T, rho and Helmholtz energy, by which to know the potential again."""
        top = self.critical or Critical(300.0, 300.0, np.nan)
        T, rho = top.T * np.array([0.98, 1.01, 1.3]), top.rho * np.array([1.7, 1.2, 0.5])
        table = np.column_stack([T, rho, *self.survey.call("helmholtz_energy", T, rho)])
        return table[np.isfinite(table[:, 2])].tolist()

    def below_dome(self) -> str:
        """Why the coldest states have no answer."""
        return (
            f"the saturation curve of this model cannot be followed below "
            f"{self.dome.coldest:.7g} K, so its phases are unknown there"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Equation, (self.bound, self.limits, self._molar_mass)
