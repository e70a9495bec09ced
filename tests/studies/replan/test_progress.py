"""Re-plans with what was really made, on paper. A line makes 1 a minute, and white to white has no setup."""

import random
from collections import Counter
from dataclasses import replace
from datetime import date, time
from fractions import Fraction

import openpyxl
import pytest

from cpsched import (
    InputError,
    OrderProgress,
    check,
    read_case,
    read_plan,
    replan,
    solve,
    write_case,
    write_plan,
)
from cpsched.model.case import Mould, PlannedJob, Product, Repair, WorkingHours
from cpsched.model.errors import Origin
from cpsched.studies.risk.study import Variation, risk
from tests.plant import job, line, order, plant, running
from tests.studies.replan.test_calendars_and_moulds import again, moulds_on, planned, said, work
from tests.studies.replan.test_random_days import QUICK, random_plant, random_shop

CASE = plant(
    [order("W1", 100), order("W2", 100), order("W3", 100), order("W4", 100)],
    [line("L1", "W"), line("L2", "W", 300)],
)
PLAN = planned(
    CASE,
    *(job("L1", f"W{n + 1}", 100 * n, 100 * n, 100 * n + 100) for n in range(3)),
    running("L2", 0, 300),
    job("L2", "W4", 300, 300, 400),
)


def told(now, *rows, case=CASE, plan=PLAN, **more):
    result = again(case, plan, now, progress=tuple(OrderProgress(*row) for row in rows), **more)
    assert not result.case.progress
    assert not result.case.notices
    return result


def left(result):
    found = Counter()
    for activity in result.plan.activities:
        found[activity.order or f"{activity.line} running"] += activity.quantity or 0
    return +found


def runs(result):
    return [(each.running_order, each.running_quantity) for each in result.case.lines]


@pytest.mark.parametrize(
    ("row", "on_first", "orders"),
    [
        (("W2", 80), ("W2", 20), {"W2": 20, "W3": 100}),
        (("W2", 10, "L1"), ("W2", 90), {"W2": 90, "W3": 100}),
        (("W2", 0), (None, 0), {"W2": 100, "W3": 100}),
        (("W2", 0, "L1"), ("W2", 100), {"W2": 100, "W3": 100}),
        (("W2", 100), (None, 0), {"W3": 100}),
        (("W2", 130), (None, 0), {"W3": 100}),
        (("W1", 90), ("W2", 50), {"W1": 10, "W2": 50, "W3": 100}),
        (("W1", 90, "L1"), ("W1", 10), {"W1": 10, "W2": 100, "W3": 100}),
        (("W1", 100, "L1"), (None, 0), {"W2": 100, "W3": 100}),
        (("W3", 30, "L1"), ("W3", 70), {"W2": 50, "W3": 70}),
        (("W3", 30), ("W2", 50), {"W2": 50, "W3": 70}),
    ],
)
def test_a_row_overrides_the_old_plan(row, on_first, orders):
    """By the plan, W1 is made at minute 150, and half of W2."""
    result = told(150, row)
    assert runs(result) == [on_first, (None, 150)]
    assert left(result) == {"L2 running": 150, "W4": 100, **orders}
    assert "dropped" not in [change.kind for change in result.changes]


def test_what_is_assumed_is_said():
    assert said(told(250, ("W1", 90, "L1")), "taken not to have begun orders W2 and W3")
    assert said(told(250, ("W1", 90)), "the old plan is taken to hold for orders W2, W3 and L2 running")
    assert said(told(150, ("W2", 130)), "order W2 is already made, with 30 over")


def test_rows_that_agree_leave_the_old_plan_standing():
    result = told(150, ("W1", 100), ("W2", 50, "L1"), ("L2 running", 150, "L2"), ("W3", 0))
    assert result == replan(CASE, PLAN, 150)


def test_lines_may_swap_their_work():
    result = told(150, ("W2", 20, "L2"), ("L2 running", 100, "L1"))
    assert runs(result) == [("L2 running", 200), ("W2", 80)]
    assert left(result) == {"L2 running": 200, "W2": 80, "W3": 100, "W4": 100}


@pytest.mark.parametrize(("name", "key"), [(None, "L2 running"), ("old", "old")])
def test_a_running_order_that_should_be_over(name, key):
    case = replace(CASE, lines=(CASE.lines[0], replace(CASE.lines[1], running_order=name)))
    assert left(told(350, (key, 280, "L2"), case=case)) == {key: 20, "W4": 100}
    assert left(told(350, (key, 280), case=case)) == {key: 20, "W4": 50}


