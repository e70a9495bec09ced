"""What-ifs under calendars, moulds and units. Minute 0 is Monday 00:00, and a piece takes a minute."""

from dataclasses import replace
from datetime import date, time
from fractions import Fraction

import pytest

from cpsched.model.calendars import open_time
from cpsched.model.case import Holiday, Line, Mould, PlannedJob, Rate, Repair, Shift, WorkingHours, mould_for
from cpsched.model.errors import InputError
from cpsched.model.repairs import copies_away
from cpsched.planner import solve
from cpsched.studies import edits
from cpsched.studies.calendar_edits import add_holiday, add_hours
from cpsched.studies.mould_edits import mould_away, set_copies
from cpsched.studies.outage import outage
from cpsched.validation import require_valid
from tests.small_plants import PATIENT, order, plant

DAY, WEEK = 1440, 7 * 1440
TUESDAY, SATURDAY = date(2026, 3, 3), date(2026, 3, 7)
MORNING = time(6), time(14)
RUNNING = Line("L1", running_reference="R", running_quantity=600)


def weekdays(closes, line=None):
    return tuple(WorkingHours(time(6), time(closes), day, line) for day in range(5))


def shop(*orders, lines=("L1", "L2"), settings=None, **tables):
    """It works from 06:00 to 14:00 on weekdays."""
    tables = {"calendar": weekdays(14), "moulds": (Mould("M", 1, 1, 60, change_minutes=30),), **tables}
    lines = tuple(Line(line) if isinstance(line, str) else line for line in lines)
    orders = orders or [order("a", 100, mould="M")]
    return plant(*orders, lines=lines, settings={"unit": "pieces", **(settings or {})}, **tables)


def hours(case, week=0):
    require_valid(case)
    return [open_time(case, name).between(week * WEEK, (week + 1) * WEEK) / 60 for name in case.line_named]


def test_overtime_adds_to_the_hours_that_each_line_has():
    case = shop(lines=("L1", "L2", "L3"), calendar=weekdays(14) + weekdays(22, "L3"))
    assert hours(add_hours(case, *MORNING, [5]), week=3) == [48, 48, 88]
    one = add_hours(case, *MORNING, [SATURDAY], ["L1"])
    assert (hours(one), hours(one, week=1)) == ([48, 40, 80], [40, 40, 80])
    assert hours(add_hours(one, time(14), time(16))) == [62, 54, 84]


def test_overtime_never_closes_a_line():
    assert hours(add_hours(shop(calendar=weekdays(14, "L1")), *MORNING, [5])) == [48, 168]
    for lines in (None, ["L1"]):
        case = add_hours(shop(calendar=()), *MORNING, [5], lines)
        assert hours(case) == [168, 168]
        assert "never close" in case.notices[0]


def test_only_overtime_on_a_date_is_worked_in_a_holiday():
    case = shop(holidays=(Holiday(TUESDAY),))
    assert hours(add_hours(case, time(6), time(16), [1])) == [32, 32]
    assert hours(add_hours(case, time(6), time(9), [TUESDAY])) == [35, 35]
    one = add_hours(case, time(6), time(9), [TUESDAY], ["L2"])
    assert hours(one) == [32, 35]
    assert "holiday" in one.notices[0]


def test_overtime_outside_the_shifts_says_so():
    case = shop(shifts=(Shift(*MORNING),))
    assert not add_hours(case, *MORNING, [5]).notices
    assert "no setup" in add_hours(case, time(14), time(16)).notices[0]


def test_a_holiday_frees_the_frozen_jobs_in_its_way():
    starts = {"a": 400, "b": 800, "c": 2 * DAY + 600}  # b pauses until Tuesday.
    jobs = tuple(PlannedJob(name, 100, "L1", start, True) for name, start in starts.items())
    case = shop(*(order(name, 100, mould="M") for name in starts), jobs=jobs)
    closed = add_holiday(case, TUESDAY)
    assert (hours(closed), [job.frozen for job in closed.jobs]) == ([32, 32], [True, False, True])
    other = add_holiday(case, TUESDAY, SATURDAY, ["L2"])
    assert (hours(other), other.jobs) == ([40, 8], jobs)


def test_a_mould_away_from_the_start_is_taken_off():
    case = shop(lines=(RUNNING, "L2"), jobs=(PlannedJob("a", 100, "L1", DAY + 600, True),))
    away = mould_away(case, "M", TUESDAY)
    assert (away.lines[0].running, away.lines[0].running_mould) == (False, "none")
    assert (away.orders[1].quantity, away.orders[1].mould, away.jobs[0].frozen) == (600, "M", False)
    assert min(job.setup_start for job in solve(away, PATIENT).activities) == 2 * DAY + 360


