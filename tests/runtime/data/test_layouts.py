import numpy as np
import pytest

import gibbsmith as gs

SAME_TABLE = {
    "clean": "T (K),p (MPa),rho (kg/m3)\n150.125,4.8,1000.5\n151.5,4.9,510\n",
    "russian excel": "Т, К;Р, МПа;ρ, г/см³\r\n150,125;4,8;1,0005\r\n151,5;4,9;0,51\r\n;;\r\n",
    "three decimals": "T (K)\tp (MPa)\trho (g/L)\n150,125\t4,800\t1000,500\n151,500\t4,900\t510\n",
    "thousands": 'T (K),p (kPa),rho (g/L)\n150.125,"4,800","1,000.5"\n151.5,"4,900",510\n',
    "titles": "Run 7 of 12\n\n# cell 2\nT,p,rho\nK,MPa,g/L\n\n150.125,4.8,1000.5\n\n151.5,4.9,510",
    "numpy": "# T[K] p[Pa] rho[kg/m^3]\n1.50125e+02 4.8e+06 1.0005e+03\n1.515e+02 4.9e+06 510\n",
    "pandas": "     T_K  p_MPa  rho_kg_m3\n0 150.125    4.8     1000.5\n"
    "1   151.5    4.9        510\n",
    "r": '"T.K" "P.MPa" "rho.kg.m3"\n"1" 150.125 4.8 1000.5\n"2" 151.5 4.9 510\n',
    "iupac": "T/K p/MPa 10^-3 rho/kg m-3\n150.125 4.8 1.0005\n151.5 4.9 0.51\n",
    "unquoted commas": "T, K,p, MPa,rho, g/L\n150.125,4.8,1000.5\n151.5,4.9,510\n",
    "markdown": "|T (K)|p (MPa)|rho (g/L)|\n|--|--|--|\n|150.125|4.8|1000.5|\n|151.5|4.9|510|\n",
    "numbered": "T (K);p (MPa);rho (g/L)\n1;2;3\n150.125;4.8;1000.5\n151.5;4.9;510\n",
    "pages": "T/K,p/MPa,ρ/(g/L)\n150.125,4.8,1000.5\nT/K,p/MPa,ρ/(g/L)\n151.5,4.9,510\n",
    "tabs and spaces": "T/K\tp/MPa\tρ/(g/L)\n150.125\t4.8\t1000.5\n151.5\t4.9 510\n",
    "lying": "T (K),150.125,151.5\np (MPa),4.8,4.9\nrho (g/L),1000.5,510\n",
    "units in cells": "T,p,rho\n150.125 K,48 bar,1000.5 g/L\n151.5 K,4.9 MPa,510 g/L\n",
}


def assert_same_table(sets):
    (data,) = sets
    expected = [[150.125, 151.5], [4.8e6, 4.9e6], [1000.5, 510]]
    np.testing.assert_allclose([data["T"], data["p"], data["rho"]], expected, rtol=1e-14)


@pytest.mark.parametrize("style", SAME_TABLE)
def test_style_gives_the_clean_result(read_text, style):
    assert_same_table(read_text(SAME_TABLE[style]))


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251", "koi8-r", "cp866"]
)
def test_encoding_gives_the_clean_result(read_text, encoding):
    text = "Температура, К;Р, МПа;Плотность, кг/м3\n150,125;4,8;1000,5\n151,5;4,9;510\n"
    assert_same_table(read_text(text.encode(encoding)))


def test_damaged_byte_does_not_hide_the_encoding(read_text):
    text = b"# \xe9\n" + SAME_TABLE["russian excel"].encode()
    assert_same_table(read_text(text, warns="line 1 has bytes that are not valid"))


def test_every_bad_cell_and_row_is_reported_by_its_number(read_text):
    lines = ["T (K),p (MPa)", "150,4.8", "151,4.9O", "152,", "153", "154,5,2", "-1,5", "156,4\0 1"]
    (data,) = read_text("\n".join([*lines, "Mean,5"]), warns="row 3, column 'p (MPa)'")
    assert [item.row for item in data.skipped] == [3, 4, 5, 6, 7, 8, 9]
    assert data.complete().rows.tolist() == [2]


