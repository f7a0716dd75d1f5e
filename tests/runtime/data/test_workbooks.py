import datetime

import pytest
from openpyxl import Workbook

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
