"""Which lines are used, where they are closed or share crews. A quantity is its minutes."""

from dataclasses import replace

import pytest

from cpsched import Options, Stop, promise, solve
from tests.plant import line, order, plant

PATIENT = Options(time_limit=120, workers=1)
MONTH = 30 * 1440


@pytest.mark.parametrize("method", ["integrated", "two-phase"])
@pytest.mark.parametrize(
    ("opens", "stop", "used"),
    [
        (MONTH, None, "L2"),
        (3000, None, "L2"),
        (None, (-10, MONTH), "L2"),
        (None, (100, MONTH), "L2"),
        (None, (5000, MONTH), "L1"),  # The work is done before the stop.
        (60, None, "L1"),  # It ends at 660, and on L2 at 750.
    ],
)
def test_a_closed_line_is_used_only_if_it_still_ends_sooner(method, opens, stop, used):
    lines = [line("L1", "W", available_from=opens), line("L2", "W", rate=800)]
    case = plant([order("W1", 600)], lines, maintenance=[Stop("L1", *stop)] if stop else [])
    assert solve(case, replace(PATIENT, method=method)).lines == (used,)


@pytest.mark.parametrize(
    ("first", "stop", "orders"),
    [
        (line("L1", "B", 50, available_from=MONTH), None, []),
        (line("L1", "B", 50, available_from=MONTH // 3), None, []),
        (line("L1", "B", available_from=MONTH // 3), None, [order("B2", 50, line="L1")]),
        (line("L1", "B", 500), 1200, []),  # The running order and the purge leave 460 minutes.
        (line("L1", "B"), 700, []),
    ],
)
def test_a_job_does_not_wait_for_a_line_that_closes_before_it_is_done(first, stop, orders):
    stops = [Stop("L1", stop, MONTH, 0)] if stop else []
    case = plant([order("B1", 600), *orders], [first, line("L2", "B", rate=800)], maintenance=stops)
    assert [(a.line, a.end) for a in solve(case, PATIENT).activities if a.order == "B1"] == [("L2", 750)]


def test_a_promise_does_not_wait_out_a_long_stop():
    case = plant(
        [order("W1", 100)], [line("L1", "W", 10), line("L2", "W")], maintenance=[Stop("L1", 700, MONTH, 0)]
    )
    answer = promise(case, "W", 800, PATIENT)
    assert (answer.line, answer.end) == ("L2", 800)


def test_a_promise_on_an_empty_book_takes_an_open_line():
    case = plant([], [line("L1", "W", available_from=MONTH), line("L2", "W", rate=800)])
    answer = promise(case, "W", 80, PATIENT, colour="White")
    assert (answer.line, answer.end) == ("L2", 100)


def test_a_line_is_opened_against_lateness_that_comes_from_another_products_setups():
    """Alone, each product is on time after a setup of 60. With one crew, B2 needs L3, which is set up."""
    lines = [
        line("L1", "W", 10, product="A"),
        line("L2", "W", 10, product="B"),
        line("L3", "B", rate=900, product="B"),
    ]
    orders = [order("R1", 90, product="A", due=160), order("B2", 90, product="B", due=160)]
    plan = solve(plant(orders, lines, setup_crews=1), PATIENT)
    assert (plan.lines, plan.lateness) == (("L1", "L2", "L3"), 0)
    assert [(part.opened_lines, part.lines_proved) for part in plan.products] == [((), True), (("L3",), True)]


def test_another_products_line_is_left_out_when_its_purge_takes_the_crew():
    """L2 would purge from 0 to 240, while R1 needs the crew from 10 to 70."""
    lines = [
        line("L1", "W", 10, product="A"),
        line("L2", "B", product="B"),
        line("L3", "B", rate=900, product="B"),
    ]
    orders = [order("R1", 90, product="A", due=160), order("B2", 90, product="B")]
    plan = solve(plant(orders, lines, setup_crews=1, maintenance=[Stop("L2", 240, 300, 0)]), PATIENT)
    assert (plan.lines, plan.lateness) == (("L1", "L3"), 0)


def test_given_lines_are_not_called_proved_while_another_would_help():
    case = plant([order(f"W{n}", 100, due=100) for n in range(2)], [line("L1", "W"), line("L2", "W")])
    (plan,) = solve(case, replace(PATIENT, lines=("L1",))).products
    assert (plan.lateness, plan.status, plan.lines_proved) == (100, "optimal", False)
