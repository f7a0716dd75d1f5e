"""Saturation and each pair of inputs, beside CoolProp on the same equation: nitrogen's."""

from collections.abc import Callable, Iterator

import CoolProp
import numpy as np

import gibbsmith as gs
from benchmarks.timing import Comparison, in_turns

POINTS = 200_000
# Point by point, a part of the points gives the time per point.
CALLS = 2000
PEER = "CoolProp `AbstractState`"


def cases() -> Iterator[Comparison]:
    fluid, peer = gs.Fluid.load("coolprop:Nitrogen"), CoolProp.AbstractState("HEOS", "Nitrogen")
    random, top = np.random.default_rng(0), fluid.critical_point()
    boiling = random.uniform(fluid.range["T"][0], 0.999 * top.T, POINTS)
    T, p = random.uniform(70, 300, POINTS), 10 ** random.uniform(4, 7.3, POINTS)
    single, mixed = fluid.state(T, p=p), fluid.state(boiling, vapor_fraction=random.random(POINTS))
    # Every fifth state has two phases.
    both = {
        name: np.where(np.arange(POINTS) % 5, getattr(single, name), getattr(mixed, name))
        for name in ("p", "enthalpy", "entropy", "rho")
    }
    update, density, temperature = peer.update, peer.rhomass, peer.T

    def saturation(T: float) -> tuple[float, ...]:
        update(CoolProp.QT_INPUTS, 0, T)
        return peer.p(), density(), peer.saturated_vapor_keyed_output(CoolProp.iDmass)

    def ours(T: float) -> tuple[float, ...]:
        line = fluid.saturation(T)
        return line.p, line.rho_liquid, line.rho_vapor

    yield from _rows("Saturation (p and both densities)", ours, saturation, [boiling], 10, 0.33)
    yield from _rows(
        "ρ(T, p)",
        lambda T, p: fluid.state(T, p=p).rho,
        lambda T, p: update(CoolProp.PT_INPUTS, p, T) or density(),
        [T, p],
        *(25, 1.5),
    )
    for work, inputs, aim in (
        ("T(p, h)", [both["p"], both["enthalpy"]], 30),
        ("T(p, h), all in two phases", [mixed.p, mixed.enthalpy], None),
    ):
        yield from _rows(
            work,
            lambda p, h: fluid.state(p=p, enthalpy=h).T,
            lambda p, h: update(CoolProp.HmassP_INPUTS, h, p) or temperature(),
            inputs,
            aim,
        )
    yield from _rows(
        "T(p, s)",
        lambda p, s: fluid.state(p=p, entropy=s).T,
        lambda p, s: update(CoolProp.PSmass_INPUTS, p, s) or temperature(),
        [both["p"], both["entropy"]],
    )
    yield from _rows(
        "T(p, ρ)",
        lambda p, rho: fluid.state(p=p, rho=rho).T,
        lambda p, rho: update(CoolProp.DmassP_INPUTS, rho, p) or temperature(),
        [both["p"], both["rho"]],
    )
    yield from _rows(
        "ρ from p and a vapour fraction",
        lambda p, fraction: fluid.state(p=p, vapor_fraction=fraction).rho,
        lambda p, fraction: update(CoolProp.PQ_INPUTS, p, fraction) or density(),
        [mixed.p, mixed.vapor_fraction],
    )
    warm = random.uniform(80, 110, POINTS // 20)
    held = CoolProp.AbstractState("HEOS", "Nitrogen")
    held.specify_phase(CoolProp.iphase_liquid)
    yield from _rows(
        "ρ(T, p) of a superheated liquid",
        lambda T, p: fluid.state(T, p=p, phase="liquid").rho,
        lambda T, p: held.update(CoolProp.PT_INPUTS, p, T) or held.rhomass(),
        [warm, 0.7 * fluid.saturation(warm).p],
        calls=20,
    )


def _rows(
    work: str,
    ours: Callable[..., object],
    theirs: Callable[..., object],
    inputs: list[np.ndarray],
    *aims: float | None,
    calls: int = CALLS,
) -> Iterator[Comparison]:
    """On arrays, and one at a time. Both sides must give the same numbers."""
    points = list(zip(*(values[:calls].tolist() for values in inputs), strict=True))
    expected = [theirs(*point) for point in points]
    np.testing.assert_allclose(np.transpose(ours(*inputs))[:calls], expected, rtol=1e-6)
    np.testing.assert_allclose([ours(*point) for point in points], expected, rtol=1e-6)
    arrays, singly, peer = in_turns(
        (lambda: ours(*inputs), inputs[0].size),
        (lambda: [ours(*point) for point in points], calls),
        (lambda: [theirs(*point) for point in points], calls),
        repeats=5,
    )
    for_arrays, for_one = (*aims, None, None)[:2]
    yield Comparison(f"{work}, nitrogen, arrays", arrays, PEER, peer, for_arrays)
    yield Comparison("The same, one at a time", singly, PEER, peer, for_one)
