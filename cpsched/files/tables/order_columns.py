"""Notes on the columns of orders that change a plan, and on those that a planner may expect to."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from cpsched.files.sheets.sheet import Cell
from cpsched.files.tables.field import Table
from cpsched.files.tables.log import Log, some_of
from cpsched.files.tables.words import shown, unaccented
from cpsched.model.case import Order

STILL_OPEN = re.compile(r"open|balance|remain|outstanding|backlog|pend|\brest|saldo|offen|residu|aberto")
"""In a heading without accents: a quantity that is still to be made."""

_DESCRIPTIVE = re.compile(
    r"descri\w+|designation|bezeichnung|(customer|cliente?|kunde)( name)?|(order )?type|tipo( de pedido)?"
    r"|creat\w+( on| date)?|order date|fecha de (creacion|pedido)"
)
_AKIN = {
    "quantity": re.compile(rf"qty|quant|\bcant|menge|\bqt[ead]|{STILL_OPEN.pattern}|delivered$|shipped$"),
    "release": re.compile("earliest|start|avail|releas|ready|dispon|inicio|fruh|verfug|debut|inizio"),
    "due": re.compile("date|due|deliver|promis|confirm|termin|datum|fecha|entrega|livraison|consegna"),
    "line": re.compile(r"ma[cs]+hin|\blin[ie]|\bpress\b|work ?cent|maquina|ligne|linha"),
    "colour": re.compile("colou?r|farb|couleur|masterbatch|pigment|shade"),
}
_NOT_TO_BE_MADE = re.compile(
    r"cancel\w+|an+ul(?:ad[oa]|ee?|lato)|storn\w+|closed|cerrad[oa]|completed?|done|finished|erledigt"
    r"|termin(?:ee?|ad[oa])|(on )?hold|blocked|bloque\w*|gesperrt|delivered|shipped|entregad[oa]"
    r"|geliefert|deleted"
)


def tell_of_passing(table: Table, columns: Iterable[tuple[str, list[Cell]]], log: Log) -> None:
    """Each filled column that only passes through is named, unless it plainly just describes the order."""
    akin = defaultdict(list)
    for heading, cells in columns:
        words = unaccented(heading).replace("_", " ")
        texts = {cell: text for cell in dict.fromkeys(cells) if (text := shown(cell))}
        if texts and not _DESCRIPTIVE.fullmatch(words):
            akin[next((name for name, sign in _AKIN.items() if sign.search(words)), "")].append(
                f"'{heading}'"
            )
        stopped = {cell for cell, text in texts.items() if _NOT_TO_BE_MADE.fullmatch(unaccented(text[:20]))}
        for row, cell in zip(table.rows, cells, strict=True) if stopped else ():
            if cell in stopped:
                message = (
                    f"says '{texts[cell]}', but is planned like any other order; delete what does not count"
                )
                log.notice(message, table.source.at(row), heading)
    for name, headings in akin.items():
        passing = f"{some_of(headings)} only pass{'es' * (len(headings) == 1)} through to the plan"
        if name:
            field = table.fields.get(name)
            used = f"{name} is read from '{field.heading}'" if field else f"no column is read as {name}"
            passing = f'{used}, and {passing}; to use one, give --map "ITS NAME={name}"'
        log.notice(passing, table.source.origin)


def tell_of_loose_moulds(table: Table, heading: str, cells: list[Cell], log: Log) -> None:
    if any(map(shown, cells)):
        message = "only passes through to the plan: without a table moulds, nothing keeps a mould on one line"
        log.notice(message, table.source.origin, heading)


def tell_of_pins_and_weights(table: Table, orders: Sequence[Order], log: Log) -> None:
    """An export's "Line" may number its items, and its "Weight" may be kilograms."""
    counts = {
        "line": (sum(order.line is not None for order in orders), "pinned to a line"),
        "weight": (sum(order.weight != 1 for order in orders), "weighted"),
    }
    for name, (count, what) in counts.items():
        if count:
            heading = table.fields[name].heading
            message = f"{count:,} of {len(orders):,} orders {'is' if count == 1 else 'are'} {what}"
            log.notice(
                f'{message}; to undo that, give --map "{heading}=orders.ignore"', table.source.origin, heading
            )
