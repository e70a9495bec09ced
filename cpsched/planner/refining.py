"""Settings that take more than one plan: further cuts of orders, and a due buffer that cannot be kept."""

from collections.abc import Iterable
from dataclasses import replace

from cpsched.engines.run import Run
from cpsched.model.case import Case
from cpsched.model.cuts import may_be_recut
from cpsched.model.errors import InputError, NoPlanError
from cpsched.model.plan import Plan, traced, unproved
from cpsched.planner.plant import PlantPlanner, checked
from cpsched.planner.splitting import better, cut_like, recut
from cpsched.validation import require_plannable


def refined(planner: PlantPlanner, case: Case, run: Run, start_from: Plan | None) -> Plan:
    if not may_be_recut(case):
        return _with_buffer(planner, case, run, start_from)
    # That some jobs must be late is no answer yet: the least late plan of them shows where to cut.
    planner, run = replace(planner, has_final_jobs=False), replace(run, yes_or_no=False)
    plan = _with_buffer(planner, case, run.share(0.4), start_from)
    planner, best_case = replace(planner, base_lines=plan.lines), case
    like_earlier = cut_like(case, start_from) if start_from else case
    earlier = [(like_earlier, start_from)] if start_from and like_earlier.jobs != case.jobs else []
    while not (run.lateness_only and plan.lateness <= run.enough):
        found = _better_cut(planner, case, plan, recut(case, plan), run)
        if not found:
            found, earlier = _better_cut(planner, case, plan, earlier, run), []
        if not found:
            if plan.status != "optimal" and not run.budget.over():
                plan = _solved_again(planner, case, best_case, plan, plan, run) or plan
            break
        best_case, plan = found
    return _of_these_cuts(plan)


def _of_these_cuts(plan: Plan) -> Plan:
    """What is proved holds for the plan's own jobs, and the settings allow others."""
    proof = "nothing is proved of the plan"
    if plan.status == "optimal":
        proof = "the plan is optimal only for its jobs as cut"
    elif plan.makespan_bound is not None:
        proof = f"the makespan's bound of {plan.makespan_bound:,} holds only for the jobs as cut"
    elif plan.bound is not None:
        proof = f"the bound of {plan.bound:,} holds only for the jobs as cut"
    notices = (*plan.notices, f"other cuts of the orders are tried, not ruled out, so {proof}")
    return traced(replace(plan, products=tuple(map(unproved, plan.products)), notices=notices), plan)


def _better_cut(
    planner: PlantPlanner, case: Case, plan: Plan, cuts: Iterable[tuple[Case, Plan]], run: Run
) -> tuple[Case, Plan] | None:
    for cut_case, hint in cuts:
        found = _solved_again(planner, case, cut_case, plan, hint, run.share(0.2))
        if _has_the_terms_of(hint, plan) and better(case, hint, found or plan):
            # An engine may put another job between a piece and its stop, which spoils the cut.
            parts = zip(plan.products, hint.products, strict=True)
            products = tuple(replace(own, activities=theirs.activities) for own, theirs in parts)
            found = traced(checked(case, replace(plan, products=products, states_figures=False)), hint)
        if found:
            return cut_case, found
        if run.budget.over():
            break
    return None


def _has_the_terms_of(hint: Plan, plan: Plan) -> bool:
    terms = [
        [(part.product, part.lines, set(part.colour_map)) for part in each.products] for each in (hint, plan)
    ]
    return terms[0] == terms[1]


def _solved_again(
    planner: PlantPlanner, case: Case, cut_case: Case, plan: Plan, hint: Plan, run: Run
) -> Plan | None:
    """A plan of `cut_case` as a plan of `case`, if it is better than `plan`."""
    try:
        require_plannable(cut_case)
        found = _with_buffer(planner, cut_case, run, hint)
    except (InputError, NoPlanError):  # The cut of an earlier plan may not fit this case or these lines.
        return None
    if not better(case, found, plan):
        return None
    # Pieces around a stop were frozen there, so what was proved says nothing even of these jobs.
    held = sum(row.frozen for row in cut_case.jobs) > sum(row.frozen for row in case.jobs)
    products = []
    for new, old in zip(found.products, plan.products, strict=True):
        opened = tuple(line for line in new.lines if line in (*old.opened_lines, *new.opened_lines))
        proved = new.lines_proved and not opened
        products.append(replace(unproved(new) if held else new, opened_lines=opened, lines_proved=proved))
    notices = tuple(dict.fromkeys([*plan.notices, *found.notices]))
    return traced(checked(case, replace(found, products=tuple(products), notices=notices)), found)


def _with_buffer(planner: PlantPlanner, case: Case, run: Run, start_from: Plan | None) -> Plan:
    """A margin is never bought with true lateness."""
    if not case.settings.due_buffer:
        return traced(planner.plan(case, run, start_from), start_from)
    plan = traced(planner.plan(case, run.share(0.8), start_from), start_from)
    if not plan.lateness:
        return plan
    plain = planner.plan(replace(case, settings=replace(case.settings, due_buffer=0)), run, plan)
    if plain.lateness >= plan.lateness:  # Other lines are ruled out only if they are for the true dates too.
        proved = plain.lateness == plan.lateness and all(part.lines_proved for part in plain.products)
        products = (replace(part, lines_proved=part.lines_proved and proved) for part in plan.products)
        return replace(plan, products=tuple(products))
    notices = (*plain.notices, "due_buffer is left out: keeping it would make orders later")
    return traced(replace(plain, notices=notices), plan)