@pytest.mark.parametrize(
    "text",
    [
        "\t\tLiquid\tVapor\nTemperature\tPressure\tDensity\tDensity\n(K)\t(MPa)\t(kg/m³)\t(kg/m³)\n"
        "\n140.00\t3.1\t943.7\t178.9\n",
        "1: argon: V/L sat. T=140 to 150 K\n\n"
        "                       Liquid   Vapor\n"
        "Temperature  Pressure  Density  Density\n"
        "(K)          (MPa)     (kg/m³)  (kg/m³)\n"
        "140.00       3.1       943.7    178.9\n",
        "Temperature (K)\tPressure (MPa)\tDensity (l, g/l)\tDensity (v, g/l)\n"
        "140\t3.1\t943.7\t178.9",
        "Vapour-liquid data\nT, К;ps, МПа;ρ′, кг/м³;ρ″, кг/м³\n140;3,1;943,7;178,9\n",
        "T,Density,,p\n,liquid,vapour,\nK,g/L,g/L,MPa\n140,943.7,178.9,3.1\n",
        "Cv_v (J/g/K),rho_v (g/L),Cv_l (J/g/K),rho_l (g/L),p (MPa),T (K)\n1,178.9,1,943.7,3.1,140",
        "T (K),p (MPa),rho_f (g/L),rho_g (g/L)\n140,3.1,943.7,178.9\n",
    ],
)
def test_saturation_table(read_text, text):
    (data,) = read_text(text)
    assert data.saturated
    values = [data[name][0] for name in ("T", "p", "rho_liquid", "rho_vapor")]
    assert values == pytest.approx([140, 3.1e6, 943.7, 178.9])


def test_name_over_two_rows_is_joined(read_text):
    (data,) = read_text("Critical,Critical\ntemperature,pressure\nK,MPa\n300,5\n")
    assert list(data) == ["Tc", "pc"]
    (data,) = read_text("T,rho,rho\n,exp,calc\nK,g/L,g/L\n300,700,701\n")
    assert data["rho"].tolist() == [700]
    for word in ("Gauge", "x1000"):
        (data,) = read_text(f"\t{word}\nT\tp\nK\tbar\n300\t5\n", warns="was not read")
        assert "p" not in data


def test_refprop_names_components_in_its_units_row(read_text):
    (data,) = read_text(
        "\tLiquid Phase\tLiquid Phase\tVapor Phase\tVapor Phase\n"
        "Temperature\tMole Frac.\tMole Frac.\tMole Frac.\tMole Frac.\n"
        "(K)\t(methane)\t(ethane)\t(methane)\t(ethane)\n240\t0.4\t0.6\t0.8\t0.2\n"
    )
    assert (data.mole_fraction("ethane")[0], data["y1"][0]) == (0.6, 0.8)


def test_saturated_density_belongs_to_no_branch_unless_the_file_says(read_text):
    (data,) = read_text("T (K),rho_sat (g/L)\n140,943\n140,179\n")
    assert data.saturated and "rho_liquid" not in data and "rho_vapor" not in data
    liquid, vapor = read_text("T (K),rho_sat (g/L),phase\n140,943,L\n140,179,V\n")
    assert (liquid["rho_liquid"][0], vapor["rho_vapor"][0]) == (943, 179)
    (data,) = read_text("Saturation\nT (K),p (bar),Vapour density (g/L)\n140,31,179\n")
    assert data.phases == ("vapor", "liquid")


def test_branches_side_by_side(read_text):
    liquid, vapor = read_text("Liquid,,Vapor,\nT/K,ρ/(g/L),T/K,ρ/(g/L)\n140,943,141,190\n145,854,,")
    assert liquid["rho_liquid"].tolist() == [943, 854]
    assert (vapor["T"].tolist(), vapor["rho_vapor"].tolist()) == ([141], [190])


def test_one_and_two_phase_heat_capacities_become_two_sets(read_text):
    one, two = read_text("T, K;ρ, кг/м3;Cv1, кДж/(кг·К);Cv2, кДж/(кг·К)\n460;400;2,5;4,5\n")
    assert (one["cv"][0], two["cv"][0], two.phase) == (2500, 4500, "two-phase")


@pytest.mark.parametrize("delimiter", [",", "  "])
@pytest.mark.parametrize(
    "subheading", ["T = {} K", "# T={} K", "{} K", "Isotherm {} K", "Run 2: T = {} K", "T: {} K"]
)
def test_subheading_holds_for_the_rows_below(read_text, subheading, delimiter):
    lines = [subheading.format(300), "p/MPa|ρ/(g/L)", "1|10", subheading.format(310), "1|9", "2|20"]
    (data,) = read_text("\n".join(lines).replace("|", delimiter))
    assert data["T"].tolist() == [300, 310, 310]