def test_a_new_order_that_is_running_on_a_spare_line():
    result = told(
        150, ("W5", 10, "L3"), orders=(*CASE.orders, order("W5", 40)), lines=(*CASE.lines, line("L3"))
    )
    assert runs(result) == [("W2", 50), (None, 150), ("W5", 30)]


SPLIT = plant([order("W1", 200)], [line("L1", "W"), line("L2", "W")], products=[Product("", max_order=100)])
SPLIT_PLAN = planned(SPLIT, job("L1", "W1", 0, 0, 100), job("L2", "W1", 0, 0, 100))


def test_an_order_of_several_jobs():
    split = {"case": SPLIT, "plan": SPLIT_PLAN}
    assert runs(told(150, ("W1", 170, "L1"), **split)) == [("W1", 30), (None, 0)]
    assert runs(told(50, ("W1", 20, "L1"), ("W1", 70, "L2"), **split)) == [("W1", 80), ("W1", 30)]


def test_a_line_that_is_behind_releases_its_frozen_jobs():
    result = told(150, ("W2", 10, "L1"), jobs=(PlannedJob("W3", 100, "L1", 200, True),))
    assert said(result, "order W3 can no longer start on L1 at 2024-01-01 09:20")
    assert not any(row.frozen for row in result.case.jobs)


def test_the_rest_of_an_earlier_job_does_not_push_a_frozen_one():
    assert work(told(150, ("W1", 90), freeze=1))["W3"] == (100, 50, 150)


SHOP = plant(
    [order("W1", 100, mould="M"), order("W2", 100, mould="M", line="L2")],
    [line("L1", "W"), line("L2", "W", running_mould="none")],
    moulds=[Mould("M")],
)
SHOP_PLAN = planned(SHOP, job("L1", "W1", 0, 0, 100), job("L2", "W2", 100, 100, 200))


def test_a_line_that_is_behind_keeps_its_mould():
    result = told(150, ("W1", 70, "L1"), case=SHOP, plan=SHOP_PLAN)
    assert work(result) == {"W1": (30, 0, 30), "W2": (100, 30, 130)}
    assert moulds_on(result) == ["M", "none"]
    result = told(50, ("W2", 10, "L2"), case=SHOP, plan=SHOP_PLAN)
    assert (runs(result), left(result)) == ([(None, 0), ("W2", 90)], {"W1": 50, "W2": 90})


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([("W9", 1)], "unknown order 'W9'"),
        ([("W1", -1)], "0 or more"),
        ([("W1", 1, "L9")], "unknown line 'L9'"),
        ([("W1", 1), ("W1", 2)], "has a row already"),
        ([("W1", 1, "L1"), ("W2", 2, "L1")], "each said to be running on line 'L1'"),
        ([("W1", 100_000)], "is that in thousand pieces"),
    ],
)
def test_rows_that_cannot_be_true(rows, words):
    with pytest.raises(InputError, match=words):
        told(150, *rows)


def test_a_second_re_plan_counts_from_the_first():
    first = told(150, ("W2", 40, "L1"))
    chain = {"case": first.case, "plan": first.plan}
    assert left(told(10, ("W2", 8), **chain))["W2"] == 52
    with pytest.raises(InputError, match="If that includes the 40 made before then, give 8"):
        told(10, ("W2", 48), **chain)
    assert said(told(50, ("W2", 60), **chain), "order W2 has made 60")
    with pytest.raises(InputError, match="'W1' was finished before 2024-01-01 08:30"):
        told(10, ("W1", 100), **chain)


def fill_in(folder, case, plan, **made):
    """By line, the cells of its jobs from the top."""
    write_plan(case, plan, folder)
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    for name, values in made.items():
        cells = [row[-1] for row in book[f"Run {name}"].iter_rows() if not row[-1].protection.locked]
        for cell, value in zip(cells, values, strict=False):
            cell.value = value
    book.save(folder / "plan.xlsx")
    write_case(case, folder / "case")
    return read_case(folder / "case", progress=folder / "plan.xlsx")


