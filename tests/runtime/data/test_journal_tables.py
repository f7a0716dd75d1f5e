"""Made-up tables in the styles of journals, each of which was once misread."""

import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import gibbsmith as gs
from gibbsmith.data.units import convert

FOLDER = Path(__file__).parent / "journal_tables"
FAR = {
    "far_cell_in_12_sheets.xls": "5,000,000 cells",
    "far_cell_after_repeated_rows.ods": "500,000 rows",
}
ISOTHERMS = [
    {"T": [300, 300, 400], "p": [1e6, 2e6, 1e6], "rho": [16.1, 32.4, 12.0]},
    {"T": [350, 350, 450], "p": [1e6, 2e6, 1e6], "rho": [13.7, 27.5, 10.7]},
]
THIS_WORK = [{"T": [140, 145], "rho": [943.7, 854.3]}]
ROOM, POWERS = [298.15, 303.15], [1.23, 4.56, 7.89]
FOOTNOTE = {"u_T": 0.01, "u_p": 2000}
# For each file, the columns of each set. u_ marks an uncertainty.
RIGHT = {
    "superscript_footnote_in_number.xlsx": [{"T": [300, 310], "p": [1.25e6, 1.2e7]}],
    "superscript_power_in_header.xlsx": [{"T": [300, 310], "x": [5e-4, 7e-4]}],
    "flattened_power_after_x.txt": [{"T": [*ROOM, 308.15], "x": np.multiply(POWERS, 1e-5)}],
    "flattened_power_before_x.txt": [{"T": [*ROOM, 308.15], "x2": np.multiply(POWERS, 1e-4)}],
    "uncertainty_in_percent_format.xlsx": [
        {"T": [300, 310, 320], "rho": [100, 200, 300], "u_rho": [0.5, 1, 1.5]}
    ],
    "cv_header_times_1000.txt": [{"T": ROOM, "cv": [1010, 1210]}],
    "point_as_thousands_mark.txt": [{"T": [300, 320, 340], "p": [1.25e6, 1.5e6, 9.8e5]}],
    "literature_beside_this_work.txt": THIS_WORK,
    "literature_beside_this_work_merged.xlsx": THIS_WORK,
    "x_measured_and_calculated.txt": [{"T": ROOM, "x1": [0.5, 0.9]}],
    "x_measured_and_models.txt": [{"T": ROOM, "x": [0.5, 0.9]}],
    "x_one_column_per_solvent.txt": [
        {"T": ROOM, "x": x} for x in ([0.01, 0.02], [0.02, 0.03], [0.05, 0.07])
    ],
    "side_by_side_isotherms_tabs.txt": ISOTHERMS,
    "side_by_side_isotherms_merged.xlsx": ISOTHERMS,
    "side_by_side_isotherms_spaces.txt": ISOTHERMS,
    "subheadings_name_systems.txt": [{"x1": [0.9, 0.8], "T": T} for T in ([349, 344], [350, 346])],
    "subheading_with_uncertainty.txt": [
        {
            "T": [300.15, 300.15, 350.15],
            "u_T": 0.02,
            "p": [1e6, 2e6, 1e6],
            "rho": [16.1, 32.4, 13.7],
        }
    ],
    "temperature_merged_down.ods": [{"T": 300, "p": [1e6, 2e6]}],
    "footnote_marks_in_cells.txt": [
        {
            "T": range(300, 350, 10),
            "p": np.arange(1, 6) * 1e6,
            "rho": [16.1, 32.4, 48.9, 65.5, 80.1],
        }
        | FOOTNOTE
    ],
    "plus_minus_times_power.txt": [{"T": [300, 310], "x2": [1.23e-3, 2.23e-3], "u_x2": 4e-5}],
    "footnote_marks_in_headers.txt": [
        {"T": [300, 310, 320], "p": [1e6, 2e6, 3e6], "rho": [16.1, 32.4, 48.9]} | FOOTNOTE
    ],
    "decimal_uncertainty_in_brackets.txt": [
        {"T": [300, 310], "u_T": 0.02, "p": [1.234e6, 1.23e7], "u_p": [5000, 1.2e6]}
    ],
    "times_power_split_by_spaces.txt": [{"T": [300, 310], "x2": [1.23e-3, 2.23e-3]}],
    "ring_as_degree_sign.txt": [{"T": [293.15, 303.15], "p": [2300, 4200]}],
    "refprop_three_header_rows.txt": [
        {"T": [140, 145], "p": [3.1682e6, 3.8959e6]}
        | {"rho_liquid": [943.71, 854.28], "rho_vapor": [178.86, 244.44]}
    ],
    "far_empty_styled_cell.xlsx": [{"T": [300, 310], "p": [1e6, 2e6]}],
}
# What the warning says, and the options with which a user would follow it.
WARNED = {
    "cv_header_times_1000.txt": (
        '--unit "Cv×10³, J/(kg K)=1e3 J/(kg K)"',
        {"units": {"Cv×10³, J/(kg K)": "1e3 J/(kg K)"}},
    ),
    "point_as_thousands_mark.txt": ("--decimal ,", {"decimal": ","}),
    "x_one_column_per_solvent.txt": ("each is read as a solubility", {}),
}


