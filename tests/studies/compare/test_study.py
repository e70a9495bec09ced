import csv
import json
import pickle
from dataclasses import replace
from datetime import time, timedelta
from threading import Event

import psutil
import pytest

from cpsched.checker import check
from cpsched.files.cases.writer import write_case
from cpsched.files.plans.reader import read_plan
from cpsched.model.case import Line, Mould, Order, WorkingHours
from cpsched.model.errors import NoPlanError
from cpsched.model.plan import Plan
from cpsched.studies.benchmark.study import benchmark
from cpsched.studies.compare import runs
from cpsched.studies.compare.arms import Arm
from cpsched.studies.compare.design import Design
from cpsched.studies.compare.ground import step_one
from cpsched.studies.compare.study import compare
from cpsched.studies.generate import Recipe, generate
from cpsched.studies.running import executor
from cpsched.studies.running.task import Result
from tests.cli.support import spare_processes

ALONE = Design(arms=[Arm()], workers=1, parallel=1)


def rows(folder):
    with (folder / "compare.csv").open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


@pytest.fixture
def in_process(monkeypatch):
    """Spares each run a second of imports. `alter` may change what a run returns."""

    def run(payload, hard_stop, cancelled):
        task = pickle.loads(payload)
        run.tasks.append(task)
        result = Result(ending="done", value=task.function(*task.arguments))
        return run.alter(task.arguments[0], result) if isinstance(result.value, Plan) else result

    run.tasks, run.alter = [], lambda entry, result: result
    monkeypatch.setattr(executor, "run_isolated", run)
    return run


def test_a_cluster_that_loses_a_worker_still_gives_every_row(small, tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, silence_logs=50
    ) as cluster:

        def lose_the_busy_worker(trial, done, total):
            if done == 1:
                nanny = max(cluster.workers.values(), key=lambda one: len(psutil.Process(one.pid).children()))
                nanny.close_gracefully()  # Or it would start the worker again.
                psutil.Process(nanny.pid).kill()

        design = Design(seeds=(0, 1), cluster=cluster.scheduler_address)
        found = compare([small], design, out=tmp_path, progress=lose_the_busy_worker)
        assert len(cluster.scheduler.workers) == 1
    assert [(row["backend"], row["seed"], row["status"], row["objective"]) for row in rows(tmp_path)] == [
        (backend, seed, "optimal", "620") for backend in ("cpsat", "milp") for seed in "01"
    ]
    for trial in found.trials:
        assert 0 <= trial.seconds_to_first <= trial.seconds_to_best <= trial.seconds
        assert trial.variables and trial.constraints and trial.peak_memory_mb and "ortools" in trial.versions
        assert check(small, read_plan(tmp_path / trial.plan_file)).valid


def test_every_arm_gets_one_answer_to_step_one(in_process):
    case = generate(Recipe(orders=3, lines=4, running_share=0.25))
    found = compare([case], replace(ALONE, arms=[Arm(), Arm(method="two-phase")], seeds=(4, 9)))
    first, *solves = in_process.tasks
    options = [task.arguments[0].options for task in solves]
    assert first.function is step_one and len(options) == 4
    assert len({(given.lines, given.workers, given.time_limit) for given in options}) == 1
    assert len({given.colour_map for given in options if given.method == "two-phase"} - {None}) == 1
    assert {given.colour_map for given in options if given.method == "integrated"} == {None}
    assert not found.errors


def test_an_interrupted_study_resumes(in_process, small, tmp_path):
    design, stop = replace(ALONE, seeds=range(3)), Event()
    cut_short = compare([small], design, out=tmp_path, progress=lambda *_: stop.set(), stop=stop)
    assert (len(rows(tmp_path)), cut_short.unfinished) == (1, 2)
    resumed = compare([small], design, out=tmp_path)
    assert [trial.reused for trial in resumed.trials] == [True, False, False]
    assert resumed.trials[0] == cut_short.trials[0]
    assert len(in_process.tasks) == 1 + 3


