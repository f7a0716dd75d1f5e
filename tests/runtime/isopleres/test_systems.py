import json

import numpy as np
import pytest
from pytest import approx

import gibbsmith as gs
from gibbsmith.isopleres import BinaryMixture, BinarySystem, CriticalLocus

AMPLITUDES = {
    **{"dpdT_cxc": (0.144e6, 0.102e6), "A0": (8.97, 11.83), "B0": (1.52, 1.61)},
    **{"d1": (-0.73, -0.6), "a21": (-0.05, -0.01)},
}


def smooth_table(x):
    return 190 + 170 * x - 55 * x**2, 4.6e6 + 2e6 * np.sin(3 * x), 1e4 - 3e3 * x**2


def test_the_built_in_system_mixes_the_papers_amplitudes():
    mix = BinaryMixture.load("methane-ethane", x=0.5)
    assert (mix.dpdT_cxc, mix.A0, mix.B0) == approx((0.123e6, 10.4, 1.565))
    assert (mix.d1, mix.D, mix.a21) == approx((-0.665, 0.0325, -0.03))
    assert mix.cricondentherm().T - mix.Tc == approx(3.1, abs=0.05)
    assert approx(305.322) == BinaryMixture.load("methane-ethane", x=1).cricondentherm().T
    assert BinarySystem.load("methane-ethane").positive_psi_ranges() == []


def test_the_built_in_locus_is_its_source_table(shared_data):
    (table,) = gs.read(shared_data / "computed" / "methane_ethane_critical_locus.csv")
    at = BinarySystem.load("methane-ethane").locus.at(table["x2"])
    for name in ("Tc", "pc", "rhoc_molar"):
        assert getattr(at, name) == approx(table[name], rel=1e-4)


def test_smoothing_recovers_slopes_and_finds_a_planted_outlier():
    random = np.random.default_rng(3)
    x = random.permutation(np.linspace(0, 1, 21))
    Tc, pc, rho = (random.normal(column, 5e-4 * column) for column in smooth_table(x))
    assert CriticalLocus(x, Tc, pc, rho).outliers == ()
    wild = int(np.argmin(np.abs(x - 0.4)))
    pc[wild] *= 1.05
    with pytest.warns(gs.GibbsmithWarning, match=r"outliers: pc = .* at x = 0.4 "):
        locus = CriticalLocus(x, Tc, pc, rho)
    assert [(each.quantity, each.index) for each in locus.outliers] == [("pc", wild)]
    at = locus.at(0.4)
    assert (at.dTc_dx, at.dpc_dx) == approx((126, 6e6 * np.cos(1.2)), rel=0.05)


def test_the_outliers_of_a_published_locus_are_found(shared_data):
    sets = gs.read(shared_data / "as-saved" / "6_binary_mix_crit_loci_hicks_young_1975.csv")
    with pytest.raises(gs.InputError, match="C1 \\+ C3"):
        CriticalLocus.from_data(sets)
    with pytest.raises(gs.DataError, match="no molar critical density"):
        CriticalLocus.from_data(sets, system="C1-C2")
    with pytest.warns(gs.GibbsmithWarning, match="outliers"):
        locus = CriticalLocus.from_data(sets, system="C1-C2", rhoc_molar=(10139, 6857))
    assert {round(1 - each.x, 2) for each in locus.outliers} == {0.19, 0.40, 0.82}
    assert locus.at(0.5).Tc == approx(263.1, abs=0.5)


def test_a_thermoml_locus_takes_its_ends_from_the_pure_components(shared_data):
    sets = gs.read(shared_data / "thermoml/critlocus_with_density_DME_alkanes_Yasumoto2005.xml")
    locus = CriticalLocus.from_data(sets, system="propane + dimethyl ether")
    assert locus.at([0, 1]).Tc == approx([369.9, 400], abs=0.5)
    assert locus.at(0).rhoc_molar == approx(5000, rel=0.03)


