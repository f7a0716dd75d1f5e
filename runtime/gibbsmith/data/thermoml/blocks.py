"""NIST ThermoML: one data set for each ``PureOrMixtureData`` block."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._saved import FORMAT
from gibbsmith.data import limits
from gibbsmith.data.bounds import blank_impossible
from gibbsmith.data.components import Component, molar_mass_of
from gibbsmith.data.contents import Contents
from gibbsmith.data.dataset import Citation, DataSet, Skipped
from gibbsmith.data.thermoml.elements import key_at, number_at, text_at, texts_at
from gibbsmith.data.thermoml.names import (
    SHARED_BY_PHASES,
    column_for,
    phase_for,
    snake_case,
)
from gibbsmith.data.thermoml.uncertainty import ASYMMETRIC, NO_FACTOR, standard_uncertainty
from gibbsmith.data.units import UnitError, convert
from gibbsmith.data.vocabulary import is_solid, si_unit
from gibbsmith.errors import DataError

# For each kind of quantity: the paths of its title, its phase and the component it refers to.
_KINDS = {
    "Variable": ("VariableID/VariableType/*", "VarPhaseID/eVarPhase", "VariableID"),
    "Constraint": (
        "ConstraintID/ConstraintType/*",
        "ConstraintPhaseID/eConstraintPhase",
        "ConstraintID",
    ),
    "Property": (
        "Property-MethodID/PropertyGroup/*/ePropName",
        "PropPhaseID/ePropPhase",
        "Property-MethodID",
    ),
}


@dataclass
class _Quantity:
    """A variable, constraint or property of one block."""

    element: Element
    title: str
    phase: str
    component: int | None
    name: str
    unit: str
    si_unit: str
    entries: list[Element | None] = field(default_factory=list)
    remarks: set[str] = field(default_factory=set)


def read_thermoml(root: Element, contents: Contents) -> None:
    """Add the report's data sets to ``contents``."""
    blocks = root.findall("PureOrMixtureData")
    if root.findtext("format") == FORMAT:
        raise DataError("it is a saved gibbsmith model, not measurements")
    if root.tag != "DataReport" or not (blocks or root.find("Compound") is not None):
        raise DataError("it is not ThermoML: there is no DataReport with PureOrMixtureData in it")
    limits.require_at_most(limits.DATA_SETS, len(blocks), "data sets")
    compounds = {
        key: _component(compound) for compound in root.findall("Compound") for key in _ids(compound)
    }
    citation = _citation(root.find("Citation"))
    cells = sum(len(block.findall("NumValues")) * _count_quantities(block) for block in blocks)
    limits.require_at_most(limits.CELLS, cells, "cells")
    for number, block in enumerate(blocks, 1):
        try:
            contents.sets.append(_data_set(block, f"set {number}", compounds, citation, contents))
        except (DataError, UnitError) as error:
            contents.cautions.append(f"set {number} was not read: {error}")
    if reactions := len(root.findall("ReactionData")):
        contents.skipped.append(Skipped(f"reaction data are not read ({reactions} in the file)"))


def _count_quantities(block: Element) -> int:
    return sum(child.tag in _KINDS for child in block)


def _ids(element: Element | None) -> list[tuple[str, str]]:
    """A compound may be referred to by any of three numbers."""
    paths = ("RegNum/nOrgNum", "RegNum/nCASRNum", "nCompIndex")
    return [(path, key) for path in paths if (key := key_at(element, path))]


def _component(compound: Element) -> Component:
    tags = ("sCommonName", "sIUPACName", "sCASName")
    names = [name for tag in tags for name in texts_at(compound, tag)]
    formula = text_at(compound, "sFormulaMolec")
    cas = text_at(compound, "RegNum/nCASRNum").replace("-", "")
    # The formula of a polymer is that of its repeating unit.
    plain = compound.find("polymer") is None and "poly" not in "".join(names[:1]).casefold()
    return Component(
        name=names[0] if names else formula or "unnamed",
        formula=formula or None,
        molar_mass=molar_mass_of(formula.replace(" ", "")) if plain else None,
        synonyms=tuple(names[1:]),
        inchi_key=text_at(compound, "sStandardInChIKey") or None,
        cas=f"{cas[:-3]}-{cas[-3:-1]}-{cas[-1]}" if cas.isdecimal() and len(cas) > 4 else None,
    )


