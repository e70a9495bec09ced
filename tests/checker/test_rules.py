"""Each rule on a case worked on paper. White after clean is 10, black after white 60, a purge 240."""

from dataclasses import replace
from datetime import date, time
from fractions import Fraction

import pytest

from cpsched.checker import check
from cpsched.model.case import PlannedJob, Product, Rate, Setup, Shift, Stop
from cpsched.model.plan import Plan
from tests.plant import broken, checked, draft, job, line, order, plant, product_plan, running, stop


def test_figures():
    orders = [order("W1", 100, weight=2, due=120), order("B1", 50, weight=3, due=200)]
    case = plant(orders, [line("L1", "W", 30)], setup_weight=7, max_tardiness=15)
    plan = checked(case, running("L1", 0, 30), job("L1", "W1", 30, 30, 130), job("L1", "B1", 130, 190, 240))
    assert plan.objective == 30 + 2 * 130 + 3 * 240 + 7 * 60
    assert (plan.total_tardiness, plan.lateness, plan.late_orders) == (2 * 10 + 3 * 40, 3 * 25, ("B1",))
    assert [(a.reference, a.colour, a.setup) for a in plan.activities][1:] == [
        ("W", "White", 0),
        ("B", "Black", 60),
    ]


def test_a_late_job_of_weight_0_is_late():
    plan = checked(plant([order("W1", 9, weight=0, due=5)], [line("L1", "W")]), job("L1", "W1", 0, 0, 9))
    assert (plan.lateness, plan.late_orders) == (0, ("W1",))


def test_a_late_running_order_is_named_but_adds_no_tardiness():
    case = plant([], [line("L1", "W", 30, running_order="W7", running_due=29)])
    plan = checked(case, running("L1", 0, 30))
    assert (plan.total_tardiness, plan.late_orders, plan.activities[0].order) == (0, ("W7",), "W7")


@pytest.mark.parametrize(
    ("rules", "wanted", "machine", "tables"),
    [
        ([], {"release": 15}, {"available_from": 5}, {}),
        (["release"], {"release": 16}, {}, {}),
        (["available"], {}, {"available_from": 6}, {}),
        (["pin"], {"line": "L2"}, {}, {}),
        (["capability"], {}, {}, {"rates": [Rate("L1", "W", Fraction(0))]}),
        (["duration"], {}, {}, {"rates": [Rate("L1", "W", Fraction(999))]}),
        (["capability", "line"], {}, {"rate": 0}, {}),
        (["setup"], {}, {}, {"setups": [Setup("clean", "White", 11)]}),
        (["setup"], {}, {}, {"setups": [Setup("dark", "dark", 1)]}),
    ],
)
def test_one_job(rules, wanted, machine, tables):
    case = plant([order("W1", 100, **wanted)], [line("L1", **machine), line("L2")], **tables)
    assert broken(case, job("L1", "W1", 5, 15, 115)) == rules


def test_names_and_lines_in_use():
    case = plant([order("W1", 100)], [line("L1", "W"), line("L2", "W", 5)])
    busy, made = running("L2", 0, 5), job("L1", "W1", 0, 0, 100)
    assert broken(case, busy, made) == []
    assert broken(case, busy, made, lines=["L2"]) == ["line"]
    assert broken(case, busy, made, lines=["L1"]) == ["line"]
    assert broken(case, busy, replace(made, line="L9")) == ["line"]
    assert broken(case, busy, replace(made, order="W11")) == ["missing", "order"]
    assert broken(case, busy, job("L1", "W1", -1, -1, 99)) == ["start"]
    assert broken(case, made, lines=["L1", "L2"]) == ["running"]
    assert broken(case, made, busy, running("L1", 100, 101)) == ["running"]
    assert broken(case, made, replace(busy, end=4)) == ["running"]
    assert [v.rule for v in check(case, Plan(products=())).violations] == ["product"]


@pytest.mark.parametrize(
    ("start", "rules"), [(439, ["stop-window"]), (440, []), (560, []), (561, ["stop-window"])]
)
def test_a_stop_keeps_to_its_window(start, rules):
    case = plant([], [line("L1", "B", 100)], maintenance=[Stop("L1", 500, 530), Stop("L1", -50, 0)])
    assert broken(case, running("L1", 0, 100), stop("L1", 100, start, start + 30)) == rules


