"""A Helmholtz energy with its parameters, and what is found out about it on first use."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import Bound, Kernels
from gibbsmith.errors import ModelError, warn
from gibbsmith.fluid import critical_search
from gibbsmith.fluid.critical_search import Critical
from gibbsmith.fluid.dome import Dome


class Equation:
    """``bound`` does the work. Surveys run on NumPy, where they are done before a compiler is."""

    def __init__(self, bound: Bound, limits: Mapping[str, tuple[float, float]]) -> None:
        self.bound, self.limits = bound, limits
        self.survey = bound.kernels.bind(bound.parameters, "numpy")

    @cached_property
    def critical(self) -> Critical | None:
        name = self.bound.kernels.name
        if "critical_point" in self.bound.kernels.functions:
            T, rho = self.survey.call("critical_point")
            (p,) = self.survey.call("pressure", T, rho)
            if not (T > 0 and rho > 0 and 0 < p < np.inf):
                raise ModelError(
                    f"these parameters put the critical point of {name} at T = {T:g} K, "
                    f"rho = {rho:g} kg/m3 and p = {p:g} Pa, which is impossible"
                )
            return Critical(T, rho, p)
        found, has_loop = critical_search.search(self.survey)
        if has_loop and not found:
            warn(
                f"{name} has unstable states, but no critical point was found, so phases are not "
                "told apart: a state may be metastable"
            )
        return found

    @cached_property
    def Tc(self) -> float:
        """No state at or above it has two phases."""
        return self.critical.T if self.critical else 0.0

    @cached_property
    def dome(self) -> Dome:
        return Dome(self.survey, self.require_critical())

    def require_critical(self) -> Critical:
        if self.critical is None:
            raise ModelError(
                f"{self.bound.kernels.name} has no liquid-vapour critical point between 0.01 and "
                "1e5 K, and 1e-4 and 1e5 kg/m3, and so no saturation"
            )
        return self.critical

    @cached_property
    def rising_span(self) -> tuple[float, float]:
        """The densities between which the critical isotherm rises. Beyond them it is no fluid's."""
        if self.critical is None:
            return 0.0, np.inf
        return critical_search.rising_span(self.survey, self.critical.T, self.critical.rho)

    @cached_property
    def isochore_slope(self) -> float:
        """dp/dT at the critical point."""
        top = self.require_critical()
        return self.survey.call("thermal_pressure_coefficient", 1.001 * top.T, top.rho)[0]

    def two_phase(self, T: Array, rho: Array, saturated: Array) -> dict[str, Array]:
        """Every property of states inside the dome, given the two saturated densities."""
        p, mu, *caloric = self.bound.call("phase", T, saturated)
        vapor, liquid = ([row[side] for row in (saturated, *caloric)] for side in (0, 1))
        mixture = Kernels.builtin("two_phase")
        values = mixture.bind({}, "numpy").call("mixture", T, rho, p[0], mu[0], *liquid, *vapor)
        return dict(zip(mixture.functions["mixture"][1], values, strict=True))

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
