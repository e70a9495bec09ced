"""Tables for papers and docs: Markdown and LaTeX. Cells are text already; the first columns are names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # After a row's \\, these two would be read as its arguments.
    "*": "{*}",
}
# An underscore inside a word is no markup.
_MARKDOWN = re.compile(r"[\\|*`<\[]|(?<![^\W_])_|_(?![^\W_])")


@dataclass(frozen=True)
class TextTable:
    """The first `names` columns are set left, and the figures after them right."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    names: int = 1

    def markdown(self) -> str:
        cells = [[markdown_text(cell) for cell in row] for row in (self.header, *self.rows)]
        widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
        rule = ["-" * (width - 1) + "-:"[column >= self.names] for column, width in enumerate(widths)]

        def line(row: Sequence[str]) -> str:
            padded = (
                cell.ljust(width) if column < self.names else cell.rjust(width)
                for column, (cell, width) in enumerate(zip(row, widths, strict=True))
            )
            return f"| {' | '.join(padded)} |\n"

        return "".join(map(line, [cells[0], rule, *cells[1:]]))

    def latex(self) -> str:
        """Needs no package."""
        header, *rows = (" & ".join(map(_latex_text, row)) + r" \\" for row in (self.header, *self.rows))
        columns = "l" * self.names + "r" * (len(self.header) - self.names)
        opening = [r"\begin{table}", r"\centering\small", rf"\caption{{{_latex_text(self.title)}}}"]
        body = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", header, r"\hline", *rows, r"\hline"]
        return "\n".join([*opening, *body, r"\end{tabular}", r"\end{table}", ""])


def markdown_text(text: str) -> str:
    return _MARKDOWN.sub(r"\\\g<0>", " ".join(text.split()))


def _latex_text(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in " ".join(text.split()))