def test_a_stop_is_there_once_at_its_length():
    case = plant([], [line("L1")], maintenance=[Stop("L1", 500, 530)])
    planned = stop("L1", 500, 500, 530)
    assert broken(case, lines=["L1"]) == broken(case, replace(planned, end=529)) == ["stop"]
    assert broken(case, planned, stop("L1", 530, 530, 560)) == ["stop"]


def test_a_stop_on_a_line_not_in_use_stays_and_is_free():
    case = plant([], [line("L1", "B")], maintenance=[Stop("L1", 100, 130)])
    assert checked(case, stop("L1", 100, 100, 130), lines=[]).objective == 0
    assert broken(case, stop("L1", 101, 101, 131), lines=[]) == ["stop-window"]


def test_stops_that_the_running_order_cannot_clear_start_as_soon_as_they_can():
    case = plant([], [line("L1", "B", 100)], maintenance=[Stop("L1", 50, 80), Stop("L1", 300, 310)])
    first = running("L1", 0, 100), stop("L1", 100, 340, 370)
    assert checked(case, *first, stop("L1", 370, 370, 380)).objective == 100 + 370 + 380 + 240
    assert broken(case, *first, stop("L1", 371, 371, 381)) == ["stop-window"]


def test_stops_swap_rather_than_be_pushed():
    case = plant([], [line("L1", "B", 10)], maintenance=[Stop("L1", 200, 240, 500), Stop("L1", 260, 270, 0)])
    assert broken(case, running("L1", 0, 10), stop("L1", 10, 260, 270), stop("L1", 270, 270, 310)) == []
    assert broken(case, running("L1", 0, 10), stop("L1", 10, 250, 290), stop("L1", 290, 290, 300)) == [
        "stop-window"
    ]


@pytest.mark.parametrize("start", [-20, 0])
def test_a_stop_under_way_leaves_the_line_clean(start):
    case = plant([order("B1", 5)], [line("L1", "B")], maintenance=[Stop("L1", start, 30)])
    plan = checked(case, stop("L1", start, start, 30), job("L1", "B1", 30, 90, 95))
    assert plan.objective == 30 + 95 + 60


def test_a_running_order_resumes_after_a_stop_under_way():
    case = plant([order("B1", 5)], [line("L1", "B", 10)], maintenance=[Stop("L1", -20, 30)])
    plan = checked(case, stop("L1", -20, -20, 30), running("L1", 30, 40), job("L1", "B1", 40, 40, 45))
    assert plan.objective == 30 + 40 + 45


def two_products(**rules):
    orders = [order("B1", 5, product="A"), order("B2", 5, product="B")]
    return plant(orders, [line("L1", product="A"), line("L2", product="B"), line("L3", product="B")], **rules)


def crew_rules_broken(case, first, second):
    """For two setups of 60 minutes. Minute 0 is Monday 06:00, so midnight is minute 1080."""
    products = (
        product_plan(job("L1", "B1", first, first + 60, first + 65), product="A"),
        product_plan(job("L2", "B2", second, second + 60, second + 65), product="B"),
    )
    return [violation.rule for violation in check(case, replace(draft(), products=products)).violations]


@pytest.mark.parametrize(
    ("rules", "first", "second", "found"),
    [
        ({"setup_crews": 1}, 0, 60, []),
        ({"setup_crews": 1}, 0, 59, ["crews"]),
        ({"setup_crews": 2}, 0, 0, []),
        ({"crew_minutes_per_day": 90}, 0, 1050, []),
        ({"crew_minutes_per_day": 90}, 0, 1049, ["crew-minutes"]),
        ({"crew_minutes_per_day": 90, "crew_minutes_used": 1}, 0, 1050, ["crew-minutes"]),
        ({"shifts": [Shift(time(6), time(14))]}, 420, 1440, []),
        ({"shifts": [Shift(time(6), time(14))]}, 421, 1439, ["shifts"] * 2),
        ({"shifts": [Shift(time(6), time(14)), Shift(time(14), time(22))]}, 450, 900, []),
        ({"shifts": [Shift(time(22), time(7), 6)]}, 0, 1440, ["shifts"]),
        ({"shifts": [Shift(time(6), time(6), date(2024, 1, 2))]}, 1440, 2820, []),
        ({"shifts": [Shift(time(6), time(6), date(2024, 1, 2))]}, 1439, 2821, ["shifts"] * 2),
    ],
)
def test_crews_are_shared_by_all_products(rules, first, second, found):
    assert crew_rules_broken(two_products(**rules), first, second) == found


