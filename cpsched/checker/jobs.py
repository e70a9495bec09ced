"""Whether each order is made once, in the jobs that the case asks for, and which of them moved."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from cpsched.model.cuts import cuts_at_stops, uncut
from cpsched.model.quantities import size, spell
from cpsched.checker.verdict import Violation
from cpsched.model.arithmetic import Job, jobs
from cpsched.model.case import Case, Order, PlannedJob
from cpsched.model.plan import Activity


@dataclass
class Matching:
    """One product's jobs against the plan's.

    `exact` is the case's own quantity for an activity. `open_jobs` are each order's jobs that have no row in
    the `jobs` table, each as its pieces; `recut` are the orders whose open jobs a splitting option made.
    """

    violations: list[Violation] = field(default_factory=list)
    exact: dict[Activity, Fraction] = field(default_factory=dict)
    open_jobs: dict[str, list[list[Activity]]] = field(default_factory=dict)
    recut: list[str] = field(default_factory=list)
    moved: int = 0


def match_jobs(case: Case, product: str, sequences: Iterable[Sequence[Activity]]) -> Matching:
    """`sequences` hold each line's activities in time order."""
    wanted: dict[str, list[Job]] = defaultdict(list)
    for job in jobs(case, product):
        wanted[job.order.order].append(job)
    made: dict[str | None, list[Activity]] = defaultdict(list)
    resumed_by: dict[Activity, Activity] = {}
    for sequence in sequences:
        resumed_by.update(cuts_at_stops(case, sequence))
        for activity in sequence:
            if activity.kind == "order":
                made[activity.order].append(activity)
    matcher = _Matcher(case, resumed_by)
    for order in case.orders_of(product):
        matcher.match(order, wanted[order.order], made[order.order])
    return matcher.found


class _Matcher:
    def __init__(self, case: Case, resumed_by: Mapping[Activity, Activity]) -> None:
        self.found = Matching()
        self._case = case
        self._resumed_by = dict(resumed_by)
        self._around_stops = {*resumed_by, *resumed_by.values()}

    def match(self, order: Order, wanted: Sequence[Job], made: Sequence[Activity]) -> None:
        left = list(made)
        absent = self._take_rows([job.planned for job in wanted if job.planned], left)
        open_jobs = [job.quantity for job in wanted if job.planned is None]
        exact = {size(quantity): quantity for quantity in open_jobs}
        self.found.exact.update({a: exact[size(a.quantity)] for a in left if size(a.quantity) in exact})
        if not absent and sorted(size(a.quantity) for a in left) == sorted(map(size, open_jobs)):
            self.found.open_jobs[order.order] = [[activity] for activity in left]
            return
        groups = None if absent else uncut(self._case, order, open_jobs, left, self._resumed_by)
        if groups is None:
            self._report(order, [*absent, *open_jobs], left)
        else:
            self.found.open_jobs[order.order] = groups
            self.found.recut.append(order.order)

    def _take_rows(self, rows: Sequence[PlannedJob], left: list[Activity]) -> list[Fraction]:
        """Takes a job out of `left` for each row of the `jobs` table; gives the sizes that it lacks."""
        # A row with an earlier start suits fewer jobs, so serving it first leaves the fewest moved.
        homed = [row for row in rows if row.line is not None and row.start is not None]
        homed.sort(key=lambda row: (not row.frozen, self._start(row)))
        away = [row for row in homed if not self._take(row, left, at_home=True)]
        absent = []
        for row in [*away, *(row for row in rows if row.line is None or row.start is None)]:
            activity = self._take(row, left, at_home=False)
            if activity is None:
                absent.append(row.quantity)
            elif row in away and row.frozen:
                message = f"it is frozen on {row.line} at minute {self._start(row)}, not {activity.start}"
                self.found.violations.append(Violation("frozen", message, activity.line, row.order))
            elif row in away:
                self.found.moved += 1
        return absent

    def _take(self, row: PlannedJob, left: list[Activity], at_home: bool) -> Activity | None:
        wanted = size(row.quantity)
        suitable = (a for a in left if (not at_home or self._at_home(row, a)) and size(a.quantity) == wanted)
        activity = min(suitable, key=self._around_stops.__contains__, default=None)
        if activity is not None:
            left.remove(activity)
            self.found.exact[activity] = row.quantity
        return activity

    def _start(self, row: PlannedJob) -> int:
        return self._case.minute(row.start or 0)

    def _at_home(self, row: PlannedJob, activity: Activity) -> bool:
        if activity.line != row.line:
            return False
        return activity.start == self._start(row) if row.frozen else activity.start <= self._start(row)

    def _report(self, order: Order, wanted: Sequence[Fraction], made: Sequence[Activity]) -> None:
        lacking = Counter(map(size, wanted))
        extra = []
        for activity in made:
            if lacking[size(activity.quantity)]:
                lacking[size(activity.quantity)] -= 1
            else:
                extra.append(activity)
        missing = [spell(Fraction(key, 10**6)) for key in lacking.elements()]
        report = self.found.violations.append
        if missing and extra:
            has = " + ".join(spell(activity.quantity) for activity in extra)
            message = f"the plan makes {has} where the case asks for {' + '.join(missing)}"
            report(Violation("quantity", message, extra[0].line, order.order))
            return
        for quantity in missing:
            report(Violation("missing", f"a job of {quantity} is not in the plan", None, order.order))
        for activity in extra:
            message = f"the job of {spell(activity.quantity)} at minute {activity.start} is one too many"
            report(Violation("duplicate", message, activity.line, order.order))
