import json

import numpy as np
import pytest
from pytest import approx
from sympy import log, sqrt

import gibbsmith as gs
from gibbsmith_derive import PerComponent, PerPair, mixture_helmholtz, total

CONSTANTS = {"Tc": [190.564, 369.89], "pc": [4.5992e6, 4.2512e6], "acentric": [0.0114, 0.1521]}
X = np.column_stack([np.linspace(0.1, 0.6, 6), np.linspace(0.9, 0.4, 6)])


@mixture_helmholtz
def van_der_waals(T, rho_molar, x, *, a: PerComponent, b: PerComponent, kij: PerPair = 0):
    pull = total(lambda i, j: x[i] * x[j] * (1 - kij[i, j]) * sqrt(a[i] * a[j]))
    size = total(lambda i: x[i] * b[i])
    return -log(1 - rho_molar * size) - pull * rho_molar / (8.31446261815324 * T)


def gas(kij=0.04, **changes):
    return gs.Mixture.from_model("peng-robinson", z=[0.7, 0.3], kij=kij, **CONSTANTS | changes)


@pytest.fixture(scope="module")
def data():
    true = gas()
    bubble, edge = true.bubble_point(T=290.0, z=X), true.envelope(points=9, p_min=1e6)
    dew, top = true.dew_point(T=260.0, z=X), true.critical_point(z=X)
    cell, p = true.flash(285.0, np.linspace(3e6, 9e6, 6)), np.geomspace(1e6, 3e7, 6)
    either = edge.omega != 0
    return {
        "tie lines": {"T": bubble.T, "p": bubble.p, "x": X, "y": bubble.y},
        "liquid": {"T": bubble.T, "x": X, "rho_molar_liquid": bubble.rho_molar},
        "dew": {"T": dew.T, "p": dew.p, "y": X},
        "envelope": {"T": edge.T[either], "p": edge.p[either]},
        "critical": {"x": X, "Tc": top.T, "pc": top.p, "rhoc_molar": top.rho_molar},
        "cell": {"T": cell.T, "p": cell.p, "liquid_volume_fraction": cell.liquid_volume_fraction},
        "density": {"T": 380.0, "p": p, "x": X, "rho_molar": true.density(380.0, p, z=X)},
    }


@pytest.mark.parametrize("kij", [-0.05, 0.15])
@pytest.mark.parametrize(
    "name", ["tie lines", "liquid", "dew", "envelope", "critical", "cell", "density"]
)
def test_each_kind_of_data_gives_back_kij(fit, data, name, kij):
    found = fit(gas(kij), data[name], ["kij"])
    assert found.model.parameters["kij"] == approx(np.array([[0, 0.04], [0.04, 0]]), abs=1e-6)
    assert found.warnings == found.notes == []
    assert max(found.rms.values()) < 1e-5


def test_slopes_are_exact_also_beyond_the_trials_critical_point(data, check_slopes):
    start = gas(0.02, Tc=[190.564, 330.0])
    solved = check_slopes(start, list(data.values()), ["kij", "Tc[1]", "pc[0]"], rel=2e-3)
    assert not solved["p_bubble"].all()


def test_points_beyond_the_critical_one_pull_it_up(fit, data):
    found = fit(gas(Tc=[190.564, 310.0]), data["tie lines"], ["Tc[1]", "kij"])
    assert found.parameters == approx({"Tc[1]": 369.89, "kij": 0.04})
    assert found.interval("kij[1,0]") == found.interval("kij")


def test_a_users_matrix_stays_symmetric_and_one_entry_can_be_named(fit):
    def mixture(kij):
        constants = {"a": [0.23, 0.56, 0.94], "b": [4.3e-5, 6.5e-5, 9e-5], "kij": kij}
        names = ["light", "middle", "heavy"]
        return gs.Mixture.from_model(
            van_der_waals, z=[0.3, 0.3, 0.4], names=names, backend="numpy", **constants
        )

    true = np.array([[0, 0.02, 0.07], [0.02, 0, -0.03], [0.07, -0.03, 0]])
    x = np.random.default_rng(0).dirichlet([2, 2, 2], 8)
    table = {"T": 400.0, "rho_molar": 4e3, "x": x, "p": mixture(true).pressure(400.0, 4e3, z=x)}
    assert fit(mixture(0), table, "kij").model.parameters["kij"] == approx(true, abs=1e-8)
    assert list(fit(mixture(0), table, "kij[heavy, light]").parameters) == ["kij[0,2]"]