def test_a_later_repair_cuts_the_running_order_which_resumes_after_it():
    """Monday makes 480 and Tuesday 60 more. On Wednesday the mould is mounted from 06:00 to 06:30."""
    away = mould_away(shop(lines=(RUNNING,)), "M", None, DAY + 420)
    assert (away.lines[0].running_quantity, away.orders[1].quantity) == (540, 60)
    jobs = [job for job in solve(away, replace(PATIENT, lines="all")).activities if job.kind == "order"]
    assert [job.end - 2 * DAY for job in jobs] == [450, 550]


def test_a_repair_of_one_copy_takes_the_one_that_is_needed_longer():
    lines = RUNNING, replace(RUNNING, line="L2", running_quantity=200)
    jobs = PlannedJob("a", 100, "L2", 560, True), PlannedJob("b", 100, "L1", DAY + 500, True)
    orders = order("a", 100, mould="M"), order("b", 100, mould="M")
    case = shop(*orders, lines=lines, jobs=jobs, moulds=(Mould("M", 2, 1, 60),))
    away = mould_away(case, "M", DAY + 550, 400, copies=1)
    assert [line.running_quantity for line in away.lines] == [40, 200]
    assert [job.frozen for job in away.jobs] == [True, False]
    assert solve(away, PATIENT).activities
    for bad, message in (({"copies": 3}, "2 copies, so 3"), ({"start": 900}, "must end after")):
        with pytest.raises(InputError, match=message):
            mould_away(case, "M", 800, **bad)


def test_a_further_copy_is_not_away_for_an_earlier_repair():
    more = set_copies(shop(repairs=(Repair("M", 100, 300), Repair("M", 200, 400))), "M", 2)
    assert copies_away(more) == {"M": ((100, 400),)}
    assert "no further copy" in more.notices[0]


def test_copies():
    assert set_copies(shop(), "M", 2).moulds[0].copies == 2
    for case, name, copies in ((shop(), "M", 0), (shop(), "N", 1), (shop(moulds=()), "M", 1)):
        with pytest.raises(InputError, match="mould"):
            set_copies(case, name, copies)


def test_a_factor_scales_the_rates_of_moulds_and_of_every_line():
    case = shop(rates=(Rate(None, "S", 6), Rate(None, "T", 6), Rate("L1", "T", 0)))
    fast = edits.scale_rate(case, "L1", Fraction(2))
    require_valid(fast)
    rates = [[fast.rate(line, reference) for reference in "RSTU"] for line in fast.lines]
    assert rates == [[2, 12, 0, 0], [1, 6, 6, 0]]
    slow = edits.scale_rate(case, "L1", Fraction(1, 2))
    assert [slow.rate(slow.lines[0], reference) for reference in "RSTU"] == [0.5, 3, 0, 0]
    assert "a factor" in edits.change_rate(case, "L1", Fraction(9)).notices[0]


def test_a_rate_is_refused_where_the_mould_does_not_fit():
    with pytest.raises(InputError, match="does not fit"):
        edits.change_rate(shop(moulds=(Mould("M", 1, 1, 60, "L1"),)), "L2", Fraction(5), "R")


def test_a_mould_outlives_the_row_that_gave_it():
    case = shop(order("a", 5, mould="M"), order("b", 5), lines=(RUNNING,))
    for left in (edits.cancel_order(case, "a"), edits.cancel_order(edits.cancel_order(case, "b"), "a")):
        assert left.rate(left.lines[0], "R") == 1
    assert mould_for(edits.change_order(case, "a", reference="S"), "S") is None
    alone = replace(shop(lines=(replace(RUNNING, running_mould="M"), "L2")), orders=())
    down = edits.take_down(alone, "L1")
    require_valid(down)
    assert down.rate(down.lines[1], "R") == 1


@pytest.mark.parametrize(
    ("start", "settings", "runs"),
    [(DAY + 400, {}, 500), (DAY + 370, {}, 470), (DAY + 370, {"setup_crews": 1}, 460), (1000, {}, 460)],
)
def test_an_outage_counts_open_minutes_and_pieces(start, settings, runs):
    """Monday has 480 open minutes. The purge takes 20, and under crew rules cannot pause."""
    case = shop(lines=(RUNNING,), setups=[("R", "clean", 20)], settings=settings)
    down = outage(case, "L1", start, 2 * DAY)
    require_valid(down)
    assert (down.lines[0].running_quantity, down.orders[1].quantity) == (runs, 600 - runs)
    assert down.minute(down.maintenance[0].start) == start


def test_an_outage_frees_a_frozen_job_whose_purge_finds_no_shift():
    """It ends at 08:20, after the shift."""
    tables = {"setups": [("R", "clean", 20)], "jobs": (PlannedJob("a", 100, "L1", 400, True),)}
    assert outage(shop(**tables), "L1", 800, 900).jobs[0].frozen
    assert not outage(shop(shifts=(Shift(time(6), time(8)),), **tables), "L1", 800, 900).jobs[0].frozen
