"""The plan on the floor, as the start of a study."""

from dataclasses import replace

from cpsched.checker import check
from cpsched.formulation.requested_lines import given_lines, respelled
from cpsched.model.case import Case
from cpsched.model.errors import Fault, InputError
from cpsched.model.options import Options
from cpsched.model.plan import ColourMap, Plan, ProductPlan, Statistics, colour_map_of
from cpsched.model.unplanned import planned_part
from cpsched.model.wording import listing
from cpsched.validation import case_faults, raise_any

_MOST_VIOLATIONS = 5
_ADVICE = (
    "give the case that the plan was made from, with the same --set and --orders; after replan or promise, "
    "that is the folder `case` beside it. If the case has changed since, replan; if the plan has, retime"
)


def checked_against(case: Case, plan: Plan) -> Plan:
    """With the figures of this case, and no proof or notice of its own. InputError if it breaks a rule."""
    raise_any(case_faults(case))
    verdict = check(case, replace(plan, notices=(), states_figures=False, statistics=Statistics()))
    if not verdict.valid:
        said = [f"--from is not a plan of this case: {each}" for each in verdict.violations]
        if len(said) > _MOST_VIOLATIONS + 1:
            said[_MOST_VIOLATIONS:] = [f"and {len(said) - _MOST_VIOLATIONS:,} more, which check lists"]
        raise InputError(map(Fault, [*said, _ADVICE]))
    parts = (replace(part, lines_proved=False) for part in verdict.plan.products)
    return replace(verdict.plan, products=tuple(parts))


def on_its_own_terms(case: Case, plan: Plan, options: Options) -> Plan:
    """`checked_against`, for a study that keeps to the plan's lines. It has a map only if the options do."""
    plan, options = checked_against(case, plan), respelled(case, options)
    case = planned_part(case, plan)
    given = {line for lines in given_lines(case, options).values() for line in lines or ()}
    if options.lines is not None and given != set(plan.lines):
        raise InputError(f"with --from the lines are the plan's, {listing(plan.lines)}; leave out --lines")

    def pairs(part: ProductPlan) -> ColourMap:
        used = _pairs_in_use(case, part)
        if options.colour_map is None:
            return tuple(dict.fromkeys((*part.colour_map, *used))) if options.method == "two-phase" else ()
        for colour, line in (pair for pair in used if pair not in options.colour_map):
            raise InputError(f"the plan of --from runs {colour} on {line}, which --colour-map does not allow")
        return tuple(pair for pair in options.colour_map if pair[1] in part.lines)

    return replace(plan, products=tuple(replace(part, colour_map=pairs(part)) for part in plan.products))


def with_map_of(source: Plan, plan: Plan) -> Plan:
    maps = {part.product: part.colour_map for part in source.products} if colour_map_of(source) else {}
    parts = (replace(part, colour_map=maps.get(part.product, ())) for part in plan.products)
    return replace(plan, products=tuple(parts))


def _pairs_in_use(case: Case, part: ProductPlan) -> ColourMap:
    """No map binds a job that is pinned or frozen."""
    frozen = {(row.line, case.minute(row.start or 0)) for row in case.jobs if row.frozen}
    return tuple(
        (job.colour, job.line)
        for job in part.activities
        if job.kind == "order" and job.colour and (job.line, job.start) not in frozen
        if case.order_named[job.order or ""].line is None
    )