def test_one_component_fits_every_kind_of_pure_data(fit, check_slopes):
    def propane(Tc, pc, acentric):
        return gs.Mixture.from_model("peng-robinson", z=[1], Tc=Tc, pc=pc, acentric=acentric)

    true, T = propane(369.89, 4.2512e6, 0.1521), np.linspace(200, 365, 8)
    dome = true.bubble_point(T=T)
    sides = {"rho_molar_liquid": dome.rho_molar_liquid, "rho_molar_vapor": dome.rho_molar_vapor}
    # Clapeyron's equation, of which the fit knows nothing.
    heat = T * dome.dp_dT * (1 / dome.rho_molar_vapor - 1 / dome.rho_molar_liquid)
    data = [{"T": T, "p": dome.p, "h_vap_molar": heat, **sides}, {"Tc": 369.89, "pc": 4.2512e6}]
    start = propane(330.0, 5e6, 0.05)
    check_slopes(start, data, ["Tc", "pc", "acentric"], rel=2e-3)
    found = fit(start, [*data, {"T": T, "p": 1e5, "cp_molar": 70.0}])
    assert found.parameters == approx({"Tc": 369.89, "pc": 4.2512e6, "acentric": 0.1521})
    assert "for want of an ideal gas" in found.notes[0]


def test_pc_saft_reaches_the_published_fit_to_propane(fit, shared_data):
    start = gs.Mixture.from_model("pc-saft", z=[1], m=2.4, sigma=2.9e-10, epsilon_k=167.0)
    path = shared_data / "thermoml" / "alkanes_psat_liquid_density.xml"
    options = {"substance": "74-98-6", "quantities": ["p_sat", "rho_liquid"], "weights": "relative"}
    found = fit(start, path, T_range=(185, None), **options)
    assert found.parameters == approx({"m": 1.995, "sigma": 3.621e-10, "epsilon_k": 208.6}, 5e-4, 0)
    assert found.rms["p_sat"] < 0.00065
    assert found.rms["rho_liquid"] < 0.00195


def test_the_command_fits_all_of_propane_with_r116(cli, shared_data, tmp_path):
    path, out = shared_data / "thermoml" / "propane_R116_vle.xml", tmp_path / "mixture.json"
    names = ["--substance", "76-16-4", "--substance", "C3"]
    code, text, errors = cli("fit", "peng-robinson", path, *names, "--out", out, "--json")
    found = json.loads(text)
    assert (code, errors) == (0, "")
    assert found["deviations"]["p_bubble"]["points"] == 61
    assert found["rms"]["p_bubble"] < 0.025
    assert (
        gs.Mixture.load(out).parameters["kij"][0, 1]
        == found["parameters"]["kij"]
        == approx(0.15, abs=0.005)
    )


@pytest.mark.parametrize(
    ("names", "kij", "rms"),
    [("methane nitrogen", 0.039, 0.02), ("nitrogen ethane", 0.045, 0.08), ("C2 C1", 0.011, 0.02)],
)
def test_each_binary_is_taken_from_a_file_of_three(fit, shared_data, names, kij, rms):
    path = shared_data / "thermoml" / "methane_ethane_nitrogen_vle.xml"
    found = fit(gs.Mixture.from_names(names.split(), z=[0.5, 0.5]), path)
    assert found.parameters["kij"] == approx(kij, abs=0.01)
    assert found.rms["p_bubble"] < rms
    assert found.converged
    assert all(each.solved.all() for each in found.deviations.values())
