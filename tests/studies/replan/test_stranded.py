"""Re-plans around orders that cannot be made. A quantity of 1 takes a minute."""

from dataclasses import replace

import pytest

from cpsched import InputError, Mould, Options, Setup, check, replan, risk, solve, write_case, write_plan
from tests.plant import line, order, plant

REST = Options(plan_the_rest=True, time_limit=5, workers=1)
CASE = plant(
    [order("W1", 300), order("B1", 200, mould="M")],
    [line("L1", "W"), line("L2", "B", 40)],
    moulds=[Mould("M", lines="L2")],
    setups=[Setup("*", "*", 5)],
)


def with_l2(case, rate):
    return replace(case, lines=[case.lines[0], replace(case.lines[1], rate=rate)])


def jobs(plan):
    return {a.order: (a.line, a.quantity) for a in plan.activities if a.kind == "order"}


def test_a_mended_line_takes_up_the_stranded_orders_and_its_own_remainder():
    old = solve(with_l2(CASE, 0), REST)
    assert old.unplanned_orders == ("B1", "L2 remainder")
    assert "B1, L2 remainder" in risk(with_l2(CASE, 0), old, runs=10).notices[0]
    new = replan(CASE, old, 100, Options(time_limit=5, workers=1))
    assert jobs(new.plan) == {"B1": ("L2", 200), "L2 remainder": ("L2", 40)}
    assert (new.plan.unplanned_orders, check(new.case, new.plan).valid) == ((), True)


def test_an_order_that_is_stranded_half_way_is_made_exactly_once():
    """By minute 100, L2 has made its 40 and then 60 of B1."""
    old = solve(CASE, REST)
    with pytest.raises(InputError, match="--plan-the-rest"):
        replan(with_l2(CASE, 0), old, 100)
    down = replan(with_l2(CASE, 0), old, 100, REST)
    still = replan(down.case, down.plan, 50, REST)
    for each in (down, still):
        assert (each.plan.unplanned_orders, check(each.case, each.plan).valid) == (("B1",), True)
    mended = replan(with_l2(still.case, 1000), still.plan, 50, REST)
    assert (jobs(mended.plan), mended.plan.unplanned_orders) == ({"B1": ("L2", 140)}, ())


def test_the_command_exits_with_3(cli, tmp_path):
    case, old = tmp_path / "case", tmp_path / "old"
    write_plan(CASE, solve(CASE, REST), old)
    write_case(with_l2(CASE, 0), case)
    result = cli("replan", case, "--from", old, "--now", 100, "--out", tmp_path / "new", "--plan-the-rest")
    assert (result.exit_code, "NOT PLANNED: 1 order" in result.output) == (3, True)
