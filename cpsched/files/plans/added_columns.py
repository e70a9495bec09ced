"""Puts columns into one sheet of an xlsx file, and leaves all else as it is.

A library that loads and saves a workbook drops what it does not know: the values of formulas, charts,
pictures, controls. So the cells go into the sheet's own XML, and the other parts are copied.
"""

import io
import posixpath
import re
from collections.abc import Iterator, Mapping
from datetime import datetime
from html import escape
from zipfile import ZIP_DEFLATED, ZipFile

from defusedxml.ElementTree import fromstring
from openpyxl import utils  # type: ignore[import-untyped, unused-ignore]

from cpsched.files.plans.planned_columns import Value
from cpsched.files.sheets.sheet import column_letters
from cpsched.model.errors import InputError

Columns = Mapping[int, Mapping[int, Value]]
"""Values by column and row, which count from 0."""

_WIDTH = 18
_NUMBER_FORMATS = {str: "0", float: "2", datetime: "22"}
"""Those that are built in: general, two decimals, and the date and time as the user's country has them."""
_UNWRITABLE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)|[\x00-\x1f\ufffe\uffff]")


def with_columns(content: bytes, sheet: str, top: int, columns: Columns, epoch: datetime) -> bytes:
    """The columns have their headings in row `top`. What they held below it is gone, but for formulas."""
    archive = ZipFile(io.BytesIO(content))
    book = _linked(archive, "xl/workbook.xml")
    entry = next(
        e
        for e in fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        if e.get("name") == sheet
    )
    part = next(book[value][1] for key, value in entry.items() if key.endswith("}id"))
    parts = {name: archive.read(name).decode() for name in (part, "xl/workbook.xml")}
    style_part = next((name for kind, name in book.values() if kind == "styles"), None)
    if style_part is None:
        raise InputError("it has no styles to show dates with; open it in a spreadsheet and save it")
    styles = _Styles(archive.read(style_part).decode())
    xml = _with_widths(_with_cells(parts[part], top, columns, styles, epoch), columns)
    parts[part] = _widened(_with_dimension(xml, max(columns)), top, columns)
    parts[style_part] = styles.xml()
    for name in (name for kind, name in _linked(archive, part).values() if kind == "table"):
        parts[name] = _table_widened(archive.read(name).decode(), top, columns)
    # As if an old version had saved it, so that Excel works out afresh the formulas that use these columns.
    parts["xl/workbook.xml"] = re.sub(r"(calcId=[\"'])\d+", r"\g<1>1", parts["xl/workbook.xml"])
    stream = io.BytesIO()
    with ZipFile(stream, "w", ZIP_DEFLATED) as copy:
        for member in archive.infolist():
            if member.filename in parts:
                fromstring(parts[member.filename].encode())
            copy.writestr(member, parts.get(member.filename) or archive.read(member))
    return stream.getvalue()


