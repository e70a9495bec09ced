"""Calendars, moulds and units. Minute 0 is Monday 06:00, and a quantity of 1 takes a minute."""

from dataclasses import replace
from datetime import date, time

import pytest

from cpsched import InputError, read_case, validate
from cpsched.model.case import (
    DEFAULT_COLOURS,
    Colour,
    Holiday,
    Line,
    Mould,
    OrderProgress,
    PlannedJob,
    Product,
    Rate,
    Repair,
    Setup,
    Shift,
    Stop,
    WorkingHours,
)
from cpsched.validation import case_faults, require_plannable
from cpsched.validation.size import row_count_faults
from tests.plant import line, order, plant

W1, Y1 = order("W1", 100, mould="M"), order("Y1", 100, mould="M")
MOULD, FIVE = Mould("M", change_minutes=30), Setup("*", "*", 5)
MORNINGS = [WorkingHours(time(6), time(14))]
ONE_DAY = [WorkingHours(time(6), time(14), date(2024, 1, 1))]
LINES = [line("L1"), line("L2")]
NO_RATES = [Line("L1"), Line("L2")]


def shop(orders=(W1,), lines=LINES, **given):
    return plant(orders, lines, **{"moulds": [MOULD], "setups": [FIVE], **given})


def frozen(name, on, start):
    return PlannedJob(name, 100, on, start, frozen=True)


