"""One HTML page that works offline, from headings, text, tables, links and Altair charts."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from functools import cache
from html import escape
from importlib.resources import files
from json import dumps
from numbers import Real
from typing import Any, Protocol, TypeAlias
from urllib.parse import quote

from cpsched.model.wording import stamp, yes_or_no
from cpsched.report.vega import vega_script


class Html(str):
    """Markup, which goes into a page as it is."""


@dataclass(frozen=True)
class Link:
    """A link to a file, by its path from the page. It can be a block or a table's cell."""

    text: str
    href: str


@dataclass(frozen=True)
class ReportTable:
    """Cells are text, numbers, times, links or None. The rows numbered in `alerts` stand out."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    alerts: Collection[int] = ()


@dataclass(frozen=True)
class Figure:
    label: str
    value: object
    alert: bool = False


class Chart(Protocol):
    """Any Altair chart. Give it `alt.Data(values=...)`: Altair refuses a DataFrame above 5,000 rows."""

    def to_dict(self, validate: bool = ...) -> dict[str, Any]: ...


Block: TypeAlias = str | Html | Link | ReportTable | Chart
"""A plain string is a paragraph."""

# The browser itself then holds the page to its promise of fetching nothing.
_POLICY = "default-src data:; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'"


def render_page(title: str, blocks: Iterable[Block]) -> bytes:
    """All text is escaped here: pass it as the user wrote it."""
    body = "\n".join(filter(None, map(_block, blocks)))
    scripts = [vega_script(), _scoped("gantt.js", "page.js")] if '<div class="chart' in body else []
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<link rel="icon" href="data:,">\n<title>{escape(title)}</title>',
        f"<style>\n{_asset('page.css')}</style>\n</head>\n<body>\n<h1>{escape(title)}</h1>",
        body,
        *(f"<script>\n{script}\n</script>" for script in scripts),
        "</body>\n</html>\n",
    ]
    return "\n".join(lines).encode("utf-8", errors="replace")


def heading(text: str) -> Html:
    return Html(f"<h2>{escape(text)}</h2>")


def note_list(notes: Sequence[str]) -> Html:
    """Nothing, if there are none."""
    items = "".join(f"<li>{escape(note)}</li>" for note in notes)
    return Html(f'<ul class="notes">{items}</ul>' if notes else "")


def headline(figures: Iterable[Figure]) -> Html:
    return Html('<dl class="figures">' + "".join(map(_figure, figures)) + "</dl>")


def folded(title: str, block: Block) -> Html:
    """It opens on a click. Paper shows it only when it is open."""
    return Html(f"<details><summary>{escape(title)}</summary>{_block(block)}</details>")


def printable(screen: Mapping[str, Any], paper: Iterable[Mapping[str, Any]]) -> Html:
    """A chart from its Vega-Lite specification, and those of the sheets that stand for it on paper."""
    return Html(_chart(screen, "chart screen") + "".join(_chart(sheet, "chart paper") for sheet in paper))


def shown(value: object) -> str:
    """A value as people read it."""
    match value:
        case str():
            return value
        case None:
            return ""
        case bool():
            return yes_or_no(value)
        case int():
            return f"{value:,}"
        case datetime():
            return stamp(value)
        case float() | Fraction():
            return f"{float(value):,.3f}".rstrip("0").rstrip(".")
    return str(value)


@cache
def _asset(name: str) -> str:
    return files(__package__).joinpath("assets", name).read_text(encoding="utf-8")


def _scoped(*names: str) -> str:
    """These scripts as one, whose names clash with none of Vega's."""
    return "\n".join(["(() => {", *map(_asset, names), "})();"])


def _block(block: Block) -> str:
    match block:
        case Html():
            return block
        case str() | Link():
            return f"<p>{_inline(block)}</p>"
        case ReportTable():
            return _table(block)
    return _chart(block.to_dict(validate=False), "chart")


def _inline(value: object) -> str:
    if isinstance(value, Link):
        return f'<a href="{quote(value.href)}">{escape(value.text)}</a>'
    return escape(shown(value))


def _figure(figure: Figure) -> str:
    opening = '<div class="alert">' if figure.alert else "<div>"
    return f"{opening}<dt>{escape(figure.label)}</dt><dd>{_inline(figure.value)}</dd></div>"


def _table(table: ReportTable) -> str:
    columns = [_column(name, [row[at] for row in table.rows]) for at, name in enumerate(table.header)]
    head, *rows = ["".join(cells) for cells in zip(*columns, strict=True)] or [""]
    body = "\n".join(
        f'<tr class="alert">{row}</tr>' if index in table.alerts else f"<tr>{row}</tr>"
        for index, row in enumerate(rows)
    )
    return f'<div class="table"><table><thead><tr>{head}</tr></thead><tbody>\n{body}\n</tbody></table></div>'


def _column(name: str, values: Sequence[object]) -> list[str]:
    """The header's cell, then the others. Numbers line up on their points, and short texts stay whole."""
    texts = [_inline(value) for value in values]
    numeric = {kind for kind in set(map(type, values)) if kind is not bool and issubclass(kind, Real)}
    numbers = [at for at, value in enumerate(values) if type(value) in numeric]
    if decimals := max((len(texts[at].partition(".")[2]) for at in numbers), default=0):
        for at in numbers:
            whole, _, part = texts[at].partition(".")
            texts[at] = f"{whole}.{part:0<{decimals}}"
    kind = ' class="number"' if numbers else ' class="long"' if max(map(len, texts), default=0) > 24 else ""
    return [f"<th{kind}>{escape(name)}</th>", *(f"<td{kind}>{text}</td>" for text in texts)]


def _chart(spec: Mapping[str, Any], classes: str) -> str:
    # With no "<" left in the data, no name can close the script element or open a comment in it.
    data = dumps(spec, separators=(",", ":")).replace("<", "\\u003c")
    return f'<div class="{classes}"><script type="application/json">{data}</script></div>'
