"""Gather each binary's liquidus points and melting data from the data sets of a file."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._results import Result
from gibbsmith.errors import DataError, InputError, warn
from gibbsmith.solid_liquid.compositions import Compositions
from gibbsmith.solid_liquid.lookup import look_up, look_up_molar_mass
from gibbsmith.solid_liquid.pooling import of_one_binary, temperature_column
from gibbsmith.solid_liquid.solids import Solid, Solvent, Substance

if TYPE_CHECKING:
    from gibbsmith.data.components import Component
    from gibbsmith.data.dataset import DataSet

# In Pa. It raises a melting point by about 0.25 K, and the models ignore pressure.
_HIGHEST_PRESSURE = 1e6
# Walden's rule, in J/(mol K). It only starts the search for an enthalpy that is to be fitted.
_TYPICAL_ENTROPY_OF_FUSION = 56.5


@dataclass(frozen=True)
class Wanted:
    """A component that a user named, with whichever of a Solid's arguments they gave."""

    name: str
    values: Mapping[str, Any] = field(default_factory=dict)
    solvent: bool = False
    fit_enthalpy: bool = False

    def completed(
        self, known: Mapping[str, Any] | None = None, needs_mass: bool = False
    ) -> Substance:
        """The user's values, then those ``known`` from a file, then tabulated ones."""
        stated = {key: value for key, value in self.values.items() if value is not None}
        values = {**(known or {}), **stated}
        needed = [key for key in ("Tm", "Hfus")[: 2 - self.fit_enthalpy] if key not in values]
        if needs_mass and "molar_mass" not in values and (self.solvent or not needed):
            values["molar_mass"] = look_up_molar_mass(self.name)
        if self.solvent:
            return Solvent(self.name, molar_mass=values.get("molar_mass"))
        from_file = [key for key in ("Tm", "Hfus", "transitions") if key in values.keys() - stated]
        sources = [values.pop("source", ""), from_file and f"{', '.join(from_file)} from the file"]
        if needed:
            found = look_up(self.name, needed)
            sources.append(found.pop("source"))
            values = found | values
        values.setdefault("Hfus", _TYPICAL_ENTROPY_OF_FUSION * values["Tm"])
        return Solid(self.name, **values, source="; ".join(map(str, filter(None, sources))))


@dataclass(frozen=True, repr=False, eq=False)
class LiquidusData(Result):
    """One binary's points, ready for ``fit_liquidus(data.x2, data.T, data.solids)``.

    ``sigma`` is None unless every point has an uncertainty. ``T_eutectic`` is the measured
    one, if the file has it. ``sets`` names the data sets used.
    """

    solids: tuple[Substance, ...]
    x2: Array
    T: Array
    sigma: Array | None
    T_eutectic: float | None
    sets: tuple[str, ...]
    _tabulated: tuple[str, ...] = ()  # the solids whose Hfus was looked up
    units: ClassVar = {"T": "K", "sigma": "K", "T_eutectic": "K"}


def liquidus_data(
    data_sets: Iterable["DataSet"], solids: Sequence[str | Substance] = ()
) -> list[LiquidusData]:
    """The binaries in what ``read`` returned, each with all its branches and its melting data.

    ``solids`` picks the binaries that hold the most of them. A table that does not name its
    components needs both, in order. Melting data come from a ``Solid`` if one is given, then from
    the file, then from the ``chemicals`` package.
    """
    if not isinstance(data_sets, list | tuple) or not all(hasattr(d, "columns") for d in data_sets):
        raise InputError(f"expected the list that gibbsmith.read returns, not {data_sets!r:.60}")
    return gather(list(data_sets), [_as_wanted(solid) for solid in solids])


def gather(data_sets: Sequence["DataSet"], wanted: Sequence[Wanted]) -> list[LiquidusData]:
    """A binary that lacks melting data is left out with a warning, unless all do."""
    found, failures = [], []
    for sets in _chosen(_binaries(data_sets), wanted):
        try:
            found.append(_binary(sets, data_sets, wanted))
        except DataError as error:
            failures.append((_title(sets[0]), error))
    if not found:
        raise failures[0][1]
    larger = [d for d in data_sets if len(d.components) > 2 and d.solid and "liquid" in d.phases]
    if larger and not wanted:
        warn(f"{len(larger)} set(s) with three or more components are left out: fits are binary")
    for title, failure in failures:
        warn(f"{title} is left out: {failure}")
    return found


