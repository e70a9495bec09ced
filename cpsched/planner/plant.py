"""Plans every product of a case within one budget, and has the result checked."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from cpsched.checker import check
from cpsched.engines.run import Run
from cpsched.engines.strategy.sequencer import Sequencer
from cpsched.formulation.requested_lines import given_lines
from cpsched.formulation.resources import resources_of
from cpsched.formulation.sequencing import formulate_together
from cpsched.formulation.solutions import Attempt, carried_over, product_plan
from cpsched.model import arithmetic
from cpsched.model.case import Case
from cpsched.model.deadlines import lateness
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
        shared = len(planners) > 1 and bool(resources_of(case))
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
            products = self._sharing_crews(
                case, products, [each.best for each in planners.values() if each.best], run
            )
        notices = (notice for planner in planners.values() for notice in planner.notices)
        return checked(case, Plan(products=tuple(products), start=case.start, notices=tuple(notices)))

    def _sharing_crews(
        self, case: Case, apart: Sequence[ProductPlan], attempts: Sequence[Attempt], run: Run
    ) -> list[ProductPlan]:
        """Each product has had the crews to itself so far, so its bounds still hold."""
        self.reporter.begin("", "sharing crews")
        lines = {plan.product: plan.lines for plan in apart}
        formulation = formulate_together(
            case, lines, {plan.product: plan.colour_map or None for plan in apart}
        )
        start = carried_over(formulation, attempts)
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
            as_late = lateness(case, plan.activities, aim=True) <= lateness(case, own.activities, aim=True)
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
