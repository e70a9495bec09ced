"""Builds a grid from the formats that list their filled cells one by one."""

from dataclasses import dataclass, field
from datetime import datetime

from cpsched.files.sheets.sheet import EPOCH_1900, Cell, Grid, Span, require_size
from cpsched.files.sheets.styles import PLAIN, Style
from cpsched.model.errors import Origin


@dataclass
class SparseGrid:
    """Nothing is laid out before the size is known to be within the limit."""

    merged: list[Span] = field(default_factory=list)
    hidden: list[range] = field(default_factory=list)
    blocks: list[tuple[Span, Cell, Style]] = field(default_factory=list)

    def fill(self, span: Span, value: Cell, style: Style) -> None:
        """The same value in every cell of the span."""
        if min(span) < 0 or span.bottom < span.top or span.right < span.left:
            raise ValueError("a cell lies outside the sheet")
        if value != "":
            self.blocks.append((span, value, style))

    def put(self, row: int, column: int, value: Cell, style: Style, down: int = 1, across: int = 1) -> None:
        """One cell, merged over so many rows and columns."""
        self.fill(Span(row, column, row, column), value, style)
        if value != "" and max(down, across) > 1:
            self.merged.append(Span(row, column, row + down - 1, column + across - 1))

    def grid(self, origin: Origin, epoch: datetime = EPOCH_1900, notices: tuple[str, ...] = ()) -> Grid:
        height = max((span.bottom + 1 for span, _, _ in self.blocks), default=0)
        width = max((span.right + 1 for span, _, _ in self.blocks), default=0)
        require_size(height, width, origin)
        rows: list[list[Cell]] = [[""] * width for _ in range(height)]
        styles: dict[tuple[int, int], Style] = {}
        for span, value, style in self.blocks:
            for row in range(span.top, span.bottom + 1):
                rows[row][span.left : span.right + 1] = [value] * (span.right + 1 - span.left)
                if style != PLAIN:
                    styles |= {(row, column): style for column in range(span.left, span.right + 1)}
        hidden = [row for run in self.hidden for row in range(run.start, min(run.stop, height))]
        return Grid(rows, self.merged, epoch=epoch, notices=notices, styles=styles, hidden_rows=hidden)
