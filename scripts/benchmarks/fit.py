"""Whole fits from a poor start, against the aim of two seconds each.

Those to published files need their folder in GIBBSMITH_TEST_DATA, and include reading the file.
"""

import os
import sys
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import gibbsmith as gs
from benchmarks.cubic import ROUGH, TRUE, cubic
from benchmarks.timing import Comparison, Work, seconds_per_item

_AIM = 2.0
_EXAMPLES = Path(__file__).parents[2] / "examples"


def cases() -> Iterator[Comparison]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gs.GibbsmithWarning)
        for name, work in (*_own(), *_published()):
            yield Comparison(name, seconds_per_item(work, repeats=3), "the limit", _AIM, 1)


def _own() -> Iterator[tuple[str, Work]]:
    dome = gs.Fluid.from_model(cubic, **TRUE).saturation(np.linspace(220, 355, 20))
    data = {"T": dome.T, "p": dome.p, "rho_liquid": dome.rho_liquid}
    yield (
        "Fit a user's cubic to 40 saturation values",
        lambda: gs.fit(gs.Fluid.from_model(cubic, **ROUGH), data, ["a", "b", "m"]),
    )
    files = sorted(_EXAMPLES.glob("propane_*.csv"))
    yield "`fit_eos` on the propane examples", partial(gs.fit_eos, files)


def _published() -> Iterator[tuple[str, Work]]:
    folder = Path(os.environ.get("GIBBSMITH_TEST_DATA", "")) / "thermoml"
    if not folder.is_dir():
        print("No fits to published files: set GIBBSMITH_TEST_DATA.", file=sys.stderr)
        return
    start = gs.Mixture.from_model("pc-saft", z=[1], m=1.596, sigma=2.897e-10, epsilon_k=166.9)
    yield (
        "Fit PC-SAFT to propane's saturation",
        partial(
            gs.fit,
            start,
            folder / "alkanes_psat_liquid_density.xml",
            substance="propane",
            quantities=["p_sat", "rho_liquid"],
            T_range=(185, None),
            weights="relative",
        ),
    )
    for names, file in (
        ("propane hexafluoroethane", "propane_R116_vle.xml"),
        ("methane nitrogen", "methane_ethane_nitrogen_vle.xml"),
        ("ethane nitrogen", "methane_ethane_nitrogen_vle.xml"),
        ("methane ethane", "methane_ethane_nitrogen_vle.xml"),
    ):
        start = gs.Mixture.from_names(names.split(), z=[0.5, 0.5])
        work = partial(gs.fit, start, folder / file, "kij")
        yield f"Fit Peng-Robinson's kij of {' + '.join(names.split())}", work
