"""The paper's notation, and the model's potential in it."""

import json
from functools import cache
from importlib.resources import files

import sympy as sp

from gibbsmith_derive.helmholtz import properties
from gibbsmith_derive.models.rykov import gamma_and_delta, rykov
from gibbsmith_derive.notation import Named
from gibbsmith_derive.papers.shorthand import called
from gibbsmith_derive.verify.forms import nodes, rewritten, substituted

T, rho = rykov.T, rykov.rho
Tc, pc, rhoc = sp.symbols("T_c p_c rho_c", positive=True)
_RENAMED = {"Tc": Tc, "pc": pc, "rhoc": rhoc}
PARAMETERS = {each.name: _RENAMED.get(each.name, each) for each in rykov.parameters}
alpha, beta, Delta, A, x0, x1, x2, x3 = (
    PARAMETERS[name] for name in ("alpha", "beta", "Delta", "A", "x0", "x1", "x2", "x3")
)
gamma, delta = map(called, ("gamma", "delta"), gamma_and_delta(alpha, beta))
tau, delta_rho = sp.symbols("tau Δρ", real=True)
x = sp.Symbol("x", real=True)

_saved = files("gibbsmith") / "builtin" / "fluid" / "argon-published.json"
_values = json.loads(_saved.read_text("utf-8"), parse_float=sp.Rational)["parameters"]
ARGON = {symbol: _values[name] for name, symbol in PARAMETERS.items()}
# A state in the paper's variables.
STATE = {T: Tc * (1 + tau), rho: rhoc * (1 + delta_rho)}


def renamed(expression: sp.Expr) -> sp.Expr:
    return substituted(expression, {each: PARAMETERS[each.name] for each in rykov.parameters})


@cache
def part(name: str) -> sp.Expr:
    """A quantity that the model's potential names."""
    found = (node for node in nodes(rykov.potential) if type(node) is Named)
    return renamed(next(node for node in found if str(node) == name))


@cache
def energy(m: sp.Expr) -> sp.Expr:
    """The model's F away from the critical point, with ``m`` as its order parameter τs^β."""
    general = rewritten(
        rykov.potential,
        lambda node: m if _is_m(node) else node.args[-1].expr if node.is_Piecewise else node,
        _is_m,
    )
    return renamed(general)


def _is_m(node: sp.Basic) -> bool:
    return type(node) is Named and str(node) == "m"


def fluid(m: sp.Expr) -> dict[str, sp.Expr]:
    """Its properties, as functions of T and ρ."""
    return properties(energy(m), T, rho)


def scaling_function(argument: sp.Expr) -> sp.Expr:
    """a(x) of the model: what ρF/pc owes to A, where τs = 1."""
    whole = energy(sp.S.One).xreplace({part("tau"): argument, rho: sp.S.One, pc: sp.S.One})
    singular = whole - whole.xreplace({A: 0})
    return singular.replace(
        lambda node: type(node) is Named and node.args[1] == 1, lambda _: sp.S.One
    )
