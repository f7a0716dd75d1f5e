"""How often the 95 % interval of a fitted eutectic holds the measured one.

    python scripts/check_eutectics.py FOLDER

FOLDER holds files of the NIST ThermoML archive, named after the ends of their DOIs. Each system is
fitted as ``gibbsmith fit-liquidus`` does it, but without the sets that give its eutectic. The
constants in ``solid_liquid/discrepancy.py`` were chosen on the files of CALIBRATION, with the
seven eutectics of doi:10.1016/j.fluid.2007.01.029, j.jct.2011.04.023 and j.tca.2010.06.003.
"""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

import gibbsmith as gs
from gibbsmith.solid_liquid.fit import COMPARED, Choices
from gibbsmith.solid_liquid.measured import LiquidusData, gather
from gibbsmith.solid_liquid.study import study

# Every other one of nineteen files, in the order of their names.
CALIBRATION = (
    *("acs.jced.8b01200", "j.fluid.2009.12.013", "j.fluid.2014.12.001", "j.jct.2012.01.001"),
    *("j.tca.2012.04.032", "j.tca.2016.02.008", "j.tca.2018.03.002", "je200681k", "je200950f"),
    "s10765-013-1404-4",
)
HEADER = (
    *("Files", "Eutectics", "In `T_interval`", "In that of `T_stderr` alone"),
    *("Median half-width", "Median error", "In `x2_interval`", "Unseen points in the band"),
)


class Outcome(NamedTuple):
    title: str
    error: float
    half_width: float
    covered: bool
    covered_by_stderr: bool
    x_covered: bool | None
    in_band: list[bool]


def outcomes(path: Path) -> Iterator[Outcome]:
    """One for each system of the file that has a measured eutectic and gets a fitted one."""
    sets = gs.read(path)
    eutectics = [d for d in sets if any("Eutectic" in title for title in d.headers.values())]
    measured = {data.title: data.T_eutectic for data in gather(sets, [], False, fitting=True)[0]}
    for data in gather([d for d in sets if d not in eutectics], [], False, fitting=True)[0]:
        if not (T := measured.get(data.title)):
            continue
        result = study(data, COMPARED, Choices())
        if not (found := result.eutectic):
            continue
        names = {solid.name for solid in data.solids}
        own = [d for d in eutectics if {c.name for c in d.components} == names and "x2" in d]
        x2 = [d.mole_fraction(data.solids[1].name)[0] for d in own]
        (low, high), factor = found.T_interval, result.best._errors.coverage_factor(0.95)
        yield Outcome(
            data.title,
            found.T - T,
            (high - low) / 2,
            low <= T <= high,
            abs(found.T - T) <= factor * found.T_stderr,
            found.x2_interval[0] <= x2[0] <= found.x2_interval[1] if x2 else None,
            in_band(data, result.best.model.model),
        )


def in_band(data: LiquidusData, model: str) -> list[bool]:
    """Whether every third point lies in the band of a fit that has not seen it."""
    unseen = (data.x2.argsort().argsort() % 3 == 1) & (data.x.max(axis=1) < 1)
    seen = data.x2[~unseen], data.T[~unseen]
    fit = gs.fit_liquidus(*seen, data.solids, model, fit_enthalpy=data._to_fit)
    band = fit.band(data.x2[unseen])
    return list((band.low <= data.T[unseen]) & (data.T[unseen] <= band.high))


def main(folder: Path) -> None:
    warnings.simplefilter("ignore", gs.GibbsmithWarning)
    groups: dict[str, list[Outcome]] = {"calibration": [], "held out": []}
    for path in sorted(folder.glob("*.xml")):
        group = "calibration" if path.stem in CALIBRATION else "held out"
        for each in outcomes(path):
            groups[group].append(each)
            figures = f"{each.error:6.2f} ± {each.half_width:5.2f} {'' if each.covered else 'MISS'}"
            print(f"{group:12}{path.stem:20}{figures:20}{each.title[:60]}")
    print(f"\n| {' | '.join(HEADER)} |\n{'|---' * len(HEADER)}|")
    for group, found in groups.items():
        _, errors, widths, covered, narrow, by_x, by_band = zip(*found, strict=True)
        x = [each for each in by_x if each is not None]
        print(
            f"| {group} | {len(found)} | {sum(covered)} ({np.mean(covered):.0%}) | {sum(narrow)} "
            f"| {np.median(widths):.1f} K | {np.median(np.abs(errors)):.2f} K "
            f"| {sum(x)} of {len(x)} | {sum(map(sum, by_band))} of {sum(map(len, by_band))} |"
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
