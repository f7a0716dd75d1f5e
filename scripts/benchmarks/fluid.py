"""Argon's properties, beside CoolProp and teqp."""

import json
import os
from collections.abc import Iterator
from functools import partial

import CoolProp
import numpy as np
import teqp
from CoolProp.CoolProp import PropsSI, get_fluid_param_string

import gibbsmith as gs
from benchmarks import fluid_inputs
from benchmarks.argon import one_phase_states, reference_example
from benchmarks.timing import Comparison, in_turns

POINTS = 1_000_000
# The peers work point by point, so a part of the points gives their time per point.
PEER_POINTS = 50_000
CALLS = 2000


def cases() -> Iterator[Comparison]:
    argon = gs.Fluid.load("argon")
    reference = gs.Fluid.from_model(reference_example()["reference_argon"])
    T, rho = one_phase_states(reference, POINTS)
    states = list(zip(T[:PEER_POINTS].tolist(), rho[:PEER_POINTS].tolist(), strict=True))
    ours = np.transpose(_four(reference.state(T, rho)))[:PEER_POINTS]
    for peer in (_by_coolprop(states, impose=True), _by_teqp(states)):
        np.testing.assert_allclose(peer, ours, rtol=1e-9)
    published = gs.Fluid.load("argon-published")
    argon_T, argon_rho = one_phase_states(argon, POINTS)
    *loops, by_teqp, like_for_like, as_published, one_thread, two_threads = in_turns(
        *((partial(_by_coolprop, states, impose), PEER_POINTS) for impose in (False, True)),
        (partial(_by_teqp, states), PEER_POINTS),
        (partial(_on_threads, 1, reference, T, rho), POINTS),
        (partial(_on_threads, 1, published, *one_phase_states(published, POINTS)), POINTS),
        (partial(_on_threads, 1, argon, argon_T, argon_rho), POINTS),
        (partial(_on_threads, 2, argon, argon_T, argon_rho), POINTS),
    )
    peer, work = ("CoolProp `AbstractState`", min(loops)), "p, cv, cp and sound speed"
    yield Comparison(f"{work}, argon's reference equation", like_for_like, *peer, 25)
    yield Comparison("The same", like_for_like, "teqp", by_teqp)
    yield Comparison(f"{work}, `argon-published`", as_published, *peer, 15)
    yield Comparison(f"{work}, `argon`", one_thread, *peer, 40)
    yield Comparison("The same on two threads", two_threads, *peer)
    yield _density(argon, argon_T, argon.state(argon_T, argon_rho).p)
    scalar, props_si = in_turns(
        (lambda: [_four(argon.state(T=t, rho=r)) for t, r in states], PEER_POINTS),
        (lambda: [PropsSI("P", "T", t, "D", r, "Argon") for t, r in states[:CALLS]], CALLS),
    )
    yield Comparison(
        f"{work}, `argon`, one scalar state", scalar, "one `PropsSI` call", props_si, 20
    )
    yield from fluid_inputs.cases()


def _four(state):
    return state.p, state.cv, state.cp, state.speed_of_sound


def _on_threads(count: int, fluid: gs.Fluid, T: np.ndarray, rho: np.ndarray) -> None:
    os.environ["GIBBSMITH_THREADS"] = str(count)
    _four(fluid.state(T=T, rho=rho))
    os.environ["GIBBSMITH_THREADS"] = "1"


def _by_coolprop(states: list[tuple[float, float]], impose: bool) -> list[tuple[float, ...]]:
    """Imposing a phase spares CoolProp the search for one, which gibbsmith still makes."""
    state, inputs, results = CoolProp.AbstractState("HEOS", "Argon"), CoolProp.DmassT_INPUTS, []
    if impose:
        state.specify_phase(CoolProp.iphase_gas)
    for T, rho in states:
        state.update(inputs, rho, T)
        results.append((state.p(), state.cvmass(), state.cpmass(), state.speed_sound()))
    return results


def _by_teqp(states: list[tuple[float, float]]) -> np.ndarray:
    """teqp gives the residual derivatives. The rest is done on arrays, at next to no cost."""
    data = json.loads(get_fluid_param_string("Argon", "JSON"))[0]
    model = teqp.make_model({"kind": "multifluid", "model": {"components": [data], "root": ""}})
    M, R, x = data["EOS"][0]["molar_mass"], data["EOS"][0]["gas_constant"], np.ones(1)
    A = np.array([model.get_deriv_mat2(T, rho / M, x) for T, rho in states])
    T, rho = np.transpose(states)
    stiffness, thermal = 1 + 2 * A[:, 0, 1] + A[:, 0, 2], (1 + A[:, 0, 1] - A[:, 1, 1]) ** 2
    cv = 1.5 - A[:, 2, 0]
    speed = np.sqrt(R / M * T * (stiffness + thermal / cv))
    reduced = (rho * T * (1 + A[:, 0, 1]), cv, cv + thermal / stiffness)
    return np.column_stack([*(R / M * value for value in reduced), speed])


def _density(argon: gs.Fluid, T: np.ndarray, p: np.ndarray) -> Comparison:
    state = CoolProp.AbstractState("HEOS", "Argon")
    states = list(zip(T[:PEER_POINTS].tolist(), p[:PEER_POINTS].tolist(), strict=True))

    def flashes() -> None:
        for each_T, each_p in states:
            state.update(CoolProp.PT_INPUTS, each_p, each_T)
            state.rhomass()

    ours, peer = in_turns((lambda: argon.state(T=T, p=p).rho, POINTS), (flashes, PEER_POINTS))
    return Comparison("ρ(T, p), `argon`", ours, "CoolProp `AbstractState`", peer, 10)
