import zipfile
from datetime import datetime

import pytest
import xlsxwriter
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.style import Style, TableProperties, TextProperties
from odf.table import CoveredTableCell, Table, TableCell, TableRow
from odf.text import P
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from cpsched.files.cases.reader import read_case
from cpsched.files.sheets.file_kinds import open_sheets
from cpsched.files.sheets.sheet import UNCALCULATED, Span, error_cell
from cpsched.model.errors import InputError
from tests.files.cases.support import faults, places, workbook

HEADER = ["order", "reference", "quantity", "due"]


def test_formulas_errors_and_names_turned_into_dates(tmp_path):
    rows = [HEADER, ["O1", "R", 1, "=TODAY()"], ["O2", "R", 1, "#N/A"], [datetime(2020, 1, 2), "R", True]]
    found = faults(workbook(tmp_path, orders=rows))
    assert places(found) == [(2, "due"), (3, "due"), (4, "order"), (4, "quantity")]
    assert "never calculated" in found[0].message
    assert found[0].origin.sheet == "orders"


def test_merged_cells_leading_zeros_and_the_1904_system(tmp_path):
    def edit(book):
        book.epoch = CALENDAR_MAC_1904
        for cells in ("A1:D1", "B3:B4", "D3:D4"):
            book["orders"].merge_cells(cells)
        book["orders"]["A3"].number_format = "000000"

    rows = [
        ["Order"],
        HEADER,
        [123, 77, 1, datetime(2020, 11, 20, 6)],
        ["0124", None, 2],
        [5, 6, 1, 42693.25],
    ]
    orders = read_case(workbook(tmp_path, edit, orders=rows)).orders
    assert [(order.order, order.reference) for order in orders] == [
        ("000123", "77"),
        ("0124", "77"),
        ("5", "6"),
    ]
    assert {order.due for order in orders} == {datetime(2020, 11, 20, 6)}


def test_a_stray_cell_far_away_is_refused_before_it_costs_memory(tmp_path):
    def edit(book):
        book["orders"]["XFD200000"] = 1

    assert "stray cell" in faults(workbook(tmp_path, edit))[0].message


def test_the_zero_that_a_library_stores_for_a_formula(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_formula(0, 0, "=1+1")
        sheet.write_formula(0, 1, "=1+1", None, 2)
    assert open_sheets(tmp_path / "a.xlsx")[0].load().rows == [[UNCALCULATED, 2]]


def test_xls(tmp_path):
    book = xlwt.Workbook()
    book.dates_1904 = True
    sheet = book.add_sheet("a")
    sheet.write(0, 0, xlwt.Formula("1+1"))
    sheet.row(0).set_cell_error(1, "#REF!")
    sheet.write(0, 2, datetime(2020, 11, 18, 21, 15), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm"))
    sheet.write_merge(0, 1, 3, 3, 7, xlwt.easyxf(num_format_str="000"))
    book.save(tmp_path / "a.xls")
    grid = open_sheets(tmp_path / "a.xls")[0].load()
    assert grid.rows[0] == [UNCALCULATED, error_cell("#REF!"), datetime(2020, 11, 18, 21, 15), "007"]
    assert grid.merged == [Span(0, 3, 1, 3)]


def test_ods(tmp_path):
    book, table, row = OpenDocumentSpreadsheet(), Table(name="a"), TableRow()
    code = TableCell(valuetype="float", value=7, numbercolumnsspanned=2)
    code.addElement(P(text="007"))
    twice = TableCell(valuetype="float", value=1.5, numbercolumnsrepeated=2)
    for cell in (
        TableCell(formula="of:=1+1"),
        code,
        CoveredTableCell(),
        twice,
        TableCell(numbercolumnsrepeated=16000),
    ):
        row.addElement(cell)
    table.addElement(row)
    table.addElement(TableRow(numberrowsrepeated=1_000_000), check_grammar=False)
    book.spreadsheet.addElement(table)
    book.save(tmp_path / "a.ods")
    grid = open_sheets(tmp_path / "a.ods")[0].load()
    assert (grid.rows, grid.merged) == ([[UNCALCULATED, "007", "", 1.5, 1.5]], [Span(0, 1, 0, 2)])


@pytest.mark.parametrize(
    ("code", "quantity"),
    [('#,##0\\ "Stk"', 5), ('0,"k"', 5), ('0 "x1000"', 5000), ('_-* #,##0_-;-* #,##0_-;_-* "-"_-', 5000)],
)
def test_a_unit_in_a_number_format(tmp_path, code, quantity):
    def edit(book):
        book["orders"]["C2"].number_format = code

    assert (
        read_case(workbook(tmp_path, edit, orders=[HEADER, ["O", "R", 5000]])).orders[0].quantity == quantity
    )


def looks_xlsx(path):
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet().activate()
        sheet = book.add_worksheet()
        sheet.write(1, 1, 5, book.add_format({"num_format": '0 "h"', "font_strikeout": True}))
        sheet.set_row(1, options={"hidden": True})
        sheet.hide()


def looks_xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("a")
    sheet.write(1, 1, 5, xlwt.easyxf("font: struck_out on", '0 "h"'))
    sheet.row(1).hidden = sheet.visibility = 1
    book.save(path)


def looks_ods(path):
    book, struck, unseen = (
        OpenDocumentSpreadsheet(),
        Style(name="s", family="table-cell"),
        Style(name="u", family="table"),
    )
    struck.addElement(TextProperties(textlinethroughstyle="solid"))
    unseen.addElement(TableProperties(display="false"))
    cell = TableCell(valuetype="float", value=5, stylename=struck)
    cell.addElement(P(text="5.0 h"))
    table, row = Table(name="a", stylename=unseen), TableRow(visibility="filter")
    parts = [(row, TableCell()), (row, cell), (table, TableRow()), (table, row), (book.spreadsheet, table)]
    for parent, child in (*parts, (book.automaticstyles, struck), (book.automaticstyles, unseen)):
        parent.addElement(child)
    book.save(path)


@pytest.mark.parametrize("write", [looks_xlsx, looks_xls, looks_ods])
def test_what_a_cells_look_says(tmp_path, write):
    write(tmp_path / "book")
    sheet = open_sheets(tmp_path / "book")[-1]
    style = sheet.load().styles[1, 1]
    assert (sheet.hidden, sheet.load().hidden_rows, style.unit, style.struck) == (True, [1], "h", True)


@pytest.mark.parametrize(
    "content", [b"", b"PK\x03\x04cut", b"\xd0\xcf\x11\xe0cut", b"<html>", b"%PDF\x01\xff"]
)
def test_what_is_no_workbook(tmp_path, content):
    (tmp_path / "a.xlsx").write_bytes(content)
    assert faults(tmp_path / "a.xlsx")[0].origin.file.endswith("a.xlsx")


def test_an_archive_of_something_else(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("orders.csv", "")
    with pytest.raises(InputError, match="unpack it"):
        read_case(tmp_path / "a.zip")
