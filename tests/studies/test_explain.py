import json
import os
from dataclasses import replace
from datetime import time
from fractions import Fraction

import numpy as np
import pytest

from cpsched.checker import check
from cpsched.engines.cpsat.conflicts import refute
from cpsched.engines.problem import NEVER
from cpsched.engines.run import Budget, Run
from cpsched.files.cases.writer import write_case
from cpsched.formulation.sequencing import formulate
from cpsched.model.case import Holiday, Line, Mould, PlannedJob, Product, Repair, Stop
from cpsched.studies.edits import shift_due
from cpsched.studies.explain.study import explain
from tests import shop_oracle
from tests.small_plants import (
    DAY,
    FRIDAY,
    PATIENT,
    THURSDAY,
    can_be_on_time,
    open_minutes,
    order,
    plant,
    random_plant,
    random_shop,
    shop_can_be_on_time,
    weekdays,
    with_releases,
)

ONE_LINE = replace(PATIENT, lines=("L1",))
SEEDS = int(os.environ.get("CPSCHED_TEST_SEEDS", 4))


def members(conflict):
    return {(requirement.kind, requirement.subject) for requirement in conflict.requirements}


def fixes(explanation):
    return {fix.kind: fix.text for fix in explanation.fixes}


def with_only(case, kept):
    def kept_or_none(kind, name, value):
        return value if (kind, name) in kept else None

    return replace(
        case,
        orders=tuple(
            replace(
                row,
                due=kept_or_none("due", row.order, row.due),
                release=kept_or_none("release", row.order, row.release),
                line=kept_or_none("pin", row.order, row.line),
            )
            for row in case.orders
        ),
        lines=tuple(
            replace(row, available_from=kept_or_none("available_from", row.line, row.available_from))
            for row in case.lines
        ),
        maintenance=tuple(
            s if ("stop", s.line) in kept else replace(s, tolerance=9999) for s in case.maintenance
        ),
    )


def can_hold(case, kept):
    return can_be_on_time(
        with_only(case, kept), PATIENT.lines if ("lines", "") in kept else list(case.line_named)
    )


def a_minute_less(case, fixed):
    """The fix with each of its changes undone by one minute."""
    for old, new in zip(case.orders, fixed.orders, strict=True):
        if case.due_minute(old) != case.due_minute(new):
            yield shift_due(fixed, -1, [old.order])
        if old.release != new.release:
            tighter = replace(new, release=case.minute(new.release) + 1)
            yield replace(fixed, orders=tuple(tighter if row is new else row for row in fixed.orders))
    for stop in set(fixed.maintenance) - set(case.maintenance):
        tighter = replace(stop, tolerance=stop.tolerance - 1)
        yield replace(fixed, maintenance=tuple(tighter if row == stop else row for row in fixed.maintenance))


@pytest.mark.parametrize("seed", [*range(12), 33])
def test_conflicts_are_minimal_and_fixes_are_the_smallest(seed):
    case = random_plant(seed)
    explanation = explain(case, PATIENT)
    assert explanation.complete
    assert bool(explanation.conflicts) == (not can_be_on_time(case, PATIENT.lines))
    assert bool(explanation.fixes) == bool(explanation.plan.late_orders)
    for conflict in explanation.conflicts:
        kept = members(conflict)
        assert conflict.minimal
        assert not can_hold(case, kept)
        assert all(can_hold(case, kept - {member}) for member in kept)
    for fix in explanation.fixes:
        assert check(fix.case, fix.plan).valid
        assert can_be_on_time(fix.case, fix.plan.lines)
        assert not any(can_be_on_time(less, fix.plan.lines) for less in a_minute_less(case, fix.case))


def test_an_order_that_only_bridges_a_setup_is_not_blamed():
    # Without "bridge", "a" alone would be impossible; with it, "a" is late only because of "b".
    orders = order("a", 10, 15, "A"), order("bridge", 5, None, "B"), order("b", 10, 15, "C")
    (conflict,) = explain(plant(*orders, setups=[("clean", "A", 99), ("C", "A", 99)]), ONE_LINE).conflicts
    assert members(conflict) == {("due", "a"), ("due", "b")}


