"""The goal makespan, from the settings to every study, on plants small enough for paper."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import jsonschema
import pytest

import cpsched
from cpsched import InputError, Mould, Options, PlannedJob, Product, Scenario, Setup, Stop, check, solve
from cpsched.cli.live import describe
from cpsched.cli.summary import summary
from cpsched.files.plans.json_format import plan_from_json, plan_to_json
from cpsched.model.case_checksums import case_checksums
from cpsched.planner import least_lateness
from cpsched.planner.splitting import better
from cpsched.studies.benchmark.results import Benchmark
from cpsched.studies.compare.arms import named_arm
from cpsched.studies.compare.audit import claims_of, contradictions
from cpsched.studies.compare.outputs import records
from cpsched.studies.compare.results import Comparison, Trial
from tests.cli.support import spare_processes
from tests.plant import checked, job, line, order, plant, running, stop, with_settings

ALL = Options(time_limit=3, repeatable=True, lines="all")
FREE = [Setup("*", "*", 0)]


def three_jobs(**given):
    """For flow, each line starts with a short job: ends of 10, 20 and 10 + 40, which add up to 80.

    The shortest plan gives the long job a line to itself: 40 beside 10 and 30, which also add up to 80 but
    take a setup of 5 more, so 90 in all.
    """
    orders = [order("W1", 10), order("Y1", 20), order("W2", 40)]
    setups = [*FREE, Setup("W", "Y", 5), Setup("Y", "W", 5)]
    return plant(orders, [line("L1"), line("L2")], **{"setups": setups, "goal": "makespan", **given})


@pytest.fixture(scope="module")
def short():
    return solve(three_jobs(), ALL)


@pytest.fixture(scope="module")
def flowing():
    return solve(three_jobs(goal="flow"), ALL)


def stating(plan, **figures):
    return replace(plan, products=(replace(plan.products[0], **figures),))


def test_the_setting(tmp_path):
    flow = three_jobs(goal="flow")
    case = cpsched.with_settings(flow, {"goal": " Makespan"})
    assert case == three_jobs()
    for name in ("case", "case.xlsx"):
        cpsched.write_case(case, tmp_path / name)
        assert cpsched.read_case(tmp_path / name).settings.goal == "makespan"
    assert case_checksums(case) != case_checksums(flow)
    with pytest.raises(InputError, match="goal must be flow or makespan, not 'fast'"):
        cpsched.with_settings(flow, {"goal": "fast"})


def test_the_makespan_comes_before_the_objective(short, flowing):
    assert (short.status, short.makespan, short.makespan_bound, short.objective) == ("optimal", 40, 40, 90)
    assert (flowing.makespan, flowing.makespan_bound, flowing.objective) == (None, None, 80)
    assert short.products[0].makespan_bound_by
    assert "makespan   40 minutes (proved on these lines)" in summary(short, [])
    assert "makespan" not in summary(flowing, []) + json.dumps(plan_to_json(flowing))


def test_lateness_comes_first():
    """W1 and Y1 must both come first, so W2 follows W1."""
    case = three_jobs()
    dated = [replace(row, due=due) for row, due in zip(case.orders, (10, 20, None), strict=True)]
    plan = solve(replace(case, orders=dated), ALL)
    assert (plan.status, plan.lateness, plan.makespan) == ("optimal", 0, 50)


def test_a_run_for_the_lateness_alone_proves_no_makespan():
    plan = least_lateness(three_jobs(), ALL)
    assert (plan.status, plan.makespan_bound) == ("feasible", None)


def test_spare_lines_are_pointed_out():
    plan = solve(three_jobs(), replace(ALL, lines=None))
    assert plan.makespan == 75
    assert any("--lines all" in notice for notice in plan.notices)


def test_progress_tells_of_the_makespan():
    heard = []
    solve(three_jobs(), ALL, progress=heard.append)
    assert "makespan 40  makespan bound 40  best 90" in describe(heard[-1])


def test_frozen_jobs_count_and_running_orders_and_stops_do_not():
    case = plant(
        [order("W1", 10)],
        [line("L1", "W", 500), line("L2")],
        setups=FREE,
        maintenance=[Stop("L2", 600, 700)],
        jobs=[PlannedJob("W1", 10, "L2", 90, True)],
        goal="makespan",
    )
    plan = checked(case, running("L1", 0, 500), job("L2", "W1", 90, 90, 100), stop("L2", 600, 600, 700))
    assert plan.makespan == solve(case, ALL).makespan_bound == 100


@pytest.mark.parametrize(
    ("figures", "message"),
    [
        ({"makespan": 39, "makespan_bound": None}, "figure: makespan is 40, not 39"),
        ({"makespan_bound": 41}, "bound: the makespan_bound, 41, is above the makespan, 40"),
        (
            {"makespan_bound": 39},
            "bound: the plan is called optimal, but its makespan_bound, 39, is below 40",
        ),
    ],
)
def test_check_refuses_false_claims(short, figures, message):
    assert list(map(str, check(three_jobs(), stating(short, **figures)).violations)) == [message]


def test_a_proof_does_not_pass_to_the_other_goal(short, flowing):
    for plan, goal, makespan in ((short, "flow", None), (flowing, "makespan", 50)):
        verdict = check(three_jobs(goal=goal), plan)
        found = verdict.plan
        assert (verdict.valid, found.makespan) == (True, makespan)
        assert (found.status, found.bound, found.makespan_bound) == ("feasible", None, None)


def test_the_files(short, tmp_path):
    cpsched.write_plan(three_jobs(), short, tmp_path)
    data = json.loads((tmp_path / "plan.json").read_text())
    jsonschema.validate(data, json.loads((Path(__file__).parents[1] / "docs/plan.schema.json").read_text()))
    assert plan_from_json(data) == short
    assert "Makespan bound" in (tmp_path / "report.html").read_text(encoding="utf-8")
    again = cpsched.retime(three_jobs(), tmp_path / "plan.xlsx").plan
    assert (again.status, again.makespan, again.makespan_bound) == ("optimal", 40, 40)


def test_products_that_share_a_crew_have_one_makespan():
    """B ends at 100 whatever happens, so A is free to take its cheaper plan, which ends at 50."""
    own = three_jobs()
    orders = [*(replace(row, product="A") for row in own.orders), order("B1", 100, product="B")]
    lines = [*(replace(row, product="A") for row in own.lines), line("L3", product="B")]
    apart = replace(own, orders=orders, lines=lines)
    for case, ends, objective in (
        (apart, [40, 100], 190),
        (with_settings(apart, setup_crews=1), [50, 100], 180),
    ):
        plan = solve(case, ALL)
        assert [part.makespan for part in plan.products] == ends
        assert (plan.status, plan.makespan_bound, plan.objective) == ("optimal", 100, objective)
    assert plan.products[0].makespan_bound is None


def test_products_that_share_a_mould_take_turns():
    orders = [order("W1", 30, product="A", mould="M"), order("Y1", 50, product="B", mould="M")]
    lines = [line("L1", product="A"), line("L2", product="B")]
    plan = solve(plant(orders, lines, setups=FREE, moulds=[Mould("M")], goal="makespan"), ALL)
    assert (plan.status, plan.makespan, plan.makespan_bound, plan.objective) == ("optimal", 80, 80, 110)


def test_splitting_ranks_by_the_makespan(short, flowing):
    assert better(three_jobs(), short, flowing)
    assert better(three_jobs(goal="flow"), flowing, short)
    case = plant(
        [order("W1", 150)],
        [line("L1")],
        setups=FREE,
        maintenance=[Stop("L1", 100, 160, 0)],
        products=[Product("", 50, 1000)],
        split_at_stops=True,
        goal="makespan",
    )
    plan = solve(case, ALL)
    assert (plan.status, plan.makespan, plan.makespan_bound) == ("feasible", 210, None)


def test_a_replan_gives_up_a_steady_plan_for_a_shorter_one(short, flowing):
    assert cpsched.replan(three_jobs(), flowing, 0, ALL).plan.makespan == 40
    edited = with_settings(three_jobs(), max_tardiness=1)
    result = cpsched.replan(edited, short, 0, ALL)
    assert (result.changes, result.plan.status, result.plan.makespan_bound) == ((), "optimal", 40)


def test_a_tradeoff_keeps_the_makespan():
    study = cpsched.tradeoff(three_jobs(), ALL, weights=[1000])
    assert [point.plan.makespan for point in study.points] == [40, 40]
    assert any("goal=flow" in notice for notice in study.notices)


def test_a_scenario_may_change_the_goal(monkeypatch, tmp_path):
    spare_processes(monkeypatch)
    scenario = Scenario("short", [lambda case: with_settings(case, goal="makespan")])
    cpsched.whatif(three_jobs(goal="flow"), [scenario], ALL, out=tmp_path)
    with (tmp_path / "whatif.csv").open(encoding="utf-8-sig") as file:
        rows = [(row["makespan"], row["makespan_bound"], row["note"]) for row in csv.DictReader(file)]
    assert rows == [("50", "", ""), ("40", "40", "not comparable: other goal")]


def test_an_exported_model_has_the_least_makespan(tmp_path):
    from ortools.linear_solver.python import model_builder

    cpsched.export_model(three_jobs(), tmp_path / "model.mps", ALL)
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    model.import_from_mps_file(str(tmp_path / "model.mps"))
    solver.solve(model)
    assert solver.objective_value == pytest.approx(40)


def trial(arm, plan):
    names = ("status", "objective", "bound", "lateness", "makespan", "makespan_bound")
    figures = {name: getattr(plan, name) for name in names}
    terms = {"seed": 0, "seconds": 1, "time_limit": 1, "workers": 1}
    return Trial(case="c", arm=named_arm(arm), claims=claims_of(three_jobs(), plan), **terms, **figures)


def test_arms_are_measured_and_audited_by_the_makespan(short, flowing):
    longer = check(three_jobs(), flowing).plan
    trials = trial("default", short), trial("cpsat", stating(longer, bound=80, makespan_bound=30))
    assert not any(record["error"] for record in records(trials))  # Though 80 is below the bound of 90.
    assert trials[1].gap == 0.4
    result = Benchmark(Comparison(trials=trials), {"c": 40}, "makespan")
    assert [result.standing(each.arm).distance for each in trials] == [0, 0.25]
    assert "best makespan" in result.markdown()
    (error,) = contradictions(trial("cpsat", stating(longer, makespan_bound=45)), trials)
    assert "bounds the makespan at 45" in error
    with pytest.raises(InputError, match="--set goal=makespan"):
        cpsched.benchmark([three_jobs(goal="flow")], figure="makespan")


@pytest.mark.parametrize("text", ["case,objective\nc,40\n", "case,objective,makespan\nc,90,40\n"])
def test_references_of_the_makespan(tmp_path, text):
    (tmp_path / "known.csv").write_text(text)
    assert cpsched.read_references(tmp_path / "known.csv", figure="makespan") == {"c": 40}