def test_run_sheets_are_read_back_and_are_no_edit(tmp_path):
    case = fill_in(tmp_path, CASE, PLAN, L1=[None, "40,5", 0], L2=[300])
    assert case.progress == tuple(
        OrderProgress(*row) for row in [("W2", 40.5, "L1"), ("W3", 0), ("L2 running", 300)]
    )
    plan = read_plan(tmp_path / "plan.xlsx", case)
    assert check(case, plan).valid
    assert not plan.notices
    result = again(case, plan, 150)
    assert left(result) == {"W2": Fraction("59.5"), "W3": 100, "W4": 100}
    write_case(result.case, tmp_path / "next")
    with pytest.raises(InputError, match="count from 2024-01-01 06:00, but the case starts at"):
        read_case(tmp_path / "next", progress=tmp_path / "plan.xlsx")


def test_the_jobs_of_an_order_add_up_over_the_run_sheets(tmp_path):
    case = fill_in(tmp_path / "a", SPLIT, SPLIT_PLAN, L1=[100], L2=[105])
    assert case.progress == (OrderProgress("W1", 205),)
    case = fill_in(tmp_path / "b", SPLIT, SPLIT_PLAN, L1=[100], L2=[30])
    assert runs(again(case, SPLIT_PLAN, 50)) == [(None, 0), ("W1", 70)]
    with pytest.raises(InputError, match="sheet Run L2, row 5"):
        fill_in(tmp_path / "c", SPLIT, SPLIT_PLAN, L2=["all"])


def test_a_file_takes_the_place_of_the_table_which_only_replan_reads(tmp_path):
    case = replace(CASE, progress=(OrderProgress("W1", 5),))
    write_case(case, tmp_path / "case.xlsx")
    assert read_case(tmp_path / "case.xlsx") == case
    assert "only replan reads the table progress" in read_case(tmp_path / "case.xlsx").notices[-1]
    (tmp_path / "friday.csv").write_text("Order No;Produced (pcs);Press\nw2;1500;l1\nW3;;\n")
    rows = read_case(tmp_path / "case.xlsx", progress=tmp_path / "friday.csv").progress
    assert rows == (OrderProgress("W2", 1.5, "L1"),)


def test_the_command_takes_progress_and_solve_says_that_it_does_not(cli, tmp_path):
    case, old, made = tmp_path / "case", tmp_path / "old", tmp_path / "made.csv"
    write_case(replace(CASE, progress=(OrderProgress("W2", 5),)), case)
    write_plan(CASE, PLAN, old)
    assert "only replan reads" in cli("solve", case, "--workers", 1, "--out", tmp_path / "fresh").stderr
    command = ("replan", case, "--from", old, "--now", 150, "--progress", made, "--out", tmp_path / "new")
    made.write_text("")
    with pytest.raises(InputError, match="is empty"):
        read_case(case, progress=made)
    made.write_text("order,made\nW2,80\n")
    assert "only replan reads" not in cli(*command, "--workers", 1).stderr
    updated = read_case(tmp_path / "new" / "case")
    assert (updated.progress, updated.lines[0].running_quantity) == ((), 20)


@pytest.mark.parametrize(
    ("repair", "now", "expected"),
    [
        (Repair("M", 60, 500), 40, [("W1", 20), ("W1", 40), ("W2", 100)]),
        (Repair("M", 30, 500), 40, [("W1", 70), ("W2", 100)]),
        (Repair("M", 10, 30), 40, [("W1", 80), ("W2", 100)]),
        (Repair("M", 100, 500), 150, [("W2", 100)]),
    ],
)
def test_a_repair_stops_the_job_under_way(repair, now, expected):
    result = again(SHOP, SHOP_PLAN, now, freeze=2, repairs=(repair,))
    assert sorted((a.order, a.quantity) for a in result.plan.activities) == expected
    assert result.case.minute(result.case.repairs[0].end) == repair.end - now
    assert said(result, "repair")


def test_a_mould_comes_off_the_only_line_that_it_fits():
    case = plant([order("W1", 100, mould="M")], [line("L1", "W")], moulds=[Mould("M")])
    result = again(case, planned(case, job("L1", "W1", 0, 0, 100)), 40, repairs=(Repair("M", 60, 500),))
    assert [(a.quantity, a.setup_start) for a in result.plan.activities if a.order] == [(20, 0), (40, 460)]