def test_a_stop_in_the_way():
    case = plant(order("a", 100, 100), lines=2, maintenance=(Stop("L1", 60, 90, 10),))
    explanation = explain(case, ONE_LINE)
    assert members(explanation.conflicts[0]) == {("due", "a"), ("stop", "L1"), ("lines", "")}
    assert fixes(explanation) == {
        "due": "move the due date of a by 80 min (1 h 20 min) to 2026-03-02 03:00",
        "lines": "open L2",
        "stop": "move the stop of L1 from 2026-03-02 01:00 to 2026-03-02 01:40, "
        "which takes a tolerance of 40 instead of 10 minutes",
    }


def test_the_fewest_lines_are_not_always_the_fastest():
    lines = (
        Line("L1", Fraction(1000)),
        Line("L2", Fraction(2000), available_from=99),
        Line("L3", Fraction(1000)),
    )
    assert (
        fixes(explain(plant(order("a", 9, 9), order("b", 9, 9), lines=lines), ONE_LINE))["lines"] == "open L3"
    )


def test_one_crew_cannot_set_up_two_lines():
    orders = order("a", 10, 30, "A"), order("b", 10, 30, "B")
    setups = [("clean", "A", 20), ("clean", "B", 20), ("A", "B", 20), ("B", "A", 20)]
    explanation = explain(plant(*orders, lines=2, setups=setups, settings={"setup_crews": 1}), PATIENT)
    assert members(explanation.conflicts[0]) == {("due", "a"), ("due", "b"), ("crews", "setup_crews")}
    assert fixes(explanation)["crews"] == "raise setup_crews from 1 to 2"


def test_a_colour_map_and_a_frozen_job():
    orders = order("a", 10, 10, colour="Red"), order("b", 10, colour="Red")
    case = plant(*orders, lines=2, jobs=(PlannedJob("b", Fraction(10), "L1", 0, True),))
    explanation = explain(case, replace(PATIENT, colour_map=(("Red", "L1"),)))
    assert members(explanation.conflicts[0]) == {("due", "a"), ("frozen", "b"), ("colour_map", "")}
    assert fixes(explanation).keys() == {"due", "frozen", "colour_map"}


def test_a_split_order_needs_the_date_of_its_last_job():
    case = plant(order("a", 30, 10), products=(Product("", max_order=Fraction(10)),))
    (fix,) = explain(case, ONE_LINE).fixes
    assert (fix.case.due_minute(fix.case.orders[0]), fix.proved) == (30, True)


def test_an_order_late_only_for_its_weight_of_zero():
    explanation = explain(plant(order("a", 10, 10, weight=0), order("b", 10)), ONE_LINE)
    assert explanation.conflicts == ()
    assert "weight" in fixes(explanation)["plan"]


def test_the_milp_gives_the_same_fix():
    case = plant(order("a", 10, 10), order("b", 10, 15), lines=2)
    assert fixes(explain(case, replace(ONE_LINE, backend="milp")))["lines"] == "open L2"


def test_with_nothing_late_the_least_slack_comes_first(cli, tmp_path):
    write_case(plant(order("a", 10, 100), order("b", 20, 35)), tmp_path / "case")
    result = cli("explain", tmp_path / "case")
    assert result.exit_code == 0
    assert result.stdout.index("b ends 2026-03-02 00:30, with 5 min") < result.stdout.index("with 90 min")


def test_the_real_case_a_day_earlier(cli, caps, tmp_path):
    write_case(shift_due(caps, -1440), tmp_path / "case")
    result = cli(
        "explain", tmp_path / "case", "--lines", "L01,L03,L04,L08,L11,L12", "--time-limit", 6, "--json"
    )
    answer = json.loads(result.stdout)
    assert (result.exit_code, answer["total_tardiness"]) == (3, 762)
    assert answer["conflicts"][0]["orders"] == ["0128704050/10"]
    assert "0128704050/10 by 762 min" in answer["fixes"][0]["text"]


