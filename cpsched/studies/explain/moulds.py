"""Changes to the moulds that leave no order late: a copy more of several, or one on further lines."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from cpsched.engines.run import Budget
from cpsched.model.case import Case, mould_for
from cpsched.model.options import Options
from cpsched.model.plan import Plan
from cpsched.model.wording import listing
from cpsched.studies.edits import mould_named
from cpsched.studies.explain.easing import Change, eased_on_time, further_copies
from cpsched.studies.mould_edits import set_copies
from cpsched.studies.probing import Answer, fewest


def more_copies(
    case: Case, options: Options, late: Plan, names: Sequence[str], budget: Budget
) -> Iterator[Change]:
    """One more of as few of these as will do."""

    def eased(some: Sequence[str]) -> Case:
        edited = case
        for name in some:
            edited = set_copies(edited, name, mould_named(case, name).copies + 1)
        return edited

    def probe(some: Sequence[str], hint: Plan, time: Budget) -> Answer:
        return eased_on_time(eased(some), options, hint, time)

    if plan := probe(names, late, budget.share(0.5)).plan:
        names, plan, proved = fewest(names, plan, probe, budget)
        text = f"get {listing([further_copies(case, name, 1) for name in names])}"
        yield Change(text, eased(names), plan, proved)


def more_lines(case: Case, options: Options, late: Plan, name: str, budget: Budget) -> Iterator[Change]:
    """The mould on as few further lines in use as will do."""
    mould = mould_named(case, name)

    def eased(lines: Sequence[str]) -> Case:
        wider = replace(mould, lines=(*mould.lines, *lines))
        return replace(case, moulds=tuple(wider if row == mould else row for row in case.moulds))

    def probe(lines: Sequence[str], hint: Plan, time: Budget) -> Answer:
        return eased_on_time(eased(lines), options, hint, time)

    others: Sequence[str] = [line for line in late.lines if not mould.fits(line)]
    if others and (plan := probe(others, late, budget.share(0.5)).plan):
        used = {job.line for job in plan.activities if mould_for(case, job.reference) == mould}
        others, plan, proved = fewest(others, plan, probe, budget, used)
        yield Change(f"make mould {name} fit {listing(others)} too", eased(others), plan, proved)
