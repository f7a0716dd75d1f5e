"""The components of a mixture, and what is known about how each one melts."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from gibbsmith._inputs import as_number, require
from gibbsmith.errors import InputError, warn

# No crystal gains less entropy on melting, in J/(mol K); an enthalpy in kJ/mol makes it seem to.
LEAST_ENTROPY_OF_FUSION = 1.0
# In kg/mol. Only polymers are heavier; a molar mass in g/mol seems to be.
_LARGEST_SMALL_MOLECULE = 10.0


@dataclass(frozen=True)
class Solid:
    """A component that crystallises pure.

    Args:
        name: Any text.
        Tm: The melting temperature, K.
        Hfus: The enthalpy of fusion at ``Tm``, J/mol, without that of any transition.
        dCp: The liquid's heat capacity minus the solid's, J/(mol K).
        transitions: A pair (temperature in K, enthalpy absorbed on heating in J/mol) for each
            solid-solid transition below ``Tm``.
        molar_mass: In kg/mol. Only mass fractions need it.
        source: Where the numbers come from.
        Tm_stderr, Hfus_stderr: Standard uncertainties, which widen the intervals of a fit.
            Without them, those of ordinary calorimetry are assumed.
    """

    name: str
    Tm: float = None  # type: ignore[assignment]  # left out, it gets an error of our own
    Hfus: float = None  # type: ignore[assignment]
    _: KW_ONLY
    dCp: float = 0.0
    transitions: Sequence[tuple[float, float]] = ()
    molar_mass: float | None = None
    source: str = ""
    Tm_stderr: float | None = field(default=None, compare=False)
    Hfus_stderr: float | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        _check_identity(self)
        for key, unit in (("Tm", "K"), ("Hfus", "J/mol")):
            if getattr(self, key) is None:
                raise InputError(
                    f"{self.name} needs {key} in {unit}. Solid.from_name looks it up, and a "
                    "component that never freezes is a Solvent"
                )
            value = as_number(f"{key} of {self.name}", getattr(self, key), unit, positive=True)
            object.__setattr__(self, key, value)
            if (error := getattr(self, f"{key}_stderr")) is not None:
                what = f"{key}_stderr of {self.name}"
                error = as_number(what, error, unit.replace("K", "delta_degC"))
                require(
                    0 <= error < value, f"it must lie between 0 and {key}", **{what: (error, unit)}
                )
                object.__setattr__(self, f"{key}_stderr", error)
        object.__setattr__(self, "dCp", as_number(f"dCp of {self.name}", self.dCp, "J/(mol*K)"))
        object.__setattr__(self, "transitions", self._checked_transitions())
        if self.Hfus / self.Tm < LEAST_ENTROPY_OF_FUSION:
            warn(f"Hfus of {self.name} is only {self.Hfus:g} J/mol: was it meant as kJ/mol?")

    @classmethod
    def from_name(cls, name: str, **given: Any) -> "Solid":
        """Look up Tm, Hfus and the molar mass by name or CAS number; ``given`` values win.

        It needs the ``chemicals`` package. ``source`` tells which substance and tables it used.
        """
        from gibbsmith.solid_liquid.lookup import look_up

        needed = [key for key in ("Tm", "Hfus") if key not in given]
        return cls(name, **look_up(name, needed) | given)

    def _checked_transitions(self) -> tuple[tuple[float, float], ...]:
        what = f"a transition of {self.name}"
        try:
            pairs = [(T, H) for T, H in self.transitions]
        except (TypeError, ValueError):
            raise InputError(
                f"the transitions of {self.name} must be a list of pairs (T, enthalpy), "
                f"not {self.transitions!r:.60}"
            ) from None
        checked = [
            (
                as_number(f"the temperature of {what}", T, "K", positive=True),
                as_number(f"the enthalpy of {what}", H, "J/mol", positive=True),
            )
            for T, H in pairs
        ]
        for T, _ in checked:
            if self.Tm <= T:
                raise InputError(f"{what} is at {T:g} K, which is not below Tm = {self.Tm:g} K")
        return tuple(sorted(checked, reverse=True))


@dataclass(frozen=True)
class Solvent:
    """A component that stays liquid at every temperature of interest. ``molar_mass`` is kg/mol."""

    name: str
    _: KW_ONLY
    molar_mass: float | None = None

    def __post_init__(self) -> None:
        _check_identity(self)


Substance = Solid | Solvent


def checked_substances(solids: Any) -> tuple[Substance, ...]:
    """Two or more components with different names, of which at least one can freeze."""
    if not isinstance(solids, Sequence) or not all(isinstance(s, Substance) for s in solids):
        raise InputError(f"solids must be a list of Solid or Solvent objects, not {solids!r:.80}")
    if len(solids) < 2:
        raise InputError(f"a mixture needs two or more components, not {len(solids)}")
    names = [solid.name for solid in solids]
    if len(set(names)) < len(names):
        raise InputError(f"each component needs a name of its own: {', '.join(names)}")
    if not any(isinstance(solid, Solid) for solid in solids):
        raise InputError("every component is a Solvent, so nothing can freeze")
    return tuple(solids)


def find_solid(solids: Sequence[Substance], wanted: Any) -> tuple[int, Solid]:
    """The solid with this name, and its number from 0."""
    known = {solid.name: (k, solid) for k, solid in enumerate(solids) if isinstance(solid, Solid)}
    name = getattr(wanted, "name", wanted)
    if not isinstance(name, str) or name not in known:
        raise InputError(f"{name!r:.60} is none of the solids: {', '.join(known)}")
    return known[name]


def _check_identity(substance: Substance) -> None:
    if not isinstance(substance.name, str) or not substance.name.strip():
        raise InputError(f"a component's name must be text, not {substance.name!r:.60}")
    if substance.molar_mass is not None:
        what = f"the molar mass of {substance.name}"
        mass = as_number(what, substance.molar_mass, "kg/mol", positive=True)
        object.__setattr__(substance, "molar_mass", mass)
        if mass > _LARGEST_SMALL_MOLECULE:
            warn(f"{what} is {mass:g} kg/mol: was it meant as g/mol?")
