"""Activity coefficients against thermo, and the time that a liquidus fit takes."""

import os
import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import gibbsmith as gs
from benchmarks.timing import Comparison, Work, in_turns, seconds_per_item

POINTS = 1_000_000
# thermo makes one object per state, so a part of the points gives its time per point.
PEER_POINTS = 20_000
B12, B21, ALPHA = 310.0, 120.0, 0.3
SOLIDS = [gs.Solid("eicosane", 311.6, 69030), gs.Solid("naphthalene", 354.69, 19550)]
FITTED = (
    ("rsm", {"alpha": -1.5}, ""),
    ("eflcp", {"alpha": 0.8, "beta": -0.6}, ""),
    ("eflcp", {"alpha": 2.42, "beta": -1.92}, ", liquid splits"),
    ("nrtl", {"b12": B12, "b21": B21}, ""),
    ("nrtl", {"b12": 1200.0, "b21": 1000.0}, ", liquid splits strongly"),
    ("nrtl", {"b12": 1500.0, "b21": 200.0}, ", liquid splits strongly and unevenly"),
    ("wilson", {"b12": -250.0, "b21": -90.0}, ""),
)


def cases() -> Iterator[Comparison]:
    yield from _activity_coefficients()
    yield from _five_components()
    yield from _fits()


def _activity_coefficients() -> Iterator[Comparison]:
    os.environ["NUMBA_FUNCTION_CACHE_SIZE"] = "0"  # thermo's cache of kernels would need IPython
    import thermo.numba
    from thermo.nrtl import NRTL

    random = np.random.default_rng(0)
    x2, T = random.uniform(0, 1, POINTS), random.uniform(300, 400, POINTS)
    system = gs.SolidLiquid(SOLIDS, "nrtl", b12=B12, b21=B21, alpha=ALPHA)

    peer = NRTL(
        T=300.0, xs=[0.5, 0.5], tau_bs=[[0, B12], [B21, 0]], alpha_cs=[[0, ALPHA], [ALPHA, 0]]
    )
    states = list(zip(T[:PEER_POINTS].tolist(), x2[:PEER_POINTS].tolist(), strict=True))

    def by_objects() -> list[list[float]]:
        return [peer.to_T_xs(each_T, [1 - x, x]).gammas() for each_T, x in states]

    found = np.transpose(system.activity_coefficients(x2, T))[:PEER_POINTS]
    np.testing.assert_allclose(found, by_objects(), rtol=1e-12)

    # Its fastest route takes one pair of taus for all points, so it does less work.
    pairs = np.column_stack([1 - x2, x2]).ravel()
    vector = partial(thermo.numba.NRTL_gammas_binaries, pairs, B12 / 350, B21 / 350, ALPHA, ALPHA)
    ours, objects, at_one_T = in_turns(
        (partial(system.activity_coefficients, x2, T), POINTS),
        (by_objects, PEER_POINTS),
        (partial(vector, np.empty(2 * POINTS)), POINTS),
    )
    work = "Binary NRTL activity coefficients, T varying"
    yield Comparison(work, ours, "thermo, NRTL objects", objects, 100)
    yield Comparison("The same", ours, "thermo's `NRTL_gammas_binaries`, at one T", at_one_T)


def _users_nrtl() -> Any:
    from sympy import exp

    from gibbsmith_derive import PerPair, excess_gibbs, total

    @excess_gibbs
    def users_nrtl(x: Any, T: Any, *, b: PerPair, alpha: PerPair = 0.3) -> Any:
        def G(i: Any, j: Any) -> Any:
            return exp(-alpha[i, j] * b[i, j] / T)

        def weight(i: Any) -> Any:
            return total(lambda k: x[k] * G(k, i))

        return total(lambda i, j: x[i] * x[j] * G(j, i) * b[j, i] / T / weight(i))

    return users_nrtl


def _five_components() -> Iterator[Comparison]:
    import thermo

    random = np.random.default_rng(0)
    x, T = random.dirichlet(np.ones(5), POINTS), random.uniform(300, 400, POINTS)
    b, (r, q) = random.uniform(-300, 500, (5, 5)) * (1 - np.eye(5)), random.uniform(1, 5, (2, 5))
    nrtl = {"tau_bs": b, "alpha_cs": np.full((5, 5), ALPHA)}
    for title, model, more, peer, arrays in (
        ("NRTL", "nrtl", {}, "NRTL", nrtl),
        ("A user's NRTL", _users_nrtl(), {}, "NRTL", nrtl),
        ("Wilson", "wilson", {}, "Wilson", {"lambda_bs": b}),
        ("UNIQUAC", "uniquac", {"r": r, "q": q}, "UNIQUAC", {"rs": r, "qs": q, "tau_bs": b}),
    ):
        liquid = gs.Liquid.from_model(model, b=b, **more)
        lists = {name: each.tolist() for name, each in arrays.items()}
        first = getattr(thermo, peer)(T=300.0, xs=x[0].tolist(), **lists)
        states = list(zip(T[:PEER_POINTS].tolist(), x[:PEER_POINTS].tolist(), strict=True))
        by_objects = partial(_by_objects, first, states)
        found = liquid.activity_coefficients(x, T)[:PEER_POINTS]
        np.testing.assert_allclose(found, by_objects(), rtol=1e-12)
        route, fastest = _fastest_route(peer, first, x[:PEER_POINTS])
        ours, objects, bare = in_turns(
            (partial(liquid.activity_coefficients, x, T), POINTS),
            (by_objects, PEER_POINTS),
            (fastest, PEER_POINTS),
            repeats=5,
        )
        work = f"{title}, five activity coefficients, T varying"
        yield Comparison(work, ours, f"thermo, {peer} objects", objects, 100)
        yield Comparison("The same", ours, f"`{route}`, at one T", bare)
    one = seconds_per_item(partial(liquid.activity_coefficients, x[0], 300.0))
    yield Comparison("UNIQUAC, one state a call", one, "thermo, UNIQUAC objects", objects)


def _by_objects(first: Any, states: list[tuple[float, list[float]]]) -> list[list[float]]:
    return [first.to_T_xs(*state).gammas() for state in states]


def _fastest_route(peer: str, state: Any, x: Any) -> tuple[str, Work]:
    """A bare function of one composition, which leaves out the work on T."""
    import thermo.numba

    if peer == "UNIQUAC":  # its Numba form does not compile
        module, x, arguments = thermo, x.tolist(), [state.rs, state.qs, state.taus()]
    else:
        matrices = [state.lambdas()] if peer == "Wilson" else [state.taus(), state.alphas()]
        module, arguments = thermo.numba, list(map(np.array, matrices))
    function = getattr(module, f"{peer}_gammas")
    return f"{module.__name__}.{peer}_gammas", lambda: [function(each, *arguments) for each in x]


def _fits() -> Iterator[Comparison]:
    x2 = np.linspace(0.01, 0.99, 50)
    for model, parameters, remark in FITTED:
        with warnings.catch_warnings(action="ignore", category=gs.GibbsmithWarning):
            exact = gs.SolidLiquid(SOLIDS, model, parameters).liquidus(x2)
            T = np.random.default_rng(0).normal(exact, 0.3)
            seconds = seconds_per_item(partial(gs.fit_liquidus, x2, T, SOLIDS, model))
        yield Comparison(f"Liquidus fit to 50 points, {model}{remark}", seconds)
