"""Names that are missing, doubled, unknown, or given two meanings."""

import re
from collections.abc import Iterable, Iterator
from operator import attrgetter
from typing import Any

from cpsched.model.case import ANY, CLEAN, Case, Line, Order
from cpsched.model.errors import Fault
from cpsched.model.wording import ungrouped
from cpsched.validation.messages import Known, other_row


def name_faults(case: Case) -> Iterator[Fault]:
    if not case.lines:
        yield Fault("the case has no lines")
        return
    yield from _blank_or_reserved(case)
    for column in ("order", "line", "colour", "product", "mould"):
        for row, first in _repeats(getattr(case, f"{column}s"), column):
            message = f"{column} '{getattr(row, column)}' is also in {other_row(first)}"
            yield Fault(message, row.origin, column)
    yield from _contradictions(case)
    yield from _unknown_lines(case)
    yield from _unknown_products(case)
    yield from _running_without_reference(case)
    yield from _two_colours(case)


def _repeats(rows: Iterable[Any], *columns: str) -> Iterator[tuple[Any, Any]]:
    """Each row that repeats the key of an earlier one, with that one."""
    key, seen = attrgetter(*columns), dict[object, Any]()
    for row in rows:
        if (name := key(row)) in seen:
            yield row, seen[name]
        else:
            seen[name] = row


def _blank_or_reserved(case: Case) -> Iterator[Fault]:
    for table, column in (
        ("orders", "order"),
        ("orders", "reference"),
        ("lines", "line"),
        ("moulds", "mould"),
    ):
        for row in getattr(case, table):
            if not getattr(row, column).strip():
                yield Fault(f"a row of {table} has no {column}", row.origin, column)
    states = {"orders": ("reference", "colour"), "lines": ("running_reference", "running_colour")}
    for table, columns in states.items():
        for column in columns:
            for row in getattr(case, table):
                if (name := getattr(row, column)) in (CLEAN, ANY):
                    yield Fault(f"'{name}' has its own meaning in setups; rename it", row.origin, column)


def _contradictions(case: Case) -> Iterator[Fault]:
    for row, first in _repeats(case.setups, "line", "source", "target"):
        if row.minutes != first.minutes:
            pair = f"the setup from '{row.source}' to '{row.target}'" + (
                f" on line '{row.line}'" if row.line else ""
            )
            message = f"{pair} is {row.minutes} minutes here and {first.minutes} in {other_row(first)}"
            yield Fault(message, row.origin, "minutes")
    for row, first in _repeats(case.rates, "line", "reference"):
        if row.rate != first.rate:
            pair = f"the rate of {f'line {row.line!r}' if row.line else 'every line'} for '{row.reference}'"
            message = (
                f"{pair} is {ungrouped(row.rate)} here and {ungrouped(first.rate)} in {other_row(first)}"
            )
            yield Fault(message, row.origin, "rate")


def _unknown_lines(case: Case) -> Iterator[Fault]:
    lines = Known("line", case.line_named)
    for rows in (case.orders, case.maintenance, case.rates, case.setups, case.calendar, case.holidays):
        for row in rows:
            if row.line is not None and row.line not in lines:
                parts = re.findall(r"[^\s,;/+&]+", row.line), re.split(r"\s*[,;/+&]\s*", row.line)
                if any(len(names) > 1 and all(name in lines for name in names) for names in parts):
                    yield Fault(f"'{row.line}' names several lines, but a row takes one", row.origin, "line")
                else:
                    yield Fault(lines.unknown(row.line), row.origin, "line")


def _unknown_products(case: Case) -> Iterator[Fault]:
    products = Known("product", case.product_names)
    for order in case.orders:
        if order.product in products:
            continue
        if order.product:
            message = f"no line makes order '{order.order}': {products.unknown(order.product)}"
        else:
            message = f"order '{order.order}' needs a product: {' or '.join(case.product_names)}"
        yield Fault(message, order.origin, "product")
    if len(case.product_names) > 1 and not case.orders_of(""):
        for line in case.lines_of(""):
            message = f"line '{line.line}' needs a product: {' or '.join(filter(None, case.product_names))}"
            yield Fault(message, line.origin, "product")


def _running_without_reference(case: Case) -> Iterator[Fault]:
    for line in case.lines:
        if not line.running_reference and (line.running or line.running_colour):
            given = "quantity" if line.running else "colour"
            message = f"line '{line.line}' has a running {given} but no running reference"
            yield Fault(message, line.origin, "running_reference")


def _two_colours(case: Case) -> Iterator[Fault]:
    uses: list[tuple[str | None, str | None, Order | Line, str]]
    uses = [(order.reference, order.colour, order, "colour") for order in case.orders]
    uses += [(line.running_reference, line.running_colour, line, "running_colour") for line in case.lines]
    seen: dict[str, tuple[str, Order | Line]] = {}
    for reference, colour, row, column in uses:
        if reference and colour:
            other, first = seen.setdefault(reference, (colour, row))
            if other != colour:
                place = f"in order '{first.order}'" if isinstance(first, Order) else f"on line '{first.line}'"
                yield Fault(
                    f"reference '{reference}' is {colour} here but {other} {place}", row.origin, column
                )