def _citation(element: Element | None) -> Citation | None:
    if element is None:
        return None
    tags = ("sTitle", "sPubName", "yrPubYr", "sVol", "sPage", "sDOI")
    # NIST repeats the given names in brackets: "Tsuji, T.[Tomoya]".
    authors = (name.partition("[")[0].strip() for name in texts_at(element, "sAuthor"))
    return Citation(tuple(authors), *(text_at(element, tag) for tag in tags))


class _Members:
    """The components of one block, found by any of their numbers."""

    def __init__(self, block: Element, compounds: dict[tuple[str, str], Component]) -> None:
        self._compounds = compounds
        found = [self._look_up(element) for element in block.findall("Component")]
        self.components = tuple(component for component in found if component)
        if not found or len(self.components) < len(found):
            raise DataError("one of its components is not among the file's compounds")

    def _look_up(self, element: Element | None) -> Component | None:
        return next((self._compounds[key] for key in _ids(element) if key in self._compounds), None)

    def number_of(self, element: Element | None) -> int | None:
        component = self._look_up(element)
        return self.components.index(component) + 1 if component in self.components else None


def _data_set(
    block: Element,
    label: str,
    compounds: dict[tuple[str, str], Component],
    citation: Citation | None,
    contents: Contents,
) -> DataSet:
    members = _Members(block, compounds)
    phases = tuple(map(phase_for, texts_at(block, "PhaseID/ePhase")))
    quantities, skipped = _quantities(block, members, phases)
    main_phase = _name_by_phase(quantities, phases)
    points = _collect_entries(block, quantities)
    columns, uncertainties = {}, {}
    for quantity in quantities:
        columns[quantity.name], spread = _values(quantity, skipped)
        if np.isfinite(spread).any():
            uncertainties[quantity.name] = spread
    contents.cautions += [f"{label}, {item}" for item in skipped if not item.row]
    others = list(phases)
    if main_phase in others:
        others.remove(main_phase)
    return DataSet(
        columns=columns,
        uncertainties=uncertainties,
        components=members.components,
        phases=tuple(filter(None, (main_phase, *others))),
        solid=_solid(block, members),
        measured=tuple(q.name for q in quantities if q.element.tag == "Property"),
        citation=citation,
        label=label,
        rows=np.arange(1, points + 1),
        headers={quantity.name: quantity.title for quantity in quantities},
        notes=tuple(note for quantity in quantities for note in _notes(quantity)),
        skipped=tuple(skipped),
        _other_units={q.name: q.si_unit for q in quantities if si_unit(q.name) is None},
    )


def _quantities(
    block: Element, members: _Members, phases: tuple[str, ...]
) -> tuple[list[_Quantity], list[Skipped]]:
    quantities, skipped = [], []
    for kind, (title_path, phase_path, owner_path) in _KINDS.items():
        for element in block.findall(kind):
            title, form = text_at(element, title_path), text_at(element, "ePresentation")
            if not title:
                raise DataError(f"a {kind.lower()} in it has no name")
            if form and not form.casefold().startswith("direct value"):
                skipped.append(Skipped("not a direct value", column=title, text=form))
                continue
            phase = phase_for(text_at(element, phase_path))
            component = members.number_of(element.find(owner_path))
            column = column_for(title, phases, pure=len(members.components) == 1)
            quantity = _Quantity(element, title, phase, component, *column)
            if _is_of_another_state(quantity, pure=len(members.components) == 1):
                state = text_at(element, "eStandardState")
                skipped.append(Skipped("the value of a standard state", column=title, text=state))
                continue
            quantities.append(quantity)
    if not any(quantity.element.tag == "Property" for quantity in quantities):
        raise DataError("; ".join(map(str, skipped)) or "it has no property")
    return quantities, skipped


def _is_of_another_state(quantity: _Quantity, pure: bool) -> bool:
    """Whether a fit would take the value of a standard state for that of the set's own state."""
    state = text_at(quantity.element, "eStandardState").casefold()
    # The standard state of a pure liquid or solid is the substance itself; a gas's is ideal.
    condensed = quantity.phase == "liquid" or is_solid(quantity.phase)
    itself = condensed or SHARED_BY_PHASES.fullmatch(quantity.name)
    if pure and state == "pure compound" and itself and not quantity.name.startswith("h_vap"):
        return False
    return bool(state) and si_unit(quantity.name) is not None


