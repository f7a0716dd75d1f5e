"""Each header over the value 2, against the SI value worked out by hand."""

import pytest

import gibbsmith as gs

PSI = 0.45359237 * 9.80665 / 0.0254**2
HEADERS = [
    ("T (K)", "T", 2),
    ("T/K", "T", 2),
    ("T90 [K]", "T", 2),
    ("temp_c", "T", 275.15),
    ("t, °С", "T", 275.15),
    ("Temperature (deg F)", "T", (2 + 459.67) / 1.8),
    ("Температура, К", "T", 2),
    ("Temperature {K}\xa0", "T", 2),
    ("WAT (°C)", "T", 275.15),
    ("p/MPa", "p", 2e6),
    ("P_bar", "p", 2e5),
    ("Pressure (psia)", "p", 2 * PSI),
    ("PRESSURE (KPA)", "p", 2e3),
    ("p, bar(a)", "p", 2e5),
    ("Pressure (x10^5 Pa)", "p", 2e5),
    ("P·10^-5, Па", "p", 2e5),
    ("Р, кгс/см²", "p", 196133),
    ("Давление, атм", "p", 202650),
    ("Давление насыщенных паров, мм рт. ст.", "p", 2 * 133.322387415),
    ("ρ/(kg·m⁻³)", "rho", 2),
    ("$\\rho$/kg\\,m$^{-3}$", "rho", 2),
    ("Density (g/cm³)", "rho", 2000),
    ("Плотность, г/см³", "rho", 2000),
    ("density_kg_m3", "rho", 2),
    ("D (lbm/ft3)", "rho", 2 * 0.45359237 / 0.3048**3),
    ("10^3 rho/(g cm-3)", "rho", 2),
    ("10^-3 rho/(kg m-3)", "rho", 2000),
    ("ρ, 10^3 кг/м3", "rho", 2000),
    ("rho (mol/L)", "rho_molar", 2000),
    ("V (cm3/mol)", "v_molar", 2e-6),
    ("Cv (kJ/kg-K)", "cv", 2000),
    ("Cv (J/(g °C))", "cv", 2000),
    ("Cv (J/mol*K)", "cv_molar", 2),
    ("Изохорная теплоёмкость, кал/(моль·град)", "cv_molar", 8.368),
    ("SOUND SPD. (M/S)", "speed_of_sound", 2),
    ("Tc_K", "Tc", 2),
    ("Critical pressure (bar)", "pc", 2e5),
    ("ΔHfus (kJ/mol)", "Hfus", 2000),
    ("x2 (mol %)", "x2", 0.02),
    ("100 w1", "w1", 0.02),
    ("Z1, %", "x1", 0.02),
    ("wt% wax", "w", 0.02),
    ("Содержание нонадекана, % мол.", "x", 0.02),
    ("Массовая доля, %", "w", 0.02),
    ("Mole fraction (%)", "x", 0.02),
    ("Mole fraction x100", "x", 0.02),
    ("Mass fraction (g/kg)", "w", 0.002),
    ("x_mass (%)", "w", 0.02),
    ("x_N2 (%)", "x", 0.02),
    ("100 x1L", "x1", 0.02),
    ("Liquid volume (%)", "liquid_volume_fraction", 0.02),
]


@pytest.mark.parametrize(("header", "name", "expected"), HEADERS)
def test_header_gives_the_quantity_in_si(read_text, header, name, expected):
    (data,) = read_text(f"run;{header}\n1;2\n7;2\n")
    assert list(data.columns) == [name]
    assert data[name] == pytest.approx([expected] * 2, rel=1e-9)


