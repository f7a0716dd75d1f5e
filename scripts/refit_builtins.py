"""Refit the built-in fluids argon, propane and diethyl-ether, and print their accuracy.

    python scripts/refit_builtins.py FOLDER [--out FOLDER] [--cross-validate]

FOLDER holds three files of the NIST ThermoML archive, under any names: doi:10.1021/je900124n,
doi:10.1007/s10765-011-1147-z and doi:10.1007/s10765-011-0948-4. Argon needs CoolProp.
"""

import argparse
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from CoolProp.CoolProp import PropsSI

import gibbsmith as gs
from gibbsmith import _saved

PUBLICATIONS = {
    "propane": ("10.1021/je900124n",),
    "diethyl-ether": ("10.1007/s10765-011-1147-z", "10.1007/s10765-011-0948-4"),
}
ARGON_TC = 150.687
ARGON_SOURCE = (
    "Computed, not measured: values of the reference equation of Ch. Tegeler, R. Span and "
    "W. Wagner, J. Phys. Chem. Ref. Data 28 (1999) 779, through CoolProp."
)
ARGON_NOTE = (
    "The reference equation is not a scaling equation, so its Cv within 0.3 K of Tc was not "
    "fitted, and the Tc that suits its other values is below the measured 150.687 K."
)


def argon_states(T: Any, rho: Any) -> dict[str, Any]:
    """The reference equation at those of the states that are one-phase."""
    one_phase = ~(np.abs(PropsSI("Q", "T", T, "D", rho, "Argon") - 0.5) < 0.5)
    T, rho = T[one_phase], rho[one_phase]
    p, cv = (PropsSI(name, "T", T, "D", rho, "Argon") for name in ("P", "CVMASS"))
    return {"T": T, "rho": rho, "p": p, "cv": np.where(abs(T / ARGON_TC - 1) > 2e-3, cv, np.nan)}


def argon_saturation(T: Any) -> dict[str, Any]:
    columns = {"p": ("P", 0), "rho_liquid": ("D", 0), "rho_vapor": ("D", 1)}
    return {"T": T} | {
        name: PropsSI(key, "T", T, "Q", side, "Argon") for name, (key, side) in columns.items()
    }


def fit_argon() -> Any:
    isotherms = [*range(145, 151), 150.5, 151.1, 151.5, *range(152, 161)]
    T, rho = np.meshgrid(isotherms, np.linspace(270, 830, 29))
    dome = argon_saturation(np.linspace(145, 150.35, 22))
    # One-phase Cv along the reference dome keeps the fitted one from reaching past it, where a
    # single phase would get the far higher Cv of two.
    edges = [argon_states(dome["T"] + 1e-4, dome[side]) for side in ("rho_liquid", "rho_vapor")]
    grid = argon_states(T.ravel(), rho.ravel())
    states = {name: np.concatenate([part[name] for part in (grid, *edges)]) for name in grid}
    return gs.fit_eos(
        [states, dome], T_range=(145, 160), rho_range=(270, 830), molar_mass=0.039948, name="argon"
    )


def check_argon(fluid: Any) -> None:
    """Random states, of which none was fitted."""
    random = np.random.default_rng(0)
    reference = argon_states(random.uniform(148.5, 158, 5000), random.uniform(330, 740, 5000))
    state = fluid.state(reference["T"], reference["rho"])
    for name in ("p", "cv"):
        show(f"{name}, 148.5-158 K, 330-740 kg/m3", getattr(state, name) / reference[name] - 1)
    reference = argon_saturation(np.linspace(145, 150, 101))
    saturation = fluid.saturation(reference["T"])
    for name in ("p", "rho_liquid", "rho_vapor"):
        show(f"saturation {name}, 145-150 K", getattr(saturation, name) / reference[name] - 1)


def check_measured(fit: Any, name: str, cross_validate: bool) -> None:
    """The measurements within |tau| < 0.05 and |delta rho| < 0.4."""
    top = fit.model.critical_point()

    def near(points: Any) -> Any:
        return (abs(points.T / top.T - 1) < 0.05) & (abs(points.rho / top.rho - 1) < 0.4)

    points = fit.deviations[name]
    state = fit.model.state(points.T, points.rho)
    show(f"{name}, fitted", (getattr(state, name) / points.measured - 1)[near(points)])
    for lines in ("isotherms", "isochores") if cross_validate else ():
        points = fit.cross_validate(lines)[name]
        show(f"{name}, {lines} left out", points.relative[near(points)])


def show(what: str, relative: Any) -> None:
    percent = 100 * relative[~np.isnan(relative)]
    rms, largest = np.sqrt(np.mean(percent**2)), abs(percent).max()
    print(f"  {what}: {percent.size} points, rms {rms:.3g} %, largest {largest:.2g} %")


def data_sets_in(folder: Path, dois: tuple[str, ...]) -> list[Any]:
    """The data sets of these publications, wherever in the folder they are."""
    texts = {path: path.read_bytes() for path in sorted(folder.rglob("*.xml"))}
    found = []
    for doi in dois:
        paths = [path for path, text in texts.items() if f"<sDOI>{doi}<".encode() in text]
        if not paths:
            sys.exit(f"{folder} holds no ThermoML file of doi:{doi}")
        found += gs.read(paths[0])
    return found


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--out", type=Path, default=_saved.BUILTIN_FOLDER / "fluid")
    parser.add_argument("--cross-validate", action="store_true")
    options = parser.parse_args()
    warnings.simplefilter("ignore", gs.GibbsmithWarning)  # the saved fluids carry them
    measured = {name: data_sets_in(options.folder, dois) for name, dois in PUBLICATIONS.items()}
    fit = fit_argon()
    # Below the coldest one-phase point these densities are two-phase, so saturation covers them.
    limits = fit.model._document["range"] | {"T": [145.0, 160.0], "rho": [270.0, 830.0]}
    labels = {"range": limits, "sources": [ARGON_SOURCE], "notes": [ARGON_NOTE]}
    _saved.save(options.out / "argon.json", "fluid", fit.model._document | labels)
    print(fit)
    check_argon(fit.model)
    for name, data in measured.items():
        fit = gs.fit_eos(data, name=name)
        notes = [f"Fitted to measurements within {fit.window}."]
        _saved.save(options.out / f"{name}.json", "fluid", fit.model._document | {"notes": notes})
        print(fit)
        check_measured(fit, "cv" if "cv" in fit.rms else "p", options.cross_validate)


if __name__ == "__main__":
    main()
