"""Generated tables must be read exactly, and damaged ones must fail only on purpose."""

import contextlib
import csv
import io
import warnings

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import gibbsmith as gs

# name: its spellings, and its units with their factor and offset to SI
QUANTITIES = {
    "T": (["T", "Temperature", "Температура"], [("K", 1, 0), ("°C", 1, 273.15)]),
    "p": (["p", "Pressure", "Давление"], [("MPa", 1e6, 0), ("bar", 1e5, 0), ("кПа", 1e3, 0)]),
    "rho": (["rho", "Density", "Плотность"], [("kg/m3", 1, 0), ("г/см3", 1e3, 0)]),
    "cv": (["Cv", "c_v"], [("J/(kg K)", 1, 0), ("кДж/(кг·К)", 1e3, 0)]),
}
FORMS = ["{} ({})", "{}, {}", "{} [{}]", "{}/({})", "units row"]
TITLES = ["Results of 12 May 2021", "# cell 3, 25 ml", "", "Таблица 2. Опытные данные", "Run 5"]
PIECES = [*"\n\n\n,,;\t \"#=-.()/%±|'\0", "1", "2,5", "1e999", "1,234", "300 K", "nan", "T", "K"]
PIECES += ["T (K)", "p/MPa", "x2", "w", "u(T)", "rho_l (g/L)", "liquid", "vapor", "phase", "10^3"]
PIECES += ["T = 5 K", "system", "a + b", "mol %", "Cv2 (J/g/K)", "Tm, °C", "y1", "x_a", "Mean"]


@st.composite
def tables(draw):
    """The text of a table, and its columns in SI."""
    names = draw(st.permutations(list(QUANTITIES)))[: draw(st.integers(2, 4))]
    count, form = draw(st.integers(1, 5)), draw(st.sampled_from(FORMS))
    delimiter, mark = draw(st.sampled_from(",;\t ")), draw(st.sampled_from(".,"))
    columns, expected = [], {}
    for name in names:
        spelling = draw(st.sampled_from(QUANTITIES[name][0]))
        unit, factor, offset = draw(st.sampled_from(QUANTITIES[name][1]))
        values = draw(st.lists(st.floats(0.1, 2000), min_size=count, max_size=count))
        style = draw(st.sampled_from([".1f", ".2f", ".4f", ".3e"]))
        cells = [format(value, style) for value in values]
        head = [spelling, unit] if form == "units row" else [form.format(spelling, unit)]
        columns.append(head + [cell.replace(".", mark) for cell in cells])
        expected[name] = [float(cell) * factor + offset for cell in cells]
    rows = list(zip(*columns, strict=True))
    stream = io.StringIO()
    if delimiter == " ":
        stream.writelines("".join(f"{cell:28}" for cell in row) + "\r\n" for row in rows)
    else:
        csv.writer(stream, delimiter=delimiter).writerows(rows)
    lines = stream.getvalue().splitlines()
    lines.insert(draw(st.integers(0, len(lines))), "")
    lines[:0] = draw(st.lists(st.sampled_from(TITLES), max_size=3))
    return draw(st.sampled_from(["\n", "\r\n", "\r"])).join(lines), expected


@settings(max_examples=150)
@given(tables(), st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1251"]))
def test_any_style_of_table_is_read_exactly(read_text, table, encoding):
    text, expected = table
    (data,) = read_text(text.encode(encoding))
    assert list(data.columns) == list(expected)
    for name, values in expected.items():
        np.testing.assert_allclose(data[name], values, rtol=1e-13)


def check_only_fails_on_purpose(path):
    with warnings.catch_warnings(), contextlib.suppress(gs.GibbsmithError):
        warnings.simplefilter("ignore", gs.GibbsmithWarning)
        for data in gs.read(path):
            reported = {item.row for item in data.skipped}
            for values in data.columns.values():
                assert len(values) == len(data) > 0
                assert set(data.rows[~np.isfinite(values)]) <= reported


@settings(max_examples=150)
@given(tables(), st.data())
def test_damaged_table_has_each_gap_reported(write, table, data):
    text = table[0]
    for piece in data.draw(st.lists(st.sampled_from(PIECES), min_size=1, max_size=4)):
        start = data.draw(st.integers(0, len(text)))
        text = text[:start] + piece + text[start + data.draw(st.integers(0, 6)) :]
    check_only_fails_on_purpose(write(text))


@settings(max_examples=150)
@given(
    st.lists(st.lists(st.sampled_from(PIECES), max_size=5), max_size=7), st.sampled_from(",; \t")
)
def test_jumble_of_cells_has_each_gap_reported(write, rows, delimiter):
    check_only_fails_on_purpose(write("\n".join(map(delimiter.join, rows))))


@given(st.sampled_from([b"", b"PK\x03\x04", b"\xff\xfe", b"<?xml ", b'{"']), st.binary())
def test_any_bytes_fail_only_on_purpose(write, start, rest):
    check_only_fails_on_purpose(write(start + rest))