def test_a_running_order_that_is_late_is_a_conflict_of_its_own():
    line = Line("L1", Fraction(1000), "", "R", None, Fraction(20), running_order="r", running_due=15)
    explanation = explain(plant(order("a", 10, 25), lines=(line,)), ONE_LINE)
    assert [conflict.orders for conflict in explanation.conflicts] == [("a",), ("r",)]
    assert [(row.order, row.minutes) for row in explanation.slack] == [("a", -5), ("r", -5)]
    assert explanation.fixes[0].plan.late_orders == ("r",)


def test_a_conflict_names_the_cuts_that_it_rests_on():
    """Halves of 50 end at 50, which is too late; the settings rule out thirds."""
    explanation = explain(plant(order("A", 100, 40), lines=2, settings={"split_parts": 2}), PATIENT)
    (conflict,) = explanation.conflicts
    assert ([each.kind for each in conflict.requirements], conflict.minimal) == (["due", "cuts"], False)
    assert [(fix.case.due_minute(fix.case.orders[0]), fix.proved) for fix in explanation.fixes] == [
        (50, True)
    ]


def shop(*orders, settings=None, **tables):
    """From Thursday 06:00, working Monday to Friday until 14:00."""
    settings = {"start": THURSDAY, **(settings or {})}
    return plant(*orders, calendar=weekdays(time(14)), settings=settings, **tables)


def texts(explanation):
    assert all(fix.proved and check(fix.case, fix.plan).valid for fix in explanation.fixes)
    return {fix.text for fix in explanation.fixes if fix.kind != "due"}


def shop_can_hold(case, requirements):
    kept = {(requirement.kind, requirement.subject) for requirement in requirements}
    lifted = with_only(case, kept)
    if ("early", "max_days_early") in kept:
        limits = with_releases(replace(case, orders=[replace(row, release=None) for row in case.orders]))
        pairs = zip(lifted.orders, limits.orders, strict=True)
        lifted = replace(
            lifted, orders=[replace(o, release=max(o.release or 0, h.release or 0)) for o, h in pairs]
        )
    lifted = replace(
        lifted,
        jobs=[job for job in case.jobs if ("frozen", job.order) in kept],
        repairs=[replace(each.repair, copies=1) for each in requirements if each.repair],
        moulds=[
            replace(
                row,
                copies=row.copies if ("mould", row.mould) in kept else 9,
                lines=row.lines if ("mould_lines", row.mould) in kept else (),
            )
            for row in case.moulds
        ],
        settings=replace(
            case.settings, max_days_early=None, setup_crews=1 if ("crews", "setup_crews") in kept else None
        ),
    )
    is_open = {}
    for line in case.line_named:
        own = [each.closure for each in requirements if each.closure and line in each.closure.lines]
        hours = open_minutes(replace(case, holidays=()), line)
        is_open[line] = hours.copy() if any(each.kind == "hours" for each in own) else np.ones_like(hours)
        is_open[line][DAY : 4 * DAY] = True  # From Friday's shift to Monday's.
        for start, end in (each.span for each in own if each.kind != "hours"):
            is_open[line][start:end] = False
    return shop_can_be_on_time(lifted, is_open)


def a_little_less(case, fix):
    yield from a_minute_less(case, fix.case)
    if fix.kind == "early" and fix.case.settings.max_days_early >= 1:
        days = fix.case.settings.max_days_early - 1
        yield replace(fix.case, settings=replace(fix.case.settings, max_days_early=days))
    if fix.kind == "repair":
        (row,) = case.repairs
        back = case.minute(fix.case.repairs[0].end) if fix.case.repairs else row.start
        yield replace(case, repairs=[replace(row, end=back + 1)])
    if fix.kind == "overtime":
        before, after = (
            {line: open_minutes(each, line) for line in case.line_named} for each in (case, fix.case)
        )
        added = {line: np.flatnonzero(after[line] & ~before[line]) for line in after}
        last = case.clock(int(max(minutes.max(initial=0) for minutes in added.values())))
        yield replace(
            fix.case,
            holidays=(
                *fix.case.holidays,
                *(
                    Holiday(last, case.minute(last) + 1, line)
                    for line in added
                    if case.minute(last) in added[line]
                ),
            ),
        )


