import csv
from dataclasses import replace
from datetime import time
from fractions import Fraction
from functools import reduce

import pytest

from cpsched.model.case import Line, Stop, WorkingHours
from cpsched.model.errors import InputError, NoPlanError
from cpsched.planner import solve
from cpsched.studies.running.executor import Pool, Result
from cpsched.studies.whatif.breaking_point import find_breaking_point
from cpsched.studies.whatif.scenario import Scenario, combined, folder_names
from cpsched.studies.whatif.scenario_file import read_scenarios
from cpsched.studies.whatif.study import whatif
from tests.cli.support import spare_processes
from tests.small_plants import PATIENT, order, outcomes, plant, random_plant

CASE = plant(order("a", 10, 20), order("b", 20, 1500), lines=2, maintenance=(Stop("L2", 100, 130),))


@pytest.fixture
def scenarios(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "s.toml").write_text(text, encoding=encoding)
        return read_scenarios(tmp_path / "s.toml")

    return read


@pytest.fixture
def in_process(monkeypatch):
    """Spares each run its own process. A case with an order named "crash" does."""

    def run(_, tasks, stop=None):
        for index, task in enumerate(tasks):
            if "crash" in task.arguments[0].order_named:
                yield index, Result(ending="crash", message="killed")
                continue
            try:
                yield index, Result(ending="done", value=task.function(*task.arguments))
            except InputError as error:
                yield index, Result(ending="refused", message=str(error), error=error)

    monkeypatch.setattr(Pool, "run", run)


