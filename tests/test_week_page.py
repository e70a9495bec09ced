"""Follows "A planner's week": its commands as they are written, and its edits as in a spreadsheet."""

import shlex
import shutil
from contextlib import contextmanager
from datetime import date, datetime, time

import openpyxl

from cpsched import check, read_case, read_plan
from tests.cli.support import ROOT
from tests.pages import examples, matches

STEPS = [(code, shown) for _, code, shown in examples(ROOT / "docs" / "week.md")]
QUICKLY = ("--time-limit", 0.5, "--repeatable", "--workers", 1)
SOLVING = ("solve", "explain", "replan", "promise")

OWN_SHOP = {
    "orders": [],
    "lines": [{"line": "Arburg 1"}, {"line": "Engel 2", "performance": 0.95}, {"line": "Engel 3"}],
    "moulds": [
        dict(
            zip(("mould", "copies", "cavities", "cycle_seconds", "lines", "change_minutes"), row, strict=True)
        )
        for row in (
            ("T-0412", 1, 4, 24, "Arburg 1, Engel 2", 50),
            ("T-0388", 1, 16, 12, "Arburg 1, Engel 2", 70),
            ("T-0520/B", 1, 1, 15, "Engel 3", 90),
            ("T-0521", 1, 2, 12, "Engel 2, Engel 3", 60),
        )
    ],
    "calendar": [
        {"day": "Mon-Thu", "start": time(7), "end": time(23)},
        {"day": "Fri", "start": time(7), "end": time(15)},
    ],
    "holidays": [{"start": date(2028, 1, 24)}],
    "colours": [{"colour": name, "tone": "light"} for name in ("Natural", "White", "Light Grey")]
    + [{"colour": name, "tone": "dark"} for name in ("Jet Black", "Signal Red")],
    "setups": [{"from": "*", "to": "*", "minutes": 20}, {"from": "dark", "to": "light", "minutes": 45}],
    "maintenance": [
        {
            "line": "Engel 2",
            "start": datetime(2028, 1, 26, 7),
            "end": datetime(2028, 1, 26, 9),
            "tolerance": 60,
        }
    ],
}
PAILS = {"0045880", "0045886"}  # 56 hours of work, on a mould that fits only Engel 3.
OWN_WORDS = {
    "2027-04-27 10:00": "2028-01-18 10:00",
    "2027-04-29 08:00": "2028-01-20 08:00",
    "TUB-WH": "61-2201-BK",
}


@contextmanager
def opened(path):
    book = openpyxl.load_workbook(path)
    yield book
    book.save(path)


def headings(sheet):
    return [cell.value.partition(" (")[0] for cell in sheet[1]]


def type_row(sheet, number, **cells):
    for heading, value in cells.items():
        sheet.cell(number, headings(sheet).index(heading) + 1).value = value


def add_row(sheet, **cells):
    type_row(sheet, 1 + sum(any(row) for row in sheet.values), **cells)


def row_of(sheet, name):
    return next(cell.row for cell in sheet["A"] if cell.value == name)


def jobs_of(folder):
    return {job.order: job for job in read_plan(f"{folder}/plan.json").activities if job.kind == "order"}