def test_a_setup_under_way_holds_a_crew():
    case = two_products(setup_crews=1)
    case = replace(case, lines=(*case.lines[:2], replace(case.lines[2], setup_until=20)))
    assert crew_rules_broken(case, 20, 80) == []
    assert crew_rules_broken(case, 19, 80) == ["crews"]


def test_a_purge_that_waits_for_a_shift_pushes_its_stop():
    case = plant(
        [], [line("L1", "B", 300)], maintenance=[Stop("L1", 600, 630)], shifts=[Shift(time(6), time(14))]
    )
    assert broken(case, running("L1", 0, 300), stop("L1", 1440, 1680, 1710)) == []


def test_equal_jobs_are_matched_for_the_fewest_moves():
    ten = Fraction(10)
    rows = [PlannedJob("W1", ten, "L1", 30), PlannedJob("W1", ten, "L1", 0), PlannedJob("W1", ten, "L2", 0)]
    case = plant([order("W1", 30)], [line("L1", "W"), line("L2", "W")], jobs=rows, move_price=1000)
    plan = checked(case, *(job("L1", "W1", start, start, start + 10) for start in (0, 10, 20)))
    assert (plan.products[0].moved_jobs, plan.objective) == (1, 10 + 20 + 30 + 1000)


@pytest.mark.parametrize(
    ("where", "start", "rules"), [("L1", 5, []), ("L1", 4, ["frozen"]), ("L2", 5, ["frozen"])]
)
def test_a_frozen_job_stays(where, start, rules):
    rows = [PlannedJob("W1", Fraction(10), "L1", 5, frozen=True)]
    case = plant([order("W1", 10)], [line("L1", "W"), line("L2", "W")], jobs=rows)
    assert broken(case, job(where, "W1", start, start, start + 10)) == rules


@pytest.mark.parametrize(
    ("parts", "due", "sizes", "valid"),
    [
        (1, 99, ["70", "30"], True),
        (1, 99, ["50", "50"], False),
        (2, 99, ["50", "50"], True),
        (2, None, ["50", "50"], False),
        (2, 99, ["49", "51"], False),
        (2, 99, ["100"], False),
        (2, 99, ["33.334", "33.333", "33.333"], False),
        (3, 99, ["33.334", "33.333", "33.333"], True),
        (3, 99, ["33.333", "33.333", "33.333"], False),
    ],
)
def test_equal_parts(parts, due, sizes, valid):
    products = [Product("", max_order=Fraction(70))]
    case = plant([order("W1", 100, due=due)], [line("L1", "W")], products=products, split_parts=parts)
    starts = range(0, 100 * len(sizes), 100)
    jobs = [job("L1", "W1", at, at, at - (-Fraction(q) // 1), q) for at, q in zip(starts, sizes, strict=True)]
    assert broken(case, *jobs) == ([] if valid else ["quantity"])


@pytest.mark.parametrize(
    ("allowed", "first", "resumed_on", "valid"),
    [(True, 40, "L1", True), (False, 40, "L1", False), (True, 45, "L1", False), (True, 40, "L2", False)],
)
def test_a_cut_is_whole_pallets_around_a_stop(allowed, first, resumed_on, valid):
    tables = {"products": [Product("", Fraction(20))], "maintenance": [Stop("L1", 60, 70, 0)]}
    case = plant([order("W1", 100)], [line("L1", "W"), line("L2", "W")], split_at_stops=allowed, **tables)
    pieces = job("L1", "W1", 0, 0, first), job(resumed_on, "W1", 70, 80, 180 - first)
    assert broken(case, *pieces, stop("L1", first, 60, 70)) == ([] if valid else ["quantity"])


def test_costs():
    prices = {"energy_cost_per_hour": 12, "waste_cost_per_setup": 25, "labour_cost_per_hour": 30}
    case = plant(
        [order("B1", 90, due=150, weight=2)], [line("L1", "W", 30)], lateness_cost_per_hour=100, **prices
    )
    activities = running("L1", 0, 30), job("L1", "B1", 30, 90, 180)
    assert checked(case, *activities).costs == {
        "energy": 24,
        "waste": 25,
        "labour": 30,
        "lateness": 100,
        "total": 179,
    }
    assert checked(plant(case.orders, case.lines), *activities).costs == {}
