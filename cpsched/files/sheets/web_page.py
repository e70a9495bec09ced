"""HTML tables, which many reports write under the name .xls.

The page is one sheet: each table row is a row, and so is each piece of text outside the tables.
"""

import re
from html.parser import HTMLParser

from cpsched.files.sheets.sheet import ERROR_TEXT, Cell, Grid, error_cell
from cpsched.files.sheets.sparse import SparseGrid
from cpsched.files.sheets.styles import Style
from cpsched.model import limits
from cpsched.model.errors import Fault, InputError, Origin

_UNSEEN = ("script", "style", "title", "xml")
_BREAKS = ("br", "p", "div", "li", "h1", "h2", "h3", "h4", "h5", "h6")
_STRIKES = ("s", "strike", "del")
_SEAM = "\ue000"
"""Stands where a line breaks in a cell, or hidden text begins or ends."""
_NUMBER = re.compile(rf"[\d.,' {_SEAM}]+[^\d:]{{0,20}}")


def read_web_page(text: str, origin: Origin, notices: tuple[str, ...]) -> Grid:
    page = _Page()
    page.feed(text)
    page.close()
    if not re.search(r"<t[dh]\b", text, re.IGNORECASE):
        message = "is a web or XML page without a table; open it in a spreadsheet and save it as xlsx"
        raise InputError(Fault(message, origin))
    if page.open_tables > 0:
        raise InputError(Fault("is cut short: its table does not end", origin))
    return page.cells.grid(origin, notices=notices)


class _Page(HTMLParser):
    """A cell ends where the next cell, row or table begins or ends: reports often leave out </td>."""

    def __init__(self) -> None:
        super().__init__()
        self.cells, self.open_tables = SparseGrid(), 0
        self._row, self._column = -1, 0
        self._busy_until: dict[int, int] = {}
        """By column, the first row that no cell from above reaches."""
        self._size: tuple[int, int] | None = None
        """The rows and columns of the open cell."""
        self._texts: list[str] = []
        self._hiding = ""
        """The open tag whose text is hidden."""
        self._raised = self._unseen = self._struck = self._row_struck = self._in_row = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name: value or "" for name, value in attrs}
        style = given.get("style", "").replace(" ", "")
        self._boundary(tag)
        if tag == "tr" or (tag in ("td", "th") and not self._in_row):
            self._row, self._column, self._in_row = self._row + 1, 0, True
            self._row_struck = tag == "tr" and "line-through" in style
            if tag == "tr" and "display:none" in style:
                self.cells.hidden.append(range(self._row, self._row + 1))
        if tag in ("td", "th"):
            self._size = _count(given.get("rowspan", "")), _count(given.get("colspan", ""))
        elif self._size and ("hidden" in given or re.search("display:none|visibility:hidden", style.lower())):
            self._hiding = tag
            self._texts.append(_SEAM)
        self._raised |= tag == "sup"
        self.open_tables += tag == "table"
        self._struck |= tag in _STRIKES or "line-through" in style
        self._unseen = tag in _UNSEEN or (self._unseen and tag not in ("body", "table"))

    def handle_endtag(self, tag: str) -> None:
        self._boundary(tag)
        if tag == self._hiding:
            self._texts.append(_SEAM)
        self._raised &= tag != "sup"
        self.open_tables -= tag == "table"
        self._unseen &= tag not in _UNSEEN

    def handle_data(self, data: str) -> None:
        if not self._unseen:
            # The mark of a footnote is no digit of the value before it.
            is_mark = self._raised and data.strip()[:1].isdecimal()
            self._texts.append(f"^{data}" if is_mark else data)

    def close(self) -> None:
        super().close()
        self._flush()

    def _boundary(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table") or (tag in _BREAKS and self._size is None):
            self._flush()
        elif tag in _BREAKS:
            self._texts.append(f" {_SEAM}")
        if tag in ("tr", "table"):
            self._in_row = False
        if tag == "table":
            self._busy_until.clear()

    def _flush(self) -> None:
        text = " ".join("".join(self._texts).split())
        if _SEAM in text:
            parts = [part.strip() for part in text.split(_SEAM) if re.search(r"\d", part)]
            is_several = len(parts) > 1 and _NUMBER.fullmatch(text[:200])
            text = "; ".join(parts) if is_several else " ".join(text.replace(_SEAM, "").split())
        if self._size:
            self._place(error_cell(text) if ERROR_TEXT.fullmatch(text) else text, *self._size)
        elif text:
            self._row, self._in_row = self._row + 1, False
            self.cells.put(self._row, 0, text, Style())
        self._texts, self._size, self._hiding = [], None, ""
        self._struck = self._raised = False

    def _place(self, value: Cell, down: int, across: int) -> None:
        while self._busy_until.get(self._column, 0) > self._row:
            self._column += 1
        style = Style(struck=self._struck or self._row_struck)
        self.cells.put(self._row, self._column, value, style, down, across)
        if down > 1:
            self._busy_until |= dict.fromkeys(range(self._column, self._column + across), self._row + down)
        self._column += across


def _count(text: str) -> int:
    found = re.match(r"\s*([1-9][0-9]{0,3})", text)
    return min(int(found[1]), limits.COLUMNS) if found else 1
