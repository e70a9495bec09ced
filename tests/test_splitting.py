"""The two splitting options, on paper and against every possible cut."""

import random
from dataclasses import replace
from datetime import time
from fractions import Fraction

import pytest

from cpsched.checker import check
from cpsched.model.case import Mould, Product, Stop, WorkingHours
from cpsched.model.options import Options
from cpsched.planner import solve
from cpsched.planner.splitting import better, recut
from tests.plant import checked, job, line, order, plant, running, stop, with_settings

QUICK = Options(time_limit=3, lines="all", workers=1)


def jobs(plan):
    return [(a.quantity, a.start, a.end) for a in plan.activities if a.kind == "order"]


def around_a_stop(quantity=500, pallet=100, at=330, tolerance=0, **settings):
    tables = {
        "products": [Product("", Fraction(pallet))],
        "maintenance": [Stop("L1", at, at + 50, tolerance)],
    }
    return plant([order("W1", quantity)], [line("L1", "W")], split_at_stops=True, **tables, **settings)


def test_whole_pallets_fill_the_gap_before_a_stop():
    """Uncut, the job waits for the stop and ends at 890. Three pallets and a purge of 10 fit before it."""
    case = around_a_stop()
    whole = checked(case, stop("L1", 0, 330, 380), job("L1", "W1", 380, 390, 890))
    ((cut_case, cut),) = recut(case, whole)
    assert jobs(cut) == [(300, 0, 300), (200, 390, 590)]
    assert cut.objective == whole.objective
    assert better(case, cut, whole)
    assert not better(case, whole, cut)
    assert check(cut_case, cut).valid
    assert not better(with_settings(case, split_at_stops=False), cut, whole)
    assert not list(recut(case, cut))


def test_a_cut_must_pay_for_its_extra_setup():
    """From a clean line the first piece needs 10 minutes of setup and 10 of purge, to gain 300."""
    for weight, cuts in ((14, 1), (15, 0)):
        case = replace(around_a_stop(setup_weight=weight), lines=(line("L1"),))
        whole = checked(case, stop("L1", 330, 330, 380), job("L1", "W1", 380, 390, 890))
        assert len(list(recut(case, whole))) == cuts


def test_only_open_minutes_fill_the_gap():
    """The line works 480 minutes on the first day and 160 on the second before its stop: six pallets."""
    case = around_a_stop(quantity=900, at=1600, calendar=[WorkingHours(time(6), time(14))])
    whole = checked(case, stop("L1", 0, 1600, 1650), job("L1", "W1", 1650, 1660, 4480, 900))
    ((_, cut),) = recut(case, whole)
    assert jobs(cut) == [(600, 0, 1560), (300, 1660, 2920)]


def test_pallets_are_in_the_unit_of_the_case():
    case = replace(around_a_stop(unit="kg"), lines=(line("L1", "W", rate=1),))
    ((_, cut),) = recut(case, checked(case, stop("L1", 0, 330, 380), job("L1", "W1", 380, 390, 890)))
    assert jobs(cut) == [(300, 0, 300), (200, 390, 590)]


@pytest.mark.parametrize(("smallest", "sizes"), [(200, [[300, 220]]), (250, []), (100, [[300, 220]])])
def test_neither_piece_is_below_min_order(smallest, sizes):
    case = replace(around_a_stop(quantity=520), products=(Product("", 100, min_order=smallest),))
    whole = checked(case, stop("L1", 0, 330, 380), job("L1", "W1", 380, 390, 910))
    assert [[size for size, _, _ in jobs(cut)] for _, cut in recut(case, whole)] == sizes


def test_the_first_piece_waits_for_its_mould():
    """L2 has the mould to minute 150, and it takes 20 to mount: one pallet fits before the purge at 320."""
    lines = line("L1", "W", running_mould="none"), line("L2", "W", 150)
    orders, moulds = (order("W1", 500, mould="M"),), (Mould("M", change_minutes=20),)
    case = replace(around_a_stop(), orders=orders, lines=lines, moulds=moulds)
    whole = checked(case, stop("L1", 0, 330, 380), job("L1", "W1", 380, 410, 910), running("L2", 0, 150))
    ((_, cut),) = recut(case, whole)
    assert jobs(cut) == [(100, 170, 270), (400, 410, 810)]


@pytest.mark.parametrize(("smallest", "first_cut"), [(None, [333, 333, 334]), (334, [500, 500])])
def test_parts_are_whole_pieces_that_fit_the_open_time(smallest, first_cut):
    """480 minutes are open before the due date, so it takes three parts, if they may be that small."""
    tables = {"calendar": [WorkingHours(time(6), time(14))], "products": [Product("", None, 5000, smallest)]}
    lines = [line(f"L{n}", "W", rate=1) for n in range(3)]
    case = plant([order("W1", 1000, due=1400)], lines, split_parts=3, unit="pieces", **tables)
    whole = checked(case, job("L0", "W1", 0, 0, 2920, 1000), lines=case.line_named)
    cut_case, _ = next(recut(case, whole))
    assert [row.quantity for row in cut_case.jobs] == first_cut


def test_a_job_is_cut_at_each_of_two_stops():
    case = around_a_stop(quantity=900)
    case = replace(case, maintenance=(*case.maintenance, Stop("L1", 700, 750, 0)))
    assert jobs(solve(case, QUICK)) == [(300, 0, 300), (300, 390, 690), (300, 760, 1060)]


@pytest.mark.parametrize("seed", range(8))
def test_the_cut_is_the_best_of_all(seed):
    rng = random.Random(seed)
    quantity, pallet, at, tolerance = rng.randint(500, 900), rng.choice([30, 70]), rng.randint(60, 400), 40
    costs = []
    for first in range(0, at + tolerance - 9, pallet):
        stop_end = max(first + 10, at - tolerance) + 50
        costs.append(stop_end + stop_end + 10 + quantity - first)
    plan = solve(around_a_stop(quantity, pallet, at, tolerance), QUICK)
    assert sum(activity.end for activity in plan.activities[-2:]) == min(costs)


@pytest.mark.parametrize(
    ("parts", "due", "sizes", "lateness"),
    [
        (1, 400, ["1000"], 600),
        (4, 1000, ["1000"], 0),
        (4, 500, ["500"] * 2, 0),
        (4, 400, ["333.333", "333.333", "333.334"], 0),
        (2, 400, ["500"] * 2, 200),
    ],
)
def test_an_order_is_split_into_the_fewest_parts_that_meet_its_date(parts, due, sizes, lateness):
    case = plant([order("W1", 1000, due=due)], [line(f"L{n}", "W") for n in range(4)], split_parts=parts)
    plan = solve(case, QUICK)
    assert sorted(quantity for quantity, _, _ in jobs(plan)) == list(map(Fraction, sizes))
    assert plan.lateness == lateness
    assert check(case, plan).valid
