"""The liquid of a solid-liquid system by itself: activity coefficients and miscibility."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gibbsmith._inputs import Array, require, unwrap
from gibbsmith.errors import InputError, ModelError, SolveError, warn
from gibbsmith.solid_liquid import gaps
from gibbsmith.solid_liquid.compositions import Compositions, checked_temperature
from gibbsmith.solid_liquid.liquid import binary_fractions, is_builtin, kernels_of, liquid_of
from gibbsmith.solid_liquid.phases import Phases
from gibbsmith.solid_liquid.points import Gap
from gibbsmith.solid_liquid.solids import Solid, Substance, checked_substances
from gibbsmith.solid_liquid.tangent_plane import is_stable

_LARGEST_LN_GAMMA = 100
_PURE_TOLERANCE = 1e-9


class Melt:
    """The methods of ``SolidLiquid`` in which no solid takes part."""

    def __init__(self, solids: Sequence[Substance], model: Any, values: Mapping[str, Any]) -> None:
        self._solids = checked_substances(solids)
        self._compositions = Compositions(self._solids)
        self._liquid = liquid_of(kernels_of(model), values, len(self._solids))
        self._check_pure_liquids()

    @property
    def solids(self) -> tuple[Substance, ...]:
        """The components, in order."""
        return self._solids

    @property
    def model(self) -> str:
        """The name of the liquid's model."""
        return str(self._liquid.kernels.name)

    @property
    def parameters(self) -> dict[str, float]:
        """Every parameter of the model, those left at their defaults too."""
        return dict(self._liquid.parameters)

    def __repr__(self) -> str:
        values = "".join(f", {name}={value:.7g}" for name, value in self.parameters.items())
        names = " + ".join(solid.name for solid in self.solids)
        return f"{type(self).__name__}({names}, {self.model}{values})"

    def ln_gamma(self, x: Any, T: Any, *, basis: str = "mole") -> tuple[Any, ...]:
        """The logarithm of each component's activity coefficient."""
        return self._evaluate("ln_gamma", x, T, basis, per_component=True)

    def activity_coefficients(self, x: Any, T: Any, *, basis: str = "mole") -> tuple[Any, ...]:
        """Each component's activity coefficient."""
        return self._evaluate("activity_coefficients", x, T, basis, per_component=True)

    def excess_gibbs_energy(self, x: Any, T: Any, *, basis: str = "mole") -> Any:
        """In J/mol."""
        return self._evaluate("excess_gibbs_energy", x, T, basis)[0]

    def excess_enthalpy(self, x: Any, T: Any, *, basis: str = "mole") -> Any:
        """The heat of mixing, in J/mol."""
        return self._evaluate("excess_enthalpy", x, T, basis)[0]

    def is_stable(self, x: Any, T: Any, *, basis: str = "mole") -> Any:
        """Whether the liquid stays in one phase, rather than splitting into two liquids."""
        x, T = self._compositions.read_with(x, T, basis)
        return unwrap(is_stable(self._liquid, x.reshape(len(x), -1), T.ravel()).reshape(T.shape))

    def binodal(self, T: Any, *, basis: str = "mole", gap: int | None = None) -> Gap:
        """The two liquids that coexist at ``T``; below a monotectic they are metastable.

        If there are several gaps, ``gap`` picks one, counting from 0 in order of x2.
        """
        return self._gap(T, basis, gap, spinodal=False)

    def spinodal(self, T: Any, *, basis: str = "mole", gap: int | None = None) -> Gap:
        """The compositions between which even a metastable liquid cannot exist at ``T``."""
        return self._gap(T, basis, gap, spinodal=True)

    def mass_fraction(self, x: Any) -> Any:
        """Mole fractions as mass fractions."""
        convert = self._compositions
        return unwrap(convert.written(convert.on_basis(convert.read(x, "mole"), "mass")))

    def mole_fraction(self, w: Any) -> Any:
        """Mass fractions as mole fractions."""
        return unwrap(self._compositions.written(self._compositions.read(w, "mass")))

    def _evaluate(
        self, name: str, x: Any, T: Any, basis: str, per_component: bool = False
    ) -> tuple[Any, ...]:
        x, T = self._compositions.read_with(x, T, basis)
        liquid = self._liquid
        outputs = liquid.each(name, x, T) if per_component else [liquid.one(name, x, T)]
        shown = {**self._compositions.shown(x), "T": (T, "K")}
        for output in outputs:
            if not (finite := np.isfinite(output)).all():
                failed = f"model {self.model} has no finite value there"
                require(finite, failed, SolveError, **shown)
        return tuple(map(unwrap, outputs))

    def _tie_lines(self, T: float) -> list[gaps.TieLine]:
        return gaps.tie_lines(Phases(self._liquid, {}, 2), T)

    def _gap(self, T: Any, basis: str, gap: int | None, spinodal: bool) -> Gap:
        self._require_binary("spinodal" if spinodal else "binodal")
        T = checked_temperature(T)
        s = np.full((2, *T.shape), np.nan)
        for index in np.ndindex(T.shape):
            self._evaluate("stability", 0.5, T[index], "mole")
            lines = self._tie_lines(float(T[index]))
            if gap is None and len(lines) > 1:
                raise InputError(f"there are {len(lines)} gaps at {T[index]:g} K: give gap=0 or 1")
            for line in lines[gap or 0 :][:1]:
                s[:, *index] = gaps.spinodal(self._liquid, line) if spinodal else line.s
        low, high = self._compositions.on_basis(binary_fractions(s), basis)[1]
        return Gap(unwrap(T), unwrap(low), unwrap(high), unwrap(np.isfinite(low)))

    def _require_binary(self, what: str) -> None:
        if len(self.solids) != 2:
            raise InputError(
                f"{what} is for two components, and this system has {len(self.solids)}"
            )

    def _check_pure_liquids(self) -> None:
        """Otherwise a pure solid would not melt at its own Tm."""
        count = len(self.solids)
        T = max(solid.Tm for solid in self.solids if isinstance(solid, Solid))
        ln_gamma: Array = self._liquid.ln_gamma(np.eye(count) + 1e-100, T)
        if (np.abs(ln_gamma) > _LARGEST_LN_GAMMA).any() and not is_builtin(self._liquid.kernels):
            warn(
                f"model {self.model} gives ln γ = {np.nanmax(np.abs(ln_gamma)):.3g} at infinite "
                "dilution: does it return G^ex in J/mol, and not G^ex/(RT)?"
            )
        for solid, value in zip(self.solids, ln_gamma.diagonal(), strict=True):
            if np.isnan(value):
                raise ModelError(
                    f"model {self.model} is undefined next to pure {solid.name}. If it is 0/0 "
                    "there, write each small fraction directly: 1 - phi1 loses all its digits"
                )
            if not abs(value) < _PURE_TOLERANCE:
                raise ModelError(
                    f"model {self.model} gives ln γ = {value:.3g} for pure {solid.name} at "
                    f"{T:g} K: an excess Gibbs energy must be 0 for a pure component"
                )
