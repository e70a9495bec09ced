"""Edits of lines and order. `small` has rows 2 running, 3 W1, 4 B1, 5 stop (L1); 6 Y1 (L2); 7 stop (L4)."""

import json
import random
from dataclasses import replace

import openpyxl
import pytest

from cpsched import (
    InputError,
    Mould,
    NoPlanError,
    Options,
    PlannedJob,
    Product,
    Repair,
    Stop,
    check,
    read_plan,
    retime,
    solve,
    write_case,
    write_plan,
)
from cpsched.model.case_checksums import case_checksums
from cpsched.model.plan import by_line
from tests.mixed_plants import mixed_plant
from tests.plans import small
from tests.plant import MONDAY, checked, draft, job, line, order, plant, stop, with_settings

CASE, PLAN = small()
CASE = replace(CASE, orders=tuple(replace(each, extra={}) for each in CASE.orders))
PROVED = replace(PLAN, products=(replace(PLAN.products[0], status="optimal", bound=PLAN.objective),))
PROVED = replace(PROVED, notices=("as solved",), case_checksums=case_checksums(CASE))
MOULD = [Mould("M", change_minutes=20)]


def moved(plan, name, at=None, **place):
    def edit(a):
        return replace(a, **place) if a.order == name and at in (None, a.start) else a

    return replace(
        plan, products=tuple(replace(p, activities=tuple(map(edit, p.activities))) for p in plan.products)
    )


def times(result):
    return {
        a.order: (a.line, a.setup_start, a.start, a.end) for a in result.plan.activities if a.kind == "order"
    }


@pytest.fixture(scope="module")
def issued(tmp_path_factory):
    folder = tmp_path_factory.mktemp("issued")
    write_plan(CASE, PROVED, folder)
    write_case(CASE, folder / "case")
    return folder


@pytest.fixture
def edited(issued, tmp_path):
    """Saves the workbook with these rows, in this order, and these cells typed afterwards."""

    def save(rows=range(2, 8), blank=False, **cells):
        book = openpyxl.load_workbook(issued / "plan.xlsx")
        sheet = book["Plan (edit here)"]
        values = list(sheet.values)
        sheet.delete_rows(2, len(values))
        for row in rows:
            sheet.append(values[row - 1][: 4 if blank else None])
        for address, value in cells.items():
            sheet[address] = value
        book.save(tmp_path / "plan.xlsx")
        return tmp_path / "plan.xlsx"

    return save


@pytest.mark.parametrize("name", ["plan.json", "plan.xlsx"])
def test_an_unedited_plan_is_issued_as_it_was(cli, issued, tmp_path, name):
    result = cli("retime", issued / "case", issued / name, "--out", tmp_path)
    assert (result.exit_code, "as it was (optimal)" in result.stdout) == (3, True)
    assert (tmp_path / "plan.json").read_bytes() == (issued / "plan.json").read_bytes()


def test_a_proof_does_not_outlive_its_case():
    assert retime(replace(CASE, lines=(*CASE.lines, line("L6"))), PROVED).plan.status == "feasible"


@pytest.mark.parametrize("blank", [False, True])
def test_rows_set_the_order(edited, blank):
    assert retime(CASE, edited(blank=blank)).plan == PROVED
    result = retime(CASE, edited([2, 4, 3, 5, 6, 7], blank))
    assert times(result) == {"B1": ("L1", 50, 110, 310), "W1": ("L1", 310, 550, 650), "Y1": ("L2", 0, 0, 50)}
    assert (result.before.lateness, result.plan.lateness, result.plan.status) == (10, 510, "feasible")


def test_check_says_that_moved_rows_need_retiming(edited):
    (notice,) = read_plan(edited([2, 4, 3, 5, 6, 7]), CASE).notices
    assert "rows were moved" in notice


def test_a_job_takes_the_rate_of_a_line_that_was_not_in_use(edited):
    result = retime(CASE, edited([2, 4, 5, 6, 7, 3], A7="l5"))
    assert (times(result)["W1"], times(result)["B1"]) == (("L5", 0, 10, 210), ("L1", 50, 110, 310))
    assert result.plan.lines == ("L1", "L2", "L3", "L5")


def test_a_row_that_stays_in_its_place_goes_by_its_start(edited):
    assert times(retime(CASE, edited(A3="L2")))["W1"] == ("L2", 50, 60, 160)
    assert times(retime(CASE, edited([2, 4, 5, 3, 6, 7], A5="L2")))["W1"] == ("L2", 0, 10, 110)
    assert times(retime(CASE, edited(F4=MONDAY.replace(minute=50))))["B1"] == ("L1", 50, 110, 310)


