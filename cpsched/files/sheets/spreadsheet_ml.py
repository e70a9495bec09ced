"""The XML spreadsheet of Excel 2003, which many reports write under the name .xls."""

from datetime import datetime
from functools import partial
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring

from cpsched.files.sheets.sheet import UNCALCULATED, Cell, Grid, Sheet, error_cell
from cpsched.files.sheets.sparse import SparseGrid
from cpsched.files.sheets.styles import PLAIN, Style, style_of
from cpsched.model.errors import Origin

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
_DAY_ZERO = datetime(1899, 12, 31)


def spreadsheet_ml_sheets(text: str, origin: Origin, notices: tuple[str, ...]) -> list[Sheet]:
    root = fromstring(text.strip())
    styles = {_get(item, "ID"): _style(item) for item in root.iterfind("{*}Styles/{*}Style")}
    sheets = []
    for sheet in root.iterfind("{*}Worksheet"):
        place = Origin(origin.file, _get(sheet, "Name"))
        hidden = "Hidden" in sheet.findtext("{*}WorksheetOptions/{*}Visible", "")
        sheets.append(
            Sheet(_get(sheet, "Name"), place, partial(_grid, sheet, styles, place, notices), hidden)
        )
    return sheets


def _get(element: Element | None, name: str, default: object = "") -> str:
    return str(default if element is None else element.get(_SS + name, element.get(name, default)))


def _style(item: Element) -> Style:
    code = _get(item.find("{*}NumberFormat"), "Format")
    # A format with neither a digit nor a quotation is one that has a name, such as "Fixed".
    return style_of(
        code if set(code) & set('0#"') else "", _get(item.find("{*}Font"), "StrikeThrough") == "1"
    )


def _grid(sheet: Element, styles: dict[str, Style], origin: Origin, notices: tuple[str, ...]) -> Grid:
    """An index counts from 1. A row or a cell without one follows the one before."""
    cells, top = SparseGrid(), 0
    for row in sheet.iterfind("{*}Table/{*}Row"):
        top, left = int(_get(row, "Index", top + 1)), 0
        if _get(row, "Hidden") == "1":
            cells.hidden.append(range(max(top - 1, 0), top))
        for cell in row.iterfind("{*}Cell"):
            left = int(_get(cell, "Index", left + 1))
            down, across = (1 + int(_get(cell, name, 0)) for name in ("MergeDown", "MergeAcross"))
            style = styles.get(_get(cell, "StyleID", _get(row, "StyleID")), PLAIN)
            cells.put(top - 1, left - 1, _value(cell, style), style, down, across)
            left += across - 1
        top += int(_get(row, "Span", 0))
    return cells.grid(origin, notices=notices)


def _value(cell: Element, style: Style) -> Cell:
    data = cell.find("{*}Data")
    if data is None:
        return UNCALCULATED if _get(cell, "Formula") else ""
    kind, text = _get(data, "Type"), "".join(data.itertext())
    if kind == "Error":
        return error_cell(text)
    if kind == "Boolean":
        return text.strip() == "1"
    if kind == "Number" and text.strip():
        return style.shown(float(text))
    if kind == "DateTime" and text.strip():
        moment = datetime.fromisoformat(text.strip()).replace(tzinfo=None)
        return moment - _DAY_ZERO if 0 <= (moment - _DAY_ZERO).days < 60 else moment
    return text
