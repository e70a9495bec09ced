"""Which of two checked plans of a case is the better."""

from cpsched.formulation.resources import shared_by_products
from cpsched.model.case import Case
from cpsched.model.plan import Plan


def rank(case: Case, plan: Plan) -> tuple[int, list[int], int]:
    """Lower is better: the lateness, the makespans where they count, and the objective.

    Each product has its own makespan, the latest first. Those that are planned together have one.
    """
    ends = sorted((part.makespan for part in plan.products if part.makespan), reverse=True)
    return plan.lateness, ends[:1] if len(ends) > 1 and shared_by_products(case) else ends, plan.objective
