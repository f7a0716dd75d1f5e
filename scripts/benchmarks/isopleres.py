"""Methane + ethane at x = 0.5, beside CoolProp.

The models differ. CoolProp solves the phase equilibrium of a multi-fluid equation of state, which
holds down to low pressure. The isoplere model is explicit, and holds only near the critical point.
"""

from collections.abc import Iterator
from functools import partial

import CoolProp
import numpy as np

from benchmarks.timing import Comparison, in_turns
from gibbsmith.isopleres import BinaryMixture
from gibbsmith.isopleres.near_critical import NearCriticalMixture

_STATES = 100_000
_FLASHES = 10
_ENVELOPES = 20


def cases() -> Iterator[Comparison]:
    mixture = BinaryMixture.load("methane-ethane", x=0.5)
    yield _envelope(mixture)
    yield _liquid_fractions(mixture, "the paper's model")
    yield _liquid_fractions(BinaryMixture.load("methane-ethane-isomorphic", x=0.5), "isomorphic")


def _coolprop() -> CoolProp.AbstractState:
    state = CoolProp.AbstractState("HEOS", "Methane&Ethane")
    state.set_mole_fractions([0.5, 0.5])
    return state


def _envelope(mixture: BinaryMixture) -> Comparison:
    parameters = mixture.to_dict()

    def ours() -> None:
        for _ in range(_ENVELOPES):
            fresh = BinaryMixture(**parameters)  # a used one would remember its curves
            fresh.envelope(), fresh.cricondentherm(), fresh.cricondenbar()

    # CoolProp gets new states too, made outside the timing.
    states = [_coolprop() for _ in range(11)]
    seconds, peer = in_turns(
        (ours, _ENVELOPES), (lambda: states.pop().build_phase_envelope(""), 1), repeats=10
    )
    work = "Phase envelope with its special points (different models)"
    return Comparison(work, seconds, "CoolProp `build_phase_envelope`", peer, 20)


def _liquid_fractions(mixture: NearCriticalMixture, model: str) -> Comparison:
    random = np.random.default_rng(0)
    inside = mixture.isoplere(
        random.uniform(-0.9, 0, _STATES), random.uniform(0.005, 0.03, _STATES)
    )
    state = _coolprop()

    def flashes() -> None:
        for T, p in zip(inside.T[:_FLASHES], inside.p[:_FLASHES], strict=True):
            state.update(CoolProp.PT_INPUTS, p, T)
            if not 0 < state.Q() < 1:
                raise RuntimeError(f"CoolProp found one phase at {T} K and {p} Pa")

    ours, peer = in_turns(
        (partial(mixture.liquid_volume_fraction, inside.T, inside.p), _STATES), (flashes, _FLASHES)
    )
    work = f"Liquid fraction at (T, p), 10⁵ states, {model} (different models)"
    return Comparison(work, ours, "CoolProp two-phase flash", peer, 1000)
