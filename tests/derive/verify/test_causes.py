"""Why an entry differs and by how much, models as the derived side, and tables of check values."""

import runpy
from collections import Counter

import pytest
import sympy as sp
from CoolProp.CoolProp import PropsSI
from sympy import log

import gibbsmith as gs
from gibbsmith.report.verdicts import changed_results
from gibbsmith_derive import Claim, at, derivative, excess_gibbs, helmholtz
from gibbsmith_derive.models.multicomponent import multicomponent_wilson
from gibbsmith_derive.verify.paper import Paper

T, rho, R, a, b, c, Tc, rhoc, tau, delta = sp.symbols(
    "T rho R a b c Tc rhoc tau delta", positive=True
)
DOMAIN = {T: (100, 600), rho: (0, 1 / b), R: (100, 500), a: (10, 200), b: (5e-4, 2e-3), c: (1, 9)}


@helmholtz
def waals(T, rho, *, R, a, b, c):
    return R * T * log(rho / (1 - b * rho)) - a * rho - c * T * log(T)


@pytest.fixture(autouse=True)
def nothing_to_compile(monkeypatch):
    monkeypatch.setenv("GIBBSMITH_BACKEND", "numpy")


def checked(*claims):
    return Paper("draft", claims).check(0)


def about(label, text, quantity):
    return Claim.of_model(label, text, waals, quantity, DOMAIN)


def test_each_difference_has_its_cause():
    paper = checked(
        about("1", r"\frac{RT\rho}{1-b\rho} + a\rho^2", "pressure"),
        about("2", r"\frac{RT}{(1-b\rho)^2} + 2a\rho", "dp_drho"),
        about("3", r"cT - a\rho + \frac{RT}{1-b\rho} + a\rho", "enthalpy"),
        about("4", r"c + \frac{R^2T}{RT + 2a\rho(1-b\rho)^2}", "cv"),
        about("5", r"-\frac{R\rho}{1-b\rho}", "thermal_pressure_coefficient"),
        about("6", r"cT - 2a\rho", "internal_energy"),
        about("7", r"\frac{RT}{1-b\rho} + \frac{aT}{b}\ln\rho", "dp_drho"),
        about(
            "8",
            r"\frac{1}{\rho} \left[\frac{RT}{(1-b\rho)^2} + 2a\rho\right]^{-1}",
            "isothermal_compressibility",
        ),
        about("9", "c", "cv"),
    )
    assert [each["cause"] for each in paper["verdicts"]] == [
        *("one small edit", "inherited from 1", "inherited from 1", "one small edit"),
        *("one small edit", "one small edit", "substantive", "inherited from 2", None),
    ]
    assert [row[1] for row in changed_results([paper])] == ["7"]


def test_a_number_inherits_from_the_number_that_it_was_computed_with():
    root = sp.sqrt(2)
    first, second, third = checked(
        Claim.number("1", "1.522", root),
        Claim.number("2", "4.581", sp.exp(root)),
        Claim.number("3", "1.441", root),
    )["verdicts"]
    assert (first["cause"], second["inherited_from"]) == ("substantive", "1")
    assert first["effect"]["text"] == "Printed 1.522 for 1.414: 7.6 % too large."
    assert third["repair"]["edit"] == "read 1.414 for 1.441"


f = sp.Function("f")
F = R * T * (log(rho) + f(Tc / T, rho / rhoc))
REDUCED = {tau: Tc / T, delta: rho / rhoc}
SLOPE = -derivative(F, T, rho)


def textbook(sign=-1, mixed=(delta, tau), factor=tau):
    generic = f(tau, delta)
    return (
        -R / rho * (1 + delta * generic.diff(delta) + sign * delta * factor * generic.diff(*mixed))
    )


@pytest.mark.parametrize(
    ("slip", "edit"),
    [
        ({}, None),
        ({"sign": 1}, "sign"),
        ({"mixed": (tau, tau)}, "f_δτ for f_ττ"),
        ({"factor": delta}, ""),
    ],
)
def test_a_mixed_derivative_however_it_is_written(slip, edit):
    printed = textbook(**slip)
    for claim in (
        Claim("1", printed, SLOPE, REDUCED),
        Claim("1", at(at(printed, tau, Tc / T), delta, rho / rhoc), -sp.Derivative(F, T, rho)),
    ):
        found = claim.check(0)
        assert found.verdict == ("differs" if slip else "holds")
        assert not slip or edit in found.repair["edit"]
        assert "f_δ" in found.printed
        assert "Subs" not in found.printed + found.derived


def test_a_symbol_that_sympy_leaked_is_refused():
    with pytest.raises(gs.ModelError, match=r"_Tc/T.*gibbsmith_derive\.derivative"):
        Claim("1", textbook(), -F.diff(T).diff(rho), REDUCED)


