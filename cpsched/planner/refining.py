"""Settings that take more than one plan: further cuts of orders, and a due buffer that cannot be kept."""

from dataclasses import replace

from cpsched.engines.run import Run
from cpsched.model.case import Case
from cpsched.model.errors import NoPlanError
from cpsched.model.plan import Plan, unproved
from cpsched.planner.plant import PlantPlanner, checked
from cpsched.planner.splitting import better, recut


def refined(planner: PlantPlanner, case: Case, run: Run, start_from: Plan | None) -> Plan:
    if not case.settings.split_at_stops and case.settings.split_parts == 1:
        return _with_buffer(planner, case, run, start_from)
    plan = _with_buffer(planner, case, run.share(0.4), start_from)
    planner, best_case = replace(planner, base_lines=plan.lines), case
    while found := _better_cut(planner, case, plan, run):
        best_case, plan = found
    if plan.status == "optimal" or run.budget.over():
        return plan
    return _solved_again(planner, case, best_case, plan, plan, run) or plan


def _better_cut(planner: PlantPlanner, case: Case, plan: Plan, run: Run) -> tuple[Case, Plan] | None:
    for cut_case, hint in recut(case, plan):
        if found := _solved_again(planner, case, cut_case, plan, hint, run.share(0.2)):
            return cut_case, found
        if run.budget.over():
            break
    return None


def _solved_again(
    planner: PlantPlanner, case: Case, cut_case: Case, plan: Plan, hint: Plan | None, run: Run
) -> Plan | None:
    """A plan of `cut_case` as a plan of `case`, if it is better than `plan`."""
    try:
        found = _with_buffer(planner, cut_case, run, hint)
    except NoPlanError:
        return None
    if not better(case, found, plan):
        return None
    # Pieces around a stop were frozen there, so what was proved says nothing about the case itself.
    held = sum(row.frozen for row in cut_case.jobs) > sum(row.frozen for row in case.jobs)
    products = []
    for new, old in zip(found.products, plan.products, strict=True):
        opened = tuple(line for line in new.lines if line in (*old.opened_lines, *new.opened_lines))
        products.append(replace(unproved(new) if held else new, opened_lines=opened, lines_proved=not opened))
    notices = tuple(dict.fromkeys([*plan.notices, *found.notices]))
    return checked(case, replace(found, products=tuple(products), notices=notices))


def _with_buffer(planner: PlantPlanner, case: Case, run: Run, start_from: Plan | None) -> Plan:
    """A margin is never bought with true lateness."""
    if not case.settings.due_buffer:
        return planner.plan(case, run, start_from)
    plan = planner.plan(case, run.share(0.8), start_from)
    if not plan.lateness:
        return plan
    plain = planner.plan(replace(case, settings=replace(case.settings, due_buffer=0)), run, plan)
    if plain.lateness >= plan.lateness:
        return plan
    return replace(
        plain, notices=(*plain.notices, "due_buffer is left out: keeping it would make orders later")
    )