def test_a_row_moved_without_its_line_gets_a_note(edited):
    (notice,) = retime(CASE, edited([2, 3, 6, 4, 5, 7])).notices
    assert "row 4: Y1 stands among the rows of L1, but its line is L2" in notice


def test_a_job_goes_behind_a_stop_by_its_row_or_for_lack_of_room(edited):
    assert times(retime(CASE, edited([2, 3, 5, 4, 6, 7])))["B1"][1] == 700
    result = retime(CASE, edited([2, 4, 6, 3, 5, 7], A4="L1", A5="L1"))
    assert [change.order for change in result.changes if change.kind == "line"] == ["Y1"]
    result = retime(with_settings(CASE, maintenance_tolerance=0), edited([2, 4, 6, 3, 5, 7], A4="L1"))
    assert any("no room for W1 before its stop of 2024-01-01 17:40" in note for note in result.notices)


@pytest.mark.parametrize(
    ("rows", "cells", "message"),
    [
        ([2, 3, 5, 6, 7], {}, "missing: order B1"),
        ([2, 3, 4, 4, 5, 6, 7], {}, "row 5: duplicate: line L1, order B1"),
        (range(2, 8), {"D4": 150}, "row 4: quantity: line L1, order B1"),
        (range(2, 8), {"A4": "L9"}, "row 4: line: line L9: unknown line"),
        (range(2, 8), {"C4": "B9"}, "row 4: order: line L1, order B9"),
        (range(2, 8), {"A2": "L2"}, "row 2: running: line L2"),
        (range(2, 8), {"A5": "L2"}, "row 5: stop: "),
    ],
)
def test_an_edit_of_anything_else_is_refused(edited, rows, cells, message):
    with pytest.raises(InputError, match=message):
        retime(CASE, edited(rows, **cells))


def test_the_command_says_what_an_edit_of_the_json_cost(cli, issued, tmp_path):
    data = json.loads((issued / "plan.json").read_text())
    data["products"][0]["activities"][1] |= {"line": "L2", "start": 0}
    (tmp_path / "mine.json").write_text(json.dumps(data))
    arguments = "retime", issued / "case", tmp_path / "mine.json", "--out", tmp_path / "out"
    result = cli(*arguments)
    assert (result.exit_code, "No longer late: W1" in result.stdout) == (0, True)
    assert "W1: moves from L1 to L2, ends 40 min earlier" in result.stdout
    assert cli("check", issued / "case", tmp_path / "out" / "plan.xlsx").exit_code == 0
    data["products"][0]["activities"][1]["end"] = None
    (tmp_path / "mine.json").write_text(json.dumps(data))
    blind, told = (json.loads(cli(*arguments, "--json", *more).stdout) for more in ((), ("--from", issued)))
    assert (blind["before"]["lateness"], blind["changes"], len(told["changes"])) == (10, None, 3)


def test_waits_stay_up_to_the_first_change():
    case = plant([order(f"W{n}", 100) for n in range(4)], [line("L1", "W"), line("L2", "W")])
    jobs = (job("L1", f"W{n}", at, at, at + 100) for n, at in enumerate((30, 200, 400)))
    plan = checked(case, *jobs, job("L2", "W3", 70, 70, 170))
    assert retime(case, plan).plan == plan
    starts = {name: place[2] for name, place in times(retime(case, moved(plan, "W2", start=200))).items()}
    assert starts == {"W0": 30, "W2": 130, "W1": 230, "W3": 70}


@pytest.mark.parametrize(("due", "starts"), [(None, (260, 130)), (200, (30, 160))])
def test_another_line_gives_up_its_mould_only_against_lateness(due, starts):
    orders = [order("W1", 100, mould="M", due=due), order("W2", 100, mould="M"), order("Y1", 300)]
    case = plant(orders, [line("L1"), line("L2")], moulds=MOULD)
    jobs = job("L1", "Y1", 0, 10, 310), job("L1", "W1", 310, 340, 440), job("L2", "W2", 100, 130, 230)
    result = retime(case, moved(checked(case, *jobs), "W1", start=0))
    assert (times(result)["W1"][2], times(result)["W2"][2]) == starts
    assert any("L2 had to give way" in note for note in result.notices) == bool(due)