def assert_holds(sets, expected):
    for data, columns in zip(sets, expected, strict=True):
        found = {**data.columns, **{f"u_{name}": u for name, u in data.uncertainties.items()}}
        assert set(found) == set(columns)
        for name, values in columns.items():
            np.testing.assert_allclose(found[name], np.array(values), rtol=1e-12, err_msg=name)


@pytest.mark.parametrize("name", sorted({path.name for path in FOLDER.iterdir()} - set(FAR)))
def test_the_right_result(read_text, name):
    warning, options = WARNED.get(name, (None, {}))
    sets = read_text((FOLDER / name).read_bytes(), warns=warning)
    assert_holds(
        read_text((FOLDER / name).read_bytes(), **options) if options else sets, RIGHT[name]
    )


@pytest.mark.filterwarnings("ignore::gibbsmith.GibbsmithWarning")
@pytest.mark.parametrize(
    ("name", "components"),
    [
        ("subheadings_name_systems.txt", [["Naphthalene", n] for n in ("eicosane", "tetracosane")]),
        (
            "x_one_column_per_solvent.txt",
            [[n, "component 2"] for n in ("methanol", "ethanol", "acetone")],
        ),
        ("x_measured_and_models.txt", [[]]),
    ],
)
def test_the_right_components(name, components):
    assert [
        [each.name for each in data.components] for data in gs.read(FOLDER / name)
    ] == components


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
def test_far_cells_are_refused_within_a_gigabyte():
    program = (
        "import resource, sys; resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))\n"
        "from gibbsmith.cli.main import run\n"
        "for path in sys.argv[1:]: print(run(['inspect', path]))"
    )
    line = [sys.executable, "-c", program, *(FOLDER / name for name in FAR)]
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(line, capture_output=True, text=True, env=one_thread, timeout=60)
    assert done.stdout.split() == ["2", "2"]
    assert re.findall("more than (.*), which", done.stderr) == list(FAR.values())


def table(text):
    return text.replace("|", "\t").replace("//", "\n")


@pytest.mark.parametrize(
    ("header", "cell", "name", "expected"),
    [
        *(
            (h, 5, "x1", 5e-4)
            for h in ("104 x1", "x1·104", "x1104", "x1 (10−4)", "x1×10⁻⁴", "104 x1exp")
        ),
        *((h, 5, "p", 5e6) for h in ("p/MPa²", "pᵇ/MPa", "p (MPa) [12]", "p/MPa (this work)")),
        ("10 x1", 5, "x1", 0.5),
        ("x PEG 400", 0.5, "x", 0.5),
        ("p/105 Pa", 5, "p", 5e5),
        ("p/MBAR", 5, "p", 500),
        ("ΔvapH/(kJ/mol)", 5, "h_vap_molar", 5000),
        *(("x", c, "x", 1.2e-3) for c in ("1.2 × 10-3", "1.2·10⁻³ a,b", "0.0012†", "0.12 %")),
        ("p/Pa", "1.2 × 105", "p", 1.2e5),
    ],
)
def test_a_relative_of_a_header_or_a_cell(read_text, header, cell, name, expected):
    assert_holds(read_text(table(f"T/K|{header}//300|{cell}")), [{"T": 300, name: expected}])


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("T/K|x//300|1.23 ± 0.04 × 10⁻³", "not a number"),
        ("T/K|x//300|0.5 ± 2 %", "not a number"),
        ("T/K|p/Pa//300|10⁵", "not a number"),
        ("T/K|p/Pa//300|1.2e5//310|1.3e", "not a number"),
        ("T/K|p/Pa//300|1//25c|2", "not the column's"),
        ("T/K|p/Mbar//300|1", "1e+11 Pa"),
        ("T/K|w (PEG 1000)//300|0.5", "was not read"),
        ("T/K|p/Pa|//300|1|0.5", "has no header"),
        ("T/K|x_A|x_B//298|0.2|0.3//303|0.3|0.2", "further component"),
        ("x|T/K//Methanol//0.1|300//Ethanol//0.2|310", "kept apart"),
        ("p/Pa ρ/(g/L) p/Pa ρ/(g/L)//T = 3 K T = 4 K//1 2 1 3//T = 5 K//1 2 1 3", "which columns"),
    ],
)
def test_a_doubt_is_warned_of(read_text, text, warning):
    read_text(table(text), warns=warning)


