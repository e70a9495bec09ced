import json
import os
from dataclasses import replace
from datetime import datetime, time
from fractions import Fraction

import numpy as np
import pytest

from cpsched.checker import check
from cpsched.files.cases.writer import write_case
from cpsched.model.case import Holiday, Line, Mould, Product, Rate
from cpsched.model.errors import InputError, NoPlanError
from cpsched.studies import probing
from cpsched.studies.promise.study import promise
from tests.small_plants import (
    DAY,
    FRIDAY,
    PATIENT,
    THURSDAY,
    open_minutes,
    order,
    outcomes,
    plant,
    random_plant,
    random_shop,
    shop_can_be_on_time,
    weekdays,
    with_releases,
)

ONE_LINE = replace(PATIENT, lines=("L1",))
SEEDS = int(os.environ.get("CPSCHED_TEST_SEEDS", 8))


def ends(plan):
    return {job.order: job.end for job in plan.activities if job.kind == "order"}


@pytest.mark.parametrize("seed", range(10))
def test_a_promise_is_the_earliest_that_harms_nobody(seed):
    case = random_plant(seed, orders=3)
    answer = promise(case, "A", 20, PATIENT)
    allowed = {row.order: max(row.due, ends(answer.base)[row.order]) for row in case.orders if row.due}

    def harmless(outcome):
        return all(outcome[name] <= latest for name, latest in allowed.items())

    for row in case.orders:  # An order of weight 0 need not be as late as the base leaves it.
        if row.due and not row.weight:
            allowed[row.order] = max(
                row.due, min(each[row.order] for each in filter(harmless, outcomes(case, PATIENT.lines)))
            )
    assert answer.end == min(
        each[answer.order] for each in filter(harmless, outcomes(answer.case, PATIENT.lines))
    )
    assert answer.proved
    assert harmless(ends(answer.plan))
    assert check(answer.case, answer.plan).valid


@pytest.mark.parametrize("backend", ["cpsat", "milp"])
def test_an_order_of_weight_zero_is_protected_too(backend):
    case = plant(order("a", 10, 15, weight=0), order("b", 5, 99, release=10))
    answer = promise(case, "R", 10, replace(ONE_LINE, backend=backend))
    assert answer.end == 20
    assert "b" in [move.order for move in answer.moves]


def test_an_order_of_weight_zero_that_could_be_on_time_is_not_left_late():
    answer = promise(plant(order("a", 10, 10, weight=0), order("b", 10)), "R", 10, ONE_LINE)
    assert (answer.base.late_orders, answer.plan.late_orders, answer.end) == (("a",), (), 20)


def test_max_tardiness_is_room_to_use():
    assert promise(plant(order("a", 10, 15), settings={"max_tardiness": 5}), "R", 10, ONE_LINE).end == 10


def test_a_large_quantity_is_split_and_ends_with_its_last_job():
    case = plant(order("a", 5, 5), lines=2, products=(Product("", max_order=Fraction(20)),))
    answer = promise(case, "R", 50, PATIENT)
    assert (sorted(job.quantity for job in answer.jobs), answer.end) == ([10, 20, 20], 30)


def test_a_line_opens_only_if_none_in_use_can_make_it():
    lines = Line("L1", Fraction(1000), "", "R", None, Fraction(5)), Line("L2", Fraction(500))
    case = plant(
        order("a", 5), lines=lines, rates=(Rate("L1", "S", Fraction(0)), Rate("L2", "R", Fraction(0)))
    )
    answer = promise(case, "S", 10, replace(PATIENT, lines=None))
    assert (answer.line, answer.end) == ("L2", 20)
    with pytest.raises(InputError, match="none of the lines in use"):
        promise(case, "S", 10, ONE_LINE)


def test_the_real_case(cli, instances):
    asked = "--reference", "A100000036", "--quantity", 1050, "--lines", "L01,L03,L04,L08,L11,L12"
    result = cli("promise", instances / "caps-2020", *asked, "--time-limit", 60, "--repeatable", "--json")
    answer = json.loads(result.stdout)
    assert result.exit_code == 0
    assert [answer[key] for key in ("end", "line", "date", "proved")] == [
        1662,
        "L04",
        "2020-11-20 00:57",
        True,
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--reference", "A10000036", "--quantity", 5], "nearest is 'A100000036'"),
        (["--reference", "A100000036", "--quantity", 0], "above 0"),
        (["--reference", "A100000036", "--quantity", 5, "--colour", "Red"], "White"),
        (["--reference", "A100000036", "--quantity", 5, "--product", "AA"], "nearest is 'A'"),
    ],
)
def test_bad_requests(cli, instances, arguments, message):
    result = cli("promise", instances / "caps-2020", *arguments)
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.parametrize("backend", ["cpsat", "milp"])
@pytest.mark.parametrize(("price", "end_of_e"), [(9, 180), (11, 120)])
def test_a_move_pays_its_price_on_both_backends(backend, price, end_of_e):
    """The new order drives C to L2. Putting it before E there would save 10, and move E."""
    orders = order("A", 40, line="L1"), order("B", 50, line="L2"), order("C", 60), order("E", 70, line="L2")
    case = plant(*orders, lines=2, rates=[Rate("L2", "N", 0)], settings={"move_price": price})
    assert (
        ends(promise(case, "N", 200, replace(PATIENT, backend=backend), colour="White").plan)["E"] == end_of_e
    )


