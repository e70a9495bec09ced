"""Plans every product of a case within one budget, and has the result checked."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from cpsched.checker import check
from cpsched.engines.run import Run, SizesOnly
from cpsched.engines.strategy.sequencer import Sequencer
from cpsched.formulation.requested_lines import given_lines
from cpsched.formulation.resources import shared_by_products
from cpsched.formulation.sequencing import is_a_shop
from cpsched.model import arithmetic
from cpsched.model.case import Case
from cpsched.model.errors import NoPlanError
from cpsched.model.line_start import start_notices
from cpsched.model.options import Options
from cpsched.model.plan import Plan, ProductPlan
from cpsched.model.wording import listing
from cpsched.planner.joint import JointPlanner
from cpsched.planner.product import ProductPlanner
from cpsched.planner.watch import Reporter


@dataclass(frozen=True)
class PlantPlanner:
    options: Options
    sequencer: Sequencer
    reporter: Reporter
    base_lines: Collection[str] | None = None
    has_final_jobs: bool = True

    def plan(self, case: Case, run: Run, start_from: Plan | None) -> Plan:
        given = given_lines(case, self.options)
        most_jobs = max(len(arithmetic.jobs(case, product)) for product in given)
        self.sequencer.prepare(
            most_jobs, is_a_shop(case), run.budget, lambda: self.reporter.begin("", "compiling")
        )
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
                hint,
                grace=min(1, 2 / len(given)),
                has_final_jobs=self.has_final_jobs,
            )
            for product, lines in given.items()
        }
        shared = listing(shared_by_products(case))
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
        together: list[str] = []
        if shared:
            self.reporter.begin("", f"sharing {shared}")
            may_choose = all(lines is None for lines in given.values())
            joint = JointPlanner(case, list(planners.values()), self.sequencer, may_choose)
            products = joint.plan(products, replace(run, watcher=SizesOnly(run.watcher)))
            together = joint.notices
        notices = [notice for each in planners.values() for notice in (*each.notices, *each.line_notices)]
        notices += [*together, *start_notices(case, (line for part in products for line in part.lines))]
        if self.sequencer.by_makespan and not run.lateness_only and self.options.lines is None:
            notices += _spare_lines(case, products)
        return checked(case, Plan(products=tuple(products), start=case.start, notices=tuple(notices)))


def _spare_lines(case: Case, products: Iterable[ProductPlan]) -> list[str]:
    spare = [
        line.line
        for part in products
        for line in case.lines_of(part.product)
        if part.makespan and line.in_service and line.line not in part.lines
    ]
    advice = f"no line is opened to cut the makespan, and {len(spare)} more could be: try --lines all"
    return [advice] * bool(spare)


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
