"""Fit the isomorphic model and judge it on what it has not seen, for docs/isopleres.md.

python scripts/compare_isomorphic.py computed            beside CoolProp (1 minute)
python scripts/compare_isomorphic.py computed --write    also renew the built-in model
python scripts/compare_isomorphic.py measured FOLDER     beside Peng-Robinson, on ThermoML files
"""

import argparse
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import chemicals
import CoolProp
import numpy as np
from scipy.interpolate import CubicSpline

import gibbsmith as gs
from gibbsmith._inputs import Array
from gibbsmith._saved import BUILTIN_FOLDER
from gibbsmith.isopleres.isomorphic.distances import WEIGHT_OF_T
from gibbsmith.isopleres.locus import COLUMNS

FITTED, JUDGED = (0.15, 0.5, 0.85), (0.2, 0.3, 0.4, 0.6, 0.7, 0.8, 0.9)
PROPANOL = "71-23-8"
DEPTH = 14.0  # K below the cricondentherm
WINDOW = (0.2, 2.2)  # of the fitted dew and bubble points, in rho / rhoc
DESCRIPTION = (
    "Methane (1) + ethane (2). Computed, not measured: fitted at x = 0.15, 0.5 and 0.85 to the "
    "multi-fluid Helmholtz model in CoolProp, doi:10.1021/ie4033999, with the critical locus of "
    "methane-ethane and the reference equations of the pure fluids."
)


class Reference:
    """CoolProp's dew-bubble curve of one composition, and flashes across its upper part."""

    def __init__(self, x: float) -> None:
        self.x, self._state = x, CoolProp.AbstractState("HEOS", "Methane&Ethane")
        self._state.set_mole_fractions([1 - x, x])
        self._state.build_phase_envelope("")  # without it, the flash misses many two-phase states
        data = self._state.get_phase_envelope_data()
        # "vap" is the bulk phase throughout, and x is of the phase that has just appeared.
        rows = np.transpose([data.rhomolar_vap, data.T, data.p, data.x[1]])
        rows = rows[np.argsort(rows[:, 0])]
        # CoolProp adds its maxima almost on top of other points, which would upset a spline.
        self.edge = rows[(np.diff(np.log(rows[:, 0]), prepend=0) > 0.005) & (rows[:, 2] > 2e5)]
        fine = np.linspace(*self.edge[[0, -1], 0], 20000)
        T, p = CubicSpline(self.edge[:, 0], self.edge[:, 1:3])(fine).T
        self.cricondentherm = T.max()
        flashes = []
        for isotherm in T.max() - np.linspace(DEPTH, 0, 8, endpoint=False):
            low, high = p[np.flatnonzero(isotherm < T)[[0, -1]]]
            pressures = low + (high - low) * (np.arange(12) + 0.5) / 12
            flashes += [(isotherm, each, self._fraction(isotherm, each)) for each in pressures]
        self.inside = np.array([row for row in flashes if row[2] > 0])

    def _fraction(self, T: float, p: float) -> float:
        """The liquid volume fraction, or 0 where CoolProp finds no two phases."""
        state = self._state
        with suppress(ValueError):
            state.update(CoolProp.PT_INPUTS, p, T)
            if 0 < state.Q() < 1:
                outputs = (state.saturated_liquid_keyed_output, state.saturated_vapor_keyed_output)
                vapor, liquid = sorted(output(CoolProp.iDmolar) for output in outputs)
                if liquid > 1.05 * vapor:  # otherwise it found one phase twice
                    return float((state.rhomolar() - vapor) / (liquid - vapor))
        return 0.0

    def tables(self, rhoc: float) -> list[dict[str, Any]]:
        """Dew and bubble points, their tie lines, and liquid fractions."""
        reduced = self.edge[:, 0] / rhoc
        rho, T, p, other = self.edge[(reduced > WINDOW[0]) & (reduced < WINDOW[1])].T
        fractions = dict(zip(("T", "p", "liquid_volume_fraction"), self.inside.T, strict=True))
        return [
            {"x2": self.x, "T": T, "p": p, "rho_molar": rho},
            {"x2": np.maximum(other, self.x), "y2": np.minimum(other, self.x), "T": T, "p": p},
            {"x2": self.x, **fractions},
        ]

    def judge(self, system: Any) -> Array:
        """The error of the cricondentherm, the rms of the fractions, and the share missed."""
        mixture, (T, p, fraction) = system.mixture(self.x), self.inside.T
        state = mixture.state(T, p)
        error = (state.liquid_volume_fraction - fraction)[state.two_phase]
        hottest = mixture.cricondentherm().T - self.cricondentherm
        return np.array([hottest, np.sqrt(np.mean(error**2)), 1 - state.two_phase.mean()])


def methane_ethane(**options: Any) -> gs.IsomorphicSystem:
    fluids = (gs.Fluid.load(f"coolprop:{name}") for name in ("Methane", "Ethane"))
    locus = gs.BinarySystem.load("methane-ethane").locus
    return gs.IsomorphicSystem(locus, *fluids, components=("methane", "ethane"), **options)


def computed(write: bool) -> None:
    start = methane_ethane(description=DESCRIPTION)
    tables = [Reference(x).tables(start.locus.at(x).rhoc_molar) for x in FITTED]
    systems = {
        "fitted": gs.fit(start, tables).model,
        "fitted to the boundary alone": gs.fit(start, [each[0] for each in tables]).model,
        "not fitted": start,
    }
    if write:
        systems["fitted"].save(BUILTIN_FOLDER / "binary-mixture" / "methane-ethane-isomorphic.json")
    print("| x | States |", " | ".join(systems), "|")
    for reference in map(Reference, JUDGED):
        cells = (
            "{:+.2f} K, {:.3f}, {:.0%}".format(*reference.judge(each)) for each in systems.values()
        )
        print(f"| {reference.x} | {len(reference.inside)} |", " | ".join(cells), "|", flush=True)


