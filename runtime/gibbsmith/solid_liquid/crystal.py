"""A pure solid in whichever form is stable, and the temperature at which it saturates a liquid."""

from functools import cache
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import Bound, Kernels
from gibbsmith._roots import find_root, find_roots
from gibbsmith.liquid.potential import FixedCount, Potential
from gibbsmith.solid_liquid.solids import Solid

# Multiples of Tm at which a liquid is tested for saturation, to bracket each branch. Only a
# liquid that would split can be saturated above Tm.
_ABOVE = (100, 10, 4, 2, 1.5, 1.2, 1.05)
_BELOW = (0.97, 0.94, 0.9, 0.85, 0.8, 0.75, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0.01, 1e-3, 1e-4)
# A model may overflow below this multiple of Tm, where no liquid is left to describe.
OF_NO_INTEREST = 0.25
_MARGIN = 1e-7
_ROUNDING = 1e-15
_BLOCK = 20_000
_NEWTON_STEPS = 12


@cache
def _fusion() -> Bound:
    return Kernels.builtin("fusion").bind({}, backend="numpy")


class Crystal:
    """Form 0 melts at Tm, and each transition on cooling leads to the next form."""

    def __init__(self, solid: Solid) -> None:
        self.solid, self.Tm = solid, solid.Tm
        forms = [(solid.Tm, solid.Hfus, solid.dCp, 0.0)]
        for T, heat in solid.transitions:
            enthalpy, gibbs_energy = _fusion().call("melting", T, *forms[-1])
            forms.append((T, enthalpy + heat, solid.dCp, gibbs_energy))
        self._forms = np.array(forms).T
        multiples = solid.Tm * np.array([*_ABOVE, *_BELOW])
        self.nodes = self._physical(np.unique([*multiples, *self._forms[0]])[::-1])
        self.T_min = float(self.nodes[-1])
        self._at_nodes = self.saturation(self.nodes)[0][:, None]
        self._melting_node = int(np.argmax(self.nodes == self.Tm))

    def form(self, T: Any) -> Any:
        """The number of the form that is stable at ``T``."""
        return np.searchsorted(-self._forms[0, 1:], -np.asarray(T))

    def label(self, form: int) -> str:
        """The name, with the form's number from 1 if there are several."""
        return f"{self.solid.name} (form {form + 1})" if self.solid.transitions else self.solid.name

    def saturation(self, T: Any) -> tuple[Any, ...]:
        """ln(x γ) in a liquid that this solid saturates, and its derivative by T."""
        return _fusion().call("saturation", T, *self._forms[:, self.form(T)])

    def saturation_by_enthalpy(self, T: Any) -> Any:
        """The derivative of that ln(x γ) by Hfus, which shifts every form alike."""
        return _fusion().call("saturation_by_enthalpy", T, *self._forms[:, 0])[0]

    def saturation_by_melting_data(self, T: Any) -> tuple[Any, ...]:
        """The same by Tm, Hfus and dCp."""
        return _fusion().call("saturation_by_melting_data", T, *self._forms[:, 0])

    def branch(self, liquid: Potential, k: int, x: Array) -> Array:
        """Where the liquids ``x[:, i]``, kept in one phase, become saturated with component k.

        It is 0 for one that never is, inf for one that always is, and NaN if the model fails.
        """
        blocks = range(0, max(x.shape[1], 1), _BLOCK)
        return np.concatenate([self._branch(liquid, k, x[:, i : i + _BLOCK]) for i in blocks])

    def _branch(self, liquid: Potential, k: int, x: Array) -> Array:
        tested = self.nodes if liquid.depends_on_temperature else self.nodes[:1]
        excess = liquid.ln_activity(x[:, None, :], tested[:, None])[k] - self._at_nodes
        T, upper = self._bracket(excess)
        T[x[k] == 0] = 0.0
        T[(x[k] == 1) | (np.abs(excess[self._melting_node]) < _ROUNDING)] = self.Tm
        pending = np.flatnonzero(T < 0)
        high, low = self.nodes[upper[pending]], self.nodes[upper[pending] + 1]
        form = self._forms[:, self.form((low + high) / 2)]
        # The margin keeps a root that falls on a node strictly inside its bracket.
        bracket = low * (1 - _MARGIN), high * (1 + _MARGIN)
        if isinstance(liquid, FixedCount):
            T[pending] = liquid.branch(k, x[:, pending], *form, *bracket)
        else:
            T[pending] = _by_newton(liquid, k, x[:, pending], form, *bracket)
        if (lost := np.isnan(T[pending])).any():
            T[pending[lost]] = self._by_sign(liquid, k, x[:, pending[lost]], low[lost], high[lost])
        return T

    def _by_sign(self, liquid: Potential, k: int, x: Array, low: Array, high: Array) -> Array:
        """For brackets in which the condition is not monotonic, as the generated solver needs."""

        def excess(T: Array, *fractions: Array) -> Array:
            return liquid.ln_activity(np.array(fractions), T)[k] - self.saturation(T)[0]

        T = np.zeros(low.shape)
        if (wanted := high > OF_NO_INTEREST * self.Tm).any():
            T[wanted] = find_roots(excess, low[wanted], high[wanted], *x[:, wanted])
        return T

    def _bracket(self, excess: Array) -> tuple[Array, Any]:
        """The node just above the crossing nearest Tm; and T, which is -1 if there is one."""
        start, points = self._melting_node, np.arange(excess.shape[1])
        cooling = excess[start] < 0
        crossed_below, crossed_above = ~(excess[start:] < 0), ~(excess[start::-1] >= 0)
        node = np.where(
            cooling, start + crossed_below.argmax(axis=0), start - crossed_above.argmax(axis=0)
        )
        T = np.where(node == start, np.where(cooling, 0.0, np.inf), -1.0)
        failed = np.isnan(excess[node, points])
        T[failed] = np.where(self.nodes[node[failed]] < OF_NO_INTEREST * self.Tm, 0.0, np.nan)
        return T, node - cooling

    def _physical(self, nodes: Array) -> Array:
        """The nodes at which melting absorbs heat. Far from Tm, a constant dCp says otherwise."""

        def enthalpy(T: Any) -> Any:
            return _fusion().call("melting", T, *self._forms[:, self.form(T)])[0]

        absorbs = enthalpy(nodes) > 0
        nodes, absorbs = (each[absorbs | (nodes < self.Tm)] for each in (nodes, absorbs))
        if absorbs.all():
            return nodes
        end = int(absorbs.argmin())
        limit = find_root(enthalpy, nodes[end], nodes[end - 1], "zero of the enthalpy of fusion")
        return np.append(nodes[:end], limit)


@np.errstate(all="ignore")
def _by_newton(liquid: Potential, k: int, x: Array, form: Array, low: Array, high: Array) -> Array:
    """The branch inside each bracket, or NaN. The condition is nearly linear in 1/T."""
    T, step = 2 / (1 / low + 1 / high), np.zeros(low.shape)
    for _ in range(_NEWTON_STEPS if T.size else 0):
        level, slope = _fusion().call("saturation", T, *form)
        slope = slope - liquid.ln_gamma_slopes(x, T)[k, -1]
        step = (liquid.ln_activity(x, T)[k] - level) / (slope * T)
        T = np.clip(T / (1 - step), low, high)
        if not (np.abs(step) > 1e-9).any():  # so the error left is its square
            break
    return np.where(np.abs(step) <= 1e-9, T, np.nan)
