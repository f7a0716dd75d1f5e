"""Gather each system's liquidus points and melting data from the data sets of a file."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._results import Result
from gibbsmith.data import Component, DataSet
from gibbsmith.errors import DataError, GibbsmithError, InputError, warn
from gibbsmith.fitting import Observed, Points
from gibbsmith.solid_liquid.compositions import Compositions
from gibbsmith.solid_liquid.grouping import Group, group_of, groups_in
from gibbsmith.solid_liquid.melting_data import Known, Wanted, measured_value, melting_forms
from gibbsmith.solid_liquid.series import Series, has_compound, is_solidus, screened
from gibbsmith.solid_liquid.solids import Solvent, Substance

LIQUIDUS = "liquidus"
# In K: a melting point and the end of a liquidus differ by this much between methods.
_AGREEMENT = 2.0


@dataclass(frozen=True, repr=False, eq=False)
class LiquidusData(Result):
    """One system's points, ready for ``fit_liquidus(data.x2, data.T, data.solids)``.

    ``x`` has every mole fraction along its last axis; pass it for three components or more.
    ``sigma`` is None unless every point has an uncertainty. ``T_eutectic`` is the measured
    one, if the file has it. ``sets`` names the data sets used.
    """

    solids: tuple[Substance, ...]
    x2: Array
    T: Array
    sigma: Array | None
    T_eutectic: float | None
    sets: tuple[str, ...]
    x: Array = field(repr=False)
    _observed: Observed
    _warnings: tuple[str, ...] = ()
    _tabulated: tuple[str, ...] = ()  # the solids whose Hfus was looked up
    _to_fit: tuple[str, ...] = ()  # those whose Hfus is only a start
    _metastable: bool = False
    units: ClassVar = {"T": "K", "sigma": "K", "T_eutectic": "K"}

    @property
    def title(self) -> str:
        """The components' names."""
        return " + ".join(solid.name for solid in self.solids)


def liquidus_data(
    data_sets: Iterable[DataSet], solids: Sequence[str | Substance] = (), *, larger: bool = False
) -> list[LiquidusData]:
    """The binaries in what ``read`` returned, each with all its branches and its melting data.

    ``solids`` picks the binaries that hold the most of them. A table that does not name its
    components needs all, in order. Melting data come from a ``Solid`` if one is given, then from
    the file, then from the ``chemicals`` package. With ``larger``, the systems of three or more
    components follow, each with the points of its binaries too.
    """
    if not isinstance(data_sets, list | tuple) or not all(hasattr(d, "columns") for d in data_sets):
        raise InputError(f"expected the list that gibbsmith.read returns, not {data_sets!r:.60}")
    found, left_out = gather(list(data_sets), [_as_wanted(solid) for solid in solids], larger)
    for title, reason in left_out.items():
        warn(f"{title} is left out: {reason}")
    for message in dict.fromkeys(message for data in found for message in data._warnings):
        warn(message)
    return found


def gather(
    data_sets: Sequence[DataSet], wanted: Sequence[Wanted], larger: bool, *, fitting: bool = False
) -> tuple[list[LiquidusData], dict[str, str]]:
    """The systems, and why others are left out. If all are, the first reason is raised.

    For a caller that is ``fitting``, an enthalpy that is nowhere to be found is left to the fit.
    """
    found, failures = [], {}
    for group in groups_in(data_sets, wanted, larger):
        try:
            found += _Assembly(group, data_sets, fitting).systems()
        except GibbsmithError as error:
            failures[group.title] = error
    if not found:
        raise next(iter(failures.values()))
    return found, {title: str(error) for title, error in failures.items()}


def observed_for(
    data_sets: Sequence[DataSet], solids: Sequence[Substance], names: Sequence[str]
) -> Observed:
    """The points of one system and of its parts. The data may call its components ``names``."""
    if names and len(names) != len(solids):
        raise InputError(f"name each of the model's {len(solids)} components, not {len(names)}")
    group = group_of(data_sets, [_as_wanted(each) for each in solids], names)
    data = _Assembly(group, data_sets, fitting=False).systems(chosen=True)[0]
    used = {id(each) for each in data._observed.sources}
    unused = [each._place for each in data_sets if each.is_mixture and id(each) not in used]
    listed = f"{'; '.join(unused[:6])}{'; ...' * (len(unused) > 6)}"
    reasons = [f"{len(unused)} set(s) that are no liquidus of these solids ({listed})"]
    return replace(data._observed, unused=reasons * bool(unused), warnings=list(data._warnings))