def _name_by_phase(quantities: list[_Quantity], phases: tuple[str, ...]) -> str:
    """Choose the phase that the set describes, and mark the columns that belong to another."""
    for quantity in quantities:
        if quantity.title.startswith("Eutectic"):
            quantity.phase = "liquid"  # files attach the eutectic liquid's values to a crystal
    composed = [q.phase for q in quantities if q.name in ("x", "w") and q.phase]
    measured = [q.phase for q in quantities if q.element.tag == "Property" and q.phase]
    main = "liquid" if "liquid" in composed else next(iter([*composed, *measured, *phases]), "")
    taken = set()
    for quantity in quantities:
        base = quantity.name
        elsewhere = quantity.phase not in ("", main) and not SHARED_BY_PHASES.fullmatch(base)
        if base in ("x", "w"):
            if quantity.component is None:
                raise DataError(f"its {quantity.title.lower()} refers to none of its components")
            if base == "x" and elsewhere and quantity.phase == "vapor":
                base, elsewhere = "y", False
            base += str(quantity.component)
        elif quantity.component and si_unit(base) is None:
            base += f"_{quantity.component}"
        quantity.name = f"{base}_{snake_case(quantity.phase)}" if elsewhere else base
        if quantity.name in taken:
            raise DataError(f"it gives {quantity.title!r} twice")
        taken.add(quantity.name)
    return main


def _collect_entries(block: Element, quantities: list[_Quantity]) -> int:
    """Give each quantity its element at every point, matched by number and not by order."""
    points = block.findall("NumValues")
    if not points:
        raise DataError("it has no values")
    for kind, key in (("Variable", "nVarNumber"), ("Property", "nPropNumber")):
        numbers = [key_at(element, key) for element in block.findall(kind)]
        if len(set(numbers)) < len(numbers) or not all(numbers):
            raise DataError(f"each {kind.lower()} in it needs an {key} of its own")
        entries = [_by_number(point.findall(f"{kind}Value"), key) for point in points]
        for quantity in quantities:
            if quantity.element.tag == kind:
                number = key_at(quantity.element, key)
                quantity.entries = [entry.get(number) for entry in entries]
    for quantity in quantities:
        if quantity.element.tag == "Constraint":
            quantity.entries = [quantity.element] * len(points)
    return len(points)


def _by_number(entries: list[Element], key: str) -> dict[str, Element]:
    numbered = {key_at(entry, key): entry for entry in entries}
    if len(numbered) < len(entries):
        raise DataError(f"one of its points has two values with the same {key}")
    return numbered


def _values(quantity: _Quantity, skipped: list[Skipped]) -> tuple[Array, Array]:
    tag = {"Variable": "nVarValue", "Property": "nPropValue"}.get(
        quantity.element.tag, "nConstraintValue"
    )
    given = np.array([number_at(entry, tag) for entry in quantity.entries])
    spread = np.array(
        [standard_uncertainty(e, quantity.element, quantity.remarks) for e in quantity.entries]
    )
    if NO_FACTOR in quantity.remarks:
        skipped.append(Skipped(NO_FACTOR, column=quantity.title))
    with np.errstate(over="ignore"):
        values = convert(given, quantity.unit, quantity.si_unit)
        spread = convert(spread, quantity.unit, quantity.si_unit, difference=True)
    problems = [(int(index), "") for index in np.flatnonzero(np.isnan(values))]
    for index, reason in problems + blank_impossible(quantity.name, values):
        entry = quantity.entries[index]
        text = text_at(entry, tag)
        if entry is not None and entry.find("PropLimit") is not None:
            reason = "only a limit is given"
        reason = reason or ("not a number" if text else "empty")
        skipped.append(Skipped(reason, index + 1, quantity.title, text or None))
    return values, spread


def _solid(block: Element, members: _Members) -> Component | None:
    crystals = [e for e in block.findall("PhaseID") if is_solid(phase_for(text_at(e, "ePhase")))]
    if crystals and len(members.components) == 1:
        return members.components[0]
    if any("intercomponent" in text_at(crystal, "ePhase") for crystal in crystals):
        return None  # a hydrate is no component, whichever the file attaches it to
    numbers = {members.number_of(crystal) for crystal in crystals}
    number = numbers.pop() if len(numbers) == 1 else None
    return members.components[number - 1] if number else None


def _notes(quantity: _Quantity) -> Iterator[str]:
    origins = {"Prediction": "predicted", "CriticalEvaluation": "evaluated from other data"}
    for tag, origin in origins.items():
        if quantity.element.find(f"Property-MethodID/PropertyGroup/*/{tag}") is not None:
            yield f"{quantity.name} is {origin}, not measured"
    if state := text_at(quantity.element, "eStandardState"):
        yield f"{quantity.name} refers to the standard state {state!r}"
    if ASYMMETRIC in quantity.remarks:
        yield f"{quantity.name}: {ASYMMETRIC}"
