"""Plans of what can be made. Minute 0 is Monday 06:00, and a quantity of 1 takes a minute."""

import json
import os
import random
from dataclasses import replace
from datetime import date, time

import pytest
from openpyxl import load_workbook

from cpsched import (
    InputError,
    Mould,
    NoPlanError,
    Options,
    PlannedJob,
    Product,
    Rate,
    Setup,
    WorkingHours,
    check,
    read_plan,
    solve,
    write_case,
)
from cpsched.planner.rest import split
from tests.mixed_plants import mixed_plant
from tests.plant import draft, job, line, order, plant

REST = Options(plan_the_rest=True, time_limit=5, workers=1)
ONE_DAY = [WorkingHours(time(6), time(14), date(2024, 1, 1))]
W1, B1 = order("W1", 100), order("B1", 50)
UP, DOWN = line("L1", "W"), line("L2", rate=0)


def shop(orders, lines=(UP, DOWN), **given):
    return plant(orders, lines, setups=[Setup("*", "*", 5)], **given)


MOULD_ON_L2 = {"moulds": [Mould("M", lines="L2")]}
STRANDED = {
    "its mould 'M' fits only L2": shop([W1, replace(B1, mould="M")], **MOULD_ON_L2),
    "no line in service can make": shop([W1, B1], rates=[Rate("L1", "B", 0)]),
    "pinned to line 'L2', which is out of service": shop([W1, replace(B1, line="L2")]),
    "every line of product 'B' is out of service": shop(
        [replace(W1, product="A"), order("B1", 10**6, product="B")],
        [replace(UP, product="A"), replace(DOWN, product="B")],
        products=[Product("B", 1)],
    ),
    "a job of 481": shop([W1, order("B1", 481)], calendar=ONE_DAY),
    "can make at most 480 before the calendar ends": shop(
        [W1, order("B1", 481)], calendar=ONE_DAY, products=[Product("", max_order=300)]
    ),
    "from 2024-01-01 13:11": shop([W1, replace(B1, release=431)], calendar=ONE_DAY),
}


@pytest.mark.parametrize(("why", "case"), STRANDED.items(), ids=STRANDED)
def test_a_stranded_order_is_listed_with_its_reason(why, case):
    plan = solve(case, REST)
    assert (plan.unplanned_orders, plan.status, plan.objective, plan.bound) == (("B1",), "optimal", 100, 100)
    assert why in plan.unplanned_reasons["B1"]
    assert check(case, plan).valid
    with pytest.raises(NoPlanError, match=f"{why}.*--plan-the-rest"):
        solve(case)


def test_with_every_line_down_nothing_is_planned():
    case = shop([W1], [line("L2", "B", 30, rate=0)])
    plan = solve(case, REST)
    assert (plan.unplanned_orders, plan.activities) == (("W1", "L2 remainder"), ())
    assert check(case, plan).valid


def test_a_line_that_is_down_hands_back_its_running_order_and_its_frozen_jobs():
    down = line("L2", "W", 30, rate=0, running_order="W1")
    case = shop([W1], [UP, down], jobs=[PlannedJob("W1", 100, "L2", 500, True)])
    plan = solve(case, REST)
    assert [(a.line, a.order, a.end) for a in plan.activities] == [("L1", "W1 2", 30), ("L1", "W1", 130)]
    assert (plan.unplanned_orders, len(plan.notices)) == ((), 2)
    assert check(case, plan).valid
    assert [v.rule for v in check(case, draft(job("L1", "W1", 0, 0, 100))).violations] == ["missing"]


def test_a_mounted_mould_outlives_the_order_that_names_it():
    """L1 has B's mould on, so W1 takes only 5 minutes to set up."""
    orders = [replace(W1, mould="M"), replace(B1, mould="M", line="L2")]
    case = shop(orders, [line("L1", "B"), DOWN], moulds=[Mould("M", change_minutes=30)])
    assert solve(case, REST).total_setup == 5


def test_given_lines_strand_what_only_others_can_make():
    case = shop([W1, B1, order("Y1", 9, line="L3")], [UP, DOWN, line("L3")], rates=[Rate("L1", "B", 0)])
    plan = solve(case, replace(REST, lines=("l1", "L2")))
    assert (plan.unplanned_orders, plan.lines, plan.lines_given) == (("B1", "Y1"), ("L1",), True)
    assert check(case, plan).valid
    assert [v.order for v in check(case, replace(plan, lines_given=False)).violations] == ["B1", "Y1"]


