"""Takes a plan apart by product and line, and puts it together again with true figures."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

from cpsched.checker.calendar import Calendar
from cpsched.checker.crews import crew_violations
from cpsched.checker.figures import figure_violations, with_figures
from cpsched.checker.jobs import exact_quantities, job_violations
from cpsched.checker.lines import LineJudge
from cpsched.checker.moulds import mould_violations
from cpsched.checker.unplanned import unplanned_violations
from cpsched.checker.verdict import Verdict, Violation
from cpsched.model.case import Case
from cpsched.model.costs import costs
from cpsched.model.errors import unknown
from cpsched.model.matching import matches
from cpsched.model.plan import Activity, Plan, ProductPlan, by_line, unproved
from cpsched.model.unplanned import handed_back, planned_part
from cpsched.model.wording import stamp

# Looking for the nearest name is slow, and a plan for another case is full of unknown ones.
_MOST_SUGGESTIONS = 10


def check(case: Case, plan: Plan) -> Verdict:
    """Judge a plan by every rule of a case, and work out its figures afresh.

    It raises nothing for a bad plan: each broken rule is a violation in the verdict. Orders that
    the plan lists as unplanned must be stranded, and then count in no figure.

    Args:
        case: A valid case. Without a `start`, it takes the plan's.
        plan: Any plan, with its times in minutes from the start.
    """
    case = case.anchored(plan.start)
    calendar = Calendar(case)
    violations = list(unplanned_violations(handed_back(case, plan), calendar, plan))
    case = planned_part(case, plan)
    violations += _whole_plan(case, plan)
    products = []
    for stated in plan.products:
        true, found = _product(case, calendar, stated)
        violations += found
        if plan.states_figures:
            violations += figure_violations(stated, true)
        is_of_another_goal = (stated.makespan is None) != (true.makespan is None)
        products.append(unproved(true) if is_of_another_goal else true)
    result = replace(plan, products=tuple(products), start=case.start, states_figures=True)
    violations += crew_violations(case, calendar, result.activities)
    violations += mould_violations(case, calendar, result.activities)
    if violations or not plan.states_figures:
        result = replace(result, products=tuple(map(unproved, products)))
    running = sum(
        calendar.of_line(a.line).between(a.start, a.end) for a in result.activities if a.kind != "maintenance"
    )
    return Verdict(tuple(violations), replace(result, costs=costs(case, result, running)))


def _whole_plan(case: Case, plan: Plan) -> Iterator[Violation]:
    if plan.start not in (None, case.start):
        yield Violation(
            "start",
            f"the plan starts at {stamp(plan.start)}, the case at {stamp(case.start)}",
        )
    planned = Counter(product.product for product in plan.products)
    for name, times in planned.items():
        if name not in case.product_names:
            yield Violation("product", unknown("product", name, case.product_names))
        elif times > 1:
            yield Violation("product", f"product '{name}' is planned {times} times")
    with_work = [order.product for order in case.orders] + [
        line.product for line in case.lines if line.running
    ]
    for name in dict.fromkeys(with_work):
        if name not in planned:
            yield Violation("product", f"product '{name}' is missing from the plan")


def _product(case: Case, calendar: Calendar, stated: ProductPlan) -> tuple[ProductPlan, list[Violation]]:
    sequences = by_line(stated.activities)
    matched = list(matches(case, stated.product, stated.activities))
    exact = {job: quantity for match in matched for job, quantity in exact_quantities(match).items()}
    violations = [
        *_lines_in_use(case, stated, sequences),
        *_strange_orders(case, calendar, stated),
        *(violation for match in matched for violation in job_violations(case, calendar, match)),
    ]
    judge, in_use = LineJudge(case, calendar), set(stated.lines)
    activities: list[Activity] = []
    for line in case.lines:
        if line.product == stated.product or line.line in sequences:
            activities += judge.judge(line, sequences.pop(line.line, []), line.line in in_use, exact)
    activities += (replace(activity, setup=0) for sequence in sequences.values() for activity in sequence)
    moved = sum(not match.rows[job].frozen for match in matched for job in match.away)
    return with_figures(
        case, calendar.of_product(stated.product), stated, activities, moved
    ), violations + judge.violations


def _lines_in_use(case: Case, stated: ProductPlan, shown: Iterable[str]) -> Iterator[Violation]:
    listed = Counter(stated.lines)
    for name in dict.fromkeys([*listed, *shown]):
        line = case.line_named.get(name)
        if line is None:
            yield Violation("line", unknown("line", name, case.line_named), name)
        elif line.product != stated.product:
            yield Violation("line", f"it makes product '{line.product}', not '{stated.product}'", name)
        elif listed[name] > 1:
            yield Violation("line", f"it is listed {listed[name]} times among the lines in use", name)
        elif listed[name] and not line.in_service:
            yield Violation("line", "it is listed as in use, but is out of service", name)
    for line in case.lines_of(stated.product):
        if line.running and line.line not in listed:
            yield Violation("line", "it has a running order, but is not among the lines in use", line.line)


def _strange_orders(case: Case, calendar: Calendar, stated: ProductPlan) -> Iterator[Violation]:
    suggestions = _MOST_SUGGESTIONS
    for job in stated.activities:
        if job.kind != "order":
            continue
        order = case.order_named.get(job.order or "")
        if not job.order:
            yield Violation("order", f"the job at {calendar.spell(job.start)} names no order", job.line)
        elif order is None:
            suggestions -= 1
            known = case.order_named if suggestions >= 0 else ()
            yield Violation("order", unknown("order", job.order, known), job.line, job.order)
        elif order.product != stated.product:
            message = f"it is of product '{order.product}', not '{stated.product}'"
            yield Violation("order", message, job.line, job.order)
