"""Every mixture of two components, by the isomorphic model."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from gibbsmith import _saved
from gibbsmith._files import PathLike
from gibbsmith._inputs import as_number, broadcast, require, unwrap
from gibbsmith.errors import DataError, InputError
from gibbsmith.isopleres import inverse
from gibbsmith.isopleres.curves import checked_count, in_range
from gibbsmith.isopleres.isomorphic.building import build
from gibbsmith.isopleres.isomorphic.coefficients import (
    Coefficients,
    checked_fraction,
    is_isomorphic,
)
from gibbsmith.isopleres.isomorphic.mixture import IsomorphicMixture
from gibbsmith.isopleres.locus import COLUMNS, CriticalLocus
from gibbsmith.isopleres.near_critical import NearCriticalSystem
from gibbsmith.isopleres.parameters import KIND
from gibbsmith.isopleres.results import TieLines

_AMPLITUDES = ("dpdT_cxc", "A0", "B0", "d1", "a21", "A1", "B1", "B2")
_SAME_LINE = 1e-7


class IsomorphicSystem(NearCriticalSystem):
    """Two components at any composition, along their curved critical locus.

    It keeps the true critical exponents, and has the methods of a ``BinarySystem``. It becomes
    quantitative once ``gibbsmith.fit`` has adjusted it to the mixture at a few compositions.

    Args:
        locus: A ``CriticalLocus``, or a ``Mixture`` of the two components, whose locus is taken.
        first, second: The components. Each is a ``Fluid``, or a saturation table with T, p and
            both densities: a path, data sets, or a dict or DataFrame of SI columns.
        components: Their names, by which a fit finds them in a file.
        description: What the system is, and where its numbers come from.
    """

    def __init__(
        self,
        locus: Any,
        first: Any,
        second: Any,
        *,
        components: Sequence[str] | None = None,
        description: str = "",
    ) -> None:
        names = getattr(locus, "names", None) if components is None else components
        if names is not None and (isinstance(names, str) or np.shape(names) != (2,)):
            raise InputError(f"components must be two names, not {names!r:.60}")
        named = () if names is None else tuple(map(str, names))
        built = build(locus, (first, second))
        self._coefficients = replace(built, components=named, description=str(description))

    @classmethod
    def load(cls, source: PathLike) -> "IsomorphicSystem":
        """The built-in "methane-ethane-isomorphic", or a saved system or mixture."""

        def opened(document: dict[str, Any]) -> "IsomorphicSystem":
            if not is_isomorphic(document):
                raise DataError(f"{source} holds the paper's model: open it with BinarySystem.load")
            return cls._with(Coefficients.from_document(document))

        return _saved.load(source, KIND, opened)

    def save(self, path: PathLike) -> Path:
        """Write the system as JSON, for ``load`` and for ``BinaryMixture.load(path, x=...)``."""
        return _saved.save(path, KIND, self._coefficients.to_document())

    def mixture(self, x: float) -> IsomorphicMixture:
        """The mixture with mole fraction ``x`` of component 2."""
        return IsomorphicMixture(self._coefficients, x)

    @property
    def parameters(self) -> Mapping[str, float]:
        """Every number of the model, by name."""
        return self._coefficients.parameters

    def replace(self, **changes: Any) -> Self:
        """A copy with another ``t_max``, or other ``parameters``."""
        return self._with(self._coefficients.replace(changes))

    @property
    def t_max(self) -> float:
        """How far below the critical locus the model's range reaches, as a share of Tc."""
        return self._coefficients.t_max

    @property
    def description(self) -> str:
        return self._coefficients.description

    @property
    def amplitudes(self) -> dict[str, tuple[float, float]]:
        """The components' amplitudes, as ``BinarySystem`` takes them."""
        first, second = map(self._coefficients.linearised, (0.0, 1.0))
        return {name: (first[name], second[name]) for name in _AMPLITUDES}

    @cached_property
    def locus(self) -> CriticalLocus:  # type: ignore[override]
        """The model's own critical locus."""
        x = np.linspace(0, 1, 101)
        critical = self._coefficients.linearised(x)
        return CriticalLocus._through(x, *(critical[name] for name in COLUMNS))

    def tie_line(self, T: Any, p: Any, *, near: Any = None) -> TieLines:
        """The liquid and the vapour that coexist at (T, p), with flags in place of warnings.

        Beside an azeotrope there are two pairs. ``near``, a mole fraction, then picks its side.
        """
        T, p = inverse.checked(T, p)
        if near is not None:
            T, p, near = broadcast(T=T, p=p, near=checked_fraction("near", near))
            return self._tie_lines(T, p, self._coefficients.tie_line(near, T, p))
        low, high = (self._coefficients.tie_line(end, T, p) for end in (0.0, 1.0))
        found, other = _coexist(low), _coexist(high)
        two = found & other & (abs(low.x_liquid - high.x_liquid) > _SAME_LINE)
        reason = "there is a tie line on each side of an azeotrope: choose one with near=x"
        require(~two, reason, T=(T, "K"), p=(p, "Pa"))
        return self._tie_lines(T, p, inverse.TieLine(*np.where(found, low, high)))

    def isotherm(self, T: float, *, points: int = 101) -> TieLines:
        """The p-x-y diagram at T: the tie lines within the model's range, by rising x."""
        T, count = as_number("T", T, "K", positive=True), checked_count(points)
        fine = np.linspace(0, 1, 2001)
        depth = 1 - T / self._coefficients.linearised(fine)["Tc"]
        if not (covered := fine[(depth > 0) & (depth <= self.t_max)]).size:
            raise InputError(
                f"at T = {T:.7g} K the model has no two phases: its critical locus runs from "
                f"{self.locus.Tc.min():.5g} to {self.locus.Tc.max():.5g} K, and it reaches "
                f"{self.t_max:.0%} below that"
            )
        # The lines crowd towards the ends, since a critical point is approached steeply.
        chosen = (1 - np.cos(np.linspace(0, np.pi, count))) / 2 * (covered.size - 1)
        field = covered[np.unique(chosen.round().astype(int))]
        p, *phases = self._coefficients.bound.call("phases", field, T)
        yes = np.ones(field.size, bool)
        return TieLines(np.full(field.size, T), p, phases.pop() >= 0, yes, *phases)

    def _tie_lines(self, T: Any, p: Any, line: inverse.TieLine) -> TieLines:
        two_phase = _coexist(line)
        trusted = in_range(self.t_max, line.t, line.known_margin)
        values = (line.x_liquid, line.x_vapor, line.rho_molar_liquid, line.rho_molar_vapor)
        masked = (np.where(two_phase, value, np.nan) for value in values)
        return TieLines(*map(unwrap, (T.copy(), p.copy(), trusted, two_phase, *masked)))

    def __repr__(self) -> str:
        own = self._coefficients
        named = " + ".join(own.components) or "two components"
        fitted = "fitted" if own.fitted else "not fitted"
        return f"<IsomorphicSystem: {named}, t_max {own.t_max:.3g}, {fitted}>"

    @classmethod
    def _with(cls, coefficients: Coefficients) -> Self:
        system = cls.__new__(cls)
        system._coefficients = coefficients
        return system

    def _psi_arguments(self, x: Any) -> tuple[Any, dict[str, Any], Any]:
        x = checked_fraction("x", x)
        leading = self._coefficients.linearised(x)
        return x, leading, leading["a21"]


def _coexist(line: inverse.TieLine) -> Any:
    return (line.t > 0) & ~np.isnan(line.x_liquid)
