"""A pure fluid at trial parameters: its critical point, its dome and its states, as jets."""

import warnings
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import Bound
from gibbsmith.errors import GibbsmithWarning, SolveError
from gibbsmith.fits import jets
from gibbsmith.fits.isotherms import least_by_row, rising_roots
from gibbsmith.fitting.quantities import TEMPERATURE_WEIGHT
from gibbsmith.fluid import coexistence
from gibbsmith.fluid.critical_search import Critical
from gibbsmith.fluid.equation import Equation

# In T/Tc. At the very top, the slopes of the saturated densities are infinite.
_BELOW_TOP = 1e-6
# In logarithms: a solution further than this from the last trial's may be of a false loop.
_FOLLOWED = 0.3
_CRITICAL_STEPS = 12


class Saturated(NamedTuple):
    """Jets at each temperature, or where the dome does not reach it, at its nearest one."""

    T: Array
    p: Array
    vapor: Array
    liquid: Array
    gap: Array  # how far that is, and zero if it is reached


class Memory:
    """What the last trial found, from which the next is solved far faster than from nothing."""

    critical: Critical | None = None
    dome: tuple[Array, Array] | None = None  # sqrt(1 - T/Tc), and ln(rho/rhoc) of both phases


class TrialFluid:
    """The jets hold the derivatives by every parameter, in the model's order."""

    def __init__(self, bound: Bound, memory: Memory) -> None:
        self.bound, self._memory = bound, memory
        self.size = len(bound.parameters)
        self._equation = Equation(bound, {})

    def fixed(self, values: Any) -> Array:
        """The jet of what no parameter moves."""
        return jets.constant(values, self.size)

    def at(self, name: str, *states: Array) -> Array:
        """The jet of a property, at states that are jets themselves."""
        return self._with_slopes(name, *states)[0]

    def _with_slopes(self, name: str, *states: Array) -> tuple[Array, Array]:
        found = np.array(self.bound.call(f"{name}_state_jacobian", *(each[0] for each in states)))
        by_states, jet = found[1 : 1 + len(states)], np.delete(found, 1 + np.arange(len(states)), 0)
        for slope, state in zip(by_states, states, strict=True):
            jet[1:] += np.where(state[1:] == 0, 0.0, slope * state[1:])
        return jet, by_states

    @cached_property
    def critical(self) -> Critical | None:
        """None if the model has no critical point."""
        if not self._declares_top and self._memory.critical and (top := self._followed()):
            self._equation.critical = top
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", GibbsmithWarning)  # of a trial, not of the result
            top = self._equation.critical
        self._memory.critical = top or self._memory.critical
        return top

    @property
    def _declares_top(self) -> bool:
        return "Tc_state_jacobian" in self.bound.kernels.functions

    def _newton_step(self, state: Array) -> Array:
        """The jets of T and rho that bring dp/drho and its slope to zero, less ``state``."""
        at = [self.fixed([each]) for each in state]
        values, slopes = zip(
            *(self._with_slopes(n, *at) for n in ("dp_drho", "d2p_drho2")), strict=True
        )
        try:
            return -np.linalg.solve(np.array(slopes)[..., 0], np.array(values)[..., 0])
        except np.linalg.LinAlgError:
            return np.full((2, 1 + self.size), np.nan)

    def _followed(self) -> Critical | None:
        last = self._memory.critical
        state = start = np.array([last.T, last.rho] if last else [np.nan] * 2)
        for _ in range(_CRITICAL_STEPS):
            step = self._newton_step(state)[:, 0]
            state = state + step
            if not (abs(np.log(state / start)) < _FOLLOWED).all():
                break
            if (abs(step / state) < 1e-11).all():
                T, rho = state.tolist()
                return Critical(T, rho, self.bound.call("pressure", T, rho)[0])
        return None

    @cached_property
    def top(self) -> dict[str, Array]:
        """The jets of Tc, pc and rhoc, as of one point."""
        if self.critical is None:
            raise SolveError("the model has no critical point, and so no saturation")
        state = np.array([self.critical.T, self.critical.rho])
        if self._declares_top:
            T, rho = (self.at(name, *(self.fixed([x]) for x in state)) for name in ("Tc", "rhoc"))
        else:
            T, rho = self._newton_step(state)[..., None]
            T[0], rho[0] = state
        # Just above it, since a scaling equation's derivatives are 0 times infinity there.
        return {"Tc": T, "rhoc": rho, "pc": self.at("pressure", T * (1 + 1e-12), rho)}

    def saturated(self, measured_T: Array) -> Saturated:
        """By equal pressures and chemical potentials, differentiated implicitly."""
        hottest = self.top["Tc"] * (1 - _BELOW_TOP)
        T = np.where(measured_T > hottest[0], hottest, self.fixed(measured_T))
        T[0], rho = self._coexisting(T[0])
        sides = [self.fixed(side) for side in rho]
        p, by_states = zip(*(self._with_slopes("pressure", T, side) for side in sides), strict=True)
        # At constant pressure, a phase's chemical potential moves by this much.
        moved = [self.at("chemical_potential", T, sides[i]) - p[i] / rho[i] for i in (0, 1)]
        pressure = (moved[1] - moved[0]) / (1 / rho[0] - 1 / rho[1])
        pressure[0] = p[0][0]
        for side, own, slopes in zip(sides, p, by_states, strict=True):
            side[1:] = (pressure - own)[1:] / slopes[1]
        gap = TEMPERATURE_WEIGHT * jets.log(T, measured_T)
        return Saturated(T, pressure, sides[0], sides[1], gap)

    def _coexisting(self, T: Array) -> tuple[Array, Array]:
        """T, raised to the cold end of the dome if need be, and the two densities there."""
        top, rho = self._equation.require_critical(), np.full((2, T.size), np.nan)
        if self._memory.dome:
            depth, known = self._memory.dome
            at = np.sqrt(1 - T / top.T)
            guess = top.rho * np.exp([np.interp(at, depth, side) for side in known])
            rho = coexistence.solve(self.bound, top, T, guess)[:2]
            rho[:, ~(abs(np.log(rho[1] / guess[1])) < _FOLLOWED / 3)] = np.nan
        if np.isnan(rho).any():
            T = np.maximum(T, self._equation.dome.coldest)
            rho = self._equation.dome.solve(T)[:2]
        if np.isfinite(rho).all():
            depth, first = np.unique(np.sqrt(1 - T / top.T), return_index=True)
            self._memory.dome = np.r_[0, depth], np.c_[[0, 0], np.log(rho[:, first] / top.rho)]
        return T, rho

    def density(self, T: Array, p: Array, low: Array, high: Array) -> Array:
        """The jet of the least density between the bounds that has this pressure."""

        def excess(rho: Array, rows: Any) -> Array:
            return np.asarray(self.bound.call("stability", T[rows], rho)[0] / p[rows] - 1)

        rows, found = rising_roots(excess, np.geomspace(low, high, 48, axis=-1))
        rho = self.fixed(least_by_row(T.size, rows, found, found))
        pressure, (_, slope) = self._with_slopes("pressure", self.fixed(T), rho)
        rho[1:] = -pressure[1:] / slope
        return rho