def _fits(system: Any, names: Sequence[str], sets: list[Any]) -> tuple[Any, Any]:
    """The isomorphic model, and Peng-Robinson with one kij, fitted to the same points."""
    sets = [data for data in sets if len(data)]
    cubic = gs.Mixture.from_names(names, "peng-robinson", z=[0.5, 0.5])
    # Its densities are not fitted: one kij cannot mend them, and they would spoil its pressures.
    pressures = [data for data in sets if "p" in data or "y1" in data]
    return gs.fit(system, sets).model, gs.fit(cubic, pressures, free="kij").model


def _across(curve: Any, name: str, T: Array, values: Array) -> float:
    """The rms distance of points from a dew-bubble curve, in the fit's own measure."""
    scale = [WEIGHT_OF_T[name], 1]
    line, points = (
        np.log(each).T * scale for each in ([curve.T, getattr(curve, name)], [T, values])
    )
    steps, offsets = np.diff(line, axis=0), points[:, None] - line[:-1]
    along = np.clip((offsets * steps).sum(axis=2) / (steps**2).sum(axis=1), 0, 1)
    return _rms(np.linalg.norm(offsets - along[..., None] * steps, axis=2).min(axis=1))


def _rms(values: Any) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def propanol_pentane(folder: Path) -> None:
    sets = gs.read(folder / "propanol_pentane_dewbubble_Abdulagatov2017.xml")
    boundary = [data.select(data["T"] > 430) for data in sets if data.saturated and "T" in data]
    rows = np.array([[*each["x2"]] for each in sets if "Tc" in each])[0]
    critical = [next(each[name] for each in sets if name in each) for name in COLUMNS]
    propanol = 0.0, chemicals.Tc(PROPANOL), chemicals.Pc(PROPANOL), 1 / chemicals.Vc(PROPANOL)
    table = np.vstack([np.transpose([rows, *critical]), propanol])
    # Propanol has no reference equation here, so it gets the reduced curves of ethanol.
    fluids = [gs.Fluid.load(f"coolprop:{name}") for name in ("Ethanol", "n-Pentane")]
    print("| x left out | Points | Isomorphic: p, ρ | Peng-Robinson: p, ρ |")
    for x in rows[1:-1]:
        start = gs.IsomorphicSystem(gs.CriticalLocus(*table[table[:, 0] != x].T), *fluids)
        kept = [data.select(data["x2"] != x) for data in boundary]
        system, cubic = _fits(start, ("1-propanol", "pentane"), kept)
        curves = system.mixture(x).envelope(), cubic.replace(z=[1 - x, x]).envelope(points=201)
        rest, points = [data.select(data["x2"] == x) for data in boundary], {}
        for name in ("p", "rho_molar"):
            points[name] = np.hstack([[each["T"], each[name]] for each in rest if name in each])
        cells = (
            ", ".join(f"{_across(c, name, *points[name]):.1%}" for name in points) for c in curves
        )
        print(f"| {x:g} | {points['p'].shape[1]} |", " | ".join(cells), "|", flush=True)


def methane_ethane_isotherms(folder: Path) -> None:
    names, start = ("methane", "ethane"), methane_ethane()
    sets = gs.read(folder / "methane_ethane_nitrogen_vle.xml")
    sets = [data for data in sets if tuple(each.name for each in data.components) == names]
    sets = [data.select(data["T"] > 200) for data in sets]
    print("| T left out, K | Points | Isomorphic: p, y, ρ | Peng-Robinson: p, y, ρ |")
    for T in np.unique(sets[0]["T"].round()):
        system, cubic = _fits(start, names, [each.select(abs(each["T"] - T) > 1) for each in sets])
        errors: dict[str, list[Array]] = {"p": [], "y2": [], "rho_molar": []}
        for data in (each.select(abs(each["T"] - T) < 1) for each in sets):
            name = next(name for name in errors if name in data)
            for x, at, measured in zip(data["x2"], data["T"], data[name], strict=True):
                both = np.array([_bubble(system, x, at)[name], _cubic_bubble(cubic, x, at)[name]])
                errors[name].append(both - measured if name == "y2" else both / measured - 1)
        cells = (
            "{:.1%}, {:.3f}, {:.1%}".format(*(_rms(np.array(e)[:, i]) for e in errors.values()))
            for i in (0, 1)
        )
        print(f"| {T:g} | {len(errors['p'])} |", " | ".join(cells), "|", flush=True)


def _bubble(system: Any, x: float, T: float) -> dict[str, float]:
    """The highest pressure with two phases, which past the critical point is a dew point."""
    found = system.mixture(x).dew_bubble_points(T=T)
    y = system.tie_line(T, found.p[-1], near=x).x_vapor
    return {"p": found.p[-1], "y2": y, "rho_molar": found.rho_molar[-1]}


def _cubic_bubble(cubic: Any, x: float, T: float) -> dict[str, float]:
    found = cubic.replace(z=[1 - x, x]).dew_bubble_points(T=T)
    return {"p": found.p[-1], "y2": found.y[-1, 1], "rho_molar": found.rho_molar[-1]}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", choices=("computed", "measured"))
    parser.add_argument(
        "folder", nargs="?", type=Path, default=Path(), help="of the ThermoML files"
    )
    parser.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", gs.GibbsmithWarning)
    if arguments.data == "computed":
        computed(arguments.write)
    else:
        propanol_pentane(arguments.folder)
        methane_ethane_isotherms(arguments.folder)