def test_a_repair_in_the_way_releases_a_frozen_job():
    result = again(SHOP, SHOP_PLAN, 40, freeze=2, repairs=(Repair("M", 150, 300),))
    assert said(result, "order W2 can no longer start on L2")
    assert work(result)["W2"] == (100, 260, 360)


def open_work(case):
    found = Counter({each.order: each.quantity for each in case.orders})
    for each in case.lines:
        found[each.running_order or f"{each.line} running"] += each.running_quantity
    return +found


def any_progress(case, rng):
    """For every order, with no regard to the plan, but with a line only where that can be true."""
    references = {each.running_order or f"{each.line} running": each.running_reference for each in case.lines}
    references |= {each.order: each.reference for each in case.orders}
    lines, moulds = rng.sample(case.lines, len(case.lines)), {"W": "M", "Y": "M", "B": "N"}
    used = set()
    for name, quantity in open_work(case).items():
        made, mould = rng.choice([0, quantity, rng.randint(0, int(quantity))]), moulds.get(references[name])
        is_running = lines and mould not in used and rng.random() < 0.5
        used |= {mould} if is_running else set()
        yield OrderProgress(name, made, lines.pop().line if is_running else None)


@pytest.mark.parametrize("seed", range(6))
def test_whatever_was_made_the_rest_is_planned_once(seed):
    rng = random.Random(seed)
    case = (random_shop if seed % 3 else random_plant)(rng)
    plan = solve(case, QUICK)
    for _ in range(3):
        now, rows = rng.randint(0, rng.choice([300, 1600])), tuple(any_progress(case, rng))
        start = now + rng.randint(-100, 100)
        repairs = [Repair(row.mould, start, start + 150, 1) for row in case.moulds if rng.random() < 0.5]
        wanted = open_work(case) - Counter({row.order: row.made for row in rows})
        edited = replace(case, progress=rows, repairs=(*case.repairs, *repairs))
        result = replan(edited, replace(plan, made={}), now, QUICK, freeze_hours=rng.choice([0, 3, 30]))
        case, plan = result.case, result.plan
        assert check(case, plan).valid
        assert left(result) == wanted
        ends = risk(case, plan, Variation(rate_spread=0, setup_spread=0, mtbf_hours=0), runs=1).orders
        assert [row.end_90 for row in ends] == [row.planned_end for row in ends]


@pytest.mark.parametrize(("goes", "stops", "mounted_at"), [(150, 1, 295), (210, 0, 105)])
def test_a_repair_between_two_jobs_of_the_only_line(goes, stops, mounted_at):
    """The running order is over in time, but W2 could follow it only by carrying the mould on."""
    orders = [order("W1", 100, mould="M"), order("W2", 100, mould="M")]
    case = plant(orders, [line("L1", "W", 10)], moulds=[Mould("M")])
    plan = planned(case, running("L1", 0, 10), job("L1", "W1", 10, 10, 110), job("L1", "W2", 110, 110, 210))
    result = again(case, plan, 5, repairs=(Repair("M", goes, 300),))
    assert len(result.case.maintenance) == stops
    jobs = [each for each in result.plan.activities if each.kind == "order"]
    assert [each.setup_start for each in jobs] == [5, mounted_at]


def test_work_that_outlasts_the_calendar_is_blamed_on_the_row_that_it_comes_from():
    hours = WorkingHours(time(6), time(14), date(2024, 1, 1))
    wanted, behind = Origin("orders.csv", row=2), Origin("progress.csv", row=2)
    case = plant([order("W1", 400, origin=wanted)], [line("L1", "W")], calendar=[hours])
    plan, slow = planned(case, job("L1", "W1", 0, 0, 400)), (OrderProgress("W1", 10, "L1", origin=behind),)

    def fault(now, **tables):
        with pytest.raises(InputError) as error:
            again(case, plan, now, **tables)
        return str(error.value)

    ending = "so its running order cannot be finished; add rows to calendar"
    assert fault(300, progress=slow) == (
        f"progress.csv, row 2, column made: line 'L1' closes for good at 2024-01-01 14:00, {ending}"
    )
    assert fault(600, progress=slow) == (
        f"progress.csv, row 2, column made: the calendar of line 'L1' ended at 2024-01-01 14:00, {ending}"
    )
    assert fault(100, calendar=(replace(hours, end=time(9)),)).startswith(
        "orders.csv, row 2, column quantity"
    )
