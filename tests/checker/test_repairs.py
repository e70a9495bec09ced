"""Repairs, as the checker, validation and the chart see them. A quantity of 1 takes a minute."""

import random
from datetime import date

import pytest

from cpsched import InputError, NoPlanError, PlannedJob, Repair, check, gantt, validate
from cpsched.model.case import Mould, Setup
from cpsched.report import summary
from cpsched.report.timetable import Timetable
from cpsched.validation import case_faults
from tests.plant import broken, checked, draft, job, line, order, plant

W1 = order("W1", 10, mould="M")
LINES = (line("L1"), line("L2"))


def shop(*repairs, orders=(W1,), lines=LINES, copies=1, **given):
    return plant(
        orders, lines, moulds=[Mould("M", copies)], setups=[Setup("*", "*", 5)], repairs=repairs, **given
    )


@pytest.mark.parametrize(
    ("repair", "is_kept"),
    [
        (Repair("M", 0, 100), True),
        (Repair("M", 0, 101), False),
        (Repair("M", 115, 200), True),
        (Repair("M", 114, 200), False),
        (Repair("M", 107, 108), False),
        (Repair("M", date(2023, 12, 31)), True),
        (Repair("M", date(2023, 12, 30), date(2024, 1, 1)), False),
    ],
)
def test_a_run_from_its_mounting_keeps_clear_of_a_repair(repair, is_kept):
    assert broken(shop(repair), job("L1", "W1", 100, 105, 115)) == ([] if is_kept else ["mould-copies"])


def test_the_violation_names_the_repair():
    (violation,) = check(shop(Repair("M", 110, 120)), draft(job("L1", "W1", 100, 105, 115))).violations
    assert violation.message == (
        "mould M is held here from Mon 2024-01-01 07:40 to Mon 2024-01-01 07:55; it has 1 copy, "
        "with 1 copy away for the repair from Mon 2024-01-01 07:50 to Mon 2024-01-01 08:00"
    )


@pytest.mark.parametrize("seed", range(100))
def test_against_a_count_of_every_minute(seed):
    """Frozen, the same jobs are refused by validation, which counts from the start of each."""
    rng = random.Random(seed)
    copies, starts = rng.randint(1, 3), [rng.randint(5, 60) for _ in range(3)]
    repairs = [
        Repair("M", first := rng.randint(-10, 70), first + rng.randint(1, 15), rng.choice([None, 1, 1]))
        for _ in range(rng.randint(1, 3))
    ]

    def is_short(lead):
        return any(
            sum(start - lead <= minute < start + 10 for start in starts)
            > max(0, copies - sum(row.copies or copies for row in repairs if row.start <= minute < row.end))
            for minute in range(80)
        )

    given = {"orders": [order(f"W{k}", 10, mould="M") for k in range(3)], "copies": copies}
    given["lines"] = [line(f"L{k}") for k in range(3)]
    jobs = [job(f"L{k}", f"W{k}", start - 5, start, start + 10) for k, start in enumerate(starts)]
    assert set(broken(shop(*repairs, **given), *jobs)) == ({"mould-copies"} if is_short(5) else set())
    frozen = shop(*repairs, **given, jobs=[PlannedJob(a.order, 10, a.line, a.start, True) for a in jobs])
    if is_short(0):
        with pytest.raises(NoPlanError, match="needs its mould"):
            validate(frozen)
    else:
        validate(frozen)


@pytest.mark.parametrize(
    ("repair", "message"),
    [
        (Repair("MM", 0, 5), "the nearest is 'M'"),
        (Repair("M", 5, 5), "ends at 2024-01-01 06:05, not after its start"),
        (Repair("M", 0, 5, 0), "copies must be 1 or more"),
        (Repair("M", 0, 5, 2), "1 copy, so 2 cannot be away"),
        (Repair("M", 0, date.max), "95 years"),
    ],
)
def test_a_senseless_repair(repair, message):
    (fault,) = case_faults(shop(repair))
    assert message in fault.message


def test_a_running_order_that_holds_the_mould_leaves_no_plan():
    lines = [line("L1", "W", 50)]
    assert validate(shop(Repair("M", 50, 60), lines=lines)) == []
    case = shop(Repair("M", 49, 60), lines=lines)
    assert case_faults(case) == []
    with pytest.raises(InputError, match=r"until 2024-01-01 06:50.*repair from 2024-01-01 06:49") as error:
        validate(case)
    assert isinstance(error.value, NoPlanError)


def test_a_mould_cannot_be_both_mounted_and_away():
    (warning,) = validate(shop(Repair("M", 0, 60), lines=[line("L1", "W")]))
    assert "set running_mould to none" in warning.message


def test_the_chart_by_mould_shows_a_repair_on_the_copy_that_is_free():
    case = shop(Repair("M", 3, 9, 1), Repair("M", 500, 600), copies=2)
    plan = checked(case, job("L1", "W1", 0, 5, 15))
    drawn = gantt(case, plan, by="mould").to_dict(validate=True)["datasets"]
    assert [bar["line"] for bar in drawn["jobs"]] == ["M (copy 1)"]
    assert [(bar["line"], bar["end"] - bar["start"]) for bar in drawn["stops"]] == [("M (copy 2)", 360_000)]
    rule = "Away for repair: 2024-01-01 06:03 to 2024-01-01 06:09 (1 of M)."
    assert rule in summary.rules(Timetable(case, plan))
