"""Changes to a mould's repair that leave no order late: it ends sooner, or is put off."""

from collections.abc import Iterator
from dataclasses import replace

from cpsched.checker import check
from cpsched.engines.run import Budget
from cpsched.model.calendars import holiday_span
from cpsched.model.case import Case, Repair, mould_for
from cpsched.model.options import Options
from cpsched.model.plan import Plan
from cpsched.model.wording import span, when
from cpsched.studies.explain.easing import Change, eased_on_time
from cpsched.studies.probing import Answer, Least, narrowed


def eased_repair(case: Case, options: Options, late: Plan, row: Repair, budget: Budget) -> Iterator[Change]:
    """One that has begun is not put off."""
    start, end = holiday_span(case, row)
    length, subject = end - max(0, start), f"the repair of mould {row.mould}"

    def moved(first: int, last: int) -> Case:
        new = [replace(row, start=case.clock(first), end=case.clock(last))] * (last > max(0, first))
        rows = (each for old in case.repairs for each in (new if old == row else [old]))
        return replace(case, repairs=tuple(rows))

    def probe(minutes: int, hint: Plan, time: Budget) -> Answer:
        return eased_on_time(moved(start, end - minutes), options, hint, time)

    if length <= 0 or (without := probe(length, late, budget.share(0.4)).plan) is None:
        return
    least = narrowed(Least(length, 1, without), probe, budget)
    text = f"end {subject} {span(least.shift)} sooner, at {when(case, end - least.shift)}"
    if least.shift == length:
        text = f"do without {subject} that ends at {when(case, end)}"
    yield Change(text, moved(start, end - least.shift), least.plan, least.proved)
    jobs = (
        job for job in without.activities if (m := mould_for(case, job.reference)) and m.mould == row.mould
    )
    for first in sorted({job.end for job in jobs if job.end > start > 0}):
        if check(later := moved(first, first + length), without).valid:
            text = f"put off {subject} from {when(case, start)} to {when(case, first)}"
            yield Change(text, later, without, proved=False)
            return
