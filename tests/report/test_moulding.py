"""Calendars, moulds and units in the tables and charts."""

from dataclasses import replace
from datetime import datetime, time
from fractions import Fraction

import pytest

from cpsched.files.cases.reader import read_case
from cpsched.model.case import Colour, Mould, Setup, Stop, WorkingHours
from cpsched.model.changes import changes
from cpsched.model.errors import InputError
from cpsched.report import floor_tables, summary, tables
from cpsched.report.gantt import gantt
from cpsched.report.palette import swatches
from cpsched.report.timetable import Timetable
from tests.plans import small
from tests.plant import checked, draft, job, line, order, plant, running, stop
from tests.report.two_shifts import EARLY, two_shifts

CASE, PLAN = two_shifts()


def at(day, hour, minute=0):
    return datetime(2024, 1, day, hour, minute)


def columns(table, *names):
    return [tuple(row[table.header.index(name)] for name in names) for row in table.rows]


def held(case, plan):
    copies = Timetable(case, plan).mould_runs.copies
    return {copy: [(run.line, run.start, run.end) for run in runs] for copy, runs in copies.items()}


@pytest.mark.parametrize("stated", [True, False], ids=["setups stated", "setups looked up"])
def test_a_run_sheet_shows_moulds_and_pauses(stated):
    plan = PLAN if stated else draft(*(replace(activity, setup=None) for activity in PLAN.activities))
    sheet = floor_tables.run_sheet(Timetable(CASE, plan), "L1")
    assert columns(sheet, "From", "To", "Order or task", "Mould", "Quantity (pieces)", "Work (h)") == [
        (at(1, 6), at(1, 7, 40), "Running order", "MW", 100, 1.67),
        (at(1, 7, 40), at(1, 13, 30), "W1", "MW", 350, 5.83),
        (at(1, 13, 30), at(2, 7), "Setup, 90 min", "MW off, MB on", None, None),
        (at(2, 7), at(3, 7, 20), "B1", "MB", 500, 8.33),
    ]
    assert sheet.rows[1][-1] == "then MW to L2 by Mon 01 Jan 13:30"
    assert sheet.rows[2][-1].endswith("pauses Mon 01 Jan 14:00 to Tue 02 Jan 06:00")


def test_the_crews_list_and_the_loads_count_open_minutes():
    timetable = Timetable(CASE, PLAN)
    assert columns(floor_tables.setups_and_stops(timetable), "Line", "Minutes", "Mould") == [
        ("L2", 20, "MW on (from L1)"),
        ("L1", 90, "MW off, MB on"),
    ]
    assert columns(
        tables.loads(timetable), "Production (h)", "Setup (h)", "Waiting (h)", "Last job ends"
    ) == [
        (15.83, 1.5, 0, at(3, 7, 20)),
        (1.67, 0.33, 7.5, at(2, 7, 30)),
    ]


def test_a_stop_in_closed_time_is_no_load():
    case = plant([order("W1", 500)], [line("L1")], calendar=[EARLY], maintenance=[Stop("L1", 450, 900)])
    plan = checked(case, stop("L1", 450, 450, 900), job("L1", "W1", 1440, 1450, 2910, 500))
    load = tables.line_load(Timetable(case, plan).entries)
    assert load == {"Production": 500, "Setup": 10, "Maintenance": 30, "Waiting": 450}


def test_the_table_gains_columns_only_for_rules_that_are_on():
    row = tables.plan_table(CASE, PLAN).iloc[2]
    names = ["unit", "setup_end", "minutes", "mould", "mould_off", "mould_on", "order_mould"]
    assert list(row[names]) == ["pieces", 1500, 500, "MB", "MW", "MB", "theirs"]
    older = plant([order("W1", 5, extra={"mould": "M7"})], [line("L1", "W")])
    frame = tables.plan_table(older, checked(older, job("L1", "W1", 0, 0, 5)))
    assert (list(frame.columns[-2:]), frame.mould[0]) == (["remarks", "mould"], "M7")


def test_a_setup_is_looked_up_for_its_line():
    case = plant([order("B1", 5)], [line("L1", "W")], setups=[Setup("*", "*", 60), Setup("*", "*", 7, "L1")])
    assert Timetable(case, draft(job("L1", "B1", 0, 9, 14))).entries[0].setup == 7


def test_a_mould_is_held_from_its_mounting_to_the_end_of_its_run():
    assert held(CASE, PLAN) == {"MW": [("L1", 0, 450), ("L2", 450, 1530)], "MB": [("L1", 450, 2960)]}


