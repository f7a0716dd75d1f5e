"""Making, saving and pickling mixtures, and the solvers on models that are not cubic."""

import json
import pickle

import numpy as np
import pytest
from sympy import sqrt

import gibbsmith as gs
from gibbsmith_derive import PerComponent, mixture_helmholtz, total
from mixture_checks import feeds
from mixture_checks.audit import audit, isoplere_error


@mixture_helmholtz
def virial(T, rho_molar, x, *, Tc: PerComponent, vc: PerComponent):
    """It has no pole, and so no greatest density. A component is critical at its Tc and vc."""
    pull = total(lambda i, j: x[i] * x[j] * sqrt(vc[i] * vc[j] * Tc[i] * Tc[j]))
    return -pull * rho_molar / T + (rho_molar * total(lambda i: x[i] * vc[i])) ** 2 / 6


MAKERS = {
    "pc-saft": lambda: gs.Mixture.from_model(
        "pc-saft",
        z=[0.8, 0.15, 0.05],
        m=[1.0, 2.002, 3.0576],
        sigma=[3.7039e-10, 3.6184e-10, 3.7983e-10],
        epsilon_k=[150.03, 208.11, 236.77],
    ),
    "shifted": lambda: feeds.mixture(
        {"C1": 7, "nC4": 3}, "soave-redlich-kwong", volume_shift=[1e-6, 8e-6]
    ),
    "virial": lambda: gs.Mixture.from_model(virial, z=[0.6, 0.4], Tc=[150, 330], vc=[1e-4, 1.5e-4]),
}


@pytest.mark.parametrize("name", MAKERS)
def test_any_model_can_do_it_all(name):
    mix = MAKERS[name]().replace(backend="numba")
    found = audit(
        mix,
        *feeds.states(mix, 40),
        lambda T, p, x: mix.ln_fugacity_coefficients(T, p=p, z=x),
    )
    assert (found["failed"], found["trivial"], found["missed"]) == (0, 0, 0)
    assert found["two phases"] > 10 and isoplere_error(mix) < 1e-5
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(mix)).z, mix.z)


def test_a_users_model_is_saved_without_code_and_known_again(tmp_path):
    mix = MAKERS["virial"]()
    assert mix.critical_point(z=[0, 1]).rho_molar == pytest.approx(1 / 1.5e-4)
    path = mix.save(tmp_path / "mine.json")
    with pytest.raises(gs.ModelError, match="model=virial"):
        gs.Mixture.load(path)
    assert gs.Mixture.load(path, virial).pressure(300, 1e3) == mix.pressure(300, 1e3)
    document = json.loads(path.read_text())
    document["checks"][0][0] *= 1.001
    path.write_text(json.dumps(document))
    with pytest.raises(gs.ModelError, match="not the potential"):
        gs.Mixture.load(path, virial)


def test_a_used_mixture_pickles_and_saves_exactly(gas, tmp_path):
    expected = gas.critical_point().T, gas.flash(200.0, 3e6).vapor_fraction
    for copy in (pickle.loads(pickle.dumps(gas)), gs.Mixture.load(gas.save(tmp_path / "a.json"))):
        copy = copy.replace(backend="numba")
        assert (copy.critical_point().T, copy.flash(200.0, 3e6).vapor_fraction) == expected


def test_a_file_of_format_1_opens(project_root):
    mix = gs.Mixture.load(project_root / "tests" / "saved" / "v1" / "mixture.json")
    assert (mix.model, mix.names) == ("peng-robinson", ("C1", "CO2"))
    assert mix.parameters["kij"][0, 1] == 0.1 and mix.z.tolist() == [0.7, 0.3]


def test_names_say_what_they_matched():
    mix = gs.Mixture.from_names(["C1", "i-C4", "CO", "74-84-0"], z=[0.25] * 4, acentric=0.1)
    found = [each.split(" (")[0] for each in mix.matched]
    assert found == ["methane", "isobutane", "carbon monoxide", "ethane"]
    assert mix.parameters["Tc"] == pytest.approx([190.56, 407.8, 132.9, 305.3], abs=0.1)
    assert mix.parameters["acentric"].tolist() == [0.1] * 4
    with pytest.warns(gs.GibbsmithWarning, match="several substances"):
        gs.Mixture.from_names(["C4H10"], z=[1])


@pytest.mark.parametrize(
    ("names", "given", "message"),
    [
        (["C1", "C2"], {"z": [0.8, 0.15]}, "sum to 1"),
        (["C1", "C2"], {"z": [85, 15]}, "per cent"),
        (["C1", "C2"], {"z": [1.1, -0.1]}, "0 or more"),
        (["C1", "C2"], {"z": [0.5, 0.3, 0.2]}, "3 mole fractions, but the mixture has 2"),
        (["C1", "C2"], {"kij": [[0, 0.1], [0, 0]]}, "symmetric"),
        (["C1", "C2"], {"model": "pc-saft"}, "no table has m, sigma"),
        (["C1", "C2"], {"model": "nrtl"}, "choose"),
        (["C1", "methane"], {}, "are both methane"),
        (["C1", "C7+"], {}, "is a cut"),
        ("methane", {}, "must be a list"),
    ],
)
def test_mistakes_are_named(names, given, message):
    with pytest.raises(gs.GibbsmithError, match=message):
        gs.Mixture.from_names(names, **{"z": [0.5, 0.5], **given})


def test_residual_properties_obey_gibbs_and_helmholtz(gas):
    T = 300 + np.array([-0.01, 0, 0.01])
    ln_phi = gas.ln_fugacity_coefficients(T, p=5e6) @ gas.z
    enthalpy = -8.31446261815324 * 300**2 * (ln_phi[2] - ln_phi[0]) / 0.02
    assert gas.residual_properties(300.0, p=5e6).enthalpy == pytest.approx(enthalpy, rel=1e-7)
    with pytest.raises(gs.InputError, match="beyond the model's limit"):
        gas.pressure(300.0, 1e5)
    with pytest.raises(gs.InputError, match="pressure is -"):
        gas.ln_fugacity_coefficients(120.0, 2e4)


def test_a_liquid_has_its_fugacity_at_any_low_pressure(feed):
    boiling = feed("pure").bubble_point(T=70.0).p
    assert boiling < 1e-5
    ln_phi = feed("pure").ln_fugacity_coefficients(70.0, p=2 * boiling)
    assert ln_phi == pytest.approx([-np.log(2)], abs=1e-9)


def test_names_stay_text_in_a_notebook(gas):
    assert "<b>" not in gas.replace(names=["<b>", "c"])._repr_html_()
    assert "x2" in gas.envelope()._repr_html_()
