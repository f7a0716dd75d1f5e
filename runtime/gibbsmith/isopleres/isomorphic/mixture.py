"""One composition of an isomorphic system."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Self

from gibbsmith import _saved
from gibbsmith._files import PathLike
from gibbsmith._inputs import as_number
from gibbsmith.errors import DataError, InputError, warn
from gibbsmith.fitting import Fit, run
from gibbsmith.isopleres import composition
from gibbsmith.isopleres.isomorphic.coefficients import AtComposition, Coefficients, is_isomorphic
from gibbsmith.isopleres.isomorphic.kind import IsomorphicKind
from gibbsmith.isopleres.measurements import given_points
from gibbsmith.isopleres.near_critical import NearCriticalMixture
from gibbsmith.isopleres.parameters import KIND, UNITS


class IsomorphicMixture(NearCriticalMixture):
    """One composition of an ``IsomorphicSystem``, with the methods of a ``BinaryMixture``.

    ``state`` also gives the compositions of the phases. The attributes are those of the
    ``BinaryMixture`` that has the same leading terms, which ``BinaryMixture(**mix.to_dict())`` is.
    They follow from ``parameters``, and cannot be set.

    Example:
        >>> mix = IsomorphicMixture.load("methane-ethane-isomorphic", x=0.5)
        >>> round(mix.cricondentherm().T - mix.Tc)
        5
    """

    units: ClassVar[Mapping[str, str]] = UNITS
    a21: float

    def __init__(self, coefficients: Coefficients, x: float) -> None:
        if not isinstance(coefficients, Coefficients):
            raise InputError("an IsomorphicMixture comes from IsomorphicSystem.mixture(x) or load")
        x = as_number("x", x)
        self._coefficients: Coefficients
        shown = {"x": x, **coefficients.linearised(x), "t_max": coefficients.t_max}
        vars(self).update(shown, _coefficients=coefficients, _shown=list(shown))

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"cannot set {name}: replace() makes a changed copy")

    @classmethod
    def load(cls, source: PathLike, x: float | None = None) -> "IsomorphicMixture":
        """A saved mixture, or composition ``x`` of a built-in or saved ``IsomorphicSystem``."""
        return _saved.load(source, KIND, lambda document: cls._from_document(document, source, x))

    @classmethod
    def _from_document(
        cls, document: Mapping[str, Any], source: PathLike, x: float | None
    ) -> "IsomorphicMixture":
        if not is_isomorphic(document):
            raise DataError(f"{source} holds the paper's model: open it with BinaryMixture.load")
        if x is None and "x" not in document:
            raise InputError(
                f"{source} covers many compositions: give x (--x), the mole fraction of component 2"
            )
        return cls(Coefficients.from_document(document), document["x"] if x is None else x)

    def save(self, path: PathLike) -> Path:
        """Write the whole system and this composition as JSON, for ``load``."""
        return _saved.save(path, KIND, {"x": self.x, **self._coefficients.to_document()})

    @property
    def parameters(self) -> Mapping[str, float]:
        """Those of the system."""
        return self._coefficients.parameters

    @property
    def fitted(self) -> bool:
        """Whether the system has been fitted to the mixture, without which it is only rough."""
        return self._coefficients.fitted

    def replace(self, **changes: Any) -> Self:
        """A copy with another ``x``, ``t_max``, or other ``parameters``."""
        x = changes.pop("x", self.x)
        return type(self)(self._coefficients.replace(changes), x)

    @property
    def psi(self) -> float:
        """(Tc/ρc) dρ/dT of the isoplere ω = 0 at the critical point: the paper's criterion (28)."""
        return float(composition.psi(self.x, vars(self), self.a21))

    def fit(
        self,
        T: Any,
        p: Any,
        *,
        rho_molar: Any = None,
        liquid_volume_fraction: Any = None,
        on_boundary: Any = None,
        free: Sequence[str] | None = None,
        sigma: Mapping[str, Any] | None = None,
    ) -> Fit:
        """Adjust the system to points of this composition, given as to ``BinaryMixture.fit``.

        ``gibbsmith.fit`` takes several compositions at once, which serves the others better.
        """
        kind = IsomorphicKind(self)
        observed = given_points(T, p, rho_molar, liquid_volume_fraction, on_boundary, sigma)
        found: Fit = run(kind, kind.placed(observed), free)
        for message in found.warnings:
            warn(message)
        return found

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, IsomorphicMixture):
            return NotImplemented
        return (other.x, other._coefficients) == (self.x, self._coefficients)

    def __hash__(self) -> int:
        return hash((self.x, *self.parameters.values()))

    def _with(self, coefficients: Coefficients) -> Self:
        return type(self)(coefficients, self.x)

    def _field_names(self) -> list[str]:
        return list(vars(self)["_shown"])

    @cached_property
    def _bound(self) -> AtComposition:
        return AtComposition(self._coefficients, self.x)