def table(folder):
    with (folder / "whatif.csv").open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_edits_combine_in_the_order_written(scenarios, encoding):
    text = """
        [[scenario]]
        name = "Prisa ñ"
        add_order = { order = "c", reference = "R", quantity = 1.125, due = 2026-03-04 }
        [[scenario]]
        name = "all"
        include = "Prisa ñ"
        due = [{ earlier_days = 0.5, orders = ["c"] }, { latest = "2026-03-03 06:00" }]
        cancel_order = "a"
        change_order = { order = "b", weight = 3, due = "" }
        rate = { line = "L1", factor = 0.8 }
        change_stop = { line = "L2", later_minutes = 20, tolerance = 5 }
        add_stop = { line = "L1", start = 10, end = 20 }
        set = { max_tardiness = 7, horizon_days = 1.125, split_at_stops = true }
    """
    case = reduce(lambda case, edit: edit(case), scenarios(text, encoding)[1].edits, CASE)
    assert [(o.order, o.quantity, o.weight, case.due_minute(o)) for o in case.orders] == [
        ("b", 20, 3, None),
        ("c", Fraction(9, 8), 1, 1800),
    ]
    assert case.lines[0] == Line("L1", Fraction(800))
    assert case.maintenance == (Stop("L2", 120, 150, 5), Stop("L1", 10, 20))
    assert case.settings == replace(CASE.settings, max_tardiness=7, horizon_days=1.125, split_at_stops=True)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('line_dwon = "L1"', "nearest is 'line_down'"),
        ("due = { earlier = 1 }", "nearest is 'earlier_days'"),
        ('line_down = "L22"', "nearest is 'L2'"),
        ('lines = ["L11"]', "nearest is 'L1'"),
        ('cancel_order = "bb"', "nearest is 'b'"),
        ("set = { max_tardines = 1 }", "nearest is 'max_tardiness'"),
        ('include = "nothing"', "unknown earlier scenario"),
        ('cancel_stop = "L1"', "has no stop"),
        ('rate = { line = "L1", rate = nan }', "not a number"),
        ('add_order = { order = "c", reference = "R" }', "'quantity' is missing"),
        ("due = { earlier_days = 1, squeeze = 0.5 }", "exactly one"),
        ('overtime = { start = 6, end = "14:00" }', "not a time of day"),
        ('overtime = { day = "Caturday", start = "06:00", end = "14:00" }', "not a weekday"),
        ('overtime = { day = 9999-01-01, start = "06:00", end = "14:00" }', "too far off"),
        ('holiday = { start = 2026-03-04, line = "L22" }', "nearest is 'L2'"),
        ("holiday = { start = 2026-03-04, end = 2026-03-02 }", "must end after"),
        ('mould_copies = { mould = "M", copies = 2 }', "no moulds table"),
        ('mould_away = { mould = "M", copies = 1 }', "give 'start', 'end' or both"),
        ("due = ", "not TOML"),
        ('[[scenario]]\nname = "x"', "two scenarios are named 'x'"),
    ],
)
def test_a_bad_scenario_is_refused_before_anything_is_written(scenarios, tmp_path, line, message):
    with pytest.raises(InputError, match=message):
        whatif(CASE, scenarios(f'[[scenario]]\nname = "x"\n{line}'), out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_days_earlier_combine_with_each_scenario():
    assert [scenario.name for scenario in combined([Scenario("x")], [0, 1.5])] == [
        "due-earlier-0",
        "due-earlier-1.5",
        "x + due-earlier-0",
        "x + due-earlier-1.5",
    ]


def test_any_name_gets_a_folder_of_its_own():
    names = ["../up", "UP", "con", "???", "whatif.csv", "año 1"]
    assert folder_names(names) == ["up", "UP-2", "con-scenario", "scenario", "whatif-csv", "año-1"]


@pytest.mark.usefixtures("in_process")
def test_the_table_and_the_page(scenarios, tmp_path):
    text = """scenario = [
        { name = "=slow <b>", rate = [{ line = "L1", factor = 0.5 }, { line = "L2", factor = 0.5 }] },
        { name = "down", line_down = "L2" },
        { name = "dearer", set = { setup_weight = 9 } },
        { name = "lost", add_order = { order = "crash", reference = "R", quantity = 1 } },
    ]"""
    case = replace(CASE, settings=replace(CASE.settings, setup_weight=1))
    whatif(case, [Scenario("lost")], PATIENT, out=tmp_path)
    assert (tmp_path / "lost" / "plan.json").exists()
    study = whatif(case, scenarios(text), PATIENT, out=tmp_path, breaking_point=True)
    assert not any((tmp_path / "lost").iterdir())
    assert [
        [row[key] for key in ("scenario", "lines", "objective_change", "note")] for row in table(tmp_path)
    ] == [
        ["base", "2", "0", ""],
        ["'=slow <b>", "2", "30", ""],
        ["down", "1", "", "not comparable: other lines"],
        ["dearer", "2", "", "not comparable: other setup weight"],
        ["lost", "", "", "killed"],
    ]
    assert [change.kind for change in study.scenarios[2].changes] == ["line"]
    assert (tmp_path / "slow-b" / "plan.json").is_file()
    page = (tmp_path / "whatif.html").read_text(encoding="utf-8")
    assert "<h2>=slow &lt;b&gt;</h2>" in page
    assert "10 min earlier with no order late (proved)" in page


@pytest.mark.parametrize("seed", range(8))
def test_the_breaking_point_is_exact(seed):
    case = random_plant(seed)
    dues = {row.order: row.due for row in case.orders if row.due}
    slack = max(min(due - ends[name] for name, due in dues.items()) for ends in outcomes(case, PATIENT.lines))
    point = find_breaking_point(case, PATIENT, solve(case, PATIENT))
    assert (point.minutes, point.proved) == (slack, True)


MORNINGS = (WorkingHours(time(6), time(14)),)


@pytest.mark.usefixtures("in_process")
def test_objectives_on_different_plant_clocks_are_not_compared(scenarios):
    """Each line has a job of 600 minutes, which ends on the second morning."""
    text = """scenario = [
        { name = "longer", overtime = { day = ["Mon-Tue", 2026-03-07], start = "14:00", end = 16:00:00 } },
        { name = "one line off", holiday = { start = 2026-03-02, line = "L2" } },
        { name = "far off", holiday = 2026-12-25 },
    ]"""
    orders = order("a", 600, 1440, line="L1"), order("b", 600, line="L2")
    study = whatif(plant(*orders, lines=2, calendar=MORNINGS), scenarios(text), PATIENT)
    assert [(each.plan.total_tardiness, each.objective_change, each.note) for each in study.scenarios] == [
        (480, 0, ""),
        (0, None, "not comparable: other plant clock"),
        (480, 480, ""),
        (480, 0, ""),
    ]


@pytest.mark.parametrize(
    ("due", "days_early", "earlier"),
    [(3600, None, 1680), (1000, None, -920), (6240, 2, 4320), (1000, 2, -920)],
)
def test_the_breaking_point_is_on_the_wall_clock_and_moves_the_earliest_starts(due, days_early, earlier):
    """At best, the two jobs end at 08:00 on the second day: minute 1,920."""
    orders = order("a", 400, due), order("b", 200, due)
    case = plant(*orders, calendar=MORNINGS, settings={"max_days_early": days_early})
    options = replace(PATIENT, lines="all")
    point = find_breaking_point(case, options, solve(case, options))
    assert (point.minutes, point.proved) == (earlier, True)


def test_a_shift_that_fails_under_max_days_early_does_not_end_the_search():
    """A job has the 6 hours before its date, so it is late if that is between 18:21 and 07:39."""
    case = plant(order("a", 100, 2 * 1440 + 720), calendar=MORNINGS, settings={"max_days_early": 0.25})
    options = replace(PATIENT, lines="all")
    point = find_breaking_point(case, options, solve(case, options))
    assert (point.minutes, point.proved) == (3600 - 460, True)
    case = replace(case, orders=(order("a", 400, 3600),))
    with pytest.raises(NoPlanError, match="max_days_early"):
        find_breaking_point(case, options, solve(case, options))


def test_the_real_case_a_day_earlier(cli, instances, monkeypatch, tmp_path):
    spare_processes(monkeypatch)
    asked = "--due-earlier", "0,1", "--lines", "L01,L03,L04,L08,L11,L12", "--time-limit", 1.5
    assert cli("whatif", instances / "caps-2020", *asked, "--repeatable", "--out", tmp_path).exit_code == 3
    assert [(row["total_tardiness"], row["late_orders"]) for row in table(tmp_path)] == [
        ("0", "0"),
        ("762", "1"),
    ]


def test_no_break_spaces_are_plain_ones(tmp_path):
    path = tmp_path / "pasted.toml"
    path.write_text('[[scenario]]\nname =\u00a0"Rush\u00a0order"\n', encoding="utf-8")
    assert [scenario.name for scenario in read_scenarios(path)] == ["Rush order"]


@pytest.mark.usefixtures("in_process")
def test_a_scenario_that_leaves_a_colour_no_line_fails_alone(scenarios):
    case = plant(order("a", 10, colour="White"), order("b", 20, reference="S", colour="Black"), lines=2)
    options = replace(PATIENT, lines=None, colour_map=(("White", "L1"), ("Black", "L2")))
    text = 'scenario = [{ name = "down", line_down = "L2" }, { name = "less", cancel_order = "a" }]'
    *_, down, less = whatif(case, scenarios(text), options).scenarios
    assert (down.status, down.note) == (
        "no plan",
        "--colour-map gives no line to colour 'Black', which has orders",
    )
    assert (less.status, less.plan.objective) == ("optimal", 20)
    with pytest.raises(InputError, match="no line to colour 'Black'"):
        whatif(case, scenarios(text), replace(options, colour_map=options.colour_map[:1]))
