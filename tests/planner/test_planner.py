import os
import signal
import subprocess
import sys
from dataclasses import replace
from datetime import time
from itertools import combinations
from threading import Event

import pytest

from cpsched import (
    InputError,
    NoPlanError,
    Options,
    PlannedJob,
    Product,
    Rate,
    Shift,
    Stop,
    check,
    read_case,
    read_plan,
    solve,
    write_case,
)
from tests import small_plants
from tests.plant import line, order, plant

PATIENT = Options(time_limit=120, workers=1)


def times(plan):
    return [(a.line, a.order or a.kind, a.start, a.end) for a in plan.activities]


@pytest.mark.parametrize("backend", ["cpsat", "milp"])
class TestRulesOnPaper:
    @pytest.fixture(autouse=True)
    def _backend(self, backend):
        self.solve = lambda case, **options: solve(case, replace(PATIENT, backend=backend, **options))

    def test_a_stop_after_dark_costs_a_purge_and_white_after_it_ten_minutes(self):
        case = plant([order("W1", 100)], [line("L1", "B", 50)], maintenance=[Stop("L1", 340, 400)])
        plan = self.solve(case)
        assert times(plan) == [
            ("L1", "running", 0, 50),
            ("L1", "maintenance", 290, 350),
            ("L1", "W1", 360, 460),
        ]
        assert plan.objective == 50 + 350 + 460 + 240 + 10

    def test_a_stop_that_the_running_order_cannot_clear_starts_as_soon_as_it_can(self):
        plan = self.solve(plant([order("W1", 5)], [line("L1", "B", 500)], maintenance=[Stop("L1", 100, 160)]))
        assert ("L1", "maintenance", 740, 800) in times(plan)
        assert any("as soon as it can" in notice for notice in plan.notices)

    def test_a_stop_under_way_stays_and_leaves_the_line_clean(self):
        plan = self.solve(plant([order("B1", 5)], [line("L1", "B")], maintenance=[Stop("L1", -30, 90)]))
        assert times(plan) == [("L1", "maintenance", -30, 90), ("L1", "B1", 150, 155)]

    def test_a_stop_on_a_line_not_in_use_is_shown_and_costs_nothing(self):
        case = plant([order("W1", 5)], [line("L1", "W"), line("L2")], maintenance=[Stop("L2", 100, 160)])
        plan = self.solve(case, lines=("L1",))
        assert times(plan) == [("L1", "W1", 0, 5), ("L2", "maintenance", 100, 160)]
        assert plan.objective == 5

    def test_splitting_and_a_lines_own_rate(self):
        tables = {"products": [Product("", max_order=60)], "rates": [Rate("L1", "W", 700)]}
        plan = self.solve(plant([order("W1", 100)], [line("L1", "W")], **tables))
        assert times(plan) == [("L1", "W1", 0, 58), ("L1", "W1", 58, 144)]  # 57.1 and 85.7 minutes.

    def test_max_tardiness_forgives_but_is_still_reported(self):
        plan = self.solve(plant([order("W1", 100, due=70, weight=2)], [line("L1", "W")], max_tardiness=30))
        assert (plan.late_orders, plan.lateness, plan.total_tardiness) == ((), 0, 60)

    def test_a_frozen_job_stays_where_it_is(self):
        frozen = PlannedJob("W1", 100, "L1", 20, frozen=True)
        plan = self.solve(plant([order("W1", 100), order("W2", 21)], [line("L1", "W")], jobs=[frozen]))
        assert times(plan) == [("L1", "W1", 20, 120), ("L1", "W2", 120, 141)]

    def test_two_phase_raises_lines_per_colour_before_it_is_late(self):
        orders = [order(f"W{n}", 100, due=100) for n in range(2)] + [order("B1", 200)]
        case = plant(orders, [line("L1", "W"), line("L2", "W")], lines_per_colour=1)
        plan = self.solve(case, method="two-phase", lines="all")
        assert plan.lateness == 0
        assert any("lines_per_colour is raised from 1 to 2" in notice for notice in plan.notices)

    def test_given_lines_and_maps_are_never_overridden(self):
        case = plant([order(f"W{n}", 100, due=100) for n in range(2)], [line("L1", "W"), line("L2", "W")])
        for given in ({"lines": ("L1",)}, {"colour_map": (("White", "L1"),)}):
            plan = self.solve(case, **given)
            assert (plan.lines, plan.lateness) == (("L1",), 100)


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("method", ["integrated", "two-phase"])
def test_the_lines_opened_are_the_fewest(seed, method):
    case = small_plants.random_plant(seed)

    def least_lateness(lines):
        return min(
            sum(row.weight * max(0, ends[row.order] - row.due) for row in case.orders if row.due is not None)
            for ends in small_plants.outcomes(case, lines)
        )

    (plan,) = solve(case, replace(PATIENT, method=method)).products
    first = [name for name in plan.lines if name not in plan.opened_lines]
    spare = [name for name in case.line_named if name not in first]
    least = least_lateness([*first, *spare])
    enough = (
        k for k in range(3) for more in combinations(spare, k) if least_lateness([*first, *more]) == least
    )
    assert (plan.lateness, len(plan.opened_lines), plan.lines_proved) == (least, next(enough), True)


