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
        if self._Tc > T >= self._cold and self._equation.dome.may_hold(T, rho):
            vapor, liquid = self._saturated(T)
            if vapor * (1 + ON_SATURATION) < rho < liquid * (1 - ON_SATURATION):
                return self._two_phases(T, rho, vapor, liquid)
            if not vapor > 0:
                return None
        return self._one_phase(T, rho)

    def at_pressure(self, T: float, p: float) -> State | None:
        equation = self._equation
        if not (self._cold <= T <= self._hot and 0 < p < 1e300):
            return None
        (rho,) = equation.one_density(T, p, *equation.one_density_start(T, p))
        return self._one_phase(T, rho, p)

    def of_pair(self, given: dict[str, Any]) -> State | None:
        """For the pairs that have no method of their own."""
        T, p, fraction = given.get("T"), given.get("p"), given.get("vapor_fraction")
        if not self._Tc or (p is not None and (T is not None or not 0 < p < 1e300)):
            return None
        if p is not None:
            (T,) = self._equation.one_boiling_point(p)
        if T is None or (fraction is None and p is None):
            return None
        vapor, liquid = self._saturated(T)
        if fraction is None:
            name = next(name for name in given if name != "p")
            return self._on_isobar(name, given["p"], given[name], T, vapor, liquid)
        if not (0 <= fraction <= 1 and vapor < liquid):
            return None
        if 0 < fraction < 1:
            rho = 1 / (fraction / vapor + (1 - fraction) / liquid)
            state = self._two_phases(T, rho, vapor, liquid, p)
        else:
            pressure = p or self._equation.one_saturation(T)[2]
            state = self._one_phase(T, vapor if fraction else liquid, pressure)
        if state:
            state._fraction = float(fraction)
        return state

    def _on_isobar(
        self, name: str, p: float, x: float, boiling: float, vapor: float, liquid: float
    ) -> State | None:
        equation = self._equation
        if name not in ("enthalpy", "entropy") or not math.isfinite(x):
            return None
        isobars = flash.Isobars(equation, name)
        T, rho = isobars.guide.one(p, x)
        if vapor < liquid:
            ends = isobars.value(boiling, vapor), isobars.value(boiling, liquid)
            if ends[1] < x < ends[0]:
                rho = isobars.mixed(x, (vapor, liquid), ends)
                return self._two_phases(boiling, rho, vapor, liquid, p)
            if x <= ends[1]:
                T, rho = min(T, boiling), max(rho, liquid)
            else:
                T, rho = max(T, boiling), min(rho, vapor)
        T, rho = flash.one_newton(isobars, p, x, T, rho)
        if self._Tc > T > 0 and equation.dome.may_hold(T, rho):
            vapor, liquid = self._saturated(T)
            if not (rho <= vapor or rho >= liquid):
                return None
        return self._one_phase(T, rho, p) if equation.search_span[1] >= T else None

    def _saturated(self, T: float) -> tuple[float, float]:
        """NaN unless the tables hold the only transition at T."""
        vapor, liquid, _ = self._equation.one_saturation(T)
        return (vapor, liquid) if self._equation.dome.crowded < T else (math.nan, math.nan)

    def _one_phase(self, T: float, rho: float, p: float | None = None) -> State | None:
        if self._cold <= T <= self._hot and self._thin <= rho <= self._dense:
            pressure, cv, cp, speed = values = self._state(T, rho)
            if 0 < cv <= cp < inf and speed > 0 and -inf < pressure < self._most:
                if p is not None:
                    values = (float(p), cv, cp, speed)
                return State(self._equation, self._caveats, float(T), float(rho), values)
        return None

    def _two_phases(
        self, T: float, rho: float, vapor: float, liquid: float, p: float | None = None
    ) -> State | None:
        if not (self._cold <= T <= self._hot and self._thin <= rho <= self._dense):
            return None
        mixed = self._equation.two_phase(float(T), float(rho), (vapor, liquid), "state")
        pressure, cv, cp, speed = mixed.values()
        if not 0 < cv < inf:
            return None
        values = (float(p or pressure), cv, cp, speed)
        state = State(self._equation, self._caveats, float(T), float(rho), values)
        state._saturated = vapor, liquid
        return state