@pytest.mark.parametrize(
    ("case", "lines", "words"),
    [
        (shop([W1, replace(B1, line="L22")]), None, "unknown line"),
        (shop([W1, replace(B1, line="L2", mould="N")], **MOULD_ON_L2), None, "unknown mould"),
        (shop([W1, replace(B1, product="C")]), None, "unknown product"),
        (shop([W1, B1]), ("L1", "L9"), "unknown line"),
        (shop([order("W1", 300), order("W2", 300)], calendar=ONE_DAY), None, "at least 600 minutes"),
    ],
)
def test_what_stays_an_error(case, lines, words):
    for asked in (True, False):
        with pytest.raises(InputError, match=words) as error:
            solve(case, replace(REST, lines=lines, plan_the_rest=asked))
        assert "--plan-the-rest" not in str(error.value)


@pytest.mark.parametrize(
    ("case", "listed", "words"),
    [
        (shop([W1, B1]), ("B1",), "but L1 can make it"),
        (shop([W1, order("B1", 480)], calendar=ONE_DAY), ("B1",), "but L1 can make it"),
        (shop([W1, replace(B1, release=430)], calendar=ONE_DAY), ("B1",), "but L1 can make it"),
        (shop([W1]), ("W1",), "but has a job"),
        (shop([W1]), ("B1",), "but is not in the case"),
        (shop([W1, replace(B1, line="L2")]), ("B1", "B1"), "2 times over"),
    ],
)
def test_check_lets_no_other_order_be_listed(case, listed, words):
    plan = replace(draft(job("L1", "W1", 0, 0, 100)), unplanned_orders=listed)
    (violation,) = check(case, plan).violations
    assert violation.rule == "unplanned"
    assert words in violation.message


def troubled(seed):
    """A mixed plant with lines down, perhaps a calendar that ends, and perhaps given lines."""
    rng, case = random.Random(seed), mixed_plant(seed)
    lines = [replace(each, rate=0) if rng.random() < 0.4 else each for each in case.lines]
    case = replace(case, lines=lines)
    if rng.random() < 0.5:
        case = replace(case, calendar=[WorkingHours(time(6), time(rng.randint(10, 23)), date(2024, 1, 1))])
    given = tuple(each.line for each in lines if each.running or rng.random() < 0.6)
    return case, replace(REST, time_limit=0.5, lines=rng.choice([None, None, given]))


def test_the_checker_agrees_on_which_orders_are_stranded():
    seen = set()
    for seed in range(80):
        case, options = troubled(seed)
        try:
            parts = split(case, options)
        except InputError:
            continue
        lines = parts.options.lines
        plan = replace(draft(lines=lines or ()), lines_given=lines is not None)
        violations = check(case, replace(plan, unplanned_orders=tuple(parts.whole.order_named))).violations
        if not any("closes for good before its running order" in v.message for v in violations):
            can_be_made = {v.order for v in violations if v.rule == "unplanned"}
            assert can_be_made == set(parts.rest.order_named), seed
            seen |= {reason.split()[1] for reason in parts.reasons.values()}
    assert len(seen) > 2


@pytest.mark.parametrize("seed", range(int(os.environ.get("CPSCHED_TEST_SEEDS", "12"))))
def test_every_order_is_planned_or_listed(seed):
    case, options = troubled(seed)
    try:
        plan = solve(case, options)
    except (InputError, NoPlanError) as error:
        assert "fault in cpsched" not in str(error)
        return
    assert check(case, plan).valid
    planned = {a.order for a in plan.activities if a.kind == "order"}
    assert planned.isdisjoint(plan.unplanned_orders)
    assert planned | set(plan.unplanned_orders) >= set(case.order_named)


def test_from_the_command_line(cli, tmp_path):
    case = shop([W1, replace(B1, mould="M")], [UP, line("L2", "Y", 30, rate=0)], **MOULD_ON_L2)
    folder, out = tmp_path / "case", tmp_path / "out"
    write_case(case, folder)
    for command in (("validate", folder), ("solve", folder, "--out", out)):
        refused = cli(*command)
        assert (refused.exit_code, out.exists()) == (2, False)
        assert "--plan-the-rest" in refused.output
    solved = cli("solve", folder, "--out", out, "--plan-the-rest")
    assert solved.exit_code == 3
    assert "for the orders planned" in solved.output
    assert json.loads((out / "plan.json").read_text())["unplanned_orders"] == ["B1"]
    cells = [str(cell) for row in load_workbook(out / "plan.xlsx")["Summary"].values for cell in row]
    for text in (solved.output, (out / "report.html").read_text(encoding="utf-8"), " ".join(cells)):
        assert "fits only L2" in text
    for name in ("plan.json", "plan.xlsx"):
        assert read_plan(out / name).unplanned_orders == ("B1",)
        judged = cli("check", folder, out / name)
        assert judged.exit_code == 3
        assert "valid for the orders that can be made" in judged.output
    write_case(replace(case, moulds=[Mould("M")]), tmp_path / "refitted")
    assert cli("check", tmp_path / "refitted", out).exit_code == 1