def test_products_share_their_crew():
    lines = [line("L1", "W", product="A"), line("L2", "W", product="B")]
    orders = [order("B1", 10, product="A"), order("Y1", 10, product="B")]
    plan = solve(plant(orders, lines, setup_crews=1), PATIENT)
    assert times(plan) == [("L1", "B1", 70, 80), ("L2", "Y1", 10, 20)]
    assert plan.status == "optimal"


def test_setups_wait_for_their_shift():
    case = plant([order("B1", 10)], [line("L1", "W")], shifts=[Shift(time(14), time(22))])
    assert times(solve(case, PATIENT)) == [("L1", "B1", 540, 550)]  # The case starts at 06:00.


def test_a_setup_that_fits_no_shift_is_no_plan():
    with pytest.raises(NoPlanError, match="crew rules"):
        solve(plant([order("B1", 10)], [line("L1", "W")], shifts=[Shift(time(14), time(14, 30))]), PATIENT)


def test_the_milp_refuses_crews_by_name():
    with pytest.raises(InputError, match="setup_crews"):
        solve(plant([order("B1", 10)], [line("L1")], setup_crews=1), replace(PATIENT, backend="milp"))


def test_a_due_buffer_moves_an_order_forward():
    orders = [order("W1", 100, due=120), order("W2", 10)]
    assert [job.order for job in solve(plant(orders, [line("L1", "W")]), PATIENT).activities] == ["W2", "W1"]
    buffered = solve(plant(orders, [line("L1", "W")], due_buffer=15), PATIENT)
    assert [job.order for job in buffered.activities] == ["W1", "W2"]


def test_a_due_buffer_never_makes_an_order_late():
    # Against the buffered dates W2 first is best, by its weight; but then W1 is truly late.
    orders = [order("W1", 100, due=100), order("W2", 10, due=110, weight=50)]
    assert solve(plant(orders, [line("L1", "W")], due_buffer=100), PATIENT).lateness == 0


def test_the_same_plan_twice(instances):
    case, options = read_case(instances / "plant-120"), Options(time_limit=0.5, repeatable=True, seed=3)
    assert solve(case, options) == solve(case, options)


def test_two_products_are_planned_apart(instances):
    case, heard = read_case(instances / "two-products"), []
    plan = solve(case, Options(time_limit=2, repeatable=True), progress=heard.append)
    assert check(case, plan).valid
    for product in plan.products:
        assert {case.line_named[name].product for name in product.lines} == {product.product}
        assert [news.objective for news in heard if news.product == product.product][-1] == product.objective


def test_a_run_stopped_at_once_still_has_a_valid_plan(instances):
    case, stop = read_case(instances / "plant-300"), Event()
    stop.set()
    plan = solve(case, Options(time_limit=600), stop=stop)
    assert check(case, plan).valid
    assert (plan.status, plan.statistics.interrupted) == ("feasible", True)


@pytest.mark.skipif(os.name == "nt", reason="a test cannot send Ctrl-C to one process on Windows")
def test_ctrl_c_writes_the_best_plan_so_far(instances, tmp_path):
    command = [
        sys.executable,
        "-m",
        "cpsched",
        "solve",
        instances / "plant-300",
        "--out",
        tmp_path,
        "--time-limit",
        "600",
    ]
    with subprocess.Popen(command, stderr=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        next(text for text in process.stderr if "best" in text)
        process.send_signal(signal.SIGINT)
        assert "Stopped early" in process.communicate(timeout=120)[0]
    assert process.returncode in (0, 3)
    assert check(read_case(instances / "plant-300"), read_plan(tmp_path / "plan.json")).valid


def test_a_late_plan_is_exit_3_even_at_weight_0(cli, tmp_path):
    write_case(plant([order("W1", 100, due=50, weight=0)], [line("L1", "W")]), tmp_path / "case")
    result = cli("solve", tmp_path / "case", "--out", tmp_path / "out")
    assert result.exit_code == 3
    assert "W1" in result.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--lines", "L01,L99"), "L99"),
        (("--lines", "L01"), "running"),
        (("--set", "horizon_day=3"), "horizon_days"),
        (("--time-limit", "0"), "time limit"),
    ],
)
def test_bad_usage_is_exit_2_and_writes_nothing(cli, instances, tmp_path, arguments, message):
    result = cli("solve", instances / "caps-2020", "--out", tmp_path / "out", *arguments)
    assert result.exit_code == 2
    assert message in result.stderr
    assert not (tmp_path / "out").exists()


def test_a_shop_that_is_stopped_before_its_first_plan_does_not_blame_its_moulds(instances):
    (stop := Event()).set()
    with pytest.raises(NoPlanError, match="stopped before any plan was found"):
        solve(read_case(instances / "shop-45"), Options(lines="all"), stop=stop)
