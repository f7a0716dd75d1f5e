"""How two coexisting phases of a mixture move with its parameters, by implicit differentiation.

A form is a linear function of small changes: in ln T, in the logarithm of the mean density, in the
liquid's share f of the volume, in each k_i = ln(liquid's partial density / vapour's), and then in
each parameter. The conditions of equilibrium are forms that stay zero. Two more, which say what is
held, then fix how everything moves.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import GAS_CONSTANT, ComponentBound

_FIRST_K = 3
Directions = Sequence[Mapping[str, Array]]


class Moving(NamedTuple):
    """A quantity at each tie line, and the form of its change."""

    value: Array
    form: Array

    def exp(self) -> "Moving":
        return Moving(np.exp(self.value), np.exp(self.value)[:, None] * self.form)


def by_parameters(
    bound: ComponentBound, directions: Directions, T: Array, rho: Array, x: Array
) -> list[Array]:
    """The slopes of p, of the residual potentials and of the residual enthalpy, on a last axis."""
    found = [bound.call("parameter_slopes", T, rho, x, direction=each)[1:] for each in directions]
    shapes = (T.shape, x.shape, T.shape)
    return [
        np.moveaxis(np.reshape([each[i] for each in found], (len(found), *shape)), 0, -1)
        for i, shape in enumerate(shapes)
    ]


class _Phase:
    """``changes`` are the forms of the logarithms of its partial densities."""

    def __init__(
        self,
        bound: ComponentBound,
        directions: Directions,
        T: Array,
        amounts: Array,
        changes: Array,
    ) -> None:
        self.rho = amounts.sum(axis=1)
        self.x = x = amounts / self.rho[:, None]
        _, p, _, self._dp_drho, dp_dn, dmu_dn, self._dp_dT, dmu_dT, _ = bound.call(
            "slopes", T, self.rho, x
        )
        self._state, self._bound, first = (T, self.rho, x), bound, _FIRST_K + x.shape[1]
        by_p, by_mu, self._by_enthalpy = by_parameters(bound, directions, *self._state)
        self.moles = x[..., None] * changes
        self.ln_rho = Moving(np.log(self.rho), self.moles.sum(axis=1))
        self.p = Moving(p, np.einsum("nj,njc->nc", dp_dn, self.moles))
        self.mu = dmu_dn @ self.moles
        self.p.form[:, 0], self.p.form[:, first:] = T * self._dp_dT, by_p
        self.mu[..., 0], self.mu[..., first:] = T[:, None] * dmu_dT, by_mu

    def enthalpy(self) -> Moving:
        """A pure fluid's residual one. Its slopes by the state follow from those of p."""
        T, rho, _ = self._state
        _, _, _, h, _, _, cv, _ = self._bound.call("residual_properties", *self._state)
        form = (self._dp_drho - T * self._dp_dT / rho)[:, None] * self.ln_rho.form
        form[:, 0] = T * (cv + self._dp_dT / rho - GAS_CONSTANT)
        form[:, form.shape[1] - self._by_enthalpy.shape[1] :] = self._by_enthalpy
        return Moving(h, form)


class TieLines:
    """Pairs of phases in equilibrium, given by their partial densities."""

    def __init__(
        self,
        bound: ComponentBound,
        directions: Directions,
        T: Array,
        f: Array,
        liquid: Array,
        vapor: Array,
    ) -> None:
        count, self._unknowns = liquid.shape[1], _FIRST_K + liquid.shape[1]
        unit = np.eye(self._unknowns + len(directions))
        ln_T, ln_rho, share = (np.tile(row, (T.size, 1)) for row in unit[:_FIRST_K])
        k, whole = unit[_FIRST_K : self._unknowns], f[:, None] * liquid + (1 - f[:, None]) * vapor
        self.ln_T, self.f = Moving(np.log(T), ln_T), Moving(f, share)
        self.ln_rho = Moving(np.log(whole.sum(axis=1)), ln_rho)
        # The balance of each component. One that is absent moves nothing, whatever is set here.
        in_liquid, surplus = (
            np.nan_to_num(each / whole)[..., None] for each in (f[:, None] * liquid, liquid - vapor)
        )
        of_vapor = ln_rho[:, None] - in_liquid * k - surplus * share[:, None]
        self.liquid = _Phase(bound, directions, T, liquid, of_vapor + k)
        self.vapor = _Phase(bound, directions, T, vapor, of_vapor)
        p = self.vapor.p  # a liquid's is the small difference of large terms
        self.ln_p = Moving(np.log(p.value), p.form / p.value[:, None])
        self.contrast = Moving(
            f * np.nan, (liquid - vapor) / whole.sum(axis=1)[:, None] @ k[:count]
        )
        equal_p = (self.liquid.p.form - p.form) / (self.liquid.rho * GAS_CONSTANT * T)[:, None]
        self._conditions = np.concatenate([k + self.liquid.mu - self.vapor.mu, equal_p[:, None]], 1)

    def y(self, component: Any) -> Moving:
        """One mole fraction in each vapour."""
        vapor, chosen = self.vapor, (np.arange(component.size), component)
        y = vapor.x[chosen]
        return Moving(y, vapor.moles[chosen] - y[:, None] * vapor.ln_rho.form)

    def heat(self) -> Moving:
        """A pure fluid's heat of vaporisation."""
        vapor, liquid = self.vapor.enthalpy(), self.liquid.enthalpy()
        return Moving(vapor.value - liquid.value, vapor.form - liquid.form)

    def jets(self, held: Sequence[Moving], *wanted: Moving) -> list[Array]:
        """Each wanted quantity with its derivatives by the parameters, while two are held.

        A last row holds its derivative by the last of those two.
        """
        rows = np.concatenate([self._conditions, np.stack([each.form for each in held], 1)], 1)
        nudge = np.broadcast_to(np.eye(self._unknowns)[:, -1:], (*rows.shape[:2], 1))
        matrix, right = (
            rows[..., : self._unknowns],
            np.dstack([-rows[..., self._unknowns :], nudge]),
        )
        usable = np.isfinite(rows).all(axis=(1, 2))
        usable[usable] = np.linalg.det(matrix[usable]) != 0
        moves = np.full(right.shape, np.nan)
        moves[usable] = np.linalg.solve(matrix[usable], right[usable])
        found = []
        for value, form in wanted:
            slopes = np.einsum("nu,nup->pn", form[:, : self._unknowns], moves)
            slopes[:-1] += form[:, self._unknowns :].T
            found.append(np.concatenate([[value], slopes]))
        return found

    def along(self) -> Moving:
        """A quantity that changes steadily along each isoplere, even where T or p turns."""
        rows = np.concatenate([self._conditions, self.f.form[:, None]], 1)[..., : self._unknowns]
        form = np.zeros_like(self.f.form)
        form[:, : self._unknowns] = np.linalg.svd(np.nan_to_num(rows))[2][:, -1]
        return Moving(self.f.value * np.nan, form)