def test_a_repair_reaches_inside_sympys_own_sums():
    A, (n, k) = sp.IndexedBase("A"), sp.symbols("n k", integer=True, positive=True)
    derived = derivative(sp.Sum(A[k] * T**k, (k, 1, n)), T)
    for term, first, edit in (
        (A[k] * T ** (k - 1), 1, "by k"),
        (k * A[k + 1] * T ** (k - 1), 1, "A[k] for A[k + 1]"),
        (k * A[k] * T ** (k - 1), 2, "let k start at 1"),
    ):
        assert edit in Claim("1", sp.Sum(term, (k, first, n)), derived).check(0).repair["edit"]


def test_a_model_of_two_components_or_a_wrong_one():
    margules = excess_gibbs(lambda x1, x2, T, *, A: A * x1 * x2)
    assert Claim.of_model("1", "A(1-x_i)^2", margules, "ln_gamma").check(0).verdict == "holds"
    assert Claim.of_model("1", ["Ax_2^2", "Ax_1"], margules, "ln_gamma").check(0).repair
    with pytest.raises(gs.ModelError, match="no 'gamma', but potential, ln_gamma"):
        Claim.of_model("1", "1", multicomponent_wilson, "gamma")
    with pytest.raises(gs.ModelError, match="must be a function marked"):
        Claim.of_model("1", "1", F, "cp")


@pytest.mark.parametrize(("name", "count"), [("reduced_helmholtz", 11), ("closed_forms", 3)])
def test_the_examples_hold(project_root, name, count):
    claims = Paper.from_file(project_root / "examples" / f"{name}.py").claims
    chosen = [claim for claim in claims if not claim.equation.endswith(("N = 2", "N = 4"))]
    found = checked(*chosen)["verdicts"]
    assert [each["verdict"] for each in found] == ["holds"] * count
    assert not any("<mtext>" in each["mathml"]["printed"][0] for each in found)  # all is typeset


def test_seeded_slips_in_the_examples_are_caught_and_repaired(project_root):
    study = runpy.run_path(str(project_root / "scripts" / "seeded_slips.py"))["study"]
    outcomes = Counter(outcome for _, _, outcome, _ in study(each=1))
    assert not outcomes["missed"]
    assert outcomes["repaired"] >= 0.9 * outcomes.total() > 10


def check_values(path, spoil=lambda text: text, by="Dmolar"):
    """Computed by CoolProp, and rounded as a paper would."""
    rows = ["T/K,rho/(mol/dm3),p/MPa,cv/(J/(mol K)),w/(m/s),h/(kJ/mol)"]
    for T, given in ((90, 28), (150, 1), (300, 5)):
        state = "T", T, by, given * (1e3 if by == "Dmolar" else 1e6), "Nitrogen"
        keys = {"Dmolar": 1e3, "P": 1e6, "Cvmolar": 1, "A": 1, "Hmolar": 1e3}
        cells = (
            given if k == by else f"{PropsSI(k, *state) / unit:#.7g}" for k, unit in keys.items()
        )
        rows.append(",".join(map(str, (T, *cells))))
    path.write_text(spoil("\n".join(rows)), "utf-8")
    return Claim.table("Table 1", path, gs.Fluid.load("coolprop:Nitrogen")).check()


@pytest.mark.parametrize(("by", "given"), [("Dmolar", "rho_molar"), ("P", "p")])
def test_a_table_of_check_values_holds(tmp_path, by, given):
    found = check_values(tmp_path / "table.csv", by=by)
    assert found.evidence == f"All 12 values agree to their printed digits. Given: T and {given}."


def test_the_last_digit_of_a_table_counts_and_so_does_a_zero(tmp_path):
    def last_digit(text):
        return text[:-1] + str((int(text[-1]) + 1) % 10)

    for spoil in (last_digit, lambda text: text + "00"):
        found = check_values(tmp_path / "table.csv", spoil)
        assert found.evidence.startswith("1 of 12 values differ")
        assert "row 4, column 'h/(kJ/mol)'" in found.evidence
        assert found.counterexample["point"] == {"T": 300, "rho_molar": 5000}


def test_a_table_of_saturation_names_what_it_cannot_check(tmp_path):
    p, liquid, vapor = (
        PropsSI(k, "T", 100, "Q", q, "Nitrogen") for k, q in ("P0", "D0", "D1") for q in [int(q)]
    )
    header = "T (K),p (Pa),rho liquid (kg/m3),rho vapor (kg/m3),colour"
    (path := tmp_path / "table.csv").write_text(f"{header}\n100,{p:.1f},{liquid:.2f},{vapor:.4f},7")
    found = Claim.table("1", path, gs.Fluid.load("coolprop:Nitrogen")).check()
    assert found.evidence.startswith("All 3 values agree")
    assert "Not checked: column 'colour'" in found.evidence
