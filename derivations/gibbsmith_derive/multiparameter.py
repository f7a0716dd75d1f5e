"""Published reference equations as ordinary models, from coefficients in CoolProp's JSON format.

The Helmholtz energy over RT is a sum of terms in tau = T_r/T and delta = rho/rho_r. Each kind of
term is a function here, whose keyword arguments are the format's names for its coefficients.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from inspect import Parameter, Signature, signature
from typing import Any

from sympy import Add, Expr, cosh, exp, log, sinh, sqrt

from gibbsmith.errors import DataError
from gibbsmith_derive.helmholtz import HelmholtzModel, helmholtz
from gibbsmith_derive.notation import named

# A coefficient, or an expression in the state.
X = Any


def _decay(x: X, exponent: X) -> X:
    """The format writes an exponent of 0 for a term that does not decay."""
    return exp(-(x**exponent)) if exponent else 1


def _power(tau: X, delta: X, *, n: X, d: X, t: X, l: X) -> X:  # noqa: E741
    return n * delta**d * tau**t * _decay(delta, l)


def _exponential(tau: X, delta: X, *, n: X, d: X, t: X, g: X, l: X) -> X:  # noqa: E741
    return n * delta**d * tau**t * exp(-g * delta**l)


def _lemmon(tau: X, delta: X, *, n: X, d: X, t: X, l: X, m: X) -> X:  # noqa: E741
    return n * delta**d * tau**t * _decay(delta, l) * _decay(tau, m)


def _double_exponential(tau: X, delta: X, *, n: X, d: X, t: X, gd: X, ld: X, gt: X, lt: X) -> X:
    return n * delta**d * tau**t * exp(-gd * delta**ld - gt * tau**lt)


def _gaussian(tau: X, delta: X, *, n: X, d: X, t: X, eta: X, epsilon: X, beta: X, gamma: X) -> X:
    return n * delta**d * tau**t * exp(-eta * (delta - epsilon) ** 2 - beta * (tau - gamma) ** 2)


def _gao(tau: X, delta: X, *, n: X, d: X, t: X, eta: X, epsilon: X, beta: X, gamma: X, b: X) -> X:
    bell = eta * (delta - epsilon) ** 2 + 1 / (beta * (tau - gamma) ** 2 + b)
    return n * delta**d * tau**t * exp(bell)


def _non_analytic(tau: X, delta: X, *, n: X, a: X, b: X, beta: X, A: X, B: X, C: X, D: X) -> X:
    theta = named("theta", 1 - tau + A * abs(delta - 1) ** (1 / beta))
    distance = named("Delta", theta**2 + B * abs(delta - 1) ** (2 * a))
    return n * distance**b * delta * exp(-C * (delta - 1) ** 2 - D * (tau - 1) ** 2)


def _associating(tau: X, delta: X, *, a: X, m: X, epsilonbar: X, vbarn: X, kappabar: X) -> X:
    packing = vbarn * delta
    strength = (2 - packing) / (2 * (1 - packing) ** 3) * (exp(epsilonbar * tau) - 1) * kappabar
    free = named("X", 2 / (sqrt(1 + 4 * strength * delta) + 1))
    return m * a * (log(free) + (1 - free) / 2)


def _einstein(tau: X, delta: X, *, n: X, t: X, c: X = 1, d: X = -1) -> X:
    return n * log(c + d * exp(t * tau))


def _heat_capacity(tau: X, delta: X, *, c: X, t: X, Tc: X, T0: X) -> X:
    """A term c T**t of cp/R, integrated from T0."""
    ratio = tau * T0 / Tc
    if t == 0:
        return c * (1 - ratio + log(ratio))
    if t == -1:
        return c / T0 * (ratio - 1 - ratio * log(ratio))
    return c * T0**t / t - c * T0**t * ratio / (t + 1) - c * Tc**t * tau**-t / (t * (t + 1))


def _aly_lee(tau: X, delta: X, *, c0: X, c1: X, c2: X, c3: X, c4: X, Tc: X, T0: X) -> X:
    total = _heat_capacity(tau, delta, c=c0, t=0, Tc=Tc, T0=T0)
    for n, theta, sign in ((c1, c2, -1), (-c3, c4, 1)):
        total += _einstein(tau, delta, n=n, t=-2 * theta / Tc, d=sign) if n else 0
    return total


def _terms(reducing_T: float) -> dict[str, Callable[..., X]]:
    def hyperbolic(sign: int, function: Callable[[X], X]) -> Callable[..., X]:
        return lambda tau, delta, *, n, theta, Tcrit: (
            sign * n * log(function(abs(theta) * Tcrit / reducing_T * tau)) if n else 0
        )

    ideal = {
        "Lead": lambda tau, delta, *, a1, a2: log(delta) + a1 + a2 * tau,
        "EnthalpyEntropyOffset": lambda tau, delta, *, a1, a2: a1 + a2 * tau,
        "LogTau": lambda tau, delta, *, a: a * log(tau),
        "Power": lambda tau, delta, *, n, t: n * tau**t,
        "PlanckEinstein": lambda tau, delta, *, n, t: _einstein(tau, delta, n=n, t=-t),
        "PlanckEinsteinGeneralized": _einstein,
        "PlanckEinsteinFunctionT": lambda tau, delta, *, n, v, Tcrit: _einstein(
            tau, delta, n=n, t=-v / Tcrit
        ),
        "CP0Constant": lambda tau, delta, *, cp_over_R, Tc, T0: _heat_capacity(
            tau, delta, c=cp_over_R, t=0, Tc=Tc, T0=T0
        ),
        "CP0PolyT": _heat_capacity,
        "CP0AlyLee": _aly_lee,
        "GERG2004Sinh": hyperbolic(1, sinh),
        "GERG2004Cosh": hyperbolic(-1, cosh),
    }
    residual = {
        "Power": _power,
        "Exponential": _exponential,
        "Lemmon2005": _lemmon,
        "DoubleExponential": _double_exponential,
        "Gaussian": _gaussian,
        "GaoB": _gao,
        "NonAnalytic": _non_analytic,
        "Associating": _associating,
    }
    parts: dict[str, Mapping[str, Any]] = {"IdealGas": ideal, "Residual": residual}
    return {f"{part}Helmholtz{kind}": term for part in parts for kind, term in parts[part].items()}


def multiparameter(name: str, doc: str, equation: Mapping[str, Any]) -> HelmholtzModel:
    """The model of ``equation``, which holds ``terms`` and the four constants that reduce them.

    Its parameters are the residual terms' coefficients, n1, n2 and so on, for fits.
    """
    R, M, reducing_T, reducing_rho = (
        _number(key, equation[key], positive=True)
        for key in ("gas_constant", "molar_mass", "reducing_T", "reducing_rho_molar")
    )
    kinds = _terms(reducing_T)
    fixed = []
    adjustable: dict[str, tuple[Callable[..., X], dict[str, float]]] = {}
    for group in equation["terms"]:
        for term, values in _read(group, kinds):
            if group["type"].startswith("Residual") and "n" in values:
                adjustable[f"n{len(adjustable) + 1}"] = term, values
            else:
                fixed.append((term, values))

    def energy(T: Expr, rho: Expr, **n: Expr) -> Expr:
        tau, delta = named("tau", reducing_T / T), named("delta", rho / (reducing_rho * M))
        terms = [(term, values | {"n": n[key]}) for key, (term, values) in adjustable.items()]
        return R / M * T * Add(*(term(tau, delta, **values) for term, values in fixed + terms))

    states = [Parameter(state, Parameter.POSITIONAL_OR_KEYWORD) for state in ("T", "rho")]
    keywords = [
        Parameter(key, Parameter.KEYWORD_ONLY, default=values["n"])
        for key, (_, values) in adjustable.items()
    ]
    energy.__signature__ = Signature(states + keywords)  # type: ignore[attr-defined]
    energy.__name__, energy.__doc__ = name, doc
    return helmholtz(energy)


def _read(
    group: Mapping[str, Any], kinds: Mapping[str, Callable[..., X]]
) -> Iterator[tuple[Callable[..., X], dict[str, float]]]:
    """Each term of a group, in which a coefficient is one number for all terms, or a list."""
    kind = group["type"]
    if kind not in kinds:
        raise DataError(f"the equation has a term of the unknown kind {kind!r:.60}")
    term = kinds[kind]
    if term is _aly_lee:
        group = {**group, **{f"c{k}": value for k, value in enumerate(group["c"])}}
    columns = {key: group[key] for key in list(signature(term).parameters)[2:]}
    lengths = {len(column) for column in columns.values() if isinstance(column, list)} or {1}
    if len(lengths) > 1:
        raise DataError(f"the lists of coefficients of {kind} differ in length")
    for row in range(lengths.pop()):
        values = {key: x[row] if isinstance(x, list) else x for key, x in columns.items()}
        yield term, {key: _number(f"{key} of {kind}", x) for key, x in values.items()}


def _number(what: str, value: Any, *, positive: bool = False) -> float:
    if type(value) not in (int, float) or not math.isfinite(value) or (positive and value <= 0):
        raise DataError(f"{what} must be a {'positive ' * positive}number, not {value!r:.60}")
    return int(value) if value == int(value) and abs(value) < 1000 else float(value)
