"""Whatever is dropped into a clean case is named in a note or an error, and changes nothing in silence."""

import csv
import os
import random
import re
from dataclasses import dataclass, replace

import pytest

from cpsched.files.cases.reader import read_case
from cpsched.files.sheets.sheet import Grid, Sheet
from cpsched.files.sheets.styles import Style
from cpsched.files.tables import finding
from cpsched.model.errors import InputError, Origin

SEEDS = int(os.environ.get("CPSCHED_TEST_SEEDS", 20))
MEASURED = {"orders": "quantity", "lines": "rate", "setups": "minutes"}
UNITS = {
    "orders": {"pcs": 0.001, "Stk": 0.001, "thousand pieces": 1, "kg": None, "boxes": None},
    "lines": {"pcs/h": 1 / 60, "pcs/min": 1, "kg/h": None},
    "setups": {"hours": 60, "min": 1},
}
SHOP_UNITS = {"orders": {"pcs": 1, "thousand pieces": 1000, "kg": None}, "setups": UNITS["setups"]}


@dataclass
class Intruder:
    """`signs` are patterns, of which a note or an error must match one. Data must be read or refused."""

    signs: list[str]
    table: str = ""
    is_data: bool = False
    factor: float | None = 1


def like_data(rng, table, rows):
    """A row of the table with a name of its own. A name alone would be a title."""
    row = [*rng.choice([row for row in rows[1:] if any(row[1:])])]
    row[0] = row[0] if table in ("maintenance", "calendar", "holidays") else "ZZ901"
    return ["due_buffer", "7"] if table == "settings" else row


def in_row(table, index):
    return [rf"sheet {table}, rows? (\d+(, | and |-))*{index + 1}\b"]


def stray_text(rng, book, styles):
    table = rng.choice(list(book))
    index = rng.randint(0, len(book[table]))
    text = rng.choice(["Checked on Friday by ZZ", "ZZ: call first", "ZZ", "Total ZZ", "# ZZ 12"])
    book[table].insert(index, [""] * rng.randint(0, 3) + [text])
    return Intruder(["ZZ", *in_row(table, index)])


def row_above(rng, book, styles):
    table = rng.choice(
        ["orders", "lines", "maintenance", "settings", *sorted(book.keys() & {"moulds", "calendar"})]
    )
    book[table][:0] = [like_data(rng, table, book[table])] + [[]] * rng.randint(0, 2)
    return Intruder(in_row(table, 0), table, is_data=True)


def block(rng, book, styles):
    table = rng.choice(["orders", "moulds" if "moulds" in book else "lines"])
    rows, width = book[table], len(book[table][0])
    kept = rng.choice([range(width), rng.sample(range(width), width), range(min(5, width))])
    new = [[], *([row[place] for place in kept] for row in (rows[0], like_data(rng, table, rows))), []]
    book[table] = rng.choice([new + rows, rows + new])
    return Intruder([f"sheet {table}, row"], table, is_data=True)


def beside(rng, book, styles):
    rows = book[rng.choice(list(book))]
    index, gap = rng.randrange(len(rows)), rng.randint(0, 3)
    rows[index] += [""] * gap + ["ZZ"]
    for row in rows[1:] if index == 0 else ():
        row += [""] * gap + ["7"]
    return Intruder(["ZZ"])


def sheet(rng, book, styles):
    table = rng.choice(list(book))
    name = rng.choice([f"{table} (2) ZZ", "ZZ", f"ZZ {table} old"])
    book[name] = rng.choice([book[table][:2], [["call first"]]])
    return Intruder(["ZZ"])


def unit_label(rng, book, styles):
    units = SHOP_UNITS if "moulds" in book else UNITS
    table = rng.choice(list(units))
    rows, (unit, factor) = book[table], rng.choice(list(units[table].items()))
    place, where = rows[0].index(MEASURED[table]), rng.randrange(6)
    if where == 0:
        rows[0][place] += f" ({unit})"
    elif where == 1:
        rows.insert(rng.randint(0, 1), [""] * place + [unit])
    elif where == 2:
        rows.insert(rng.choice([0, len(rows)]), [f"All values in {unit}"])
    elif where == 3:
        styles[table] = {(index, place): Style(unit=unit) for index in range(1, len(rows))}
    else:
        at, heading = (place + 1, "") if where == 4 else (len(rows[0]), "Unit")
        for index, row in enumerate(rows):
            row.insert(at, unit if index else heading)
    is_remark = where == 2 or (where == 1 and not rows[0][0])
    if unit == "hours" and is_remark:  # The heading "minutes" outweighs it.
        return Intruder(["mentions hours"])
    return Intruder([re.escape(unit)], table, factor=factor)


@pytest.mark.parametrize("intrude", [stray_text, row_above, block, beside, sheet, unit_label])
@pytest.mark.parametrize("name", ["caps-2020", "shop-45"])
def test_an_intruder_is_read_rightly_or_named(monkeypatch, instances, name, intrude):
    """Straight into the grids: saving hundreds of workbooks would be slow."""
    clean = read_case(instances / name)
    files = {file.stem: file.read_text(encoding="utf-8") for file in sorted((instances / name).iterdir())}
    for seed in range(2 * SEEDS if intrude in (unit_label, block) else SEEDS):  # These have the most forms.
        rng, styles = random.Random(seed), {}
        book = {name: list(csv.reader(text.splitlines())) for name, text in files.items()}
        intruder = intrude(rng, book, styles)
        grids = {name: Grid(rows, styles=styles.get(name, {})) for name, rows in book.items()}
        sheets = [
            Sheet(name, Origin("case.xlsx", name), lambda grid=grid: grid) for name, grid in grids.items()
        ]
        monkeypatch.setattr(finding, "open_sheets", lambda *_, sheets=sheets: sheets)
        try:
            case = read_case("case.xlsx", validate=False)
        except InputError as error:
            assert re.search("|".join(intruder.signs), str(error)), seed
        else:
            assert is_right(case, clean, intruder), seed


def is_right(case, clean, intruder):
    table, is_named = intruder.table, re.search("|".join(intruder.signs), "\n".join(case.notices))
    if intruder.is_data:
        return table != "settings" and len(getattr(case, table)) == len(getattr(clean, table)) + 1
    if table:
        values = [[getattr(row, MEASURED[table]) for row in getattr(each, table)] for each in (case, clean)]
        scaled = intruder.factor and values[0] == pytest.approx(
            [value * intruder.factor for value in values[1]]
        )
        return scaled and (is_named or intruder.factor == 1)
    # A lone word in a table of names is one more name.
    names = {
        name: [row for row in getattr(case, name) if "ZZ" not in repr(row)]
        for name in ("colours", "products", "lines", "moulds")
    }
    plain = replace(case, **names, orders=[replace(order, extra={}) for order in case.orders])
    is_same = plain == replace(clean, orders=[replace(order, extra={}) for order in clean.orders])
    return is_same and (is_named or "ZZ" in repr(case))
