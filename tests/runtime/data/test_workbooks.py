import datetime
import zipfile

import numpy as np
import pytest
import xlwt
from openpyxl import Workbook
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

import gibbsmith as gs


@pytest.fixture
def book(tmp_path):
    def save(change=None, **sheets):
        workbook = Workbook()
        workbook.remove(workbook.active)
        for name, rows in sheets.items():
            sheet = workbook.create_sheet(name)
            for row in rows:
                sheet.append(row)
        if change:
            change(workbook)
        workbook.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


TABLE = [["Run 4"], [], [None, "t, °C", "p, bar"], [None, 20, "1,5"], [None, 21.5, 2]]


def test_each_sheet_is_read_and_one_can_be_chosen(book):
    path = book(notes=[["nothing here"]], first=TABLE, saturation=TABLE)
    first, second = gs.read(path)
    assert (first["p"].tolist(), first.rows.tolist()) == ([1.5e5, 2e5], [4, 5])
    assert second.saturated and not first.saturated
    assert [data.label for data in gs.read(path, sheet=2)] == ["sheet first"]
    with pytest.raises(gs.DataError, match="--sheet takes 'notes', 'first'"):
        gs.read(path, sheet="third")


def test_hidden_sheet_is_read_only_on_request(book):
    path = book(lambda b: setattr(b["old"], "sheet_state", "hidden"), new=TABLE, old=TABLE)
    assert [data.label for data in gs.read(path)] == ["sheet new"]
    assert [data.label for data in gs.read(path, sheet="old")] == ["sheet old"]


def test_merged_value_holds_for_each_of_its_rows(book):
    rows = [["T/K", "p/MPa"], [300, 1], [None, 2]]
    (data,) = gs.read(book(lambda b: b["a"].merge_cells("A2:A3"), a=rows))
    assert data["T"].tolist() == [300, 300]


def test_isotherms_side_by_side(book):
    rows = [["T =", 300, "K", "T =", 310, "K"], ["p/MPa", "ρ/(g/L)", None] * 2, [1, 9, None, 2, 17]]
    assert [(data["T"][0], data["rho"][0]) for data in gs.read(book(a=rows))] == [
        (300, 9),
        (310, 17),
    ]


def test_date_truth_value_and_uncomputed_formula_are_reported(book):
    cells = [1.5, datetime.date(2024, 5, 1), True, "=1+1"]
    with pytest.warns(gs.GibbsmithWarning, match="row 3"):
        (data,) = gs.read(book(a=[["T/K", "p/MPa"], *([300, cell] for cell in cells)]))
    assert [item.row for item in data.skipped] == [3, 4, 5]


def test_cells_formatted_as_percentages_are_warned_of(book):
    with pytest.warns(gs.GibbsmithWarning, match="formatted as percentages"):
        gs.read(book(a=[["x2, %", "T/K"], [0.1, 280], [0.9, 300]]))


def test_far_cell_is_refused_before_the_sheet_is_laid_out(book):
    with pytest.raises(gs.DataError, match="limit"):
        gs.read(book(lambda b: b["a"].cell(1_000_000, 16_000, 1), a=TABLE))


def test_cut_workbook_is_refused(book, write):
    with pytest.raises(gs.DataError, match="damaged"):
        gs.read(write(book(a=TABLE).read_bytes()[:-200]))


def assert_dressed_table(path):
    (data,) = gs.read(path)
    found = [data["T"], data["x"], data["rho"], data.uncertainty("rho")]
    np.testing.assert_allclose(found, [[300, 300], [5e-4, 7e-4], [125, 200], [1.25, 4]])


def test_xlsx_as_it_is_shown(book):
    def raised(text, mark):
        return CellRichText(text, TextBlock(InlineFont(vertAlign="superscript"), mark))

    def dress(workbook):
        sheet = workbook["a"]
        sheet.merge_cells("A2:A3")
        sheet["D2"].number_format, sheet["D3"].number_format = "0.0%", '0.0" %"'

    header = [raised("T/K", "a"), raised("x·10", "3"), raised("ρ, kg/m", "3"), "u(ρ)"]
    assert_dressed_table(
        book(dress, a=[header, [300, 0.5, raised("125", "1"), 0.01], [None, 0.7, 200, 2]])
    )


