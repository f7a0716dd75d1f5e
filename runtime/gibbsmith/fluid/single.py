"""One state from plain numbers, with no arrays. None sends the caller the long way.

The long way handles every error, warning and hard case, so nothing here needs to.
"""

import math
from math import inf
from typing import Any

import numpy as np

from gibbsmith.fluid import flash
from gibbsmith.fluid.caveats import Caveats
from gibbsmith.fluid.equation import Equation
from gibbsmith.fluid.evaluation import ON_SATURATION
from gibbsmith.fluid.state import State

NUMBERS = frozenset({float, int, np.float64})


class Single:
    def __init__(self, equation: Equation, caveats: Caveats) -> None:
        self._equation, self._caveats = equation, caveats
        self._cold, self._hot, self._thin, self._dense, self._most = equation.box
        self._Tc, self._state = equation.Tc, equation.bound.point("state")

    def at_density(self, T: float, rho: float) -> State | None:
        if not (self._cold <= T <= self._hot and self._thin <= rho <= self._dense):
            return None
        if self._Tc > T and self._equation.dome.may_hold(T, rho):
            vapor, liquid, p = self._saturated(T)
            if vapor * (1 + ON_SATURATION) < rho < liquid * (1 - ON_SATURATION):
                return self._found(T, rho, p, (vapor, liquid))
            if not vapor > 0:
                return None
        p, cv, cp, speed = values = self._state(T, rho)
        if 0 < cv <= cp < inf and speed > 0 and -inf < p < self._most:
            return State(self._equation, self._caveats, float(T), float(rho), values)
        return None

    def at_pressure(self, T: float, p: float) -> State | None:
        equation = self._equation
        if self._cold <= T <= self._hot and 0 < p < self._most:
            guess, low, high = equation.one_density_start(T, p)
            (rho,) = equation.one_density(T, p, guess, low, high)
            # The guesses lie on stable branches, and so does a root beside one.
            if 0.97 * guess < rho < 1.03 * guess and self._thin <= rho <= self._dense:
                return State._found(equation, self._caveats, float(T), rho, float(p))
            if (state := self.at_density(T, rho)) and not state._saturated:
                return self._found(T, rho, p)
        return None

    def of_pair(self, given: dict[str, Any]) -> State | None:
        """For the pairs that have no method of their own."""
        if "rho_molar" in given:
            given = given.copy()
            given["rho"] = given.pop("rho_molar") * self._equation.molar_mass("rho_molar")
            if "T" in given:
                return self.at_density(given["T"], given["rho"])
        T, p, fraction = given.get("T", math.nan), given.get("p"), given.get("vapor_fraction")
        if not self._Tc or (p is not None and not 0 < p < self._most):
            return None
        if p is not None:
            (T,) = self._equation.one_boiling_point(p)
        vapor, liquid, pressure = self._saturated(T)
        if fraction is None:
            name = next(name for name in given if name != "p")
            return self._on_isobar(name, given["p"], given[name], T, vapor, liquid)
        if not (0 <= fraction <= 1 and vapor < liquid):
            return None
        if 0 < fraction < 1:
            rho = 1 / (fraction / vapor + (1 - fraction) / liquid)
            state = self._found(T, rho, p or pressure, (vapor, liquid))
        else:
            state = self._found(T, vapor if fraction else liquid, p or pressure)
        if state:
            state._fraction = float(fraction)
        return state

    def _on_isobar(
        self, name: str, p: float, given: float, boiling: float, vapor: float, liquid: float
    ) -> State | None:
        equation, by_density = self._equation, name == "rho"
        if not (0 if by_density else -inf) < given < inf:
            return None
        isobars, x = flash.Isobars(equation, name), -math.log(given) if by_density else given
        if by_density and flash.may_be_anomalous(equation, given):
            return None
        if vapor < liquid:
            ends = isobars.value(boiling, vapor), isobars.value(boiling, liquid)
            if ends[1] < x < ends[0]:
                rho = given if by_density else isobars.mixed(x, (vapor, liquid), ends)
                return self._found(boiling, rho, p, (vapor, liquid))
        T, rho = isobars.guide.one(p, x)
        if vapor < liquid and x <= ends[1]:
            T, rho = min(T, boiling), max(rho, liquid)
        elif vapor < liquid:
            T, rho = max(T, boiling), min(rho, vapor)
        T, rho = flash.one_newton(isobars, p, x, T, rho)
        if self._Tc > T > 0 and equation.dome.may_hold(T, rho):
            vapor, liquid, _ = self._saturated(T)
            if not (rho <= vapor or rho >= liquid):
                return None
        cold, hot = equation.search_span
        return self._found(T, given if by_density else rho, p) if cold <= T <= hot else None

    def _saturated(self, T: float) -> tuple[float, float, float]:
        """NaN unless the tables hold the only transition at T."""
        return self._equation.one_saturation(T if self._equation.dome.crowded < T else math.nan)

    def _found(
        self, T: float, rho: float, p: float, saturated: tuple[float, float] | None = None
    ) -> State | None:
        if self._cold <= T <= self._hot and self._thin <= rho <= self._dense and p < self._most:
            state = State._found(self._equation, self._caveats, float(T), float(rho), float(p))
            state._saturated = saturated
            return state
        return None
