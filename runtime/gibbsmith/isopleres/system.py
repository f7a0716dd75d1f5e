"""Every mixture of two components: a critical locus and the amplitudes of the pure fluids."""

from pathlib import Path
from typing import Any

from gibbsmith import _saved
from gibbsmith._files import PathLike
from gibbsmith.errors import DataError, InputError
from gibbsmith.isopleres import composition
from gibbsmith.isopleres.binary_mixture import BinaryMixture
from gibbsmith.isopleres.isomorphic.coefficients import Coefficients, is_isomorphic
from gibbsmith.isopleres.isomorphic.system import IsomorphicSystem
from gibbsmith.isopleres.locus import CriticalLocus
from gibbsmith.isopleres.near_critical import NearCriticalSystem
from gibbsmith.isopleres.parameters import KIND, pairs


class BinarySystem(NearCriticalSystem):
    """Two components at any composition. Each amplitude is a pair, and is mixed linearly in x.

    Args:
        locus: The critical locus.
        dpdT_cxc: The slopes of the components' vapour-pressure curves at their critical points.
        A0, B0, d1, a21, A1, B1, B2: The components' amplitudes; see ``BinaryMixture``.
        description: What the system is, and where its numbers come from.
    """

    def __init__(
        self,
        locus: CriticalLocus,
        *,
        dpdT_cxc: Any,
        A0: Any,
        B0: Any,
        d1: Any,
        a21: Any,
        A1: Any = (0.0, 0.0),
        B1: Any = (0.0, 0.0),
        B2: Any = (0.0, 0.0),
        description: str = "",
    ) -> None:
        if not isinstance(locus, CriticalLocus):
            raise InputError("locus must be a CriticalLocus(x, Tc, pc, rhoc_molar)")
        leading = {"dpdT_cxc": dpdT_cxc, "A0": A0, "B0": B0, "d1": d1, "a21": a21}
        given = leading | {"A1": A1, "B1": B1, "B2": B2}
        self.locus, self.description = locus, str(description)
        self.amplitudes: dict[str, Any] = pairs(given)

    @classmethod
    def load(cls, source: PathLike) -> Any:
        """The built-in "methane-ethane", or a saved system.

        An isomorphic one, such as "methane-ethane-isomorphic", opens as an ``IsomorphicSystem``.
        """

        def build(document: dict[str, Any]) -> NearCriticalSystem:
            if is_isomorphic(document):
                return IsomorphicSystem._with(Coefficients.from_document(document))
            if "parameters" in document:
                raise DataError(f"{source} holds one composition: open it with BinaryMixture.load")
            return cls._from_document(document)

        return _saved.load(source, KIND, build)

    def save(self, path: PathLike) -> Path:
        """Write the system as JSON, for ``load`` and for ``BinaryMixture.load(path, x=...)``."""
        content = {"description": self.description, "amplitudes": self.amplitudes}
        return _saved.save(path, KIND, content | {"locus": self.locus._to_document()})

    def mixture(self, x: float) -> BinaryMixture:
        """The mixture with mole fraction ``x`` of component 2."""
        return BinaryMixture._on_locus(self.locus, self.amplitudes, x)

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={values}" for name, values in self.amplitudes.items())
        return f"BinarySystem({self.locus!r}, {listed})"

    def _psi_arguments(self, x: Any) -> tuple[Any, dict[str, Any], Any]:
        point = self.locus.at(x)
        return point.x, point.to_dict(), composition.mixed(point.x, self.amplitudes["a21"])

    @classmethod
    def _from_document(cls, document: dict[str, Any]) -> "BinarySystem":
        locus = CriticalLocus._from_document(document["locus"])
        return cls(locus, **document["amplitudes"], description=document["description"])