def test_a_mounted_mould_cannot_wait_for_a_repair():
    orders = [order("W1", 100, mould="M"), order("Y1", 300)]
    case = plant(orders, [line("L1", "W")], moulds=MOULD, repairs=[Repair("M", 50, 200)])
    plan = checked(case, job("L1", "Y1", 0, 10, 310), job("L1", "W1", 310, 340, 440))
    with pytest.raises(InputError, match=r"activities\[1\]: mould-copies: line L1, order W1"):
        retime(case, moved(plan, "W1", start=0))


def test_pins_and_frozen_jobs_hold():
    orders = [order("W1", 100), order("W2", 100, line="L1"), order("W3", 40)]
    case = plant(orders, [line("L1", "W"), line("L2", "W")], jobs=[PlannedJob("W1", 100, "L1", 50, True)])
    plan = checked(
        case, job("L1", "W1", 50, 50, 150), job("L1", "W2", 150, 150, 250), job("L2", "W3", 0, 0, 40)
    )
    assert [place[2] for place in times(retime(case, moved(plan, "W3", line="L1"))).values()] == [0, 50, 150]
    for edit, message in (
        (moved(plan, "W2", line="L2"), "pin: line L2, order W2"),
        (moved(plan, "W1", line="L2"), "frozen: order W1: it is frozen on L1 at 2024-01-01 06:50"),
        (moved(plan, "W2", start=0), "frozen: line L1, order W2: it does not fit before W1"),
    ):
        with pytest.raises(InputError, match=message):
            retime(case, edit)


def test_the_pieces_of_a_cut_job_stay_together():
    given = {"maintenance": [Stop("L1", 110, 200, 0)], "products": [Product("", 50)], "split_at_stops": True}
    case = plant([order("W1", 160), order("W2", 80)], [line("L1", "W"), line("L2", "W")], **given)
    pieces = job("L1", "W1", 0, 0, 100), stop("L1", 100, 110, 200), job("L1", "W1", 200, 210, 270)
    plan = checked(case, *pieces, job("L2", "W2", 0, 0, 80))
    assert len(retime(case, moved(plan, "W2", line="L1", start=999)).plan.activities) == 4
    assert times(retime(case, moved(plan, "W2", line="L1")))["W1"] == ("L1", 200, 210, 370)
    with pytest.raises(InputError, match="order W1: it is cut at a stop"):
        retime(case, moved(plan, "W1", at=210, line="L2"))


def test_a_plan_of_bare_sequences_is_timed():
    case = plant([order("W1", 100), order("W2", 100)], [line("L1", "W")])
    result = retime(case, draft(job("L1", "W2", 0, 0, 0, 100), job("L1", "W1", 1, 1, 1, 100)))
    assert (times(result), result.before) == ({"W2": ("L1", 0, 0, 100), "W1": ("L1", 100, 100, 200)}, None)


def test_a_plan_of_the_rest_keeps_its_list():
    lines = [line("L1", "W"), line("L2", "Y", 30, rate=0)]
    case = plant([order("W1", 100), order("B1", 100, line="L2")], lines)
    plan = solve(case, Options(time_limit=3, plan_the_rest=True))
    assert retime(case, plan).plan == plan
    last = plan.activities[-1]
    result = retime(case, moved(plan, last.order, start=-1))
    assert (result.plan.unplanned_orders, result.plan.activities[0].order) == (("B1",), last.order)


@pytest.mark.parametrize("seed", range(12))
def test_any_edit_is_kept_in_a_valid_plan_or_refused(seed):
    case, rng = mixed_plant(seed), random.Random(seed)
    try:
        plan = solve(case, Options(time_limit=1, repeatable=True))
    except NoPlanError:
        return
    assert retime(case, plan).plan == plan

    def orders(plan):
        lines = by_line(a for a in plan.activities if a.kind == "order")
        return {name: [a.order for a in own] for name, own in lines.items()}

    for _ in range(6):
        old = rng.choice([a for a in plan.activities if a.kind == "order"])
        edit = moved(
            plan, old.order, old.start, line=rng.choice(case.lines).line, start=rng.choice([-1, 9**6])
        )
        try:
            result = retime(case, edit, plan)
        except InputError as error:
            assert "activities[" in str(error) or "crews: line" in str(error)
            continue
        assert check(case, result.plan).valid
        assert case.settings.split_at_stops or case.jobs or orders(result.plan) == orders(edit)
        assert retime(case, result.plan).plan == result.plan