def painted(paint):
    return [*DEFAULT_COLOURS, Colour("Slate", "dark", paint=paint)]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"moulds": [Mould("M", 0)]}, "moulds 'M': copies must be 1 or more"),
        ({"moulds": [Mould("M", 1, 4, 0)]}, "cycle_seconds must be above 0"),
        ({"moulds": [Mould("M", change_minutes=-1)]}, "change_minutes must be 0 or more"),
        ({"lines": [line("L1", performance=85)]}, "performance must be at most 1.5"),
        ({"lines": [line("L1", quality=0)]}, "quality must be above 0"),
        ({"products": [Product("", None, 50, 60)]}, "min_order must be at most max_order"),
        ({"max_days_early": -1}, "max_days_early must be 0 or more"),
        ({"unit": "kg" * 21}, "at most 40 letters"),
        ({"orders": [replace(W1, due=date.max)], "max_days_early": 5}, "leave it blank"),
        ({"calendar": [WorkingHours(time(6), time(14), 7)]}, "a weekday is 0"),
        ({"calendar": [WorkingHours(time(6), time(14), date.max)]}, "95 years"),
        ({"holidays": [Holiday(date(2024, 1, 2), date.max)]}, "95 years"),
        ({"holidays": [Holiday(date(2024, 1, 3), date(2024, 1, 2))]}, "ends on 2024-01-02, not after"),
        ({"holidays": [Holiday(0, 60, "L1 L2")]}, "'L1 L2' names several lines"),
        ({"calendar": MORNINGS * 40, "holidays": [Holiday(date(2110, 1, 1))]}, "leave out the far dates"),
        ({"calendar": [WorkingHours(time(6), time(6, 1), 0)], "orders": [order("W1", 5000)]}, "4960 minutes"),
        ({"orders": [order("W1", 10**10)], "unit": "kg"}, "quantities are in kg and rates in kg a minute"),
        ({"lines": NO_RATES, "moulds": [Mould("M", 1, 1, 4000)]}, "over the limit"),
        ({"calendar": [replace(MORNINGS[0], line="L22")]}, "the nearest is 'L2'"),
        ({"holidays": [Holiday(0, 5, "L22")]}, "the nearest is 'L2'"),
        ({"setups": [FIVE, replace(FIVE, line="L22")]}, "the nearest is 'L2'"),
        ({"moulds": [Mould("M", lines="L1 L22")]}, "the nearest is 'L2'"),
        ({"orders": [replace(W1, mould="MM")]}, "unknown mould 'MM'; the nearest is 'M'"),
        ({"lines": [line("L1", running_mould="MM")]}, "the nearest is 'M'"),
        ({"moulds": [MOULD, MOULD]}, "mould 'M' is also in"),
        ({"moulds": [MOULD, Mould("none")]}, "its own meaning"),
        ({"setups": [FIVE, Setup("*", "*", 6, "L1"), Setup("*", "*", 7, "L1")]}, "on line 'L1' is 7"),
        ({"rates": [Rate(None, "W", 5), Rate(None, "W", 6)]}, "every line"),
        ({"orders": [W1, order("W2", 9, mould="N")], "moulds": [MOULD, Mould("N")]}, "has one mould"),
        ({"lines": [line("L1", "W", 9, running_mould="none")]}, "'none' running on line 'L1', but 'M'"),
        ({"lines": [line("L1", "W", 9), line("L2")], "moulds": [Mould("M", lines="L2")]}, "fits only L2"),
        ({"lines": [line("L1", "W", 9), line("L2", "W", 9)]}, "1 copy, but is running on 'L1' and 'L2'"),
        ({"setups": [replace(FIVE, line="L1")]}, "from 'clean' to 'W'"),
        ({"setups": [replace(FIVE, line="L1"), Setup("W", "*", 1, "L2")]}, "on line 'L2'"),
    ],
)
def test_one_fault(change, message):
    (fault,) = case_faults(shop(**change))
    assert message in fault.message


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            {"calendar": ONE_DAY, "lines": [line("L1", "W", 481)]},
            "for good at 2024-01-01 14:00.*running order",
        ),
        (
            {"calendar": ONE_DAY, "lines": [line("L1", "W", 476)], "maintenance": [Stop("L1", 900, 960)]},
            "cannot be purged for its stop of 2024-01-01 21:00",
        ),
        (
            {"calendar": [replace(ONE_DAY[0], line="L2")], "maintenance": [Stop("L2", 900, 960)]}
            | {"lines": [line("L1"), line("L2", "B")], "setups": [FIVE, Setup("B", "clean", 481)]},
            "cannot be purged.*set its rate to 0",
        ),
        (
            {"calendar": ONE_DAY, "lines": [line("L1", "W", 481)], "maintenance": [Stop("L1", 900, 960)]}
            | {"shifts": [Shift(time(6), time(14))]},
            "running order cannot be finished",
        ),
        ({"lines": [line("L1"), line("L2", rate=0)], "moulds": [Mould("M", lines="L2")]}, "fits only L2"),
        ({"orders": [replace(W1, line="L1")], "moulds": [Mould("M", lines="L2")]}, "fits only L2"),
        ({"lines": NO_RATES, "moulds": [Mould("M", cavities=4)]}, "no rate; give mould 'M' both cavities"),
        ({"rates": [Rate(None, "W", 0)]}, "no line in service"),
        ({"orders": [replace(W1, line="L1")], "rates": [Rate("L1", "W", 0)]}, "pinned to line 'L1'"),
        ({"lines": [Line("L1", 0)]}, "no line in service"),
        ({"calendar": ONE_DAY, "orders": [order("W1", 481)]}, "a job of 481 .*at most 480"),
        ({"calendar": ONE_DAY, "orders": [replace(W1, due=1821)], "max_days_early": 1}, "at most 99"),
        ({"calendar": ONE_DAY, "orders": [order(f"W{k}", 321) for k in range(3)]}, "963 minutes.*only 960"),
        ({"calendar": ONE_DAY, "holidays": [Holiday(date(2024, 1, 1))]}, "never open after 2024-01-01 06:00"),
        ({"calendar": ONE_DAY, "jobs": [frozen("W1", "L1", 381)]}, "frozen job .* cannot be finished"),
        ({"calendar": MORNINGS, "jobs": [frozen("W1", "L1", 480)]}, "closed until 2024-01-02 06:00"),
        (
            {"orders": [replace(W1, due=1541)], "max_days_early": 1, "jobs": [frozen("W1", "L1", 100)]},
            "max_days_early allows 2024-01-01 07:41",
        ),
        (
            {"orders": [W1, Y1], "jobs": [frozen("W1", "L1", 50), frozen("Y1", "L2", 179)]},
            "held then on 'L1'",
        ),
        (
            {"lines": [line("L1", "W", 99), line("L2")], "jobs": [frozen("W1", "L2", 128)]},
            "held then on 'L1'",
        ),
        (
            {"calendar": MORNINGS, "moulds": [Mould("M", change_minutes=476)], "setup_crews": 1},
            "481-minute change .*mounting 'M'.*open for at most 480 minutes at a time",
        ),
        ({"calendar": MORNINGS, "shifts": [Shift(time(13, 26), time(20))]}, "within a shift for at most 34"),
        (
            {
                "calendar": MORNINGS,
                "lines": [line("L1"), line("L2", rate=0)],
                "setups": [FIVE, Setup("*", "*", 451, "L1")],
                "setup_crews": 1,
            },
            "481-minute change",
        ),
    ],
)
def test_what_leaves_no_plan(change, words):
    assert case_faults(shop(**change)) == []
    with pytest.raises(InputError, match=words):
        require_plannable(shop(**change))


