"""Moulds and the smaller rules, on paper. Any change of reference takes 5 minutes, and mounting M 30."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest

from cpsched import read_case, read_plan
from cpsched.checker import check
from cpsched.model.case import Line, Mould, Product, Rate, Setup, Stop
from cpsched.model.cuts import may_be_recut
from cpsched.model.plan import Plan
from tests.plant import broken, checked, draft, job, line, order, plant, product_plan, running, stop

W1, W2, Y1 = (order(name, 10, mould="M") for name in ("W1", "W2", "Y1"))
B1 = order("B1", 10)
FIVE = Setup("*", "*", 5)


def shop(orders, lines, copies=1, fits=(), **given):
    moulds = [Mould("M", copies, lines=fits, change_minutes=30)]
    return plant(orders, lines, **{"moulds": moulds, "setups": [FIVE], **given})


def test_a_mould_must_fit():
    case = shop([W1], [line("L1"), line("L2")], fits="L2")
    assert broken(case, job("L1", "W1", 0, 35, 45)) == ["mould-fit"]
    assert broken(case, job("L2", "W1", 0, 35, 45)) == []


@pytest.mark.parametrize(
    ("machine", "setup"),
    [
        (line("L1", "W"), 0),
        (line("L1", "W", running_mould="none"), 30),
        (line("L1", "B"), 35),
        (line("L1", "B", running_mould="M"), 5),
        (line("L1", running_mould="M"), 5),
    ],
)
def test_the_first_setup(machine, setup):
    assert checked(shop([W1], [machine]), job("L1", "W1", 0, 40, 50)).total_setup == setup


def test_a_stop_takes_the_mould_off():
    case = shop([W1, W2, Y1], [line("L1", "W")], maintenance=[Stop("L1", 100, 200)])
    before = job("L1", "W1", 0, 0, 10), job("L1", "Y1", 10, 15, 25), stop("L1", 25, 100, 200)
    plan = checked(case, *before, job("L1", "W2", 200, 235, 245))
    assert [a.setup for a in plan.activities] == [0, 5, 5, 35]
    assert broken(case, *before, job("L1", "W2", 200, 234, 244)) == ["setup"]


@pytest.mark.parametrize(("mounted", "copies", "rules"), [(45, 1, []), (44, 1, ["mould-copies"]), (0, 2, [])])
def test_a_copy_is_held_from_the_setup_start(mounted, copies, rules):
    case = shop([W1, W2], [line("L1"), line("L2")], copies)
    assert broken(case, job("L1", "W1", 0, 35, 45), job("L2", "W2", mounted, 90, 100)) == rules


def test_a_run_holds_its_mould_while_it_waits_until_something_ends_it():
    ends = job("L1", "W1", 0, 35, 45), job("L1", "W2", 300, 335, 345), job("L2", "Y1", 100, 135, 145)
    lines = [line("L1"), line("L2")]
    assert broken(shop([W1, W2, Y1], lines), *ends) == ["mould-copies"]
    assert broken(shop([W1, W2, Y1, B1], lines), *ends, job("L1", "B1", 200, 205, 215)) == []
    stopping = shop([W1, W2, Y1], lines, maintenance=[Stop("L1", 200, 250)])
    assert broken(stopping, *ends, stop("L1", 195, 200, 250)) == []


def test_a_mounted_mould_is_held_from_minute_0_only_if_it_is_used():
    lines, elsewhere = [line("L1", "W"), line("L2")], job("L2", "Y1", 0, 35, 45)
    assert broken(shop([Y1], lines), elsewhere) == []
    assert broken(shop([W1, Y1], lines), elsewhere, job("L1", "W1", 500, 500, 510)) == ["mould-copies"]
    later = job("L1", "B1", 0, 5, 15), job("L1", "W1", 45, 80, 90)
    assert broken(shop([W1, Y1, B1], lines), elsewhere, *later) == []


def test_a_running_order_holds_its_mould_through_a_stop_under_way():
    case = shop([Y1], [line("L1", "W", 20, running_mould="M"), line("L2")], maintenance=[Stop("L1", -5, 100)])
    first = stop("L1", -5, -5, 100), running("L1", 100, 120)
    assert broken(case, *first, job("L2", "Y1", 0, 35, 45)) == ["mould-copies"]
    assert broken(case, *first, job("L2", "Y1", 120, 155, 165)) == []


def test_a_setup_of_no_minutes_holds_nothing():
    case = shop([W1, W2], [line("L1"), line("L2")], moulds=[Mould("M")], setups=[Setup("*", "*", 0)])
    assert broken(case, job("L1", "W1", 0, 0, 10), job("L2", "W2", 0, 10, 20)) == []


def test_products_share_the_moulds():
    case = shop([replace(W1, product="A"), replace(Y1, product="B")], [line(n, product=n) for n in "AB"])
    parts = (product_plan(job(n, o, 0, 35, 45), product=n) for n, o in (("A", "W1"), ("B", "Y1")))
    (violation,) = check(case, Plan(products=tuple(parts), states_figures=False)).violations
    assert str(violation) == (
        "mould-copies: line B, order Y1: mould M is held here from Mon 2024-01-01 06:00, "
        "and on A until Mon 2024-01-01 06:45; it has 1 copy"
    )


def test_without_a_moulds_table_a_mould_means_nothing():
    case = shop([W1, W2], [line("L1"), line("L2")], moulds=[])
    assert broken(case, job("L1", "W1", 0, 5, 15), job("L2", "W2", 0, 5, 15)) == []


def test_a_setup_row_for_one_line():
    rows = [Setup("W", "B", 5), Setup("*", "*", 50, "L2")]
    case = plant([B1], [line("L1", "W"), line("L2", "W")], setups=rows)
    assert broken(case, job("L1", "B1", 0, 5, 15)) == []
    assert broken(case, job("L2", "B1", 0, 49, 59)) == ["setup"]


def test_units_and_lines_without_a_rate():
    lines = [Line(name, running_reference="W") for name in ("L1", "L2")]
    case = plant([order("W1", 100)], lines, rates=[Rate("L1", "W", 3)], unit="kg")
    assert broken(case, job("L1", "W1", 0, 0, 34, 100)) == []
    assert broken(case, job("L1", "W1", 0, 0, 33, 100)) == ["duration"]
    assert broken(case, job("L2", "W1", 0, 0, 34, 100)) == ["capability"]


@pytest.mark.parametrize(("start", "rules"), [(1280, []), (1279, ["early"])])
def test_max_days_early(start, rules):
    case = plant([order("W1", 9, due=2000), order("W2", 9)], [line("L1", "W")], max_days_early=Fraction(1, 2))
    assert broken(case, job("L1", "W2", 0, 0, 9), job("L1", "W1", start, start, start + 9)) == rules


@pytest.mark.parametrize(("least", "rules"), [(50, []), (51, ["quantity"])])
def test_no_equal_part_is_below_min_order(least, rules):
    products = [Product("", max_order=500, min_order=least)]
    case = plant([order("W1", 100, due=60)], [line(n, "W") for n in "XY"], products=products, split_parts=2)
    assert broken(case, job("X", "W1", 0, 0, 50), job("Y", "W1", 0, 0, 50)) == rules
    assert may_be_recut(case) == (not rules)


@pytest.mark.parametrize(("first", "rules"), [(20, ["quantity"]), (30, []), (70, []), (80, ["quantity"])])
def test_no_piece_at_a_stop_is_below_min_order(first, rules):
    tables = {"products": [Product("", 10, 500, 30)], "maintenance": [Stop("L1", 100, 200)]}
    case = plant([order("W1", 100), order("W2", 5)], [line("L1", "W")], split_at_stops=True, **tables)
    pieces = job("L1", "W1", 0, 0, first), stop("L1", 90, 100, 200), job("L1", "W1", 200, 210, 310 - first)
    assert broken(case, *pieces, job("L1", "W2", 400, 400, 405)) == rules


@pytest.mark.parametrize(("name", "objective"), [("shop-45", 166_330), ("shop-200", 1_230_743)])
def test_the_shop_plans(instances, name, objective):
    case = read_case(instances / name)
    plan = read_plan(instances / f"{name}-plan.json", case)
    verdict = check(case, plan)
    assert (verdict.violations, verdict.plan.objective) == ((), objective)

    def rules(case, activities):
        return {v.rule for v in check(case, draft(*activities, lines=plan.lines)).violations}

    last = max((a for a in plan.activities if a.kind == "order"), key=lambda a: a.end)
    sunday = case.minute(case.start.date()) + 69 * 1440 + 720
    moved = replace(last, start=sunday, end=sunday + last.end - last.start)
    assert "closed" in rules(case, [moved if a == last else a for a in plan.activities])
    uses = Counter(order.mould for order in case.orders)
    mould = next(mould for mould in case.moulds if mould.copies == 1 and uses[mould.mould] > 1)
    own = [
        a
        for a in verdict.plan.activities
        if a.kind == "order" and case.order_named[a.order].mould == mould.mould
    ]
    other = next(name for name in mould.lines if name != own[0].line)
    doubled = replace(own[0], line=other, order=own[1].order)
    assert "mould-copies" in rules(case, [doubled if a == own[1] else a for a in verdict.plan.activities])
