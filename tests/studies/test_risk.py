"""The Monte Carlo against closed forms, and against the plan itself."""

import json
import math
import random
from datetime import time
from statistics import NormalDist

import numpy as np
import pytest

from cpsched.model.case import Mould, Shift, Stop, WorkingHours
from cpsched.model.errors import InputError
from cpsched.model.open_time import NEVER, WEEK, open_in
from cpsched.studies.risk.floor import finishes
from cpsched.studies.risk.study import Variation, risk
from tests.plant import checked, draft, job, line, order, plant, running, stop

CALM = {"rate_spread": 0, "setup_spread": 0, "mtbf_hours": 0}
MORNINGS = [WorkingHours(time(6), time(14))]
"""Open from minute 0 to 480, from 1440 to 1920, and so on."""
NORMAL = NormalDist().cdf


def chances(case, *activities, **variation):
    result = risk(case, checked(case, *activities), Variation(**CALM | variation), runs=40_000)
    return {row.order: row.on_time.value for row in result.orders}


def close(chance):
    return pytest.approx(chance, abs=0.01)  # Four standard errors.


def test_no_variation_reproduces_the_published_plan(cli, instances, tmp_path):
    plan = instances / "caps-2020-published-plan.json"
    calm = ("--rate-spread", 0, "--setup-spread", 0, "--mtbf", 0, "--set", "maintenance_tolerance=120")
    result = json.loads(cli("risk", instances / "caps-2020", plan, *calm, "--json", "--out", tmp_path).stdout)
    activities = json.loads(plan.read_text(encoding="utf-8"))["products"][0]["activities"]
    ends = {activity["order"]: activity["end"] for activity in activities if activity["order"]}
    assert {row["order"]: (row["median_end"], row["end_90"]) for row in result["orders"]} == {
        name: (end, end) for name, end in ends.items()
    }
    assert result["all_on_time"]["value"] == 1
    assert len((tmp_path / "risk.csv").read_text(encoding="utf-8").splitlines()) == 26


def test_no_variation_keeps_waits_and_lateness():
    orders = [order("W1", 50, release=100, due=150), order("B1", 50, due=499), order("B2", 9, due=129)]
    case = plant(orders, [line("L1", "W", 30), line("L2")], maintenance=[Stop("L1", -9, 20)], setup_crews=1)
    first = stop("L1", -9, -9, 20), running("L1", 20, 50), job("L1", "W1", 50, 100, 150)
    plan = checked(case, *first, job("L1", "B1", 200, 450, 500), job("L2", "B2", 60, 120, 129))
    rows = risk(case, plan, Variation(**CALM), runs=3).orders
    assert {r.order: (r.end_90, r.on_time.value) for r in rows} == {
        "W1": (150, 1),
        "B1": (500, 0),
        "B2": (129, 1),
    }


def test_one_job_with_a_varying_rate():
    case = plant([order("W1", 1000, due=1080)], [line("L1", "W")])
    assert chances(case, job("L1", "W1", 0, 0, 1000), rate_spread=0.1) == {
        "W1": close(NORMAL(math.log(1.08) / 0.1))
    }


def test_one_job_with_a_varying_setup():
    case = plant([order("W1", 100, due=400)], [line("L1", "B")])
    chance = NORMAL(math.log(300 / 240) / 0.3)
    assert chances(case, job("L1", "W1", 0, 240, 340), setup_spread=0.3) == {"W1": close(chance)}


def test_one_job_with_breakdowns():
    """Two breakdowns are expected, and the slack is two mean repairs: a Poisson sum of Erlang laws."""
    poisson = [math.exp(-2) * 2**n / math.factorial(n) for n in range(30)]
    chance = sum(poisson[n] * (1 - sum(poisson[:n])) for n in range(30))
    case = plant([order("W1", 1200, due=1260)], [line("L1", "W")])
    assert chances(case, job("L1", "W1", 0, 0, 1200), mtbf_hours=10, repair_minutes=30) == {
        "W1": close(chance)
    }


def test_an_order_needs_all_its_jobs():
    case = plant([order("W1", 200, due=100)], [line("L1", "W"), line("L2", "W")], split_parts=2)
    assert chances(case, job("L1", "W1", 0, 0, 100), job("L2", "W1", 0, 0, 100), rate_spread=0.1) == {
        "W1": close(0.25)
    }


def test_a_job_does_not_gain_on_its_release():
    case = plant([order("W1", 100, release=500, due=600)], [line("L1", "W", 500)])
    activities = running("L1", 0, 500), job("L1", "W1", 500, 500, 600)
    free = plant([order("W1", 100, due=600)], case.lines)
    assert chances(free, *activities, rate_spread=0.01)["W1"] == close(0.5)
    assert chances(case, *activities, rate_spread=0.01)["W1"] < 0.33


def test_a_setup_waits_for_the_crew():
    case = plant(
        [order("B1", 5), order("B2", 5, due=1000)], [line("L1", "W", 800), line("L2")], setup_crews=1
    )
    activities = running("L1", 0, 800), job("L1", "B1", 800, 860, 865), job("L2", "B2", 860, 920, 925)
    assert chances(case, *activities, rate_spread=0.1)["B2"] == close(NORMAL(math.log(875 / 800) / 0.1))


