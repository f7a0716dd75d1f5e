"""A component's melting data: from the user, from a file's crystal forms, or from tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gibbsmith.data import Component, DataSet
from gibbsmith.errors import warn
from gibbsmith.solid_liquid.lookup import look_up, look_up_molar_mass
from gibbsmith.solid_liquid.solids import Solid, Solvent, Substance

# Some of a Solid's arguments.
Known = dict[str, Any]
# The name of the form that the file does not tell from others, or numbers first.
USUAL_FORM = "solid"
# In K: melting points of one crystal, on one sample, agree better than this.
_SAME_CRYSTAL = 3.0
# Walden's rule, in J/(mol K). It only starts the search for an enthalpy that is to be fitted.
_TYPICAL_ENTROPY_OF_FUSION = 56.5


@dataclass(frozen=True)
class Wanted:
    """A component that a user named, with whichever of a Solid's arguments they gave."""

    name: str
    values: Mapping[str, Any] = field(default_factory=dict)
    solvent: bool = False
    fit_enthalpy: bool = False

    @property
    def stated(self) -> Known:
        return {key: value for key, value in self.values.items() if value is not None}

    def completed(
        self,
        known: Mapping[str, Any] | None = None,
        needs_mass: bool = False,
        component: Component | None = None,
    ) -> Substance:
        """The user's values, then those ``known`` from a file, then tabulated ones."""
        stated = self.stated
        known = {k: v for k, v in (known or {}).items() if k.removesuffix("_stderr") not in stated}
        values = known | stated
        needed = [key for key in ("Tm", "Hfus")[: 2 - self.fit_enthalpy] if key not in values]
        if needs_mass and "molar_mass" not in values and (self.solvent or not needed):
            values["molar_mass"] = look_up_molar_mass(self.name, component)
        if self.solvent:
            return Solvent(self.name, molar_mass=values.get("molar_mass"))
        from_file = ", ".join(key for key in ("Tm", "Hfus", "transitions") if key in known)
        remark = values.pop("remark", "")
        sources = [values.pop("source", ""), from_file and f"{from_file} from the file{remark}"]
        if needed:
            found = look_up(self.name, needed, component)
            sources.append(found.pop("source"))
            values = found | values
        values.setdefault("Hfus", _TYPICAL_ENTROPY_OF_FUSION * values["Tm"])
        return Solid(self.name, **values, source="; ".join(map(str, filter(None, sources))))


def form_of(data: DataSet) -> str:
    """The crystal form in a set that has one crystal."""
    names = [phase for phase in data.phases if is_crystal(phase)]
    return USUAL_FORM if names in ([], ["solid 1"]) else names[0]


def is_crystal(phase: str) -> bool:
    return phase.startswith("solid") or phase == "metastable crystal"


def melting_forms(component: Component, data_sets: Sequence[DataSet]) -> dict[str, Known]:
    """What the sets of the pure component say of each form that melts, the stable one first."""
    pure = [data for data in data_sets if data.components == (component,)]
    by_form: dict[str, list[DataSet]] = {USUAL_FORM: []}
    for data in pure:
        melts = "liquid" in data.phases or not data.phases
        if melts and any(name in data for name in ("Tm", "T_triple", "Hfus")):
            by_form.setdefault(form_of(data), []).append(data)
    forms = {form: _melting(component, sets) for form, sets in by_form.items()}
    usual = forms[USUAL_FORM]
    usual |= {"transitions": pairs} if (pairs := _transitions(component, pure)) else {}
    # Of two crystals, the one that melts higher is stable there, whatever the file calls them.
    if "Tm" in usual:
        return dict(sorted(forms.items(), key=lambda item: -item[1].get("Tm", 0.0)))
    return forms


def measured_value(sets: Sequence[DataSet], name: str) -> float | None:
    """The median of a column over some sets."""
    values = _column(sets, name)[0]
    return float(np.median(values)) if values.size else None


def _column(sets: Sequence[DataSet], name: str) -> Any:
    """Rows: the values, and their standard uncertainties."""
    complete = [data.complete(name) for data in sets if name in data]
    return np.hstack([np.empty((2, 0)), *([d[name], d.uncertainty(name)] for d in complete)])


def _melting(component: Component, sets: Sequence[DataSet]) -> Known:
    points, heats = _column(sets, "Tm"), _column(sets, "Hfus")
    points = points if points.size else _column(sets, "T_triple")
    if points.size and np.ptp(points[0]) > _SAME_CRYSTAL:
        highest = points[0] >= points[0].max() - _SAME_CRYSTAL
        warn(
            f"the file has {component.name} melting at {', '.join(f'{T:g}' for T in points[0])} K, "
            "which may be several crystal forms: the highest is taken as the stable one's"
        )
        heats = heats[:, highest] if heats.shape == points.shape else heats
        points = points[:, highest]
    known: Known = {}
    for name, (values, errors) in (("Tm", points), ("Hfus", heats)):
        if values.size:
            known[name] = float(np.median(values))
            # Repeated measurements often differ by more than each one claims.
            if error := max([np.ptp(values) / 2, *errors[errors > 0]]):
                known[f"{name}_stderr"] = float(error)
    return known


def _transitions(component: Component, pure: Sequence[DataSet]) -> list[tuple[Any, Any]]:
    by_forms: dict[frozenset[str], list[DataSet]] = {}
    for data in pure:
        if "T_transition" in data or "H_transition" in data:
            by_forms.setdefault(frozenset(filter(is_crystal, data.phases)), []).append(data)
    pairs = [
        (measured_value(sets, "T_transition"), measured_value(sets, "H_transition"))
        for sets in by_forms.values()
    ]
    if not all(map(all, pairs)):
        warn(f"a transition of {component.name} lacks its temperature or enthalpy: it is left out")
    return [pair for pair in pairs if all(pair)]