def _as_wanted(solid: Any) -> Wanted:
    if isinstance(solid, str):
        return Wanted(solid)
    if not isinstance(solid, Substance):
        raise InputError(f"expected a name, a Solid or a Solvent, not {solid!r:.60}")
    values = asdict(solid)
    return Wanted(values.pop("name"), values, isinstance(solid, Solvent))


class _Assembly:
    """Makes systems of one group of components: one, and another for each metastable crystal."""

    def __init__(self, group: Group, everything: Sequence[DataSet], fitting: bool) -> None:
        self._group, self._everything, self._fitting = group, everything, fitting
        self._forms: list[dict[str, Known]] = [
            melting_forms(c, everything) if c else {"": {}} for c in group.components
        ]
        members = set(group.components)
        self._related = [d for d in everything if set(d.components) == members]

    def systems(self, chosen: bool = False) -> list[LiquidusData]:
        """If the crystals are ``chosen`` by their given melting points, only that system."""
        if chosen:
            self._forms = list(map(_nearest_first, self._forms, self._group.wanted))
        wanted, stable = self._group.wanted, [next(iter(f.values())) for f in self._forms]
        series = self._group.series()
        apart = self._other_forms(series)
        usual = [each for each in series if (each.solid, each.form) not in apart]
        for k, forms in enumerate(self._forms):
            if len(forms) > 1 or any(solid == k for solid, _ in apart):
                stable[k] = stable[k] | {"remark": ", for the stable crystal"}
        mixed = any(each.T.size for each in usual) or not apart
        found = [self._system(usual, wanted, stable, metastable=False)] if mixed else []
        for k, form in apart if len(wanted) == 2 and not (chosen and mixed) else ():
            own = [each for each in series if (each.solid, each.form) == (k, form)]
            others = [each for each in usual if each.solid not in (k, None)]
            name = f"{wanted[k].name} ({form})"
            # What a user gave for the substance describes the stable crystal, if that has points.
            renamed = Wanted(name) if mixed else replace(wanted[k], name=name)
            known = self._forms[k].get(form, {})
            try:
                variant = _put(wanted, k, renamed), _put(stable, k, known)
                found.append(self._system(own + others, *variant, metastable=mixed))
            except GibbsmithError as error:
                if not found:
                    raise
                warn(f"the points of {name} are left out: {error}")
        return found

    def _other_forms(self, series: Sequence[Series]) -> list[tuple[int, str]]:
        """The crystals that are not the stable one, nor what that turns into on cooling."""
        apart = (each for each in series if each.T.size and self._is_apart(each, series))
        return list(dict.fromkeys((each.solid or 0, each.form) for each in apart))

    def _is_apart(self, each: Series, series: Sequence[Series]) -> bool:
        k = each.solid
        if k is None or each.form == (first := next(iter(forms := self._forms[k]))):
            return False
        if "metastable" in each.form or each.end(k).size:
            return True
        if transitions := forms[first].get("transitions"):
            return "Tm" in forms.get(each.form, ()) and each.T.max() > max(transitions)[0]
        # Without a word on either, two curves at the same compositions are of two crystals.
        stable = [x for s in series if (s.solid, s.form) == (k, first) for x in s.fractions[k]]
        overlaps = np.median(each.fractions[k]) > min(stable, default=1.0)
        return "Tm" in forms.get(each.form, ()) or bool(overlaps)

    def _system(
        self,
        series: Sequence[Series],
        wanted: Sequence[Wanted],
        known: Sequence[Known],
        metastable: bool,
    ) -> LiquidusData:
        melting_points = [(own | w.stated).get("Tm") for w, own in zip(wanted, known, strict=True)]
        series, notes = screened(series, [each.name for each in wanted], melting_points)
        if not any(each.T.size for each in series):
            empty = "no row has both a possible temperature and fractions, at ordinary pressure"
            raise DataError(". ".join(notes) or empty)
        solids, tabulated, to_fit = [], [], []
        for k, each in enumerate(wanted):
            own = self._with_end(k, each, known[k], series, notes)
            each, solid = self._substance(k, each, own, series, notes)
            solids.append(solid)
            if each.fit_enthalpy:
                to_fit.append(each.name)
            elif not (each.solvent or "Hfus" in own | each.stated):
                tabulated.append(each.name)
        basis = Compositions(solids)
        x = np.hstack(
            [basis.in_moles(each.fractions, "mass" if each.by_mass else "mole") for each in series]
        )
        T, sigma = np.hstack([[each.T, each.sigma] for each in series])
        source = np.repeat(np.arange(len(series)), [each.T.size for each in series])
        rows = np.concatenate([each.rows for each in series])
        points = Points.of(x.T, value=T, T=T, u_value=sigma, source=source, row=rows)
        frozen = x[[not isinstance(each, Solvent) for each in solids]].any(axis=0)
        if not frozen.all():
            notes.append(f"{np.sum(~frozen)} point(s) of a solvent alone are left out")
            points, x, T, sigma = points[frozen], x[:, frozen], T[frozen], sigma[frozen]
        compound = any(map(has_compound, self._related))
        return LiquidusData(
            solids=tuple(solids),
            x2=x[1],
            T=T,
            sigma=sigma if (sigma > 0).all() else None,
            T_eutectic=None if compound else self._measured_eutectic(series),
            sets=tuple(each.data._place for each in series),
            x=x.T,
            _observed=Observed({LIQUIDUS: points}, [each.data for each in series]),
            _warnings=(*notes, *self._other_solids()),
            _tabulated=tuple(tabulated),
            _to_fit=tuple(to_fit),
            _metastable=metastable,
        )

    def _with_end(
        self, k: int, wanted: Wanted, known: Known, series: Sequence[Series], notes: list[str]
    ) -> Known:
        """The file's melting data, checked against where the liquidus itself ends."""
        component = self._group.components[k]
        known = known | {"molar_mass": component and component.molar_mass}
        known = {key: value for key, value in known.items() if value}
        ends = np.concatenate([each.end(k) for each in series])
        if not ends.size or wanted.solvent:
            return known
        end, Tm = float(np.median(ends)), (known | wanted.stated).get("Tm")
        if Tm is None:
            return known | {"Tm": end}
        if abs(end - Tm) <= max(_AGREEMENT, 2 * known.get("Tm_stderr", 0.0)):
            return known
        conflict = f"has {wanted.name} melting at {Tm:g} K, but its liquidus ends at {end:g} K"
        if "Tm" in wanted.stated:
            notes.append(f"the given Tm {conflict}")
            return known
        notes.append(f"the file {conflict}, which is used instead. Give Tm to choose")
        known.pop("Tm_stderr", None)
        return known | {"Tm": end, "remark": ", Tm as the end of the liquidus"}

    def _substance(
        self, k: int, wanted: Wanted, known: Known, series: Sequence[Series], notes: list[str]
    ) -> tuple[Wanted, Substance]:
        """The component, and what was in the end wanted of it."""
        component: Component | None = self._group.components[k]
        never_solid = all(each.solid not in (None, k) for each in series)
        if never_solid and k not in self._group.named and not {"Tm", "Hfus"} <= known.keys():
            wanted = Wanted(wanted.name, solvent=True)
        by_mass = any(each.by_mass for each in series)
        try:
            return wanted, wanted.completed(known, by_mass, component)
        except DataError:
            mixed = (s.solid == k and (s.fractions[k] < 1).any() for s in series)
            if not (self._fitting and "Tm" in known | wanted.stated and any(mixed)):
                raise
        notes.append(f"no Hfus of {wanted.name} is given or tabulated, so it is fitted too")
        wanted = replace(wanted, fit_enthalpy=True)
        return wanted, wanted.completed(known, by_mass, component)

    def _measured_eutectic(self, series: Sequence[Series]) -> float | None:
        """With polymorphs, only that between these very crystals."""
        forms = {each.form for each in series}
        unusual = {"metastable crystal"} if len(self._forms[0] | self._forms[1]) > 1 else set()
        same = [d for d in self._related if unusual & set(d.phases) == unusual & forms]
        return measured_value(same, "T_eutectic")

    def _other_solids(self) -> Iterator[str]:
        """What the file knows of solids that are not pure."""
        title = self._group.title
        if any(map(has_compound, self._related)):
            yield (
                f"{title} forms a solid compound, which no model here describes: its points "
                "are left out, and a eutectic of the two pure solids is not the real one"
            )
        if solidus := [data.label for data in self._related if is_solidus(data)]:
            yield (
                f"{', '.join(solidus)} is a solidus, and is left out. So the solids of {title} "
                "mix, while every model here takes them as pure"
            )


def _nearest_first(forms: dict[str, Known], wanted: Wanted) -> dict[str, Known]:
    Tm = wanted.stated.get("Tm", np.inf)
    if not all("Tm" in known for known in forms.values()):
        return forms
    return dict(sorted(forms.items(), key=lambda item: abs(item[1]["Tm"] - Tm)))


def _put(items: Sequence[Any], k: int, item: Any) -> list[Any]:
    return [item if i == k else each for i, each in enumerate(items)]
