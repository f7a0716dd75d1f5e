"""Compare every pure fluid of CoolProp, loaded as a model, with CoolProp itself.

    python scripts/compare_coolprop.py [NAME...]

Where the two differ by more than the limit, the worst state is evaluated to 50 digits from the same
coefficients, which shows whose number is off. It exits with 1 if ours is.
"""

import os
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import CoolProp
import mpmath as mp
import numpy as np
import sympy as sp
from CoolProp.CoolProp import FluidsList, get_fluid_param_string

import gibbsmith as gs
from gibbsmith.fluid.published import model_of
from gibbsmith_derive.notation import expanded

ONE_PHASE = ("p", "cv", "cp", "speed_of_sound", "enthalpy", "entropy")
SATURATED = ("p", "rho_liquid", "rho_vapor")
LIMITS = {"one phase": 1e-8, "saturation": 1e-7}


@dataclass(frozen=True)
class Difference:
    """The largest relative difference of one kind, and where it is."""

    kind: str
    name: str
    size: float
    T: float
    rho: float
    ours: float
    theirs: float


def pure_fluids() -> list[str]:
    return sorted(name for name in FluidsList() if get_fluid_param_string(name, "pure") == "true")


def differences(name: str, fluid: gs.Fluid, count: int = 400) -> Iterator[Difference]:
    """At random states over the fluid's range up to 2 Tc, 10 kPa to 50 MPa, and on saturation."""
    peer, random = CoolProp.AbstractState("HEOS", name), np.random.default_rng(0)
    (cold, hot), top = fluid.range["T"], fluid.critical_point()
    T = random.uniform(cold, min(hot, 2 * top.T), count)
    p = np.exp(random.uniform(np.log(1e4), np.log(min(5e7, fluid.range["p"][1])), count))
    found = fluid.state(T, p=p, on_error="nan")
    states = fluid.state(T[found.valid], found.rho[found.valid])
    theirs = []
    for each_T, rho in zip(states.T, states.rho, strict=True):
        peer.update(CoolProp.DmassT_INPUTS, rho, each_T)
        four = peer.p(), peer.cvmass(), peer.cpmass(), peer.speed_sound()
        theirs.append((*four, peer.hmass(), peer.smass()))
    # Enthalpy and entropy pass through zero, so they are measured against R T and R at least.
    R = peer.gas_constant() / peer.molar_mass()
    floors = {"enthalpy": R * states.T, "entropy": R}
    yield from _largest("one phase", ONE_PHASE, states, states.rho, theirs, floors)
    line, theirs = fluid.saturation(np.linspace(cold, 0.999 * top.T, count // 4)), []
    for each_T in line.T:
        peer.update(CoolProp.QT_INPUTS, 0, each_T)
        theirs.append(
            (peer.p(), peer.rhomass(), peer.saturated_vapor_keyed_output(CoolProp.iDmass))
        )
    yield from _largest("saturation", SATURATED, line, line.rho_liquid, theirs, {})


def _largest(
    kind: str, names: tuple[str, ...], result: Any, rho: Any, theirs: Any, floors: dict[str, Any]
) -> Iterator[Difference]:
    for name, expected in zip(names, np.transpose(theirs), strict=True):
        ours = getattr(result, name)
        sizes = np.abs(ours - expected) / np.maximum(np.abs(expected), floors.get(name, 0))
        k = np.argmax(sizes)
        yield Difference(kind, name, sizes[k], result.T[k], rho[k], ours[k], expected[k])


def exact(fluid: gs.Fluid, difference: Difference) -> mp.mpf:
    """That value to 50 digits, by numerical derivatives of the potential and none of our code."""
    model = model_of(fluid._document)
    values = {symbol: fluid.parameters[symbol.name] for symbol in model.parameters}
    potential = sp.nsimplify(expanded(model.potential).xreplace(values), rational=True)
    F: Callable[..., Any] = sp.lambdify((model.T, model.rho), potential, "mpmath")
    with mp.workdps(70):
        T, rho = mp.mpf(difference.T), mp.mpf(difference.rho)

        def pv(rho: Any) -> Any:
            return mp.diff(lambda x: F(T, rho * mp.exp(x)), 0)

        if difference.kind == "saturation":

            def gaps(ln_liquid: Any, ln_vapor: Any) -> list[Any]:
                a, b = mp.exp(ln_liquid), mp.exp(ln_vapor)
                return [pv(a) - pv(b) * b / a, F(T, a) + pv(a) - F(T, b) - pv(b)]

            start = mp.log(rho), mp.log(fluid.saturation(difference.T).rho_vapor)
            liquid, vapor = map(mp.exp, mp.findroot(gaps, start, tol=1e-100))
            return dict(zip(SATURATED, (vapor * pv(vapor), liquid, vapor), strict=True))[
                difference.name
            ]
        f_T, f_TT, f_Tr, f_rr = (mp.diff(F, (T, rho), n) for n in ((1, 0), (2, 0), (1, 1), (0, 2)))
        cv, slope = -T * f_TT, 2 * pv(rho) + rho**2 * f_rr
        cp = cv + T * (rho * f_Tr) ** 2 / slope
        h = F(T, rho) - T * f_T + pv(rho)
        found = (rho * pv(rho), cv, cp, mp.sqrt(slope * cp / cv), h, -f_T)
        return dict(zip(ONE_PHASE, found, strict=True))[difference.name]


def main(names: list[str]) -> int:
    os.environ.setdefault("GIBBSMITH_BACKEND", "numpy")  # compiling would take longer than the work
    faults = 0
    for name in names or pure_fluids():
        fluid = gs.Fluid.load(f"coolprop:{name}")
        found = list(differences(name, fluid))
        worst = (max(each.size for each in found if each.kind == kind) for kind in LIMITS)
        print("{:20} one phase {:.0e}, saturation {:.0e}".format(name, *worst), flush=True)
        for each in found:
            if not each.size <= LIMITS[each.kind]:
                value = exact(fluid, each)
                ours, theirs = (float(abs(x / value - 1)) for x in (each.ours, each.theirs))
                faults += not ours <= max(LIMITS[each.kind], theirs)
                print(
                    f"    {each.kind} {each.name} at {each.T!s} K, {each.rho!s} kg/m3 is "
                    f"{mp.nstr(value, 50)}: ours is off by {ours:.0e}, CoolProp by {theirs:.0e}"
                )
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