def test_psi_changes_sign_where_the_half_full_isoplere_turns():
    locus = CriticalLocus([0, 1], [190, 470], [4.6e6, 9e6], [1e4, 2e4])
    system = BinarySystem(locus, **AMPLITUDES)
    ((low, high),) = system.positive_psi_ranges()
    assert system.psi([low, high]) == approx(0, abs=1e-10)
    for x, sign in ((0.9 * low, -1), (1.1 * low, 1), (high - 0.01, 1), (high + 0.01, -1)):
        assert np.sign(system.mixture(x).isoplere(0, 1e-80).drho_molar_dT) == sign


def test_a_pole_of_psi_is_not_a_change_of_sign():
    x = np.linspace(0, 1, 5)
    locus = CriticalLocus(x, 300 - 20 * x * (1 - x), 5e6 + 1e6 * x, 8e3 - 1e3 * x)
    assert BinarySystem(locus, **AMPLITUDES).positive_psi_ranges() == []


def test_saved_files_give_back_every_digit(mix, tmp_path):
    mix = mix.replace(B1=1 / 3, asymmetry_term=True)
    assert BinaryMixture.load(mix.save(tmp_path / "one.json")) == mix
    x = np.linspace(0.1, 0.9, 8)
    system = BinarySystem(CriticalLocus(x, *smooth_table(x)), **AMPLITUDES)
    assert BinaryMixture.load(system.save(tmp_path / "all.json"), x=0.3) == system.mixture(0.3)
    for source, x, message in (
        ("one.json", 0.4, "only the mixture with x = 0.5"),
        ("all.json", None, "many compositions"),
        ("all.json", 0.95, "covers only x = 0.1 to 0.9"),
    ):
        with pytest.raises(gs.InputError, match=message):
            BinaryMixture.load(tmp_path / source, x=x)
    with pytest.raises(gs.DataError, match="one composition"):
        BinarySystem.load(tmp_path / "one.json")


def test_files_of_format_version_1_still_open(project_root):
    folder = project_root / "tests" / "saved" / "v1"
    hottest = BinaryMixture.load(folder / "binary_mixture.json").cricondentherm()
    assert (hottest.T, hottest.p) == approx((265.5745418, 6570041.485), rel=1e-9)
    mix = BinaryMixture.load(folder / "binary_system.json", x=0.25)
    assert (mix.Tc, mix.dTc_dx, mix.B0) == approx((229.0625, 142.5, 1.5425))


@pytest.mark.parametrize(
    "damage",
    [
        lambda saved: saved.pop("amplitudes"),
        lambda saved: saved["amplitudes"].update(B0=[1.5]),
        lambda saved: saved["amplitudes"].update(B7=[1, 2]),
        lambda saved: saved["locus"]["Tc"].update(outliers=[99]),
        lambda saved: saved["locus"]["Tc"].update(outliers=[0, 1, 2]),
        lambda saved: saved["locus"]["pc"].update(smoothed="high"),
        lambda saved: saved.update(format_version=2),
    ],
)
def test_a_damaged_file_is_refused(project_root, tmp_path, damage):
    saved = json.loads((project_root / "tests/saved/v1/binary_system.json").read_text())
    damage(saved)
    (tmp_path / "damaged.json").write_text(json.dumps(saved))
    with pytest.raises(gs.GibbsmithError):
        BinaryMixture.load(tmp_path / "damaged.json", x=0.5)


@pytest.mark.parametrize(
    ("x", "Tc", "message"),
    [
        ([0, 50], [190, 260], "between 0 and 1"),
        ([0.5, 0.5], [260, 261], "two compositions"),
        ([0, 1], [190, -3], "positive"),
        ([0, 1], [190], "shape"),
    ],
)
def test_an_impossible_table_is_refused(x, Tc, message):
    with pytest.raises(gs.GibbsmithError, match=message):
        CriticalLocus(x, Tc, [4e6, 5e6], [1e4, 7e3])
