from datetime import date, datetime
from fractions import Fraction

import pytest

from cpsched.model.case import Line, PlannedJob, Rate, Stop
from cpsched.model.errors import InputError
from cpsched.studies import edits
from cpsched.studies.outage import outage
from cpsched.validation import require_valid
from tests.small_plants import order, plant

LINES = (Line("L1", Fraction(1000), "", "R", "Blue", Fraction(100)), Line("L2", Fraction(1000)))


def dues(case):
    return [case.due_minute(row) for row in case.orders]


def stops(case):
    return [(case.minute(stop.start), case.minute(stop.end), stop.tolerance) for stop in case.maintenance]


def test_due_dates_shift_cap_and_squeeze():
    case = plant(order("a", 1, 3000), order("b", 1, date(2026, 3, 3)), order("c", 1), order("d", 1, -10))
    assert dues(edits.shift_due(case, -40)) == [2960, 1400, None, -50]
    assert dues(edits.shift_due(case, 5, ["b"])) == [3000, 1445, None, -10]
    assert dues(edits.cap_due(case, datetime(2026, 3, 3, 1))) == [1500, 1440, None, -10]
    assert dues(edits.squeeze_due(case, Fraction(1, 2))) == [1500, 720, None, -10]


def test_a_line_taken_down_hands_over_its_work():
    case = plant(order("a", 5, line="L1"), lines=LINES, jobs=(PlannedJob("a", Fraction(5), "L1", 100, True),))
    down = edits.take_down(case, "L1")
    require_valid(down)
    assert down.orders == (order("a", 5), order("L1 remainder", 100, colour="Blue"))
    assert (down.lines[0].rate, down.lines[0].running_quantity) == (0, 0)
    assert down.jobs == (PlannedJob("a", Fraction(5)),)


@pytest.mark.parametrize(("start", "runs", "stop"), [(200, 100, 200), (70, 50, 70), (10, 0, 0), (0, 0, 0)])
def test_an_outage_cuts_the_running_order_in_time_for_its_purge(start, runs, stop):
    down = outage(plant(order("a", 5), lines=LINES, setups=[("R", "clean", 20)]), "L1", start, 300)
    require_valid(down)
    assert down.lines[0].running_quantity == runs
    assert sum(row.quantity for row in down.orders) == 5 + 100 - runs
    assert stops(down) == [(stop, 300, 0)]


def test_an_outage_takes_in_a_stop_and_frees_frozen_jobs():
    jobs = PlannedJob("a", Fraction(5), "L1", 198, True), PlannedJob("b", Fraction(5), "L1", 10, True)
    case = plant(order("a", 5), order("b", 5), maintenance=(Stop("L1", 250, 400),), jobs=jobs)
    down = outage(case, "L1", 200, 300)
    assert stops(down) == [(200, 400, 0)]
    assert [job.frozen for job in down.jobs] == [False, True]


def test_a_colour_outlives_the_order_that_gave_it():
    case = plant(order("a", 5, colour="Red"), order("b", 5))
    assert edits.cancel_order(case, "a").colour_of == {"R": "Red"}
    assert edits.change_order(case, "a", reference="S").colour_of == {"R": "Red"}


def test_a_factor_scales_the_rates_of_single_references_too():
    case = plant(order("a", 5), rates=(Rate("L1", "R", Fraction(500)),))
    slow = edits.scale_rate(case, "L1", Fraction(1, 2))
    assert [slow.rate(slow.lines[0], reference) for reference in "RS"] == [250, 500]


def test_a_new_reference_needs_its_product_where_there_are_several():
    lines = Line("L1", Fraction(1), "A"), Line("L2", Fraction(1), "B")
    case = plant(order("a", 5, product="B"), lines=lines)
    assert edits.add_order(case, order("b", 5)).orders[1].product == "B"
    with pytest.raises(InputError, match="A or B"):
        edits.add_order(case, order("b", 5, reference="S"))