@pytest.mark.parametrize(
    "change",
    [
        {"lines": NO_RATES, "moulds": [Mould("M", 1, 8, 20)], "unit": "pieces"},
        {"calendar": [*MORNINGS, WorkingHours(time(6), time(15), date(2024, 1, 1))]},
        {"calendar": [WorkingHours(time(0), time(0), day) for day in range(6)]},
        {"orders": [replace(W1, mould="W")], "moulds": [Mould("W")], "rates": [Rate(None, "W", 1000)]},
        {"lines": NO_RATES, "rates": [Rate("L2", "W", 500)]},
        {"lines": NO_RATES, "rates": [Rate(None, "W", 500)], "moulds": [Mould("M", 1, 8, 20)], "unit": "kg"},
        {"lines": [Line("L1", None, "", "W", None, 9)], "rates": [Rate(None, "W", 0), Rate("L1", "W", 500)]},
        {"orders": [W1, order("W2", 100)]},
        {"lines": [line("L1", "W", running_mould="none"), line("L2", "W", 9)]},
        {"setups": [replace(FIVE, line="L1")], "moulds": [Mould("M", lines="L1")]},
        {
            "setups": [Setup("*", "*", 900), Setup("*", "*", 450, "L2")],
            "calendar": MORNINGS,
            "setup_crews": 1,
        },
        {"calendar": MORNINGS, "moulds": [Mould("M", change_minutes=900)]},
        {"calendar": ONE_DAY, "orders": [order("W1", 900, due=480)], "split_parts": 2},
        {"calendar": MORNINGS, "holidays": [Holiday(date(2024, 1, 2), date(2024, 1, 2))]},
        {"orders": [W1, Y1], "jobs": [frozen("W1", "L1", 50), frozen("Y1", "L2", 185)]},
        {"orders": [W1, Y1], "jobs": [frozen("W1", "L1", 50), frozen("Y1", "L1", 155)]},
        {
            "orders": [W1, Y1, order("B1", 90_000, mould="N")],
            "moulds": [Mould("M", 1, 1, 60), Mould("N", 1, 96, 4)],
            "unit": "pieces",
        },
        *({"colours": painted(paint)} for paint in ("#36454F", "#abc", "SlateGray")),
    ],
)
def test_a_sound_case_gets_no_word(change):
    assert validate(shop(**change)) == []


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lines": [line("L1", "W"), line("L2", "W", 9)]}, "1 copy, but is mounted on 'L1' and 'L2'"),
        ({"lines": [line("L1", "W"), line("L2")], "moulds": [Mould("M", lines="L2")]}, "does not fit"),
        ({"moulds": [Mould("M", cavities=4)]}, "has cavities but no cycle_seconds"),
        ({"rates": [Rate("L1", "M", 0)]}, "'M' is a mould, not a reference, so its rates are not used"),
        ({"setups": [FIVE, Setup("*", "M", 90)]}, "its setups are not used"),
        ({"calendar": [WorkingHours(time(6), time(22)), *ONE_DAY]}, "hours of 2024-01-01 change nothing"),
        ({"calendar": [*MORNINGS, WorkingHours(time(0), time(0), 6)]}, "Sunday is open for 24 hours"),
        ({"moulds": [Mould("M", cycle_seconds=4)]}, "has cycle_seconds but no cavities"),
        ({"moulds": [Mould("M", 1, 8, 20)], "unit": "kg"}, "gives pieces a minute, but the unit is kg"),
        ({"moulds": []}, "nothing keeps a mould on one line"),
        (
            {"calendar": [WorkingHours(time(6), time(14), date(2023, 1, 1), "L2")]},
            "'L2' ended at 2023-01-01 14:00",
        ),
        ({"calendar": [*MORNINGS, replace(ONE_DAY[0], line="L2")]}, "rows with no line do not apply"),
        ({"holidays": [Holiday(0, date(2024, 2, 1), "L2")]}, "whole horizon, until 2024-02-02 00:00"),
        ({"calendar": MORNINGS, "orders": [order("W1", 481, due=1440)]}, "at least 1 minutes late"),
        ({"orders": [replace(W1, due=500)], "max_days_early": 0}, "max_days_early holds it back"),
        ({"orders": [order("W1", 10**9)], "unit": "kg"}, "are they in kg, and the rates in kg a minute?"),
        ({"colours": painted("#12345")}, "#rrggbb, #rgb or a CSS colour name, not '#12345'"),
        ({"colours": painted("slategry")}, "the nearest is 'slategr"),
    ],
)
def test_one_warning(change, message):
    (warning,) = validate(shop(**change))
    assert message in warning.message


@pytest.mark.parametrize("name", ["shop-45", "shop-200", "caps-2020-sundays"])
def test_no_false_alarm(instances, name):
    assert validate(read_case(instances / name)) == []


@pytest.mark.parametrize(
    ("table", "row"), [("repairs", Repair("M", 0, 5)), ("progress", OrderProgress("W1", 1))]
)
def test_a_table_has_at_most_20_000_rows(table, row):
    assert not list(row_count_faults(shop(**{table: [row] * 20_000})))
    with pytest.raises(InputError, match=f"^{table} has 20,001 rows; the limit is 20,000$"):
        validate(shop(**{table: [row] * 20_001}))
