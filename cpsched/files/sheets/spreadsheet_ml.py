"""The XML spreadsheet of Excel 2003, which many reports write under the name .xls."""

from datetime import datetime
from functools import partial
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring

from cpsched.files.sheets.sheet import UNCALCULATED, Cell, Grid, Sheet, error_cell
from cpsched.files.sheets.sparse import SparseGrid
from cpsched.files.sheets.styles import PLAIN, Style, style_of
from cpsched.model import limits
from cpsched.model.errors import Origin

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
_DAY_ZERO = datetime(1899, 12, 31)
_MOST_PARENTS = 20


def spreadsheet_ml_sheets(text: str, origin: Origin, notices: tuple[str, ...]) -> list[Sheet]:
    root = fromstring(text.strip())
    items = {_get(item, "ID"): item for item in root.iterfind("{*}Styles/{*}Style")}
    styles = {name: _style(item, items) for name, item in items.items()}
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


def _inherited(item: Element, tag: str, items: dict[str, Element]) -> Element | None:
    for _ in range(_MOST_PARENTS):
        if item.find(tag) is not None or _get(item, "Parent") not in items:
            break
        item = items[_get(item, "Parent")]
    return item.find(tag)


def _style(item: Element, items: dict[str, Element]) -> Style:
    code = _get(_inherited(item, "{*}NumberFormat", items), "Format")
    struck = _get(_inherited(item, "{*}Font", items), "StrikeThrough") == "1"
    # A format with neither a digit nor a quotation is one that has a name, such as "Fixed".
    return style_of(code if set(code) & set('0#"') else "", struck)


def _column_styles(sheet: Element) -> dict[int, str]:
    names, last = dict[int, str](), 0
    for column in sheet.iterfind("{*}Table/{*}Column"):
        first = int(_get(column, "Index", last + 1))
        last = first + int(_get(column, "Span", 0))
        names |= dict.fromkeys(range(max(first, 1), min(last, limits.COLUMNS) + 1), _get(column, "StyleID"))
    return names


def _grid(sheet: Element, styles: dict[str, Style], origin: Origin, notices: tuple[str, ...]) -> Grid:
    """An index counts from 1. A row or a cell without one follows the one before."""
    cells, top = SparseGrid(), 0
    columns, usual = _column_styles(sheet), _get(sheet.find("{*}Table"), "StyleID", "Default")
    for row in sheet.iterfind("{*}Table/{*}Row"):
        top, left = int(_get(row, "Index", top + 1)), 0
        if _get(row, "Hidden") == "1":
            cells.hidden.append(range(max(top - 1, 0), top))
        for cell in row.iterfind("{*}Cell"):
            left = int(_get(cell, "Index", left + 1))
            down, across = (1 + int(_get(cell, name, 0)) for name in ("MergeDown", "MergeAcross"))
            style = styles.get(
                _get(cell, "StyleID") or _get(row, "StyleID") or columns.get(left) or usual, PLAIN
            )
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