@pytest.mark.parametrize("delimiter", [",", "  "])
@pytest.mark.parametrize("unknown", ["second day", "heated to 310 K", "310", "T = 310 or 311 K"])
def test_subheading_ends_at_a_line_that_is_not_understood(read_text, unknown, delimiter):
    text = f"T = 300 K\np/MPa|ρ/(g/L)\n1|10\n2|21\n{unknown}\n1|9\n2|20\n".replace("|", delimiter)
    sets = read_text(text, warns="not read")
    assert [T for data in sets for T in data["T"] if np.isfinite(T)] == [300, 300]


def test_remark_is_not_a_subheading(read_text):
    (data,) = read_text("# critical point: rho = 535 kg/m3\nT (K),p (MPa)\n140,3.1\n")
    assert "rho" not in data


def test_blocks_side_by_side_keep_their_captions(read_text):
    sets = read_text("T = 370 K,,T = 380 K,\np/MPa,ρ/(g/L),p/MPa,ρ/(g/L)\n4,150,5,130\n")
    assert [(d["T"][0], d["p"][0], d["rho"][0]) for d in sets] == [(370, 4e6, 150), (380, 5e6, 130)]


def test_tables_below_each_other_keep_their_units(read_text):
    sets = read_text("T (K),p (MPa)\n150,4.8\n\nSecond series\nt (°C),p (bar)\n-120,49\n")
    np.testing.assert_allclose(
        [(d["T"][0], d["p"][0]) for d in sets], [(150, 4.8e6), (153.15, 4.9e6)]
    )


def test_gap_in_aligned_columns_is_an_empty_cell(read_text):
    text = "T/K   p/MPa   ρ/(g/L)\n300   10      500\n301           510\n302   12      520\n"
    (data,) = read_text(text, warns="row 3, column 'p/MPa': empty")
    assert data["rho"].tolist() == [500, 510, 520]


def test_decimal_commas_between_commas_are_refused(read_text):
    with pytest.raises(gs.DataError, match="semicolons"):
        read_text("T (K),p (MPa)\n150,1,4,86\n151,1,4,96\n")


def test_system_column_names_the_components(read_text):
    first, second = read_text(
        "System,x_ethane,Tc (K)\nethane + butane,0.2,400\nCO2 + ethane,0.3,295"
    )
    assert (first["x1"][0], second["x2"][0]) == (0.2, 0.3)


def test_other_basis_needs_the_molar_mass(read_text):
    text = "w2,T (K),rho (mol/L)\n0.5,300,10\n"
    with pytest.raises(gs.DataError, match="--molar-mass"):
        read_text(text)[0]["x2"]
    (data,) = read_text(text, molar_mass=[0.016, 0.048])
    assert (data["x2"][0], data["rho"][0]) == pytest.approx((0.25, 240))


def test_dataframe_has_uncertainties_and_units(read_text):
    frame = read_text("T (K),p (bar)\n300,5 ± 0.1\n")[0].to_dataframe()
    assert frame.to_dict("records") == [{"T": 300, "p": 5e5, "u_p": 1e4}]
    assert frame.attrs["units"]["u_p"] == "Pa"


@pytest.mark.parametrize(
    ("text", "layout"),
    [
        ("p (MPa),300 K,310 K,320 K\n1,10,9,8\n2,20,19,18\n", "matrix"),
        ("p (MPa),300,310,320\n1,10,9,8\n2,20,19,18\n", "matrix"),
        ("rho (kg/m3),T=300 K,T=310 K\n1,10,9\n2,20,19\n", "matrix"),
        ("property,value,unit\nT,300,K\np,1,MPa\nT,310,K\np,2,MPa\n", "long table"),
        ("T (K),property,value,unit\n300,pressure,1,MPa\n300,density,5,kg/m3\n", "long table"),
    ],
)
def test_a_layout_that_is_not_read_is_named(read_text, text, layout):
    with pytest.raises(gs.GibbsmithError, match=f"row 1 heads a {layout}"):
        read_text(text)


@pytest.mark.parametrize(
    "command",
    [
        ["inspect"],
        ["fit-eos"],
        ["fit-liquidus"],
        ["critical-point"],
        ["isopleres", "methane-ethane", "--x", "0.5", "--fit"],
    ],
)
def test_every_command_spells_out_the_units_that_are_missing(cli, write, command):
    path = write("T,rho,p\n300,1,2\n310,2,3\n")
    code, _, err = cli(*command, path)
    options = ["--unit T=K", "--unit rho=kg/m3", "--unit p=Pa"]
    assert code == 2
    assert all(option in " ".join(err.split()) for option in options)
    assert "no unit" not in cli(*command, path, *" ".join(options).split())[2]
