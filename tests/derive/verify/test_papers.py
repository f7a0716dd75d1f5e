"""The four papers: their verdicts, the errata page, and mutants of every claim that holds."""

import random
import re
import runpy
from decimal import Decimal

import mpmath
import pytest
import sympy as sp

from gibbsmith._processes import in_processes
from gibbsmith.report.page import render
from gibbsmith.report.verdicts import section
from gibbsmith_derive import papers
from gibbsmith_derive.models import boytsova
from gibbsmith_derive.verify.edits import replaced_at, sites
from gibbsmith_derive.verify.forms import Root, concrete, holds_any, is_condition, symbols_of
from gibbsmith_derive.verify.judge import _Line
from gibbsmith_derive.verify.printed_numbers import PrintedNumber
from gibbsmith_derive.verify.region import Region

# The numbered equations that do not simply hold.
EXPECTED = {
    "belyakov": (9, {"definition": "1 3 4", "approximates": "5 6 7a 7b 9a 9b", "differs": "7c"}),
    "kulikov": (
        30,
        {"definition": "1 2", "approximates": "5 7 13 19", "differs": "14 20 23 25 26 27 29"},
    ),
    "rykov": (
        21,
        {"definition": "8 21", "approximates": "1 2", "differs": "7 10 11 13 15 17 19 20"},
    ),
    "boytsova": (9, {"differs": "3 7"}),
}
REPAIRS = {
    ("belyakov", "7c"): "read c̃_p3 for c_ρ3",
    ("boytsova", "3"): "read X2 for X1",
    ("boytsova", "7"): "in line 2, read X1**2 for X2",
    ("kulikov", "14"): "brackets for the bars",
    ("kulikov", "20, second case"): "read A0*X_F for X_A",
    ("kulikov", "23"): "drop the factor R*T_c",
    ("kulikov", "25"): "read X_F for K_F",
    ("kulikov", "26"): "read X_B for X_R",
    ("kulikov", "27"): "read X_F for X_E",
    ("kulikov", "29"): "reverse the inequality -a21/(x*(1 - x)) >= K2*K3",
    ("rykov", "7"): "read the exponent gamma for beta",
    ("rykov", "13"): "by q_p",
    ("rykov", "17"): "corrected form",
    ("rykov", "20"): "corrected form",
    ("rykov", "line after 20"): "change the sign",
    ("rykov", "coefficients of 19"): "in the order 5, 6, 1, 2, 3, 4",
}


@pytest.fixture(scope="module")
def loaded():
    return [papers.load(name) for name in papers.NAMES]


@pytest.fixture(scope="module")
def checked(loaded):
    return [paper.check(time_limit=0) for paper in loaded]


@pytest.fixture(scope="module")
def verdicts(checked):
    found = [each for paper in checked for each in paper["verdicts"]]
    by_label = {(each["paper"], each["equation"]): each for each in found}
    assert len(by_label) == len(found)
    return by_label


def test_every_numbered_equation_has_its_verdict(verdicts):
    for name, (last, others) in EXPECTED.items():
        found = {
            label: each["verdict"]
            for (paper, label), each in verdicts.items()
            if paper == name and re.fullmatch(r"\d+[abc]?", label)
        }
        assert {int(label.rstrip("abc")) for label in found} == set(range(1, last + 1))
        wanted = {label: word for word, labels in others.items() for label in labels.split()}
        assert found == dict.fromkeys(found, "holds") | wanted


def test_the_slips_are_repaired(verdicts):
    for key, edit in REPAIRS.items():
        assert edit in verdicts[key]["repair"]["edit"], key


def test_the_eutectics_match_a_separate_calculation(verdicts):
    for alkane, melts, heat in (("nonadecane", 305, 42700), ("heneicosane", 313, 46600)):
        solids = ((262, 2209), (melts, heat))

        def excess(T, solids=solids):
            return sum(mpmath.exp(H / 8.314 * (1 / Tm - 1 / T)) for Tm, H in solids) - 1

        found = verdicts["boytsova", f"eutectic of {alkane}, K"]["counterexample"]["derived"]
        assert found == pytest.approx(float(mpmath.findroot(excess, 250)), rel=1e-10)