def test_a_changed_case_option_or_version_is_run_again(in_process, small, tmp_path, monkeypatch):
    def reused(case, design):
        return compare([case], design, out=tmp_path).trials[0].reused

    assert (reused(small, ALONE), reused(small, ALONE)) == (False, True)
    assert not reused(replace(small, orders=(replace(small.orders[0], weight=2), small.orders[1])), ALONE)
    assert not reused(replace(small, settings=replace(small.settings, setup_weight=3)), ALONE)
    assert not reused(small, replace(ALONE, time_limit=31))
    assert not reused(small, replace(ALONE, workers=2))
    assert not reused(small, replace(ALONE, arms=[Arm(formulation="basic")]))
    assert not reused(small, replace(ALONE, arms=[Arm(one_call=True)]))
    monkeypatch.setattr(runs, "source_digest", lambda: "another model")
    assert not reused(small, ALONE)
    monkeypatch.setattr(runs, "versions", lambda: {"ortools": "another"})
    assert not reused(small, ALONE)
    for entry in (tmp_path / "runs").iterdir():
        entry.write_bytes(entry.read_bytes()[:9])
    assert not reused(small, ALONE)


def test_a_case_without_a_start_keeps_the_studys_first(in_process, small, tmp_path):
    def read_at(start):
        case = replace(small, settings=replace(small.settings, start=None))
        monkeypatch.setattr(type(case), "start", property(lambda self: self.settings.start or start))
        return case

    with pytest.MonkeyPatch.context() as monkeypatch:
        first = small.settings.start
        compare([read_at(first)], ALONE, out=tmp_path)
        later = compare([read_at(first + timedelta(days=1))], ALONE, out=tmp_path)
    assert later.trials[0].reused
    assert "2026-01-05 00:00" in later.notices[0]


def test_failures_are_rows_and_only_a_crash_is_tried_again(in_process, small, tmp_path):
    endings = [
        Result(ending="timeout", message="killed", reports=(runs.ModelSize(12, 34),)),
        Result(ending="crash", message="signal 11"),
        Result(ending="refused", error=NoPlanError("none"), message="none"),
    ]
    in_process.alter = lambda entry, result: endings[entry.options.seed]
    design = replace(ALONE, seeds=range(3))
    compare([small], design, out=tmp_path)
    assert [
        (row["status"], row["objective"], row["variables"], row["message"]) for row in rows(tmp_path)
    ] == [
        ("timeout", "", "12", "killed"),
        ("crash", "", "", "signal 11"),
        ("no_plan", "", "", "none"),
    ]
    assert [trial.reused for trial in compare([small], design, out=tmp_path).trials] == [True, False, True]


def test_a_bound_above_a_checked_plan_fails_the_command(in_process, small, cli, tmp_path):
    def overclaim(entry, result):
        if entry.arm.backend == "cpsat":
            return result
        worse = replace(result.value.products[0], objective=700, bound=700)
        return replace(result, value=replace(result.value, products=(worse,)))

    in_process.alter = overclaim
    write_case(small, tmp_path / "small")
    done = cli("compare", tmp_path / "small", "--out", tmp_path / "out")
    assert done.exit_code == 1
    assert "milp-scip (seed 0) bounds the objective at 700" in done.stderr
    assert [bool(row["error"]) for row in rows(tmp_path / "out")] == [False, True]
    for name in ("compare.html", "compare.md", "compare.tex"):
        assert "Error: small" in (tmp_path / "out" / name).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "wrong",
    [
        *(["missing"], ["--backend", "mlip"], ["--seeds", "0"], ["--lines", "L9"], ["--parallel", "0"]),
        *(["--formulation", "weak"], ["--arms", "cpsat+weak"], ["--arms", "cpsat", "--one-call"]),
        *(["--solver-option", "no_such=1"], ["--backend", "cpsat", "--solver-option", "scip:limits/nodes=1"]),
    ],
)
def test_bad_input_runs_and_writes_nothing(in_process, small, cli, tmp_path, wrong):
    write_case(small, tmp_path / "small")
    assert cli("compare", tmp_path / "small", *wrong, "--out", tmp_path / "out").exit_code == 2
    assert not in_process.tasks and not (tmp_path / "out").exists()


def test_the_named_arms_run_with_their_own_options(in_process, small, cli, tmp_path):
    write_case(small, tmp_path / "small")
    cli("compare", tmp_path / "small", "--arms", "cpsat+basic+one-call,cpsat", "--out", tmp_path / "out")
    given = [task.arguments[0].options for task in in_process.tasks[1:]]
    assert [(one.formulation, one.one_call) for one in given] == [("basic", True), ("strong", False)]
    assert [(row["arm"], row["formulation"], row["objective"]) for row in rows(tmp_path / "out")] == [
        ("cpsat basic one-call", "basic", "620"),
        ("cpsat", "strong", "620"),
    ]


