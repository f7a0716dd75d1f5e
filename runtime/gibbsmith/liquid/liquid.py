"""A liquid mixture by itself: activity coefficients, excess properties and miscibility."""

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from gibbsmith import _saved
from gibbsmith._files import PathLike
from gibbsmith._inputs import Array, require, unwrap
from gibbsmith._results import Result, parameter_table
from gibbsmith.errors import InputError, SolveError
from gibbsmith.liquid import gaps, models, splitting
from gibbsmith.liquid.compositions import (
    binary_fractions,
    checked_composition,
    checked_temperature,
    shown,
    with_temperature,
)
from gibbsmith.liquid.potential import Potential
from gibbsmith.liquid.tangent_plane import is_stable

_KIND = "liquid"
# In K: where a model is checked, and recognised in a file.
_ROOM = 300.0
# So many calls are a loop over states, for which compiling pays.
_A_LOOP = 2000


@dataclass(frozen=True, repr=False, eq=False)
class Gap(Result):
    """The fractions of component 2 that bound a miscibility gap; NaN where ``splits`` is false."""

    T: Any
    low: Any
    high: Any
    splits: Any
    units: ClassVar = {"T": "K"}


@dataclass(frozen=True, repr=False, eq=False)
class LiquidSplit(Result):
    """The mole fractions of two coexisting liquids, and the second's share of the moles.

    ``first`` is the richer in the first component. Without ``two_phase``, both are the mixture
    itself and the share is 0. Where ``valid`` is false the numbers are NaN.
    """

    two_phase: Any
    first: Array
    second: Array
    second_fraction: Any
    valid: Any