def test_a_setup_that_misses_its_shift_waits_for_the_next():
    case = plant([order("B1", 5, due=1400)], [line("L1", "W", 400)], shifts=[Shift(time(6), time(14))])
    found = chances(case, running("L1", 0, 400), job("L1", "B1", 400, 460, 465), rate_spread=0.1)
    assert found == {"B1": close(NORMAL(math.log(421 / 400) / 0.1))}


@pytest.mark.parametrize("seed", range(20))
def test_many_runs_pause_as_one_does(seed):
    rng = random.Random(seed)
    repeats_from = rng.choice([0, 3000, 20_000])
    edges = sorted(
        rng.sample(range(rng.choice([repeats_from + WEEK, repeats_from + 9])), rng.choice([0, 2, 8]))
    )
    hours = open_in(zip(edges[::2], edges[1::2], strict=True), repeats_from)
    starts = [*edges, *(rng.randrange(6 * WEEK) for _ in range(40))]
    work = [(at, rng.choice([1, hours.between(at, at + WEEK) or 1, rng.randint(1, 9000)])) for at in starts]
    found = finishes(hours, *np.array(work, float).T)
    assert [NEVER if end >= 1e9 else end for end in found] == [hours.finish(*each) for each in work]


def test_no_variation_reproduces_the_plan_of_a_shop(cli, instances):
    calm = ("--rate-spread", 0, "--setup-spread", 0, "--mtbf", 0, "--runs", 2, "--json")
    rows = json.loads(cli("risk", instances / "shop-200", instances / "shop-200-plan.json", *calm).stdout)
    assert [row["end_90"] for row in rows["orders"]] == [row["planned_end"] for row in rows["orders"]]


def test_a_job_that_misses_closing_time_ends_the_next_day():
    case = plant([order("W1", 450, due=1440)], [line("L1", "W")], calendar=MORNINGS)
    assert chances(case, job("L1", "W1", 0, 0, 450), rate_spread=0.1) == {
        "W1": close(NORMAL(math.log(480 / 450) / 0.1))
    }


def test_a_closed_line_does_not_break_down():
    """With no slack, the job is on time if its 10 running hours have no breakdown."""
    case = plant([order("W1", 600, due=1560)], [line("L1", "W")], calendar=MORNINGS)
    assert chances(case, job("L1", "W1", 0, 0, 1560, 600), mtbf_hours=10) == {"W1": close(math.exp(-1))}


def test_a_run_may_gain_on_a_job_that_waits_only_for_the_morning():
    """B1 is on time if the setup of 60 has begun 30 minutes before closing."""
    case = plant([order("B1", 1, due=1471)], [line("L1", "W", 480)], calendar=MORNINGS)
    found = chances(case, running("L1", 0, 480), job("L1", "B1", 1440, 1500, 1501), rate_spread=0.1)
    assert found == {"B1": close(NORMAL(math.log(450 / 480) / 0.1))}


@pytest.mark.parametrize(("crews", "last_start"), [(None, 480), (1, 421)])
def test_only_under_crew_rules_must_a_setup_fit_before_closing(crews, last_start):
    case = plant([order("B1", 1, due=1500)], [line("L1", "W", 400)], calendar=MORNINGS, setup_crews=crews)
    found = chances(case, running("L1", 0, 400), job("L1", "B1", 400, 460, 461), rate_spread=0.1)
    assert found == {"B1": close(NORMAL(math.log(last_start / 400) / 0.1))}


@pytest.mark.parametrize("copies", [1, 2])
def test_a_setup_waits_for_the_first_copy_of_its_mould(copies):
    """The setup of 10 and the job of 5 must begin by minute 850."""
    lines = [line(f"L{n}", "W", 800) for n in range(copies)]
    case = plant([order("W1", 5, due=865, mould="M")], [*lines, line("L9")], moulds=[Mould("M", copies)])
    activities = *(running(each.line, 0, 800) for each in lines), job("L9", "W1", 800, 810, 815)
    too_slow = 1 - NORMAL(math.log(850 / 800) / 0.1)
    assert chances(case, *activities, rate_spread=0.1)["W1"] == close(1 - too_slow**copies)


def test_no_job_gains_on_max_days_early():
    case = plant([order("W1", 1440, due=1940)], [line("L1", "W", 500)], max_days_early=1)
    activities = running("L1", 0, 500), job("L1", "W1", 500, 500, 1940)
    assert chances(case, *activities, rate_spread=0.01)["W1"] < 0.46


def test_the_seed_fixes_the_result_and_the_interval_holds_it():
    case = plant([order("W1", 1000, due=1050)], [line("L1", "W")])
    plan = draft(job("L1", "W1", 0, 0, 1000))
    assert risk(case, plan, seed=3) == risk(case, plan, seed=3)
    assert risk(case, plan, seed=3).orders != risk(case, plan, seed=4).orders
    chance = risk(case, plan).all_on_time
    error = 1.96 * math.sqrt(chance.value * (1 - chance.value) / 10_000)
    assert (chance.low, chance.high) == pytest.approx((chance.value - error, chance.value + error), abs=2e-4)


def test_bad_input_is_refused():
    case = plant([order("W1", 10)], [line("L1", "W")])
    with pytest.raises(InputError, match=r"(?s)duration.*runs"):
        risk(case, draft(job("L1", "W1", 0, 0, 9, quantity=10)), runs=0)
    with pytest.raises(InputError, match="5%"):
        Variation(rate_spread=5)
