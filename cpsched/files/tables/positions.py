"""Exports with a row for each item of an order: the order's number and the item's position name it."""

from dataclasses import replace

from cpsched.files.sheets.sheet import Cell
from cpsched.files.tables.catalogue import ORDERS
from cpsched.files.tables.field import Table
from cpsched.files.tables.header import Header
from cpsched.files.tables.headings import Fit
from cpsched.files.tables.log import Log
from cpsched.files.tables.mapping import IGNORE, POSITION, UserNames
from cpsched.files.tables.words import key, keys, shown, tidy

_HEADINGS = keys(
    "pos, position, pos no, pos nr, item, item no, item number, itm, line item, line no, line number, "
    "order line, order item, so line, posición, partida, positionsnummer, auftragsposition, poste, n ligne, "
    "ligne de commande, posizione, riga, n riga, posição"
)


def set_position_aside(header: Header, names: UserNames) -> tuple[Header, int | None, bool]:
    """The header with its position column ignored, that column's place, and whether the user named it."""
    for place, text in enumerate(header.texts):
        if text and names.meaning(text, [POSITION], ORDERS.name) == (POSITION, ""):
            return header.ignoring(place), place, True
    references = sum(heading.column is ORDERS["reference"] for heading in header.headings.values())
    # Beside "Pos", an "Item No" is the article's.
    for place, text in sorted(enumerate(header.texts), key=lambda pair: key(pair[1]).startswith("it")):
        known = header.headings.get(place)
        # "Item" is the reference only where nothing else is.
        if key(text) in _HEADINGS and (known is None or (known.fit <= Fit.VAGUE and references > 1)):
            return header.ignoring(place), place, False
    return header, None, False


def with_positions(table: Table, heading: str, positions: list[Cell], asked: bool, log: Log) -> Table:
    """Unless the user `asked`, numbers that name their rows alone stay as they are."""
    orders = table.fields["order"]
    if not asked and not _repeats(orders.cells):
        return table
    names = [
        f"{shown(order)}/{shown(position)}" if _is_name(order) and _is_name(position) else order
        for order, position in zip(orders.cells, positions, strict=True)
    ]
    if names != orders.cells:
        example = next(name for name, order in zip(names, orders.cells, strict=True) if name != order)
        message = f"'{orders.heading}' and '{heading}' together name an order, such as '{example}'"
        log.notice(message, table.source.origin)
    return replace(table, fields=table.fields | {"order": replace(orders, cells=names)})


def with_hints(table: Table) -> Table:
    """The cures for a column of an export that was taken for one of ours, or that should have been."""
    orders, hints = table.fields["order"], {}
    for name, meaning in (("line", "the machine"), ("weight", "a priority")):
        if field := table.fields.get(name):
            hints[name] = f'if this is not {meaning}, give --map "{field.heading}=orders.{IGNORE}"'
    if _repeats(orders.cells):
        line = table.fields.get("line")
        heading = line.heading if line and not _repeats(orders.cells, line.cells) else "ITS NAME"
        which = "a column" if heading == "ITS NAME" else f"'{heading}'"
        hints["order"] = f'if {which} numbers the items of an order, give --map "{heading}={POSITION}"'
        if heading != "ITS NAME":
            del hints["line"]
    return replace(table, hints=hints)


def _is_name(cell: Cell) -> bool:
    return isinstance(cell, str | float) and bool(shown(cell))


def _repeats(*columns: list[Cell]) -> bool:
    names = [tuple(tidy(shown(cell)) for cell in row) for row in zip(*columns, strict=True) if row[0] != ""]
    return len(set(names)) < len(names)