def test_a_megawatt_is_no_milliwatt():

    assert [convert(1, unit, "W") for unit in ("MW", "mW", "МВт")] == [1e6, 1e-3, 1e6]


@pytest.mark.parametrize(
    ("text", "name", "expected"),
    [
        ("T (?C)|p/kPa//25|1", "T", 298.15),
        ("T/K|p/MPa2//300|1", "p", 1e6),
        ("T/K|ρ/(g/cm3) (lit.)//300|1.5", "rho", 1500),
        ("T/K|ρ/(g/cm3)|//|Smith|Jones//300|1.5|2.5", "rho", 1500),
        ("T/K|V×10−6, m3/mol//300|28", "v_molar", 28e-6),
        ("T/K|x|x_water//300|0.01|0.5", "x", 0.01),
        ("T/K|103 x_A|103 x_B//300|1|2//310|2|3", "x2", 0.002),
    ],
)
def test_the_advice_gives_the_right_result(write, cli, text, name, expected):

    path = write(table(text))
    advice = cli("inspect", path)[2].splitlines()[0]
    advice = re.split(r"such as |give (?!.*such as)", advice)[1]
    options = shlex.split(re.split(r" \(in Python| to read| or --", advice)[0])
    code, out, _ = cli("inspect", path, "--json", *options)
    assert code == 0
    assert json.loads(out)["data_sets"][0]["columns"][name][0] == pytest.approx(expected)


def test_uncertainties_in_a_footnote(read_text):
    text = (
        "T/K|p/MPa|ρ/(g/L)|x1|y1//300(1)|2|5|0.1|0.5//310|2|5|0.1|0.5//"
        "ᵃu(T) = 10 mK, ur(p) = 0.002, u(x1) = u(y1) = 0.003, and Uc(ρ) = 0.3 kg·m−3 (k = 3)."
    )
    (data,) = read_text(table(text))
    expected = {
        "T": [1, 0.01],
        "p": [4e3] * 2,
        "rho": [0.1] * 2,
        "x1": [3e-3] * 2,
        "y1": [3e-3] * 2,
    }
    for name, values in expected.items():
        assert data.uncertainty(name) == pytest.approx(values)
    (data,) = read_text(table("T/K|p/MPa//300|2//u(p) = 2 kPa for p < 6 MPa, u(p) = 9 kPa above"))
    assert not data.uncertainties


@pytest.mark.parametrize(("delimiter", "mark"), [(",", "."), ("\t", ","), ("   ", ".")])
def test_a_long_table_loses_nothing_by_its_speed(read_text, delimiter, mark):
    p = np.arange(1, 1201) / 16
    lines = [f"{each:.4f}|{i + 1}".replace(".", mark) for i, each in enumerate(p)]
    lines[300], lines[900:900] = "?|301", ["T = 350 K"]
    text = "\n".join(["T = 300 K", "p/Pa|ρ/(g/L)", *lines]).replace("|", delimiter)
    (data,) = read_text(text, warns="row 303")
    p[300] = np.nan
    assert_holds([data], [{"p": p, "rho": range(1, 1201), "T": [300] * 900 + [350] * 300}])
    assert data.rows[[899, 900, -1]].tolist() == [902, 904, 1203]


def test_a_long_table_with_thousands_marks_is_never_read_as_decimals(read_text):
    text = "T/K;p/Pa\n300,5;980\n" + "300;1.250\n" * 1000
    with pytest.raises(gs.DataError, match="--decimal"):
        read_text(text)
    assert set(read_text(text, decimal=",")[0]["p"]) == {980, 1250}


def test_blocks_are_found_though_only_the_first_has_footnote_marks(read_text):
    sets = read_text(table("T/Kᵃ|x|T/K|x//methanol||ethanol|//300|0.1|310|0.2"))
    assert_holds(sets, [{"T": 300, "x": 0.1}, {"T": 310, "x": 0.2}])
    assert [data.label.split()[-1] for data in sets] == ["methanol", "ethanol"]