def test_the_practice_week_prints_what_the_page_shows(cli, instances, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    shutil.copy(instances / "shop-export.csv", "export.csv")
    for code, shown in STEPS:
        words = shlex.split(code)[1:]
        result = cli(*words, *QUICKLY * (words[0] in SOLVING))
        assert result.exit_code == 0, result.output
        assert matches(shown, result.stdout), result.stdout


def test_the_steps_work_for_another_shop_and_its_export(cli, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    export = (ROOT / "tests" / "week-export.csv").read_text(encoding="utf-8")
    (tmp_path / "export.csv").write_text(export, encoding="cp1252", newline="\r\n")
    commands = [[OWN_WORDS.get(word, word) for word in shlex.split(code)[1:]] for code, _ in STEPS]

    def run(command):
        words = commands.pop(0)
        result = cli(*words, *QUICKLY * (command in SOLVING))
        assert (words[0], result.exit_code) in ((command, 0), (command, 3)), result.output
        return result.output

    run("example")
    with opened("shop.xlsx") as book:
        for name, rows in OWN_SHOP.items():
            book[name].delete_rows(2, 100)
            for row in rows:
                add_row(book[name], **row)
        for name, value in (("due_time", time(15)), ("start", datetime(2028, 1, 17, 7))):
            type_row(book["settings"], row_of(book["settings"], name), value=value)
        running = {"reference": "40-1180-BK", "colour": "Jet Black", "mould": "T-0412", "quantity": 2400}
        type_row(book["lines"], 2, **{f"running_{name}": value for name, value in running.items()})

    # The first try tells of the two headings that the page's sheet `mapping` then names.
    told = cli(*commands[0]).output
    assert "quantity is read from 'Quantity'" in told
    assert "no column is read as colour, and 'Masterbatch' only passes" in told
    with opened("shop.xlsx") as book:
        sheet = book.create_sheet("mapping")
        for row in (("name", "means"), ("Remaining Quantity", "quantity"), ("Masterbatch", "colour")):
            sheet.append(row)
    assert "9 order(s), 3 line(s)" in run("convert")
    with opened("week.xlsx") as book:
        book["orders"].delete_rows(row_of(book["orders"], "0045871"))
    caps = read_case("week.xlsx").order_named["0045875"]
    assert (caps.reference, caps.colour, caps.mould) == ("52-0907-NT", "Natural", "T-0388")
    assert (caps.quantity, caps.due) == (75_000, date(2028, 1, 19))

    run("solve")
    assert sum(job.quantity for job in jobs_of("draft").values()) == 253_900 - 2400
    run("explain")

    # A press takes its last two jobs the other way round.
    with opened("draft/plan.xlsx") as book:
        rows = [
            row
            for row in book["Plan (edit here)"].rows
            if (row[0].value, row[1].value) == ("Engel 3", "order")
        ]
        later, sooner = rows[-2][2].value, rows[-1][2].value
        for one, other in zip(*rows[-2:], strict=True):
            one.value, other.value = other.value, one.value
    run("retime")
    monday = jobs_of("monday")
    assert monday[sooner].end <= monday[later].start

    # At 10:00 on Tuesday, 27 hours on, a job under way has made only 100 pieces.
    slow = next(job for job in monday.values() if job.start + 60 < 27 * 60 < job.end)
    with opened("monday/plan.xlsx") as book:
        (row,) = (row for row in book[f"Run {slow.line}"].rows if row[2].value == slow.order)
        row[-1].value = 100
    run("replan")
    press = read_case("tuesday/case.xlsx").line_named[slow.line]
    assert (press.running_order, press.running_quantity) == (slow.order, slow.quantity - 100)

    assert "6,000 pieces of 61-2201-BK can be ready by 2028-01-" in run("promise")
    assert jobs_of("rush")["RUSH"].quantity == 6000
    cancelled = max(jobs_of("rush").keys() - {"RUSH", *PAILS}, key=lambda name: jobs_of("rush")[name].end)

    with opened("rush/case.xlsx") as book:
        new = {"reference": "52-0907-WH", "colour": "White", "mould": "T-0388", "quantity": 8000}
        add_row(book["orders"], order="0045902", due=date(2028, 1, 28), **new)
        book["orders"].delete_rows(row_of(book["orders"], cancelled))
        down = {"start": datetime(2028, 1, 20, 7, 30), "end": datetime(2028, 1, 20, 14), "tolerance": 0}
        add_row(book["maintenance"], line="Arburg 1", **down)
        type_row(book["lines"], row_of(book["lines"], "Engel 3"), rate=0)
        add_row(book["repairs"], mould="T-0388", start=date(2028, 1, 21), end=date(2028, 1, 21))
        add_row(book["calendar"], day=date(2028, 1, 22), start=time(7), end=time(15))
    run("replan")
    plan, thursday = read_plan("thursday/plan.json"), jobs_of("thursday")
    assert check(read_case("thursday/case.xlsx"), plan).valid
    assert (thursday["0045902"].quantity, cancelled in thursday) == (8000, False)
    assert set() < set(plan.unplanned_orders) <= PAILS
    assert all(job.start >= 6 * 60 for job in thursday.values() if job.line == "Arburg 1")
    assert commands == []