@pytest.mark.parametrize("repaired", [False, True])
@pytest.mark.parametrize("seed", range(SEEDS))
def test_conflicts_and_fixes_are_true_of_a_shop(seed, repaired):
    case = random_shop(seed)
    if repaired:  # A mounted mould would be held through the repair.
        start = (0, 20, 45, DAY)[seed % 4]
        lines = (Line("L1", Fraction(1000)), case.lines[1])
        case = replace(case, lines=lines, repairs=[Repair("M", start, start + 25 + seed % 3 * 700)])
    explanation = explain(case, PATIENT)
    assert explanation.complete
    assert bool(explanation.conflicts) == bool(explanation.fixes) == (not shop_can_be_on_time(case))
    for conflict in explanation.conflicts:
        kept = set(conflict.requirements)
        assert conflict.minimal
        assert not shop_can_hold(case, kept)
        assert all(shop_can_hold(case, kept - {member}) for member in kept)
    for fix in explanation.fixes:
        assert check(fix.case, fix.plan).valid
        assert not fix.plan.late_orders
        assert shop_can_be_on_time(fix.case)
        assert not fix.proved or not any(map(shop_can_be_on_time, a_little_less(case, fix)))


@pytest.mark.parametrize("seed", range(6 * SEEDS))
def test_the_tightest_dates_that_hold_are_not_refuted(seed):
    """Each job in turn is given the earliest date that it can meet."""
    problem = shop_oracle.random_shop(seed, jobs=3, moulds=True, crews=False, closes=False)
    problem = replace(problem, weight=np.ones(3, np.int64), due=np.array([0, NEVER, NEVER]))
    for job in range(3):
        problem = replace(
            problem,
            due=np.where(np.arange(3) == job, 0, problem.due),
            weight=np.array([10**6] * job + [1] * (3 - job)),
        )
        if (best := shop_oracle.brute_force(problem)) is None:
            return
        problem = replace(problem, due=np.where(np.arange(3) == job, best[0], problem.due))
        assert refute(problem, Run(Budget(60))) is None


def test_a_mould_is_the_cause_and_a_second_copy_the_fix():
    orders = order("a", 100, 130, "A", mould="M"), order("b", 100, 130, "B", mould="M")
    explanation = explain(plant(*orders, lines=2, moulds=[Mould("M", change_minutes=30)]), PATIENT)
    assert members(explanation.conflicts[0]) == {("due", "a"), ("due", "b"), ("mould", "M")}
    assert texts(explanation) == {"get a second copy of mould M"}
    assert "by 100 min" in fixes(explanation)["due"]


def test_two_moulds_that_products_share_each_need_a_copy():
    lines = [Line(f"L{number}", Fraction(1000), product) for number, product in enumerate("XXYY")]
    orders = [order(p + m, 10, 10, p + m, product=p, mould=m) for p in "XY" for m in "MN"]
    explanation = explain(
        plant(*orders, lines=lines, moulds=[Mould("M"), Mould("N")]), replace(PATIENT, lines="all")
    )
    assert sorted(each.orders for each in explanation.conflicts) == [("XM", "YM"), ("XN", "YN")]
    assert fixes(explanation)["mould"].count("a second copy of mould") == 2


