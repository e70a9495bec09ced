"""CP-SAT's parameters for each kind of model. Its own defaults are meant for eight cores or more."""

from ortools.sat.python.cp_model import CpSolver

from cpsched.engines.cpsat.model import SequenceModel
from cpsched.engines.cpsat.strong import OutlinedModel
from cpsched.engines.run import Run
from cpsched.engines.scope import Scope
from cpsched.engines.strong.strength import Strength

_FEW_JOBS = 12

_QUICK_START = "cp_model_probing_level: 0 symmetry_level: 0 max_presolve_iterations: 1"
_WHOLE_LP = "linearization_level: 2 add_lp_constraints_lazily: false root_lp_iterations: 1000000"
_PROOF = "linearization_level: 2 cut_level: 0 search_branching: PARTIAL_FIXED_SEARCH"
_PART = (
    "linearization_level: 0 cp_model_presolve: false use_sat_inprocessing: false "
    "use_precedences_in_disjunctive_constraint: false"
)


def for_outline(strength: Strength) -> CpSolver:
    """It is nearly a linear programme."""
    return _solver(_QUICK_START, _WHOLE_LP, "cp_model_presolve: false") if strength.parameters else _solver()


def for_sequences(built: SequenceModel, scope: Scope, run: Run) -> CpSolver:
    problem, is_alone = scope.whole, run.workers == 1 or run.budget.repeatable
    if scope.strength.parameters and scope.held is not None:
        return _solver(_QUICK_START, _PART)
    if scope.strength.parameters and isinstance(built, OutlinedModel):
        # Of two workers only one searches the whole model, and by default not with these parameters.
        own = _PROOF if built.has_orders else _WHOLE_LP
        return _solver(
            _QUICK_START,
            own if is_alone else f"extra_subsolvers: 'own' subsolver_params {{ name: 'own' {own} }}",
        )
    # The linear relaxation sees little of resources, and a few jobs are enumerated sooner without it.
    is_enumerated = problem.num_jobs <= _FEW_JOBS and not problem.objective_is_makespan
    is_plain = is_alone and (not problem.lines_are_independent or is_enumerated)
    return _solver(_QUICK_START * scope.strength.parameters, "linearization_level: 0" * is_plain)


def _solver(*texts: str) -> CpSolver:
    solver = CpSolver()
    for text in texts:
        solver.parameters.merge_text_format(text)
    return solver
