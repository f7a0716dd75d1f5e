"""Peng-Robinson flashes and envelopes, beside thermopack, thermo and CoolProp.

thermopack and thermo have the same parameters as gibbsmith, and must find the same splits.
CoolProp's cubic has its own constants. The states fill a box around the envelope, so that about
half of them have two phases. Each peer is called once for each state, as it has no other way.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import CoolProp
import numpy as np
import thermo
from thermopack.cubic import cubic

import gibbsmith as gs
from benchmarks.timing import Comparison, in_turns, seconds_per_item
from mixture_checks import feeds

_GAS = {"N2": 2, "C1": 78, "C2": 8, "C3": 6, "nC4": 4, "nC5": 2}
_CONDENSATE = {"C1": 80, "C2": 8, "C3": 5, "nC4": 3, "nC5": 2, "nC7": 2}
_SOUR = feeds.FEEDS["sour gas, 6"]
_IN_COOLPROP = "Nitrogen&Methane&Ethane&Propane&n-Butane&n-Pentane"
_STATES, _SLOW_STATES, _ENVELOPES = 1000, 20, 10
Flash = Callable[[float, float], float]  # gives the vapour fraction


def cases() -> Iterator[Comparison]:
    for name, amounts in (("natural gas", _GAS), ("sour gas", _SOUR)):
        mix, peer = _with_thermopack(amounts)
        flash = partial(_thermopack_flash, peer, mix.z)
        yield _flashes(f"Flash, 6 components, {name}", mix, "thermopack", flash, _STATES, 5)
        yield _envelope(f"Envelope, 6 components, {name}", mix, peer)
    work = "Envelope, 6 components, condensate (thermopack stops near the cricondentherm)"
    yield _envelope(work, *_with_thermopack(_CONDENSATE), aim=None)
    mix, peer = _with_thermopack(_GAS)
    work, flash = "Flash, 6 components, natural gas", partial(_thermopack_flash, peer, mix.z)
    yield _flashes(f"{work}, within 1 % of critical", mix, "thermopack", flash, _STATES, near=1.0)
    ours, theirs = in_turns((partial(mix.flash, 240.0, 5e6), 1), (partial(flash, 240.0, 5e6), 1))
    yield Comparison(f"{work}, one state in a call", ours, "thermopack", theirs)
    yield _flashes(work, mix, "thermo", _thermo(mix), _SLOW_STATES)
    yield _flashes(work, mix, "CoolProp `PR`", _coolprop(mix), _SLOW_STATES, agree=False)
    for count in (5, 50):
        mix = _alkanes(count)
        seconds = seconds_per_item(partial(mix.flash, *feeds.states(mix, 500, 0.0)), 500)
        yield Comparison(f"Flash, {count} components", seconds)


def _with_thermopack(amounts: dict[str, float]) -> tuple[gs.Mixture, cubic]:
    peer, numbers = cubic(",".join(amounts).upper(), "PR"), range(1, len(amounts) + 1)
    return feeds.mixture(
        amounts,
        Tc=[peer.critical_temperature(i) for i in numbers],
        pc=[peer.critical_pressure(i) for i in numbers],
        acentric=[peer.acentric_factor(i) for i in numbers],
        kij=[[peer.get_kij(i, j) for j in numbers] for i in numbers],
    ), peer


def _thermopack_flash(peer: cubic, z: np.ndarray, T: float, p: float) -> float:
    return peer.two_phase_tpflash(T, p, z).betaV


def _thermo(mix: gs.Mixture) -> Flash:
    given, n = {name: value.tolist() for name, value in mix.parameters.items()}, len(mix.z)
    own = {"Tcs": given["Tc"], "Pcs": given["pc"], "omegas": given["acentric"]}
    constants = thermo.ChemicalConstantsPackage(**own, MWs=[1.0] * n, CASs=[None] * n)
    gas, liquid = (
        phase(thermo.PRMIX, own | {"kijs": given["kij"]})
        for phase in (thermo.CEOSGas, thermo.CEOSLiquid)
    )
    flasher = thermo.FlashVL(constants, None, gas=gas, liquid=liquid)

    def flash(T: float, p: float) -> float:
        state = flasher.flash(T=T, P=p, zs=mix.z.tolist())
        return min(zip(state.phases, state.betas, strict=True), key=lambda pair: pair[0].rho())[1]

    return flash


def _coolprop(mix: gs.Mixture) -> Flash:
    state = CoolProp.AbstractState("PR", _IN_COOLPROP)
    state.set_mole_fractions(mix.z.tolist())

    def flash(T: float, p: float) -> float:
        with suppress(ValueError):
            state.update(CoolProp.PT_INPUTS, p, T)
        return state.Q()

    return flash


def _flashes(
    work: str,
    mix: gs.Mixture,
    name: str,
    flash: Flash,
    count: int,
    aim: float | None = None,
    near: float = 0.0,
    agree: bool = True,
) -> Comparison:
    T, p = feeds.states(mix, _STATES, near)
    states, ours = list(zip(T.tolist(), p.tolist(), strict=True))[:count], mix.flash(T, p)
    apart = np.abs([flash(*state) for state in states] - ours.vapor_fraction[:count])
    if agree and not near and not np.nanmedian(apart) < 1e-3:
        raise RuntimeError(f"{name} does not solve the same problem")
    seconds = in_turns(
        (partial(mix.flash, T, p), _STATES),
        (lambda: [flash(*state) for state in states], count),
        repeats=7,
    )
    return Comparison(work, seconds[0], name, seconds[1], aim)


def _envelope(work: str, mix: gs.Mixture, peer: cubic, aim: float | None = 1) -> Comparison:
    def ours() -> None:
        for _ in range(_ENVELOPES):
            mix.replace().envelope()  # a used mixture would remember its curve

    def theirs() -> None:
        for _ in range(_ENVELOPES):
            peer.get_envelope_twophase(1e4, mix.z, maximum_pressure=1e8)

    seconds = in_turns((ours, _ENVELOPES), (theirs, _ENVELOPES))
    return Comparison(work, seconds[0], "thermopack", seconds[1], aim)


def _alkanes(count: int) -> gs.Mixture:
    """Methane, and even steps from ethane to decane."""
    known = feeds.parameters(["C1", "C2", "nC4", "nC6", "nC10"])
    carbons = np.append(1, np.linspace(2, 10, count - 1))
    z = np.exp(-0.4 * carbons[1:])
    given = {
        name: np.interp(carbons, [1, 2, 4, 6, 10], known[name]) for name in ("Tc", "pc", "acentric")
    }
    return gs.Mixture.from_model("peng-robinson", z=np.append(0.7, 0.3 * z / z.sum()), **given)
