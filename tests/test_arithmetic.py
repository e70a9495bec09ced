from dataclasses import replace
from datetime import date, time
from fractions import Fraction
from functools import partial

import pytest

from cpsched import Setup
from cpsched.model import arithmetic
from cpsched.model.case import Holiday, Line, Mould, Product, Rate, WorkingHours
from cpsched.model.deadlines import release
from cpsched.model.setups import STOPPED, Setups, State, running_state, state_for
from tests.plant import line, order, plant


def test_the_figures_of_the_thesis(caps):
    assert round(arithmetic.capacity(caps, "A")) == 15_114
    assert arithmetic.max_order(caps, "A") == 2940
    assert len(arithmetic.jobs(caps, "A")) == 26
    assert arithmetic.setup_weight(caps, "A", ["L01", "L03", "L04", "L08", "L11", "L12"]) == 294


def test_durations_are_exact():
    duration = partial(arithmetic.duration, plant([], []))
    assert duration(Fraction("2.1"), Fraction("0.7")) == 3000  # Floats give 3000.0000000000005.
    assert duration(Fraction(1), Fraction(999)) == 2


def test_the_most_specific_setup_row_wins():
    rows = [("*", "*", 1), ("light", "dark", 2), ("White", "*", 3), ("*", "B", 4), ("clean", "*", 5)]
    case = plant([order(name, 1) for name in "WYBR"], [line("L1")], setups=[Setup(*row) for row in rows])

    def minutes(source, target):
        return Setups(case).minutes("L1", State(source), State(target))

    assert minutes("W", "R") == 3  # Both rows add up to 2, and White is the more specific source.
    assert minutes("Y", "R") == 2
    assert minutes("W", "B") == 4
    assert minutes(None, "B") == 5
    assert minutes("R", None) == 1
    assert minutes("B", "B") == minutes(None, None) == 0


def test_a_unit_is_counted_as_it_is():
    case = plant(
        [order("W1", 90_000)], [line("L1", rate=40), line("L2", rate=20)], unit="pieces", setup_weight=None
    )
    assert arithmetic.duration(case, Fraction(100), Fraction(3)) == 34
    assert arithmetic.made_in(case, 10, Fraction(3)) == 30
    in_thousands = plant([order("W1", 90)], case.lines, setup_weight=None)
    assert [arithmetic.setup_weight(each, "", ["L1", "L2"]) for each in (case, in_thousands)] == [6, 6]


def test_a_rate_comes_from_its_row_or_else_the_mould_or_else_the_line():
    one, other = line("L1", rate=7, performance=0.9, quality=0.5), Line("L2")
    moulds = [Mould("M", 1, 8, 24), Mould("N", lines="L1")]
    case = plant([order("W1", 1, mould="M"), order("B1", 1, mould="N")], [one, other], moulds=moulds)

    def rates(reference, *rows):
        return [replace(case, rates=rows).rate(each, reference) for each in case.lines]

    assert rates("W") == [9, 20]
    assert rates("W", Rate(None, "W", 5), Rate("L2", "W", 6)) == [5, 6]
    assert rates("W", Rate("L1", "W", 0)) == [0, 20]
    assert rates("B") == rates("B", Rate("L2", "B", 5)) == rates("R") == [7, 0]
    assert case.rate(line("L3", rate=0), "W") == 0


def test_capacity_counts_open_minutes_at_the_rate_over_all_work():
    case = plant(
        [order("W1", 600), order("B1", 600)],
        [Line("L1")],
        rates=[Rate(None, "W", 10), Rate(None, "B", 30)],
        calendar=[WorkingHours(time(6), time(14), day) for day in range(5)],
        holidays=[Holiday(date(2024, 1, 2))],
        unit="kg",
    )
    assert arithmetic.usual_rate(case, case.lines[0]) == 15  # 1,200 kg in 60 + 20 minutes.
    assert arithmetic.capacity(case, "") == 10 * 480 * 15  # Eleven weekdays, less one.


@pytest.mark.parametrize(("quantity", "sizes"), [(229, [100, 129]), (230, [100, 100, 30]), (20, [20])])
def test_a_rest_below_min_order_joins_the_job_before(quantity, sizes):
    case = plant([order("W1", quantity)], [line("L1")], products=[Product("", None, 100, 30)])
    assert [job.quantity for job in arithmetic.jobs(case, "")] == sizes


def test_a_setup_is_the_row_of_its_line_and_the_change_of_mould():
    case = plant(
        [order("W1", 1, mould="M"), order("Y1", 1, mould="M"), order("B1", 1, mould="N")],
        [line("L1", "W", running_mould="none"), line("L2", "W")],
        moulds=[Mould("M", change_minutes=30), Mould("N", change_minutes=70)],
        setups=[Setup("*", "*", 5), Setup("W", "B", 8), Setup("*", "dark", 2, "L2")],
    )
    minutes, (white, yellow, black) = Setups(case).minutes, (state_for(case, name) for name in "WYB")
    assert [minutes(name, white, black) for name in ("L1", "L2")] == [78, 72]
    assert minutes("L2", white, yellow) == minutes("L2", white, STOPPED) == 5
    assert minutes("L2", STOPPED, white) == minutes("L2", black, white) == 35
    assert [minutes("L1", running_state(case, each), white) for each in case.lines] == [30, 0]


@pytest.mark.parametrize(
    ("given", "first"),
    [
        ({}, 0),
        ({"due": 500}, 0),
        ({"due": 3000}, 840),
        ({"due": 3000, "release": 900}, 900),
        ({"release": -5}, 0),
    ],
)
def test_max_days_early_is_a_release(given, first):
    assert release(plant([], [], max_days_early=1.5), order("W1", 1, **given)) == first