def test_a_repeatable_promise_has_time_for_its_probes():
    answer = promise(plant(order("A", 300)), "R", 600, replace(ONE_LINE, time_limit=3, repeatable=True))
    assert (answer.end, answer.proved) == (600, True)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_a_promise_in_a_shop_is_the_earliest_date_that_holds(seed):
    case = random_shop(seed, orders=2)
    answer = promise(case, "B", 30, PATIENT, mould="M")
    *_, new = answer.case.orders
    base, days = ends(answer.base), case.settings.max_days_early
    others = [replace(o, due=o.due and max(o.due, base[o.order])) for o in with_releases(case).orders]

    def holds(date):
        dated = replace(new, due=date, release=days and date - int(days * DAY))
        return shop_can_be_on_time(replace(with_releases(case), orders=(*others, dated)))

    is_open = open_minutes(case, "L1") | open_minutes(case, "L2")
    earlier = np.flatnonzero(is_open[: answer.end - 1]) + 1
    assert answer.proved
    assert check(answer.case, answer.plan).valid
    assert all(row.due is None or ends(answer.plan)[row.order] <= row.due for row in others)
    assert holds(answer.end)
    assert not any(map(holds, earlier[-300 if days else -1 :].tolist()))


def shop(*orders, **settings):
    """From Thursday 06:00, working Monday to Friday until 14:00, at a piece a minute."""
    return plant(
        *orders,
        lines=(Line("L1", Fraction(1)), Line("L2", Fraction(1))),
        calendar=weekdays(time(14)),
        moulds=[Mould("M", change_minutes=30), Mould("N", cavities=2, cycle_seconds=60, lines=("L2",))],
        settings={"start": THURSDAY, "unit": "pieces", **settings},
    )


def test_a_new_order_waits_for_its_mould_and_for_monday():
    """The mould makes the first order by 13:10. Then 50 minutes are left before the holiday."""
    case = replace(shop(order("a", 400, 430, mould="M")), holidays=[Holiday(FRIDAY)])
    answer = promise(case, "R", 110, PATIENT)
    assert (answer.date, answer.proved) == (datetime(2026, 3, 9, 7), True)


def test_an_order_that_is_put_last_keeps_to_the_calendar_and_the_mould(monkeypatch):
    monkeypatch.setattr(probing, "least_late", lambda *_, **__: None)
    monkeypatch.setattr(probing, "narrowed", lambda best, *_: best)
    answer = promise(shop(order("a", 400, 430, mould="M", line="L2")), "R", 600, PATIENT)
    assert check(answer.case, answer.plan).valid
    assert answer.date.date().isoformat() == "2026-03-09"


def test_the_promised_date_holds_back_the_start():
    """Begun on Friday it would end on Monday, which is more than two days later."""
    case = shop(order("a", 450, 480, mould="M"), max_days_early=2, max_tardiness=5)
    answer = promise(case, "R", 600, PATIENT)
    assert (answer.date, answer.proved) == (datetime(2026, 3, 10, 8), True)
    assert answer.case.order_named[answer.order].due == answer.date


def test_no_date_is_promised_for_more_than_max_days_early_holds():
    with pytest.raises(NoPlanError, match="takes longer than max_days_early, 1, allows"):
        promise(shop(order("a", 5), max_days_early=1), "R", 481, PATIENT)


def test_a_new_reference_is_given_a_mould_and_a_quantity_in_the_unit(cli, tmp_path):
    write_case(shop(order("a", 5, mould="M")), tmp_path / "case")
    asked = "promise", tmp_path / "case", "--quantity", 1200, "--lines", "all", "--reference"
    result = cli(*asked, "S", "--mould", "N")
    assert "1,200 pieces of S can be ready by 2026-03-06 08:00 on L2." in result.stdout
    assert "is made with mould M, so not with N" in cli(*asked, "R", "--mould", "N").stderr
    assert "unknown mould 'Q'" in cli(*asked, "S", "--mould", "Q").stderr
