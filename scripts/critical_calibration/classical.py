"""Dew-bubble curves of classical equations of state, traced with teqp. They have no cusp."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import teqp
from CoolProp.CoolProp import PropsSI
from scipy.interpolate import CubicSpline

from critical_calibration.curve import Curve, R, around_critical_point
from gibbsmith._inputs import Array

# Names in CoolProp and in teqp's GERG-2008.
FLUIDS = {
    "Nitrogen": "nitrogen",
    "Argon": "argon",
    "Oxygen": "oxygen",
    "Methane": "methane",
    "CarbonDioxide": "carbondioxide",
    "Ethane": "ethane",
    "n-Propane": "propane",
    "HydrogenSulfide": "hydrogensulfide",
    "IsoButane": "isobutane",
    "n-Butane": "n-butane",
    "Isopentane": "isopentane",
    "n-Pentane": "n-pentane",
    "n-Hexane": "n-hexane",
    "n-Heptane": "n-heptane",
    "n-Octane": "n-octane",
    "n-Decane": "n-decane",
}
REFRIGERANTS = ("R32", "R125", "R134a", "R143a", "R152A", "R1234yf")
# The mixtures of the published test curves stay out of every simulated set.
HELD_OUT = (
    {"Methane", "Ethane"},
    {"Methane", "n-Propane"},
    {"Methane", "n-Pentane"},
    {"n-Propane", "n-Butane"},
)
# The curve is followed in ln(packing of the new phase / packing of the bulk). This passes
# through zero at the critical point, and any other value rules out two identical phases.
_STEPS = np.sinh(np.linspace(1.0, -1.0, 48) * 1.9) * 3.6 / np.sinh(1.9)


@cache
def constants(name: str) -> tuple[float, ...]:
    return tuple(PropsSI(key, name) for key in ("Tcrit", "pcrit", "acentric", "rhomolar_critical"))


def classical_curve(equation: str, random: np.random.Generator) -> Curve | None:
    """A random mixture of two to five fluids; None where its curve cannot be followed."""
    pool = REFRIGERANTS if equation == "multi-fluid" and random.random() < 0.1 else tuple(FLUIDS)
    count = 2 if pool is REFRIGERANTS or random.random() < 0.75 else random.integers(3, 6)
    names = sorted(random.choice(pool, count, replace=False).tolist(), key=constants)
    if set(names) in HELD_OUT:
        return None
    if constants(names[-1])[0] > 3.3 * constants(names[0])[0]:
        return None
    # Mixtures rich in the lightest fluid, like natural gases, have the most lopsided curves.
    lightest = 8.0 if random.random() < 0.35 else 1.3
    fractions = random.dirichlet([lightest] + [1.0] * (len(names) - 1))
    try:
        return trace(equation, _equation_of_state(equation, names, random), names, fractions)
    except (RuntimeError, ValueError, np.linalg.LinAlgError):
        return None


def _equation_of_state(equation: str, names: list[str], random: np.random.Generator) -> Any:
    if equation == "multi-fluid":
        return multi_fluid(tuple(names))
    if equation == "GERG-2008":
        gerg_names = [FLUIDS[name] for name in names]
        return teqp.make_model({"kind": "GERG2008resid", "model": {"names": gerg_names}})
    Tc, pc, acentric, _ = np.array([constants(name) for name in names]).T
    interaction = random.normal(0.03, 0.04) * (1 - np.eye(len(names)))
    if equation == "cubic":
        build = teqp.canonical_PR if random.random() < 0.6 else teqp.canonical_SRK
        return build(Tc, pc, acentric, interaction)
    # Chains with roughly each fluid's critical temperature, size and acentric factor.
    segments = 1 + 7.0 * np.maximum(acentric, 0)
    coefficients = [
        {
            "name": name,
            "BibTeXKey": "",
            "m": m,
            "sigma_Angstrom": 3.7 * (T / p / m**1.2 / 4.14e-5) ** (1 / 3),
            "epsilon_over_k": T / (1.276 + 0.83 * np.log(m)),
        }
        for name, m, T, p in zip(names, segments, Tc, pc, strict=True)
    ]
    model = {"coeffs": coefficients, "kmat": (interaction / 2).tolist()}
    return teqp.make_model({"kind": "PCSAFT", "model": model}, validate=False)


@cache
def multi_fluid(names: tuple[str, ...]) -> Any:
    return teqp.build_multifluid_model(list(names), teqp.get_datapath())


def trace(equation: str, model: Any, names: Sequence[str], fractions: Array) -> Curve | None:
    """Follow the boundary from a dew point at low pressure to the dense bubble points."""
    pure = np.array([constants(name) for name in names]).T
    sizes = 1 / pure[3]
    states, points = [], []
    with np.errstate(all="ignore"):
        guess = _first_dew_point(model, pure, fractions)
        for step in _STEPS:
            if len(states) > 2:
                known = _STEPS[len(states) - 3 : len(states)]
                guess = np.polyfit(known - step, states[-3:], 2)[-1]
            elif states:
                guess = states[-1]
            solved = _solve(model, fractions, sizes, step, guess)
            if solved is None:
                break
            states.append(solved[0])
            points.append((np.exp(solved[0][1]), np.exp(solved[0][0]), solved[1]))
    if len(points) < _STEPS.size // 2 + 4:
        return None
    rhoc, Tc, pc = CubicSpline(-_STEPS[: len(points)], points)(0.0)
    label = f"{equation}: " + ", ".join(
        f"{x:.3f} {name}" for x, name in zip(fractions, names, strict=True)
    )
    return around_critical_point(label, *np.array(points).T, (rhoc, Tc, pc))


def _first_dew_point(model: Any, pure: Array, fractions: Array) -> Array:
    """ln T, ln rho and the liquid's ln rho_i, from Wilson's distribution coefficients."""
    Tc, pc, acentric, rhoc = pure
    T = np.linspace(0.5 * Tc.min(), Tc.max(), 200)[:, None]
    shares = fractions / (pc * np.exp(5.373 * (1 + acentric) * (1 - Tc / T)))
    vapour = 1 / (shares.sum(axis=1) * R * T[:, 0] * 0.88)
    row = np.argmin(np.abs(vapour * (fractions @ (1 / rhoc)) - 2.4 * np.exp(-_STEPS[0])))
    liquid = shares[row] / shares[row].sum()
    densities = np.linspace(3.2, 1.5, 35) / (liquid @ (1 / rhoc))
    stretched = (rho for rho in densities if model.get_Ar01(T[row, 0], rho, liquid) < -0.9)
    return np.log([T[row, 0], vapour[row], *(liquid * next(stretched, densities[-1]))])


def _phase(model: Any, T: float, densities: Array) -> tuple[Array, Array]:
    """Each mu_i / RT and p / RT, and their derivatives by each ln rho_i."""
    # teqp's gas constant varies with composition by parts per million, which would shift the
    # critical point by 1 % unless p and the mu_i come from one and the same energy.
    rho, x = densities.sum(), densities / densities.sum()
    energy = model.get_Ar00(T, rho, x) * rho * model.get_R(x) / R
    gradient = model.build_Psir_gradient_autodiff(T, densities) / (R * T)
    values = np.append(gradient + np.log(densities), rho + densities @ gradient - energy)
    hessian = model.build_Psir_Hessian_autodiff(T, densities) / (R * T)
    slopes = hessian * densities + np.eye(densities.size)
    return values, np.vstack([slopes, densities @ slopes])


def _solve(
    model: Any, fractions: Array, sizes: Array, step: float, state: Array
) -> tuple[Array, float] | None:
    """Newton's method for equal mu_i and p in two phases whose packings differ by ``step``."""
    jacobian = np.zeros((state.size, state.size))
    for iteration in range(25):
        T, bulk, new = np.exp(state[0]), np.exp(state[1]) * fractions, np.exp(state[2:])
        (ours, our_slopes), (theirs, their_slopes) = _phase(model, T, bulk), _phase(model, T, new)
        if iteration % 3 == 0:
            warmer = _phase(model, T * (1 + 1e-6), new)[0] - _phase(model, T * (1 + 1e-6), bulk)[0]
            jacobian[:-1, 0] = (warmer - (theirs - ours)) / 1e-6
        jacobian[:-1, 1], jacobian[:-1, 2:] = -our_slopes.sum(axis=1), their_slopes
        jacobian[-1, 1], jacobian[-1, 2:] = -1, new * sizes / (new @ sizes)
        residual = np.append(theirs - ours, np.log(new @ sizes / (bulk @ sizes)) - step)
        change = np.linalg.solve(jacobian, -residual)
        size = np.abs(change).max()
        if not np.isfinite(size):
            return None
        if size < 3e-7:
            return state, ours[-1] * R * T
        state = state + change / max(1, size / 0.5, abs(change[0]) / 0.03)
    return None