@pytest.mark.parametrize(
    "header",
    [
        *("t (s)", "P (W)", "T/Tc", "1000/T (1/K)", "T-Tc (K)", "ln p", "Z", "x (mm)"),
        *("drho (kg/m3)", "Density calc (kg/m3)", "hf (kJ/kg)", "Pg (bar)", "δCv (%)"),
        *("w (g)", "-T (°C)", "x_solid", "x (quality)", "Vapor fraction"),
    ],
)
def test_lookalike_is_listed_and_not_read(read_text, header):
    (data,) = read_text(f"T (K);p (bar);rho (g/L);{header}\n300;5;7;0.5\n")
    assert list(data.columns) == ["T", "p", "rho"]
    assert [item.column for item in data.skipped] == [header]


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [
        ("u(p)/kPa", "3", 3e3),
        ("U(p)/kPa", "3", 1.5e3),
        ("p err (kPa, k=3)", "3", 1e3),
        ("u_p (%)", "1", 2e4),
        ("100 u(p)/p", "1", 2e4),
        ("±", "0.01", 1e4),
        ("Погрешность p, бар", "0,1", 1e4),
    ],
)
def test_uncertainty_column_becomes_a_standard_uncertainty(read_text, header, cell, expected):
    (data,) = read_text(f"T (K);p (MPa);{header}\n300;2;{cell}\n")
    assert data.uncertainty("p") == pytest.approx([expected])


def test_uncertainty_in_celsius_is_a_difference(read_text):
    (data,) = read_text("t (°C);u(t) (°C);p (MPa);rho (kg/m3)\n20;0.05;1.23(4);500 ± 2\n")
    spreads = [data.uncertainty(name)[0] for name in ("T", "p", "rho")]
    assert spreads == pytest.approx([0.05, 4e4, 2])


def test_one_uncertainty_column_serves_both_phases(read_text):
    (data,) = read_text("T (K);rho_l (g/L);rho_v (g/L);u(rho) (g/L)\n140;940;180;2\n")
    assert [data.uncertainty(name)[0] for name in ("rho_liquid", "rho_vapor")] == [2, 2]


@pytest.mark.parametrize(
    ("text", "message", "options", "name", "expected"),
    [
        ("T,p (bar)\n20,1\n", "'T'.*no unit.*--unit T=", {"units": {"T": "°C"}}, "T", 293.15),
        ("T (K),p (at.m)\n20,1\n", "--unit p=", {"units": {"p": "bar"}}, "p", 1e5),
        ("T (K),p (bar)\nK,MPa\n20,1\n", "bar or MPa", {"units": {"p": "bar"}}, "p", 1e5),
        ("T (K),x2\n300,10\n310,20\n", "--unit x2=%", {"units": {"x2": "%"}}, "x2", 0.1),
        ("T (K),T (°C)\n300,20\n", "--column T=1 or", {"columns": {"T": 2}}, "T", 293.15),
        ("T (K),content\n9,0.5\n", "mole or a mass", {"columns": {"w": "content"}}, "w", 0.5),
        ("T (K)\tp (Pa)\n300\t4,863\n", "4.863 or 4863", {"decimal": "."}, "p", 4863),
        ("1 5\n2 6\n", "--column T=1", {"columns": {"T": 2}, "units": {"T": "K"}}, "T", 5),
    ],
)
def test_doubt_is_refused_with_the_option_that_settles_it(
    read_text, text, message, options, name, expected
):
    with pytest.raises(gs.DataError, match=message):
        read_text(text)
    assert read_text(text, **options)[0][name][0] == pytest.approx(expected)


def test_gauge_pressure_is_refused(read_text):
    with pytest.raises(gs.DataError, match="gauge"):
        read_text("T (K),P (psig)\n300,100\n")


def test_unit_option_overrules_a_header_only_when_it_names_the_header(read_text):
    text = "T (K),p (bar)\n300,1\n"
    assert read_text(text, warns="states its unit", units={"p": "MPa"})[0]["p"] == 1e5
    assert read_text(text, units={"p (bar)": "MPa"})[0]["p"] == 1e6


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("T (K);p (mPa)\n300;5\n", "if it means MPa"),
        ("T (K);ρ×10³, kg/m³\n300;0.5\n", "if it means 1e3 kg/m^3"),
        ("T (K);rho_l (g/L);rho_v (g/L)\n140;180;940\n", "swapped"),
        ("T (K);p (bar);Dichte (g/L)\n300;5;7\n", '--column "rho=Dichte (g/L)"'),
        ("T (K);Heat capacity (J/g/K)\n300;5\n", '--column "cv=Heat'),
        ("T (K);p (bar);rho (g/L)\n300;5;\n", "'rho (g/L)' has no values"),
        ("T (K);p (bar);phase\n300;5;II\n", "'II' is not a known phase"),
    ],
)
def test_likely_slip_is_warned_of(read_text, text, warning):
    assert len(read_text(text, warns=warning)) == 1