def _as_wanted(solid: Any) -> Wanted:
    if isinstance(solid, str):
        return Wanted(solid)
    if not isinstance(solid, Substance):
        raise InputError(f"expected a name, a Solid or a Solvent, not {solid!r:.60}")
    values = asdict(solid)
    return Wanted(values.pop("name"), values, isinstance(solid, Solvent))


def _title(data: "DataSet") -> str:
    return " + ".join(each.name for each in data.components) if _is_named(data) else data.source


def _is_named(data: "DataSet") -> bool:
    """The reader makes up names to hang molar masses on."""
    return len(data.components) == 2 and data.components[0].name != "component 1"


def _has_compound(data: "DataSet") -> bool:
    return any("intercomponent" in phase for phase in data.phases)


def _is_liquidus(data: "DataSet") -> bool:
    if len(data.components) > 2 or "x3" in data or "w3" in data or data.saturated:
        return False
    if _has_compound(data):
        return False
    crystals = sum(phase.startswith("solid") for phase in data.phases)
    # Only ThermoML lists what was measured, and it always says in which phases.
    if data.measured and not (crystals == 1 and "liquid" in data.phases):
        return False
    return temperature_column(data) in data and ("x2" in data or "w2" in data)


def _binaries(data_sets: Sequence["DataSet"]) -> list[list["DataSet"]]:
    groups: dict[Any, list[DataSet]] = {}
    for data in filter(_is_liquidus, data_sets):
        key = frozenset(c.name for c in data.components) if _is_named(data) else data.fraction_of
        groups.setdefault(key, []).append(data)
    if not groups:
        held = "; ".join(", ".join(data.columns) for data in data_sets[:4]) or "nothing"
        raise DataError(
            "found no liquidus of a binary, which needs a temperature T and a fraction x2 or w2 "
            f"(--column x2=HEADER names one). The file has: {held}"
        )
    return list(groups.values())


def _chosen(groups: list[list["DataSet"]], wanted: Sequence[Wanted]) -> list[list["DataSet"]]:
    named = [sets for sets in groups if _is_named(sets[0])]
    if not named:
        if len(wanted) != 2:
            raise InputError(
                "the file does not name both components: give the two, in order (--solid twice)"
            )
        names = {each.name.casefold() for each in wanted}
        chosen = [sets for sets in groups if (sets[0].fraction_of or "").casefold() in names]
        if not chosen and len(groups) > 1:
            listed = ", ".join(str(sets[0].fraction_of) for sets in groups)
            raise InputError(f"the file has fractions of several substances: name one of {listed}")
        return [of_one_binary(sets, [each.name for each in wanted]) for sets in chosen or groups]
    holds = np.array([[_number_in(sets[0], w.name) > 0 for w in wanted] for sets in named], bool)
    for each, held in zip(wanted, holds.T, strict=True):
        if not held.any():
            listed = "; ".join(_title(sets[0]) for sets in named)
            raise InputError(f"{each.name!r} is in none of the file's binaries: {listed}")
    counts = holds.sum(axis=1)
    return [sets for sets, count in zip(named, counts, strict=True) if count == counts.max()]


def _number_in(data: "DataSet", name: str) -> int:
    """The number from 1 of the component with this name, or 0."""
    return next((i for i, c in enumerate(data.components, 1) if c._is_called(name)), 0)


def _in_order(data: "DataSet", wanted: Sequence[Wanted]) -> list[tuple[Wanted, int]]:
    """The two components as the user ordered them, each with its number in the set."""
    if not _is_named(data):
        refers_to = [(data.fraction_of or "").casefold() == w.name.casefold() for w in wanted]
        if data.fraction_of and not any(refers_to):
            warn(f"the fraction of {data.fraction_of} is taken as that of {wanted[1].name}")
        return list(zip(wanted, (2, 1) if refers_to[0] else (1, 2), strict=True))
    matched = {_number_in(data, each.name): each for each in wanted}
    matched.pop(0, None)
    numbers = list(matched) if len(matched) == 2 else [1, 2]
    return [(matched.get(i, Wanted(data.components[i - 1].name)), i) for i in numbers]


