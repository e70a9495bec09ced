"""Plans every product of a case within one budget, and has the result checked."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from cpsched.checker import check
from cpsched.engines.run import Run
from cpsched.engines.strategy.sequencer import Sequencer
from cpsched.formulation.line_start import has_crew_rules
from cpsched.formulation.requested_lines import given_lines
from cpsched.formulation.sequencing import formulate_together
from cpsched.formulation.solutions import Attempt, product_plan, start_solution
from cpsched.model import arithmetic
from cpsched.model.case import Case
from cpsched.model.errors import NoPlanError
from cpsched.model.options import Options
from cpsched.model.plan import ColourMap, Plan, ProductPlan
from cpsched.planner.product import ProductPlanner
from cpsched.planner.watch import Reporter, SizesOnly


@dataclass(frozen=True)
class PlantPlanner:
    options: Options
    sequencer: Sequencer
    reporter: Reporter
    base_lines: Collection[str] | None = None
    start_map: ColourMap | None = None

    def plan(self, case: Case, run: Run, start_from: Plan | None) -> Plan:
        given = given_lines(case, self.options)
        most_jobs = max(len(arithmetic.jobs(case, product)) for product in given)
        self.sequencer.prepare(most_jobs, run.budget, lambda: self.reporter.begin("", "compiling"))
        hint = start_from.activities if start_from else ()
        planners = {
            product: ProductPlanner(
                case,
                product,
                self.options,
                self.sequencer,
                self.reporter,
                lines,
                self.base_lines,
                self.start_map,
                hint,
                grace=min(1, 2 / len(given)),
            )
            for product, lines in given.items()
        }
        shared = has_crew_rules(case) and len(planners) > 1
        apart = run.share(0.5 if shared else 1)
        sizes = {product: 1 + len(case.orders_of(product)) for product in planners}
        plans = {}
        for product in sorted(planners, key=lambda product: sizes[product]):  # What one saves, the next gets.
            share = apart.share(
                sizes[product] / sum(size for name, size in sizes.items() if name not in plans)
            )
            plans[product] = planners[product].plan(
                replace(share, enough=run.enough if len(planners) == 1 else 0)
            )
        products = [plans[product] for product in planners]
        if shared:
            products = self._sharing_crews(case, products, run)
        notices = (notice for planner in planners.values() for notice in planner.notices)
        return checked(case, Plan(products=tuple(products), start=case.start, notices=tuple(notices)))

    def _sharing_crews(self, case: Case, apart: Sequence[ProductPlan], run: Run) -> list[ProductPlan]:
        """Each product has had the crews to itself so far, so its bounds still hold."""
        self.reporter.begin("", "sharing crews")
        lines = {plan.product: plan.lines for plan in apart}
        formulation = formulate_together(
            case, lines, {plan.product: plan.colour_map or None for plan in apart}
        )
        start = start_solution(formulation, [activity for plan in apart for activity in plan.activities])
        proved = all(plan.status == "optimal" or run.lateness_only for plan in apart)
        if proved and (start is None or formulation.problem.fits_resources(start)):
            return list(apart)
        outcome = self.sequencer.sequence(
            formulation.problem, replace(run, watcher=SizesOnly(run.watcher)), start
        )
        if outcome.solution is None:
            raise NoPlanError(
                "no plan was found in which the products share the crews; allow more time or more crews"
            )
        products = []
        for own in apart:
            plan = product_plan(case, own.product, Attempt(formulation, outcome))
            as_late = _lateness(case, plan) <= _lateness(case, own)
            bound = plan.objective if outcome.optimal else own.bound if as_late else None
            products.append(
                replace(
                    plan,
                    bound=bound,
                    lateness_bound=own.lateness_bound,
                    colour_map=own.colour_map,
                    opened_lines=own.opened_lines,
                    lines_proved=own.lines_proved and as_late,
                )
            )
        return products


def _lateness(case: Case, plan: ProductPlan) -> int:
    """Against the dates that the engines aim at."""
    grace = case.settings.max_tardiness - case.settings.due_buffer
    jobs = [(case.order_named[job.order], job.end) for job in plan.activities if job.order]
    dues = [(order.weight, end, case.due_minute(order)) for order, end in jobs]
    return sum(weight * max(0, end - due - grace) for weight, end, due in dues if due is not None)


def checked(case: Case, plan: Plan) -> Plan:
    """The plan with every figure filled in. One that breaks a rule is never handed out."""
    verdict = check(case, plan)
    if not verdict.valid and case.settings.move_price:
        # Equal jobs of one order can trade names, which may leave fewer moves than the engine counted.
        figures = zip(plan.products, verdict.plan.products, strict=True)
        products = (replace(own, objective=min(own.objective, true.objective)) for own, true in figures)
        verdict = check(case, replace(plan, products=tuple(products)))
    if not verdict.valid:
        broken = "; ".join(map(str, verdict.violations[:5]))
        raise NoPlanError(f"the plan found fails its check, which is a fault in cpsched: {broken}")
    return verdict.plan
