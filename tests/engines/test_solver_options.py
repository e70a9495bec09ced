"""The user's parameters reach each solver, show in its log, and cannot make it prove what is false."""

from importlib.metadata import version

import pytest

from cpsched.engines.backend import backend_for
from cpsched.engines.parameters import check_solver_options, parameters_for, solver_version
from cpsched.engines.run import Budget, Run
from cpsched.model.errors import InputError
from cpsched.model.options import Options
from cpsched.model.solver_options import parse_solver_options
from cpsched.planner import make_plan
from cpsched.studies.generate import Recipe, generate
from tests.oracle import brute_force, make_problem, random_problem


def backend(solver):
    if solver == "gurobi":
        pytest.importorskip("gurobipy")
    return backend_for(Options() if solver == "cpsat" else Options(backend="milp", solver=solver))


def test_options_are_equal_however_they_are_given():
    given = Options(solver_options={"use_lns": False, "CPSAT:subsolvers": ["core", "max_lp"]})
    typed = parse_solver_options(["use_lns=true", "cpsat:subsolvers=core,max_lp", "use_lns = false"])
    assert {given} == {Options(solver_options=typed)}


def test_each_goes_to_the_solvers_that_know_it():
    options = parse_solver_options(["random_seed=3", "highs:random_seed=4", "limits/nodes=5"])
    check_solver_options(options, ["cpsat", "scip", "highs"])
    assert [parameters_for(options, solver) for solver in ("cpsat", "scip", "highs")] == [
        {"random_seed": 3},
        {"limits/nodes": 5},
        {"random_seed": 4},
    ]


@pytest.mark.parametrize(
    ("solver", "text", "message"),
    [
        ("cpsat", "use_lns", "NAME=VALUE"),
        ("cpsat", "linearisation_level=2", "nearest is 'linearization_level'"),
        ("cpsat", "cpstat:use_lns=true", "nearest is 'cpsat'"),
        ("cpsat", "scip:limits/gap=0.1", "scip is not in use"),
        ("cpsat", "use_lns=perhaps", "true or false"),
        ("cpsat", "num_workers=-4", "num_workers"),
        ("cpsat", "subsolvers=no_such", "no_such"),
        ("cpsat", "search_branching=any", "FIXED_SEARCH"),
        ("cpsat", "fix_variables_to_their_hinted_value=true", "prove what is false"),
        ("scip", "limits/gp=0.1", "nearest is 'limits/gap'"),
        ("scip", "limits/gap=-1", "number from 0"),
        ("scip", "limits/gap=nan", "number from 0"),
        ("scip", "branching/scorefunc=x", "s, p, q"),
        ("scip", "numerics/feastol=0.1", "prove what is false"),
        ("highs", "presolve=on", "one solve with presolve"),
        ("highs", "objective_bound=5", "prove what is false"),
        ("highs", "parallel=much", "cannot be 'much'"),
        ("gurobi", "MIPFocus=9", "from 0 to 3"),
        ("gurobi", "ObjScale=1e9", "prove what is false"),
        ("gurobi", "cutoff=5", "prove what is false"),
    ],
)
def test_a_bad_option_is_refused(solver, text, message):
    backend(solver)
    with pytest.raises(InputError, match=message):
        check_solver_options(parse_solver_options([text]), [solver])


@pytest.mark.parametrize(
    ("solver", "options", "in_log"),
    [
        ("cpsat", {"random_seed": 7, "subsolvers": ("max_lp",)}, "random_seed: 7"),
        (
            "scip",
            {"limits/nodes": 99, "branching/scorefunc": "s", "separating/emphasis": "fast"},
            "SCIP Status",
        ),
        ("highs", {"random_seed": 7, "mip_heuristic_effort": 0.5}, "HiGHS"),
        ("gurobi", {"Seed": 7, "MIPFocus": 2}, "MIPFocus  2"),
    ],
)
def test_a_call_is_logged_with_what_was_set(solver, options, in_log):
    calls, problem = [], make_problem([[3, 4], [2, 2], [5, 1]])
    run = Run(
        Budget(60), solver_options=Options(solver_options=options).solver_options, solver_log=calls.append
    )
    assert backend(solver).sequence(problem, run.share().unwatched()).optimal
    for call in calls:
        assert (call.solver, call.version) == (solver, solver_version(solver))
        assert options.items() <= call.parameters.items() and in_log in call.log
    whole = len(calls)
    backend(solver).sequence(problem, run.on_part())
    assert {(call.is_part, call.log) for call in calls[whole:]} == {(True, "")} and whole


@pytest.mark.parametrize(
    ("solver", "option"),
    [
        ("cpsat", "relative_gap_limit=0.9"),
        ("cpsat", "absolute_gap_limit=1e9"),
        ("cpsat", "stop_after_first_solution=true"),
        ("cpsat", "stop_after_presolve=true"),
        ("scip", "limits/gap=9"),
        ("scip", "limits/solutions=1"),
        ("highs", "mip_max_improving_sols=1"),
        ("gurobi", "MIPGap=0.9"),
        ("gurobi", "SolutionLimit=1"),
        ("gurobi", "BestObjStop=1e9"),
    ],
)
def test_stopping_early_proves_nothing_false(solver, option, caplog):
    for seed in range(4):
        problem = random_problem(seed, jobs=5, lines=2)
        outcome = backend(solver).sequence(
            problem, Run(Budget(60), solver_options=parse_solver_options([option]))
        )
        assert_claims_hold(outcome, brute_force(problem))
    assert not caplog.text


def assert_claims_hold(outcome, best):
    assert not outcome.infeasible and outcome.lateness_bound <= best[0]
    assert (outcome.bound or 0) <= best[1]


def test_a_plan_is_made_with_them_and_only_step_2_is_logged():
    calls, case = [], generate(Recipe(orders=4, lines=2))
    options = Options(one_call=True, time_limit=5, solver_options={"symmetry_level": 1})
    make_plan(case, options, solver_log=calls.append)
    assert {(call.version, call.parameters["symmetry_level"]) for call in calls} == {(version("ortools"), 1)}
    assert not any("absolute_gap_limit" in call.parameters for call in calls)
    with pytest.raises(InputError, match="unknown cpsat option 'MIPFocus'"):
        make_plan(case, Options(solver_options={"MIPFocus": 1}))