def _binary(
    sets: Sequence["DataSet"], everything: Sequence["DataSet"], wanted: Sequence[Wanted]
) -> LiquidusData:
    order, first = _in_order(sets[0], wanted), sets[0]
    second = order[1][1]
    if _is_named(first):
        numbers = [_number_in(data, first.components[second - 1].name) for data in sets]
    else:
        numbers = [second] * len(sets)
    fraction, by_mass, T, sigma = np.hstack(list(map(_points, sets, numbers)))
    if not T.size:
        raise DataError("no row has both a temperature and a fraction at ordinary pressure")
    solids, tabulated = [], []
    for pure, (each, number) in enumerate(order):
        component = first.components[number - 1] if first.components else None
        known = _melting_data(component, everything) if component else {}
        if "Tm" not in known and (fraction == pure).any():
            known["Tm"] = float(np.median(T[fraction == pure]))
        never_solid = all(data.solid not in (None, component) for data in sets)
        if never_solid and each not in wanted and not {"Tm", "Hfus"} <= known.keys():
            each = Wanted(each.name, solvent=True)
        solids.append(each.completed(known, needs_mass=by_mass.any()))
        if not (each.solvent or each.fit_enthalpy or "Hfus" in {*known, *each.values}):
            tabulated.append(each.name)
    if by_mass.any():
        fraction = np.where(by_mass, Compositions(solids).read(fraction, "mass")[1], fraction)
    labels = tuple(", ".join(filter(None, (data.source, data.label))) for data in sets)
    same = [data for data in everything if set(data.components) == set(first.components)]
    stated = sigma if (sigma > 0).all() else None
    if any(map(_has_compound, same)):
        warn(
            f"{_title(first)} forms a solid compound, which no model here describes: its points "
            "are left out, and a eutectic of the two pure solids is not the real one"
        )
        same = []
    eutectic = _median(same, "T_eutectic")
    return LiquidusData(tuple(solids), fraction, T, stated, eutectic, labels, tuple(tabulated))


def _points(data: "DataSet", number: int) -> Array:
    """Rows: the fraction of one component, whether it is by mass, T, and its uncertainty."""
    by_mass, temperature = f"x{number}" not in data, temperature_column(data)
    fraction = f"{'w' if by_mass else 'x'}{number}"
    data = data.complete(fraction, temperature)
    if "p" in data and (compressed := data["p"] > _HIGHEST_PRESSURE).any():
        warn(f"{data.label or data.source}: {compressed.sum()} points above 1 MPa are left out")
        data = data.select(~compressed)
    flags = np.full(len(data), by_mass)
    return np.array([data[fraction], flags, data[temperature], data.uncertainty(temperature)])


def _melting_data(component: "Component", data_sets: Sequence["DataSet"]) -> dict[str, Any]:
    """What the file's sets for the pure component say, as arguments of a Solid."""
    pure = [data for data in data_sets if data.components == (component,)]
    melts = [data for data in pure if "liquid" in data.phases or not data.phases]
    known: dict[str, Any] = {
        "Tm": _median(melts, "Tm") or _median(melts, "T_triple"),
        "Hfus": _median(melts, "Hfus"),
        "molar_mass": component.molar_mass,
    }
    by_forms: dict[frozenset[str], list[DataSet]] = {}
    for data in pure:
        if "T_transition" in data or "H_transition" in data:
            forms = frozenset(phase for phase in data.phases if phase.startswith("solid"))
            by_forms.setdefault(forms, []).append(data)
    pairs = [(_median(s, "T_transition"), _median(s, "H_transition")) for s in by_forms.values()]
    known["transitions"] = [pair for pair in pairs if all(pair)]
    if len(known["transitions"]) < len(pairs):
        warn(f"a transition of {component.name} lacks its temperature or enthalpy: it is left out")
    return {key: value for key, value in known.items() if value}


def _median(sets: Sequence["DataSet"], name: str) -> float | None:
    values = [value for data in sets if name in data for value in data.complete(name)[name]]
    return float(np.median(values)) if values else None
