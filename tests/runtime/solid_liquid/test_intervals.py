"""The intervals of a fitted eutectic and liquidus allow for more than the scatter of the points."""

import importlib.util
from dataclasses import replace

import numpy as np
import pytest

import gibbsmith as gs

pytestmark = pytest.mark.filterwarnings("ignore::gibbsmith.GibbsmithWarning")

SOLIDS = [gs.Solid("A", 350, 19000), gs.Solid("B", 340, 22000)]
TRUE = gs.SolidLiquid(SOLIDS, "eflcp", alpha=-1.0, beta=1.2)
WHOLE = np.linspace(0.02, 0.98, 49)


def fitted_to(x2, solids=SOLIDS, model="eflcp", true=TRUE):
    T = np.random.default_rng(0).normal(true.liquidus(x2), 0.05)
    return gs.fit_liquidus(x2, T, solids, model)


def holds(found, true=TRUE):
    point = true.eutectic()
    (low, high), (least, most) = found.T_interval, found.x2_interval
    return low < point.T < high and least < point.x[1] < most


def test_an_interval_widens_with_the_distance_from_the_points():
    off = np.abs(WHOLE - TRUE.eutectic().x[1])
    chosen = WHOLE, WHOLE[off > 0.1], WHOLE[off > 0.3], WHOLE[WHOLE < 0.2]
    found = [fitted_to(x2).eutectic() for x2 in chosen]
    halves = [np.ptp(each.T_interval) / 2 for each in found]
    assert halves == sorted(halves)
    assert halves[0] < 0.8 < 5 < halves[-1]
    assert all(map(holds, found))


def test_uncertain_melting_data_widen_the_interval_but_not_the_standard_error():
    one_branch = WHOLE[WHOLE < 0.4]
    sure, unsure = (
        fitted_to(one_branch, [SOLIDS[0], replace(SOLIDS[1], **errors)]).eutectic()
        for errors in ({"Tm_stderr": 0, "Hfus_stderr": 0}, {"Tm_stderr": 4, "Hfus_stderr": 6000})
    )
    assert unsure.T_stderr == sure.T_stderr
    assert np.ptp(unsure.T_interval) > np.ptp(sure.T_interval) + 5


@pytest.mark.parametrize(
    ("solids", "model"),
    [(SOLIDS, "ideal"), ([replace(SOLIDS[0], Hfus=17500), replace(SOLIDS[1], Tm=341)], "eflcp")],
)
def test_a_wrong_model_or_wrong_melting_data_stay_inside(solids, model):
    fit = fitted_to(WHOLE[np.abs(WHOLE - 0.5) > 0.15], solids, model)
    found, band = fit.eutectic(), fit.band(WHOLE)
    assert (np.abs(band.T - TRUE.liquidus(WHOLE)) > 3 * band.stderr).any()
    assert holds(found)
    assert ((band.low < TRUE.liquidus(WHOLE)) & (band.high > TRUE.liquidus(WHOLE))).all()
    assert np.ptp(fit.eutectic(0.68).T_interval) < np.ptp(found.T_interval) / 2


def test_models_that_fit_as_well_lie_inside_and_are_saved(tmp_path):
    x2 = WHOLE[:8]
    T = np.random.default_rng(0).normal(TRUE.liquidus(x2), 0.2)
    best, *others = gs.compare_liquidus_models(x2, T, SOLIDS, ["eflcp", "nrtl", "wilson"])
    rivals = [each.eutectic().T for each in others if each.aicc - best.aicc < 2]
    low, high = best.eutectic().T_interval
    assert low <= min(rivals) <= max(rivals) <= high
    opened = gs.LiquidusFit.load(best.save(tmp_path / "fit.json"))
    assert len(opened._curve.rivals) == len(rivals)


def test_measured_eutectics_that_set_no_constant_lie_inside(project_root, shared_data):
    spec = importlib.util.spec_from_file_location(
        "check", project_root / "scripts" / "check_eutectics.py"
    )
    spec.loader.exec_module(check := importlib.util.module_from_spec(spec))
    for name in ("j.jct.2016.05.008", "j.tca.2018.07.002"):
        assert name not in check.CALIBRATION
        found = list(check.outcomes(shared_data / "eutectics" / f"{name}.xml"))
        assert [each.covered for each in found] == [True, True]