class Liquid:
    """A liquid mixture that is described by its excess Gibbs energy.

    ``Liquid.from_model("nrtl", b=matrix).ln_gamma(x, T)``

    ``x`` has every mole fraction along its last axis, and broadcasts against ``T`` in K.
    """

    def __init__(self, potential: Potential, /, **parameters: Any) -> None:
        if parameters or not isinstance(potential, Potential):
            raise InputError('make a Liquid with Liquid.from_model("nrtl", b=...) or Liquid.load')
        self._potential, self._calls = potential, 0

    @classmethod
    def from_model(
        cls,
        model: Any,
        /,
        parameters: Mapping[str, Any] | None = None,
        *,
        components: int | None = None,
        **values: Any,
    ) -> "Liquid":
        """A built-in name or an ``@excess_gibbs`` function, with its parameters.

        They are keywords, or the mapping ``parameters``. One entry of a matrix ``b`` may be given
        as ``b12``. The number of ``components`` is needed only if no parameter shows it.
        """
        if components is not None and not (
            isinstance(components, int | np.integer) and components > 1
        ):
            raise InputError(f"components must be a whole number from 2 up, not {components!r:.60}")
        potential = models.potential_of(
            model, {**(parameters or {}), **values}, components and int(components)
        )
        names = [f"component {k + 1}" for k in range(potential.count)]
        models.check_pure_liquids(potential, names, _ROOM)
        return cls(potential)

    @classmethod
    def load(cls, path: PathLike, model: Any = None) -> "Liquid":
        """Open a saved liquid. A file holds no code: pass a user's ``model`` again."""
        return _saved.load(
            path, _KIND, lambda saved: cls(models.rebuild(saved, model, int(saved["components"])))
        )

    def save(self, path: PathLike) -> Path:
        """Write the liquid as JSON."""
        content = {"components": self.components, **models.describe(self._potential, _ROOM)}
        return _saved.save(path, _KIND, content)

    @property
    def model(self) -> str:
        """The name of the model."""
        return self._potential.name

    @property
    def components(self) -> int:
        """How many there are."""
        return self._potential.count

    @property
    def parameters(self) -> dict[str, Any]:
        """Every parameter of the model, those left at their defaults too."""
        return dict(self._potential.parameters)

    def __repr__(self) -> str:
        return f"Liquid({self.components} components, {self._described()})"

    def _repr_html_(self) -> str:
        return parameter_table(f"{self.model}, {self.components} components", self.parameters)

    def _described(self) -> str:
        brief: dict[str, Any] = {"precision": 7, "separator": ", ", "threshold": 25}
        values = (
            f"{name}={' '.join(np.array2string(v, **brief).split()) if np.ndim(v) else f'{v:.7g}'}"
            for name, v in self.parameters.items()
        )
        return ", ".join([self.model, *values])

    def ln_gamma(self, x: Any, T: Any) -> Array:
        """The logarithm of each component's activity coefficient."""
        return np.moveaxis(self._finite(self._potential.ln_gamma, *self._state(x, T)), 0, -1)

    def activity_coefficients(self, x: Any, T: Any) -> Array:
        """Each component's activity coefficient."""
        found = self._finite(self._potential.activity_coefficients, *self._state(x, T))
        return np.moveaxis(found, 0, -1)

    def dln_gamma_dT(self, x: Any, T: Any) -> Array:
        """∂ln γ/∂T of each component, in 1/K."""
        slopes = self._finite(self._potential.ln_gamma_slopes, *self._state(x, T))
        return np.moveaxis(slopes[:, -1], 0, -1)

    def dln_gamma_dn(self, x: Any, T: Any) -> Array:
        """``[..., i, j]`` is ∂ln γ_i/∂n_j in one mole of the liquid, a symmetric matrix."""
        slopes = self._finite(self._potential.ln_gamma_slopes, *self._state(x, T))
        return np.moveaxis(slopes[:, :-1], (0, 1), (-2, -1))

    def excess_gibbs_energy(self, x: Any, T: Any) -> Any:
        """In J/mol."""
        return self._excess("gibbs_energy", *self._state(x, T))

    def excess_enthalpy(self, x: Any, T: Any) -> Any:
        """The heat of mixing, in J/mol."""
        return self._excess("enthalpy", *self._state(x, T))

    def excess_entropy(self, x: Any, T: Any) -> Any:
        """In J/(mol K)."""
        return self._excess("entropy", *self._state(x, T))

    def excess_heat_capacity(self, x: Any, T: Any) -> Any:
        """In J/(mol K)."""
        return self._excess("heat_capacity", *self._state(x, T))

    def is_stable(self, x: Any, T: Any) -> Any:
        """Whether the liquid stays in one phase, rather than splitting into two liquids."""
        return self._is_stable(*self._state(x, T))

    def split(self, x: Any, T: Any, *, on_error: str = "raise") -> LiquidSplit:
        """The liquids into which the mixture ``x`` separates at equilibrium.

        Three liquids are an error, or with ``on_error="nan"`` a point that is not ``valid``.
        """
        if on_error not in ("raise", "nan"):
            raise InputError(f'on_error must be "raise" or "nan", not {on_error!r:.60}')
        z, T = self._state(x, T)
        self._finite(self._potential.ln_gamma, z, T)
        *found, solved = splitting.split(self._potential, z.reshape(len(z), -1), T.ravel())
        valid = solved.reshape(T.shape)
        if on_error == "raise":
            reason = "no two liquids are the equilibrium there: the mixture may form three"
            require(valid, reason, SolveError, **shown(z), T=(T, "K"))
        first, second, share = (np.where(solved, each, np.nan) for each in found)
        first, second = (each.T.reshape(*T.shape, len(z)) for each in (first, second))
        share = share.reshape(T.shape)
        return LiquidSplit(unwrap(share > 0), first, second, unwrap(share), unwrap(valid))

    def binodal(self, T: Any, *, gap: int | None = None) -> Gap:
        """The two liquids of a binary that coexist at ``T``.

        If there are several gaps, ``gap`` picks one, counting from 0 in order of x2.
        """
        return self._gap(T, gap, spinodal=False)

    def spinodal(self, T: Any, *, gap: int | None = None) -> Gap:
        """The compositions between which even a metastable binary liquid cannot exist at ``T``."""
        return self._gap(T, gap, spinodal=True)

    def _state(self, x: Any, T: Any) -> tuple[Array, Array]:
        self._calls += 1
        if self._calls == _A_LOOP:
            self._potential = copy(self._potential)
            self._potential.compiles_from = 0
        return with_temperature(checked_composition("x", x, self.components), T)

    def _finite(self, function: Callable[[Array, Array], Array], x: Array, T: Array) -> Array:
        outputs = function(x, T)
        if not (finite := np.isfinite(outputs)).all():
            reason = f"model {self.model} has no finite value there"
            holds = finite.reshape(-1, *T.shape).all(axis=0)
            require(holds, reason, SolveError, **shown(x), T=(T, "K"))
        return outputs

    def _excess(self, name: str, x: Array, T: Array) -> Any:
        return unwrap(self._finite(partial(self._potential.excess, name), x, T))

    def _is_stable(self, x: Array, T: Array) -> Any:
        stable = is_stable(self._potential, x.reshape(len(x), -1), T.ravel())
        return unwrap(stable.reshape(T.shape))

    def _gap(
        self, T: Any, gap: int | None, spinodal: bool, basis: Callable[[Array], Array] = np.asarray
    ) -> Gap:
        self._require_binary("spinodal" if spinodal else "binodal")
        T = checked_temperature(T)
        self._finite(self._potential.stability, *self._state([0.5, 0.5], T))
        s = np.full((2, *T.shape), np.nan)
        for index in np.ndindex(T.shape):
            lines = gaps.tie_lines(self._potential, float(T[index]))
            if gap is None and len(lines) > 1:
                raise InputError(f"there are {len(lines)} gaps at {T[index]:g} K: give gap=0 or 1")
            for line in lines[gap or 0 :][:1]:
                s[:, *index] = gaps.spinodal(self._potential, line) if spinodal else line.s
        low, high = basis(binary_fractions(s))[1]
        return Gap(unwrap(T), unwrap(low), unwrap(high), unwrap(np.isfinite(low)))

    def _require_binary(self, what: str) -> None:
        if self.components != 2:
            raise InputError(f"{what} is for two components, and this system has {self.components}")