def _linked(archive: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the name of each part that this one refers to, by its id."""
    folder, name = posixpath.split(part)
    links = f"{folder}/_rels/{name}.rels"
    return {
        link.get("Id"): (
            link.get("Type").rpartition("/")[2],
            posixpath.normpath(posixpath.join("/", folder, link.get("Target"))).lstrip("/"),
        )
        for link in (fromstring(archive.read(links)) if links in archive.namelist() else ())
    }


def _element(name: str) -> re.Pattern[str]:
    """Matches one whole, with its `prefix`, its `head` of attributes, and its `body`."""
    return re.compile(
        rf"<(?P<prefix>(?:\w+:)?){name}(?P<head>(?:\s[^>]*?)?)(?:/>|>(?P<body>.*?)</(?P=prefix){name}\s*>)",
        re.DOTALL,
    )


_DATA, _ROW, _CELL, _FORMULA = map(_element, ("sheetData", "row", "c", "f"))


def _get(head: str, name: str) -> str | None:
    found = re.search(rf"\s{name}\s*=\s*[\"']([^\"']*)", head)
    return found[1] if found else None


def _set(head: str, **values: object) -> str:
    """None takes an attribute away."""
    rest = re.sub(rf"\s+(?:{'|'.join(values)})\s*=\s*([\"']).*?\1", "", head).rstrip()
    return rest + "".join(f' {name}="{value}"' for name, value in values.items() if value is not None)


def _tag(prefix: str, name: str, head: str, body: str | None = None) -> str:
    return f"<{prefix}{name}{head}>{body}</{prefix}{name}>" if body else f"<{prefix}{name}{head}/>"


def _found(pattern: re.Pattern[str], xml: str) -> re.Match[str]:
    if found := pattern.search(xml):
        return found
    raise InputError("it is laid out in an unusual way; open it in a spreadsheet and save it")


def _replaced(found: re.Match[str], new: str) -> str:
    return found.string[: found.start()] + new + found.string[found.end() :]


class _Styles:
    """The workbook's cell formats, and new ones after them."""

    def __init__(self, xml: str) -> None:
        self._list = _found(_element("cellXfs"), xml)
        self._formats = [(each["head"], each["body"]) for each in _element("xf").finditer(self._list["body"])]
        self._known: dict[tuple[int, type], int] = {}

    def like(self, style: int, kind: type) -> int:
        """One that looks like this one, and shows such a value."""
        if (style, kind) not in self._known:
            head, body = self._formats[style]
            new = _set(head, numFmtId=_NUMBER_FORMATS[kind], applyNumberFormat=1, quotePrefix=None), body
            if new not in self._formats:
                self._formats.append(new)
            self._known[style, kind] = self._formats.index(new)
        return self._known[style, kind]

    def xml(self) -> str:
        prefix, head = self._list["prefix"], _set(self._list["head"], count=len(self._formats))
        formats = "".join(_tag(prefix, "xf", *each) for each in self._formats)
        return _replaced(self._list, _tag(prefix, "cellXfs", head, formats))


def _with_cells(xml: str, top: int, columns: Columns, styles: _Styles, epoch: datetime) -> str:
    data, index = _found(_DATA, xml), -1

    def filled(row: re.Match[str]) -> str:
        nonlocal index
        index = int(_get(row["head"], "r") or index + 2) - 1
        if index < top:
            return row[0]
        prefix, cells = row["prefix"], dict(_cells(row["body"] or ""))
        written = {place: cell[0] for place, cell in cells.items()}
        left = max(
            (place for place, cell in cells.items() if place < min(columns) and cell["body"]), default=None
        )
        for place, values in columns.items():
            address, value = f"{column_letters(place)}{index + 1}", values.get(index)
            old = cells.get(place)
            if old and _FORMULA.search(old["body"] or ""):
                if value is not None:
                    raise InputError(f"its cell {address} holds a formula, which would be lost")
            elif old or index in values:
                model = old if old and old["body"] else cells.get(left) if left is not None else None
                style = int((model and _get(model["head"], "s")) or 0)
                if value is not None and not (old and old["body"]):
                    style = styles.like(style, type(value))
                written[place] = _cell(prefix, f' r="{address}" s="{style}"', value, epoch)
        body = "".join(written[place] for place in sorted(written)) + _CELL.sub("", row["body"] or "").strip()
        return _tag(prefix, "row", _set(row["head"], spans=None), body)

    return _replaced(data, _tag(data["prefix"], "sheetData", data["head"], _ROW.sub(filled, data["body"])))


def _cells(row: str) -> Iterator[tuple[int, re.Match[str]]]:
    """Each with its column. One without an address follows the one before."""
    place = -1
    for cell in _CELL.finditer(row):
        letters = (_get(cell["head"], "r") or "").rstrip("0123456789")
        place = utils.column_index_from_string(letters) - 1 if letters else place + 1
        yield place, cell


def _cell(prefix: str, head: str, value: Value, epoch: datetime) -> str:
    """Text is marked as text, so it is never taken for a formula."""
    if isinstance(value, str):
        text = _tag(prefix, "t", "", escape(_UNWRITABLE.sub(lambda bad: f"_x{ord(bad[0]):04X}_", value)))
        return _tag(prefix, "c", f'{head} t="inlineStr"', _tag(prefix, "is", "", text))
    number = utils.datetime.to_excel(value, epoch) if isinstance(value, datetime) else value
    return _tag(prefix, "c", head, None if number is None else _tag(prefix, "v", "", repr(number)))


def _with_widths(xml: str, columns: Columns) -> str:
    """A column that has a width of its own, and room for a date, stays as it is."""
    data, listed = _found(_DATA, xml), _element("cols").search(xml)
    prefix = data["prefix"]
    heads = [each["head"] for each in _element("col").finditer((listed and listed["body"]) or "")]
    spans = [(int(_get(head, "min") or 0), int(_get(head, "max") or 0), head) for head in heads]
    for place in (place + 1 for place in columns):
        around = next((span for span in spans if span[0] <= place <= span[1]), None)
        first, last, head = around or (place, place, "")
        if first < last or float(_get(head, "width") or 0) < _WIDTH:
            own = _set(head, width=_WIDTH, customWidth=1, hidden=None)
            spans = [span for span in spans if span != around]
            spans += [(first, place - 1, head), (place, place, own), (place + 1, last, head)]
    body = "".join(_tag(prefix, "col", _set(head, min=a, max=b)) for a, b, head in sorted(spans) if a <= b)
    cols = _tag(prefix, "cols", "", body)
    return _replaced(listed, cols) if listed else _replaced(data, cols + data[0])


def _with_dimension(xml: str, last: int) -> str:
    def reaching(found: re.Match[str]) -> str:
        return found[1] + column_letters(max(utils.column_index_from_string(found[2]) - 1, last))

    return re.sub(r"(<(?:\w+:)?dimension\s+ref=[\"'][A-Z]+\d+:)([A-Z]+)", reaching, xml, count=1)


def _adjoining(area: str, top: int, columns: Columns) -> list[int]:
    """The columns that carry on an area whose first row is the header."""
    _, first_row, last, _ = utils.range_boundaries(area)
    added: list[int] = []
    while first_row == top + 1 and last and last + len(added) in columns:
        added.append(last + len(added))
    return added


def _widened(xml: str, top: int, columns: Columns, names: str = "autoFilter") -> str:
    """A filter takes in the new columns, or sorting by it would part the orders from their times."""

    def widened(found: re.Match[str]) -> str:
        added = _adjoining(found[2], top, columns)
        return found[1] + (
            re.sub(r":[A-Z]+", f":{column_letters(added[-1])}", found[2]) if added else found[2]
        )

    return re.sub(rf"(<(?:\w+:)?(?:{names})\s(?:[^>]*?\s)?ref=[\"'])([^\"']+)", widened, xml)


def _table_widened(xml: str, top: int, columns: Columns) -> str:
    """One that a query fills is left alone, as its columns are the query's."""
    table, listed = _found(_element("table"), xml), _found(_element("tableColumns"), xml)
    is_plain = _get(table["head"], "tableType") in (None, "worksheet")
    added = _adjoining(_get(table["head"], "ref") or "", top, columns) if is_plain else []
    if not added:
        return xml
    prefix = listed["prefix"]
    ids = [int(_get(each["head"], "id") or 0) for each in _element("tableColumn").finditer(listed["body"])]
    new = (
        _tag(prefix, "tableColumn", _set("", id=max(ids) + number, name=escape(str(columns[place][top]))))
        for number, place in enumerate(added, 1)
    )
    head = _set(listed["head"], count=len(ids) + len(added))
    xml = _replaced(listed, _tag(prefix, "tableColumns", head, listed["body"] + "".join(new)))
    return _widened(xml, top, columns, "autoFilter|table")
