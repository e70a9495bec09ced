"""Settings that take more than one plan: a due buffer that cannot be kept, and further cuts of orders."""

from dataclasses import replace

from cpsched.case import Case
from cpsched.engines.run import Run
from cpsched.plan import Plan
from cpsched.planner.plant import PlantPlanner


def refined(planner: PlantPlanner, case: Case, run: Run, start_from: Plan | None) -> Plan:
    return _with_buffer(planner, case, run, start_from)


def _with_buffer(planner: PlantPlanner, case: Case, run: Run, start_from: Plan | None) -> Plan:
    """A margin is never bought with true lateness."""
    if not case.settings.due_buffer:
        return planner.plan(case, run, start_from)
    plan = planner.plan(case, run.share(0.7), start_from)
    if not plan.lateness:
        return plan
    plain = planner.plan(replace(case, settings=replace(case.settings, due_buffer=0)), run, plan)
    if plain.lateness >= plan.lateness:
        return plan
    return replace(
        plain, notices=(*plain.notices, "due_buffer is left out: keeping it would make orders late")
    )