def test_xls_as_it_is_shown(tmp_path):
    workbook, up = xlwt.Workbook(), xlwt.easyfont("escapement superscript")
    sheet = workbook.add_sheet("a")
    workbook.add_sheet("old").visibility = 1
    for column, runs in enumerate([["T/K"], ["x·10", ("3", up)], ["ρ, kg/m3"], ["u(ρ) (%)"]]):
        sheet.write_rich_text(0, column, runs)
    sheet.write_merge(1, 2, 0, 0, 300)
    sheet.write_rich_text(1, 2, ["125", ("1", up)])
    for row, column, value in [(1, 1, 0.5), (2, 1, 0.7), (2, 2, 200), (2, 3, "2 %")]:
        sheet.write(row, column, value)
    sheet.write(1, 3, 0.01, xlwt.easyxf(num_format_str="0.00%"))
    sheet.write(65535, 255, "", xlwt.easyxf("font: bold on"))
    workbook.save(tmp_path / "book.xls")
    assert_dressed_table(tmp_path / "book.xls")


def ods(path, *rows):
    def cell(content):
        attributes, text = content if isinstance(content, tuple) else ("", content)
        value = f'o:value-type="float" o:value="{text}"' if not isinstance(text, str) else ""
        return f"<t:table-cell {attributes} {value}><x:p>{text}</x:p></t:table-cell>"

    body = "".join(
        row if isinstance(row, str) else f"<t:table-row>{''.join(map(cell, row))}</t:table-row>"
        for row in rows
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "content.xml",
            '<o:content xmlns:o="o" xmlns:t="t" xmlns:x="x" xmlns:s="s"><s:style s:name="T1">'
            '<s:text-properties s:text-position="super 58%"/></s:style>'
            f'<t:table t:name="a">{body}</t:table></o:content>',
        )
    return path


def test_ods_as_it_is_shown(tmp_path):
    up, percent = '<x:span x:style-name="T1">{}</x:span>', 'o:value-type="percentage" o:value="{}"'
    comment = "</x:p><o:annotation><x:p>7</x:p></o:annotation><x:p>"
    path = ods(
        tmp_path / "book.ods",
        [f"T/K{comment}", f"x·10{up.format(3)}", "ρ,<x:s/>kg/m3", "u(ρ) (%)"],
        [
            ('t:number-rows-spanned="2"', 300),
            0.5,
            f"125{up.format(1)}",
            (percent.format(0.01), "1%"),
        ],
        ["", 0.7, 200, "2 %"],
        '<t:table-row t:number-rows-repeated="1048573">'
        '<t:table-cell t:number-columns-repeated="16384"/></t:table-row>',
    )
    assert_dressed_table(path)


def test_a_repeated_cell_is_refused_before_it_is_repeated(tmp_path):
    row = (
        '<t:table-row t:number-rows-repeated="400000"><t:table-cell o:value="1" '
        't:number-columns-repeated="900"/></t:table-row>'
    )
    with pytest.raises(gs.DataError, match="5,000,000 cells"):
        gs.read(ods(tmp_path / "book.ods", row))


def test_a_fraction_formatted_as_a_percentage_is_read_once(book):
    def dress(workbook):
        for cell in workbook["a"][2][1:]:
            cell.number_format = "0%"

    (data,) = gs.read(book(dress, a=[["T/K", "x2, %", "100 w2", "y2"], [280, 0.1, 0.2, 0.3]]))
    assert [data[name][0] for name in ("x2", "w2", "y2")] == pytest.approx([0.1, 0.2, 0.3])


def test_a_column_that_is_only_partly_in_percent_format_is_warned_of(book):
    rows = [["T/K", "x2, %"], [280, 0.1], [290, 0.2]]
    with pytest.warns(gs.GibbsmithWarning, match="only some cells"):
        gs.read(book(lambda b: setattr(b["a"]["B2"], "number_format", "0%"), a=rows))