def test_a_mould_that_fits_too_few_lines():
    orders = order("a", 10, 10, "A", mould="M"), order("b", 10, 10, "B", line="L1")
    explanation = explain(plant(*orders, lines=2, moulds=[Mould("M", lines=("L1",))]), PATIENT)
    assert members(explanation.conflicts[0]) == {
        ("due", "a"),
        ("due", "b"),
        ("pin", "b"),
        ("mould_lines", "M"),
    }
    assert "make mould M fit L2 too" in texts(explanation)


def test_a_holiday_is_the_cause_and_a_saturday_shift_the_fix():
    """Thursday and Monday have 960 minutes, 400 too few. Each night has 960, and the holiday's are closed."""
    case = shop(order("a", 1360, 4 * DAY + 480), holidays=[Holiday(FRIDAY)])
    explanation = explain(case, ONE_LINE)
    assert [each.text for each in explanation.conflicts[0].requirements[1:]] == [
        "work keeps to the daily hours (06:00 to 14:00)",
        "no work is done from Friday 2026-03-06 14:00 to Monday 2026-03-09 06:00",
        "no work is done in the holiday on Friday 2026-03-06",
    ]
    assert texts(explanation) == {
        "work the holiday of Friday 2026-03-06 from 06:00 to 12:40 on L1",
        "work Saturday 2026-03-07 from 06:00 to 12:40 on L1",
    }


def test_only_the_line_that_needs_them_works_two_further_shifts():
    case = shop(order("a", 3 * 480 + 60, 4 * DAY, line="L2"), lines=2)
    assert texts(explain(case, PATIENT)) == {
        "work these further shifts on L2\nSaturday 2026-03-07 from 06:00 to 14:00\n"
        "Sunday 2026-03-08 from 06:00 to 07:00"
    }


def test_an_evening_is_worked_where_no_day_is_off():
    assert texts(explain(shop(order("a", 500, DAY)), ONE_LINE)) == {
        "work Thursday 2026-03-05 from 14:00 to 14:20 on L1"
    }


def test_closed_time_and_copies_are_counted_without_sequencing():
    """Twenty jobs are more than any sequence that is tried. 1,000 minutes do not fit in two days of 480."""
    for lines, mould in (1, None), (2, "M"):
        case = shop(
            *(order(f"O{n}", 50, 4 * DAY, mould=mould) for n in range(20)), lines=lines, moulds=[Mould("M")]
        )
        assert refute(formulate(case, "", list(case.line_named)).problem, Run(Budget(60)))


def test_max_days_early_is_the_cause():
    orders = order("a", 1000, 3 * DAY), order("b", 1000, 3 * DAY)
    explanation = explain(plant(*orders, settings={"max_days_early": 1}), ONE_LINE)
    assert members(explanation.conflicts[0]) == {("due", "a"), ("due", "b"), ("early", "max_days_early")}
    assert texts(explanation) == {"raise max_days_early from 1 to 2, in whole days"}


def test_a_later_date_holds_back_the_start_over_a_weekend():
    """Begun on Friday, it ends on Monday at 08:00; but then it may not begin before Saturday."""
    case = shop(order("a", 600, DAY + 480, release=DAY), settings={"max_days_early": 2})
    fix = explain(case, ONE_LINE).fixes[0]
    assert (fix.text.endswith("to 2026-03-10 08:00"), fix.proved) == (True, True)


def test_no_date_helps_an_order_that_is_longer_than_max_days_early():
    case = plant(order("a", 2000, 1000), settings={"max_days_early": 1})
    (fix,) = explain(case, ONE_LINE).fixes
    assert fix.text.startswith(
        "raise max_days_early from 1 to 2, in whole days, and move the due date of a by 1,000"
    )
    assert not fix.proved


def test_a_running_order_is_late_for_a_holiday():
    line = Line("L1", Fraction(1000), "", "R", None, Fraction(1100), running_order="r", running_due=DAY)
    case = plant(lines=(line,), holidays=[Holiday(FRIDAY)], settings={"start": THURSDAY})
    assert members(explain(case, ONE_LINE).conflicts[0]) == {("due", "r"), ("holiday", "L1")}