def test_a_solver_option_is_recorded_and_runs_only_its_own_arms_again(small, monkeypatch, tmp_path):
    spare_processes(monkeypatch)
    design = replace(
        ALONE, arms=[Arm(formulation="basic", one_call=True), Arm(backend="milp", one_call=True)]
    )
    before = compare([small], design, out=tmp_path)
    after = compare([small], replace(design, solver_options={"linearization_level": 0}), out=tmp_path)
    assert [trial.reused for trial in after.trials] == [False, True] and after.trials[1] == before.trials[1]
    cpsat, milp = rows(tmp_path)
    assert (cpsat["solver_options"], milp["solver_options"]) == ("linearization_level=0", "")
    assert "linearization_level=0" in cpsat["parameters"] and cpsat["bound_by"] == "CP-SAT"
    assert "Starting CP-SAT solver" in (tmp_path / cpsat["log_file"]).read_text(encoding="utf-8")
    assert "Solver options: cpsat:linearization_level=0." in (tmp_path / "compare.md").read_text("utf-8")


def test_cases_of_one_name_keep_their_own_rows(in_process, small):
    assert compare([small, small], ALONE).cases == ("small", "small (2)")


def test_the_benchmark_sets_arms_beside_the_reference(in_process, small, cli, tmp_path):
    pytest.importorskip("pyjobshop")
    write_case(small, tmp_path / "small")
    (tmp_path / "known.csv").write_text(
        "case,objective,proved\nsmall,620,yes\nother,5,no\n", encoding="utf-8"
    )
    options = ["--arms", "cpsat,milp,pyjobshop", "--references", tmp_path / "known.csv", "--json"]
    done = cli("benchmark", tmp_path / "small", *options, "--out", tmp_path / "out")
    standings = json.loads(done.stdout)["standings"]
    assert [(one["arm"], one["at_reference"], one["distance"]) for one in standings] == [
        (arm, 1, 0) for arm in ("cpsat", "milp-scip", "pyjobshop")
    ]
    assert (tmp_path / "out" / "benchmark.md").read_text(encoding="utf-8").count("620 (proved") == 3


def test_the_default_arm_has_every_engine_that_solve_has(caps, in_process):
    design = Design(arms=[Arm(search=True)], workers=1, parallel=1, time_limit=60)
    (trial,) = compare([caps], design).trials
    assert (trial.status, trial.objective) == ("optimal", 322_435)


def test_a_growing_table_never_stands_beside_an_earlier_studys_pages(in_process, small, tmp_path):
    def files(*_):
        seen.append({path.name for path in tmp_path.iterdir() if path.is_file()})

    seen = []
    benchmark([small], ALONE, out=tmp_path)
    files()
    benchmark([small], replace(ALONE, seeds=(1,)), out=tmp_path, progress=files)
    files()
    assert {"compare.html", "benchmark.md"} < seen[0] == seen[2] and seen[1] == {"compare.csv"}


def test_an_arm_that_lacks_a_rule_is_reported_as_refusing(small, monkeypatch, tmp_path):
    """The blue order pauses overnight, which the objective does not count."""
    spare_processes(monkeypatch)
    hours = WorkingHours(time(0), time(4)), WorkingHours(time(0), time(2), line="L2")
    case = replace(small, lines=(*small.lines, Line("L2", 1)), calendar=hours)
    design = replace(ALONE, arms=[Arm(), Arm(backend="milp")], lines=("L1", "L2"))
    found = benchmark([case], design, references={"small": 620}, out=tmp_path)
    assert [(row["status"], row["objective"]) for row in rows(tmp_path)] == [
        ("optimal", "620"),
        ("refused", ""),
    ]
    assert found.standing(Arm(backend="milp")).runs == 0
    assert "refused small: the MILP cannot honour lines with different calendars." in found.markdown()


def test_products_that_share_a_mould_are_audited_as_a_sum(in_process, small):
    """Either may have the mould first: 110 and 220, and 2 x 20 for the setups."""
    case = replace(
        small,
        orders=tuple(Order(name, name, 100, "White", product=name, mould="M") for name in "AB"),
        lines=(Line("L1", 1000, "A"), Line("L2", 1000, "B")),
        moulds=(Mould("M"),),
    )
    found = compare([case], replace(ALONE, arms=[Arm(), Arm(backend="milp")], time_limit=300))
    for trial in found.trials:
        assert [(claim.product, claim.bound) for claim in trial.claims] == [
            ("A", None),
            ("B", None),
            ("A + B", 370),
        ]
        assert [point.objective for point in trial.curve] == [370]
    assert len(found.trials) == 2 and not found.errors