def test_another_process_gives_the_same_verdicts(checked, monkeypatch):
    monkeypatch.setenv("GIBBSMITH_THREADS", "2")
    tasks = papers.tasks(["boytsova"], 0) | {"nothing": list}
    outcomes = in_processes(tasks, lambda _: None).values()
    assert papers.in_order(["boytsova"], outcomes) == [checked[3]]


def test_a_change_of_model_changes_the_verdict(monkeypatch):
    monkeypatch.setattr(boytsova.eflcp, "potential", boytsova.eflcp.potential * 2)
    claim = next(each for each in papers.load("boytsova").claims if each.equation == "6")
    assert claim.check(0).verdict == "differs"


def test_the_errata_page_is_up_to_date(checked, project_root):
    script = runpy.run_path(str(project_root / "scripts" / "write_errata.py"))
    stale = "docs/errata.md is stale: run python scripts/write_errata.py"
    assert script["PAGE"].read_text("utf-8") == script["page"](checked), stale


def test_the_report_typesets_every_form(checked):
    page = render([section(checked)])
    assert page.count("<math") > 300
    assert "<mfenced" not in page
    # Whatever the typesetter does not know, it writes out as SymPy's text.
    assert not re.findall(r"<mtext>[^<]*\(", page)


def flipped(node, parent):
    if parent is not None and parent.is_Pow and node is parent.exp:
        yield "exponent", node + 1
    elif not node.is_Number:
        yield "exponent", node**2
    if node == 0 or node.is_infinite:
        yield "sign", -node if node else sp.Rational(-1, 10**6)
        yield "exponent", sp.S.Zero if node else sp.S.One
        return
    yield "sign", -node
    yield "factor", 2 * node
    yield "a millionth", node * sp.Rational(1_000_001, 1_000_000)


def mutants(line, draw, each=1):
    """Mutants of each kind, at seeded places."""
    if isinstance(line, PrintedNumber):
        digits, *spread = line.text.split("±")
        value = Decimal(digits)
        step = Decimal(spread[0]) * 2 if spread else Decimal(1).scaleb(value.as_tuple().exponent)
        values = {-value, value * 10, value + step} - {value}
        return [PrintedNumber("±".join([str(new), *spread])) for new in sorted(values)]
    places, kinds = dict(sites(line)), {}
    for path, node in places.items():
        if node.is_Relational:
            kinds.setdefault("relation", []).append((path, node.negated))
        elif isinstance(node, sp.Expr) and not holds_any(concrete(line), Root):
            for kind, new in flipped(node, places[path[:-1]] if path else None):
                kinds.setdefault(kind, []).append((path, new))
    chosen = (edit for kind in kinds.values() for edit in draw.sample(kind, min(each, len(kind))))
    return [replaced_at(line, *edit) for edit in chosen]


def changes_value(line, mutant, domain):
    """By mpmath alone, so that the checker is not its own witness."""
    if isinstance(line, PrintedNumber):
        return True
    sides = concrete(line), concrete(mutant)
    symbols = symbols_of(*sides)
    function = sp.lambdify(symbols, sides, "mpmath", dummify=True, docstring_limit=0)
    with mpmath.workdps(40):
        for point in Region(domain, symbols).points(24):
            before, after = function(*(mpmath.mpmathify(point[each]) for each in symbols))
            if before != after and (
                is_condition(line) or abs(before - after) > 1e-30 * abs(before)
            ):
                return True
    return False


def run_mutants(loaded, verdicts, each):
    """How many mutants were caught, how many changed nothing, and those that went unnoticed."""
    caught, harmless, missed = 0, 0, []
    for paper in loaded:
        for claim in paper.claims:
            if verdicts[paper.name, claim.equation]["verdict"] != "holds":
                continue
            statement, draw, before = claim._statement, random.Random(claim.equation), caught
            for printed, derived in zip(statement.printed, statement.derived, strict=True):
                for mutant in mutants(printed, draw, each):
                    if (
                        _Line(statement, mutant, derived, is_trial=True).finding.verdict
                        == "differs"
                    ):
                        caught += 1
                    elif changes_value(printed, mutant, statement.domain):
                        missed.append((paper.name, claim.equation, mutant))
                    else:
                        harmless += 1
            assert caught > before, f"no mutant of {paper.name} {claim.equation} was caught"
    return caught, harmless, missed


def test_no_mutant_that_changes_a_value_still_holds(loaded, verdicts):
    caught, _, missed = run_mutants(loaded, verdicts, each=1)
    assert not missed
    assert caught > 300