def test_copies_stay_on_their_lines_and_a_stop_ends_a_run_unless_it_is_under_way():
    case = plant(
        [order(name, 10, mould="MW") for name in ("W1", "W2", "W3")],
        [line("L1", "W", 10), line("L2", "W")],
        moulds=[Mould("MW", copies=3)],
        maintenance=[Stop("L1", -5, 20), Stop("L2", 60, 70)],
        setups=[Setup("*", "*", 0)],
    )
    first = stop("L1", -5, -5, 20), running("L1", 20, 30), job("L1", "W1", 30, 30, 40)
    second = job("L2", "W2", 5, 5, 15), stop("L2", 60, 60, 70), job("L2", "W3", 70, 80, 90)
    plan = checked(case, *first, *second)
    assert held(case, plan) == {
        "MW (copy 1)": [("L2", 0, 15), ("L2", 80, 90)],
        "MW (copy 2)": [("L1", 0, 40)],
    }
    sheets = [floor_tables.run_sheet(Timetable(case, plan), name) for name in ("L1", "L2")]
    assert [columns(sheet, "Mould") for sheet in sheets] == [
        [(None,), ("MW",), ("MW",)],
        [("MW",), ("MW off",), ("MW on",)],
    ]


def test_a_mould_that_another_line_took_is_not_taken_off_twice():
    case = plant(
        [order("W1", 10, mould="MW"), order("B1", 10, mould="MB")],
        [line("L1", "W"), line("L2")],
        moulds=[Mould("MW"), Mould("MB")],
    )
    plan = checked(case, job("L1", "B1", 30, 90, 100), job("L2", "W1", 0, 10, 20))
    assert columns(floor_tables.setups_and_stops(Timetable(case, plan)), "Mould") == [
        ("MW on (from L1)",),
        ("MW already off (to L2), MB on",),
    ]


def test_the_chart_shades_each_calendar_once_and_cuts_bars_where_they_pause():
    datasets = gantt(CASE, PLAN).to_dict(validate=True)["datasets"]
    (closed,) = datasets["closed"]
    assert [list(map(list, closed[key])) for key in ("parts", "rows")] == [
        [[480, 1440], [1920, 2880]],
        [[0, 2]],
    ]
    assert list(map(list, datasets["setups"][0]["parts"])) == [[0, 30], [990, 1050]]
    tip = datasets["jobs"][2]["tip"]
    assert (tip["Quantity"], tip["Mould"], tip["order_mould"]) == ("500 pieces", "MW off, MB on", "theirs")
    assert tip["Work"].startswith("8 h 20 min")


def test_a_line_with_hours_of_its_own_has_bands_of_its_own():
    case, _ = two_shifts()
    case = replace(case, calendar=(EARLY, WorkingHours(time(6), time(22), line="L2")))
    closed = gantt(case, PLAN).datasets["closed"]
    assert [(band["rows"], band["parts"][0]) for band in closed] == [
        (((0, 1),), (480, 1440)),
        (((1, 2),), (960, 1440)),
    ]


def test_the_chart_by_mould_names_the_line_that_holds_it():
    bars = gantt(CASE, PLAN, by="mould").to_dict(validate=True)["datasets"]["jobs"]
    assert [(bar["line"], bar["title"], bar["late"]) for bar in bars] == [
        ("MW", "L1", False),
        ("MW", "L2", True),
        ("MB", "L1", False),
    ]
    with pytest.raises(InputError, match="needs a case with a moulds table"):
        gantt(*small(), by="mould")
    with pytest.raises(InputError, match="unknown view 'tool'"):
        gantt(CASE, PLAN, by="tool")


def test_common_colours_have_paints_that_differ():
    names = ["Natural", "Clear", "White", "Grey", "Anthracite", "Amber", "Silver", "Beige", "Brown", "Purple"]
    together = swatches(names)
    assert all(swatches([name])[name].paint == together[name].paint for name in names)
    assert len({together[name].paint for name in names}) == len(names)
    assert swatches(["Clear blue"])["Clear blue"].paint == swatches(["Blue"])["Blue"].paint


@pytest.mark.parametrize(
    ("paint", "drawn"),
    [
        *(("#36454F", "#36454f"), ("#f80", "#ff8800"), ("DarkOrange", "#ff8c00")),
        *(("bleu", "#222222"), ("url(x)'><b>", "#222222"), ("#12345", "#222222")),
    ],
)
def test_a_cases_paint_wins_if_it_is_one(paint, drawn):
    case = replace(CASE, colours=(Colour("White", "light"), Colour("Black", "dark", paint=paint)))
    assert Timetable(case, PLAN).swatches["Black"].paint == drawn


def test_a_note_that_nothing_keeps_a_mould_on_one_line_is_no_routine(tmp_path):
    orders = "order,reference,colour,quantity,mould\nW1,W,White,5,M7\nW2,W,White,5,M7\nTotal,,,10,\n"
    (tmp_path / "orders.csv").write_text(orders)
    (tmp_path / "lines.csv").write_text("line,rate\nL1,1000\n")
    timetable = Timetable(read_case(tmp_path), draft(job("L1", "W1", 0, 10, 15)))
    routine = summary.reading_notes(timetable)
    assert any("row of totals" in note for note in routine)
    assert any("one line" in note for note in summary.notes(timetable) if note not in routine)
    assert columns(tables.activities(timetable), "mould") == [("M7",)]


def test_a_change_spells_out_large_quantities():
    before, after = (draft(job("L1", "W1", 0, 0, 9, size)) for size in (1_250_001, Fraction(1000, 3)))
    assert str(changes(before, after)[0]) == "W1: makes 333.333 instead of 1250001"
