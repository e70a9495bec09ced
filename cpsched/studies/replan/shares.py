"""The old plan's work by order, and how what an order has made is shared out among its jobs."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from cpsched.model.case import Case, Line, Order, OrderProgress
from cpsched.model.plan import Activity
from cpsched.studies.edits import free_name
from cpsched.studies.replan.history import History


@dataclass(frozen=True)
class OrderWork:
    """An order's `jobs` in the old plan, running ones too, by start. `wanted` is all since the old start."""

    reference: str | None
    jobs: tuple[Activity, ...]
    wanted: Fraction

    def total(self, made: Mapping[Activity, Fraction]) -> Fraction:
        return sum((made[job] for job in self.jobs), Fraction(0))

    def shared(
        self, rows: Sequence[OrderProgress], implied: Mapping[Activity, Fraction]
    ) -> dict[Activity, Fraction]:
        """What each job has made, up to its size, and as near to what is `implied` as the rows allow.

        Of several rows, one with a line is about the jobs there.
        """
        made, lines = {job: implied[job] for job in self.jobs}, {row.line for row in rows}
        for row in rows if len(rows) > 1 else ():
            own = [job for job in self.jobs if row.line == (job.line if job.line in lines else None)]
            _settle(made, own, row.made, lines)
        _settle(made, self.jobs, sum((row.made for row in rows), Fraction(0)), lines)
        return made


def _settle(
    made: dict[Activity, Fraction], jobs: Sequence[Activity], total: Fraction, running: set[str | None]
) -> None:
    """More goes to the first jobs, and less comes off the last: on the `running` lines before the others."""
    more = total - sum(made[job] for job in jobs)
    for job in sorted(jobs if more > 0 else reversed(jobs), key=lambda job: job.line not in running):
        change = max(-made[job], min(more, (job.quantity or 0) - made[job]))
        made[job] += change
        more -= change


def work_by_order(case: Case, histories: Iterable[History]) -> dict[str, OrderWork]:
    """For the orders of the case, and those that only the old plan has."""
    jobs: dict[str, list[Activity]] = defaultdict(list, {name: [] for name in case.order_named})
    references: dict[str, str | None] = {order.order: order.reference for order in case.orders}
    for history in histories:
        for job in history.work:
            name, reference = job.order or "", history.replay.state(job).reference
            if job.kind == "running":
                name = running_name(case, history.line, job, reference, case.order_named)
            jobs[name].append(job)
            references.setdefault(name, reference)
    found = {}
    for name, own in jobs.items():
        order = case.order_named.get(name)
        apart = (job.quantity or Fraction(0) for job in own if order is None or job.kind == "running")
        wanted = sum(apart, order.quantity if order else Fraction(0))
        found[name] = OrderWork(references[name], tuple(sorted(own, key=lambda job: job.start)), wanted)
    return found


def running_name(
    case: Case, line: Line, job: Activity, reference: str | None, orders: Mapping[str, Order]
) -> str:
    """That of a line's running order. It gets one if it has none, or shares it with another reference."""
    name = line.running_order or job.order
    if name is None or (name in orders and orders[name].reference != reference):
        return free_name(case, f"{line.line} running")
    return name
