"""What a plan costs in money. Costs are reported; the planner does not minimise them."""

from fractions import Fraction

from cpsched.model.case import Case
from cpsched.model.plan import Plan


def costs(case: Case, plan: Plan, running: int) -> dict[str, float]:
    """Energy, waste, labour, lateness and their total, for a checked plan; empty without cost settings.

    `running` is the open minutes of its jobs and running orders.
    """
    settings, activities = case.settings, plan.activities
    prices = (
        settings.energy_cost_per_hour,
        settings.waste_cost_per_setup,
        settings.labour_cost_per_hour,
        settings.lateness_cost_per_hour,
    )
    if not any(prices):
        return {}
    amounts = {
        "energy": Fraction(running, 60),
        "waste": Fraction(sum(1 for activity in activities if activity.setup)),
        "labour": Fraction(plan.total_setup, 60),
        "lateness": Fraction(plan.total_tardiness, 60),
    }
    money = {
        kind: round(amount * price, 2) for (kind, amount), price in zip(amounts.items(), prices, strict=True)
    }
    return {kind: float(value) for kind, value in {**money, "total": sum(money.values())}.items()}
