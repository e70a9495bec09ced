import json
from dataclasses import replace
from fractions import Fraction

import pytest

from cpsched.checker import check
from cpsched.files.cases.writer import write_case
from cpsched.model.case import Line, PlannedJob, Product, Stop
from cpsched.studies.edits import shift_due
from cpsched.studies.explain.study import explain
from tests.small_plants import PATIENT, can_be_on_time, order, plant, random_plant

ONE_LINE = replace(PATIENT, lines=("L1",))


def members(conflict):
    return {(requirement.kind, requirement.subject) for requirement in conflict.requirements}


def fixes(explanation):
    return {fix.kind: fix.text for fix in explanation.fixes}


def can_hold(case, kept):
    def kept_or_none(kind, name, value):
        return value if (kind, name) in kept else None

    lifted = replace(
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
    return can_be_on_time(lifted, PATIENT.lines if ("lines", "") in kept else list(case.line_named))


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
