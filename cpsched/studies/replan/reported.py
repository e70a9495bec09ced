"""The replay, corrected by the table `progress`.

A line that is running one of its own orders has not got past it, so the replay is held there. Work of orders
with no row has then made what that replay implies.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil

from cpsched.model.case import Case, OrderProgress
from cpsched.model.plan import Activity, Plan
from cpsched.model.quantities import size, spell
from cpsched.model.wording import listing, when
from cpsched.studies.replan.history import History
from cpsched.studies.replan.progress_faults import amount_faults, made_earlier, row_faults, running_rows
from cpsched.studies.replan.replay import Holdups
from cpsched.studies.replan.shares import work_by_order
from cpsched.validation import raise_any

_MOST_NAMED = 12


class Reported:
    """The `histories` as they really went, and what the progress says besides.

    Jobs that have `moved` are running on another line; those that were running orders are `taken_over` there.
    Jobs that are `early` have begun, though they were planned for later. Some orders have made more, `beyond`
    all their jobs.
    """

    def __init__(self, case: Case, old: Plan, played: Callable[[Holdups], list[History]]) -> None:
        self.histories = played(Holdups())
        self.moved: set[Activity] = set()
        self.taken_over: set[Activity] = set()
        self.early: frozenset[Activity] = frozenset()
        self.beyond: dict[str, Fraction] = {}
        self.departs = False
        self.notices: list[str] = []
        if not case.progress:
            return
        self._case, self._old, self._now = case, old, self.histories[0].now
        self._work = work_by_order(case, self.histories)
        self._name = {job: name for name, work in self._work.items() for job in work.jobs}
        self._rows: dict[str, list[OrderProgress]] = defaultdict(list)
        for row in case.progress:
            self._rows[row.order].append(row)
        self._running = self._checked()
        planned, under_way = self._implied(), {each.current for each in self.histories}
        self.histories = played(self._holdups(self._shared(planned)))
        self._made = self._shared(self._implied())
        self._correct()
        self.departs = (
            bool(self.beyond)
            or any(size(made) != size(planned[job]) for job, made in self._made.items())
            or {each.current for each in self.histories} != under_way
        )
        self.notices += (*self._of_rows(planned), *self._of_lines(planned))

    def _checked(self) -> dict[str, OrderProgress]:
        case, old, work = self._case, self._old, self._work
        raise_any(list(row_faults(case, old, work)))
        running, faults = running_rows(case, work)
        for name, rows in self._rows.items():
            faults += amount_faults(case, old, self._now, rows, work[name])
        raise_any(faults)
        return running

    def _implied(self) -> dict[Activity, Fraction]:
        return {job: made for history in self.histories for job, made in history.made().items()}

    def _shared(self, implied: Mapping[Activity, Fraction]) -> dict[Activity, Fraction]:
        made = dict(implied)
        for name, rows in self._rows.items():
            made |= self._work[name].shared(rows, implied)
        return made

    def _total(self, name: str) -> Fraction:
        return sum((row.made for row in self._rows[name]), Fraction(0))

    def _holdups(self, made: Mapping[Activity, Fraction]) -> Holdups:
        running, begun = {}, {job for name in self._rows for job in self._work[name].jobs if made[job]}
        for history in self.histories:
            row = self._running.get(history.line.line)
            if row and (own := [job for job in self._work[row.order].jobs if job.line == row.line]):
                job = next((job for job in own if _left(job, made)), own[-1])
                share = _left(job, made) / (job.quantity or 1)
                running[job] = max(1, ceil(share * history.replay.minutes(job)))
        return Holdups(running=running, begun=begun | running.keys())

    def _correct(self) -> None:
        """A line runs its own job of the order; failing that another line's, or what no job covers."""
        made, running = self._made, dict[str, Activity]()
        for line, row in self._running.items():
            own = (job for job in self._work[row.order].jobs if job.line == line and _left(job, made))
            if job := next(own, None):
                running[line] = job
        shared_out = set[str]()
        for line, row in self._running.items():
            if line not in running:
                running[line] = self._from_elsewhere(line, row.order, {*running.values()}, shared_out)
        for name in self._rows:
            work = self._work[name]
            if size(more := self._total(name) - work.total(made)) and name in self._case.order_named:
                self.beyond[name] = more
        begun = {*self.moved, *running.values(), *(job for job in made if made[job])}
        self.early = frozenset(job for job in made if job in begun and job.start >= self._now)
        for history in self.histories:
            history.correct(made, running.get(history.line.line), self.moved)

    def _from_elsewhere(self, line: str, name: str, taken: set[Activity], shared_out: set[str]) -> Activity:
        work, made = self._work[name], self._made
        free = [job for job in work.jobs if _left(job, made) and job not in taken | self.moved]
        source = max(free, key=lambda job: made[job] > 0, default=None)
        if source:
            self.moved.add(source)
            quantity = _left(source, made)
        else:
            covered = max(self._total(name), sum(job.quantity or 0 for job in work.jobs))
            quantity = Fraction(0) if name in shared_out else max(Fraction(0), work.wanted - covered)
            shared_out.add(name)
        begins = self._now - 1
        job = Activity(line=line, kind="order", order=name, setup_start=begins, start=begins, end=self._now)
        colour = next((each.colour for each in work.jobs), None)
        job = replace(job, quantity=quantity, reference=work.reference, colour=colour, setup=0)
        if source and source.kind == "running":
            self.taken_over.add(job)
        return job

    def _of_rows(self, planned: Mapping[Activity, Fraction]) -> Iterator[str]:
        for name, rows in self._rows.items():
            work, made = self._work[name], self._total(name)
            earlier, implied = made_earlier(self._old, name, work), work.total(planned)
            if size(made) != size(implied):
                whole = f" in its {len(rows)} rows together" if len(rows) > 1 else ""
                yield f"order {name} has made {spell(made)}{whole}; the old plan implies {spell(implied)}"
            if size(earlier) and made >= earlier and abs(made - earlier - implied) < abs(made - implied):
                yield (
                    f"the {spell(made)} of order {name} counts from {when(self._case, 0)}, on top of the "
                    f"{spell(earlier)} made before; if it includes those, give {spell(made - earlier)}"
                )
            if name not in self._case.order_named and size(made) > size(work.wanted):
                yield f"order {name} is already made, with {spell(made - work.wanted)} over"

    def _of_lines(self, planned: Mapping[Activity, Fraction]) -> Iterator[str]:
        """What is assumed, where no row says it."""
        followed = []
        for history in self.histories:
            line, job = history.line.line, history.current
            silent = [each for each in history.work if self._name[each] not in self._rows]
            followed += [each for each in silent if self._made[each]]
            if waiting := [each for each in silent if planned[each] and not self._made[each]]:
                row = self._running.get(line)
                cause = f"is still on order {row.order}" if row else "waits for a mould"
                yield f"{line} {cause}, so it is taken not to have begun {self._named(waiting)}"
            is_assumed = job and not history.is_reported and self._name[job] in self._rows
            if job and is_assumed and size(self._made[job]) != size(planned[job]):
                yield f"order {self._name[job]} is taken to be still running on {line}"
            yield from (self._stopped(history, each) for each in history.left_short if each not in self.moved)
        if followed and self.departs:
            yield f"with no row in the progress, the old plan is taken to hold for {self._named(followed)}"

    def _stopped(self, history: History, job: Activity) -> str:
        name, rest = self._name[job], f"the {spell(history.left_short[job])} left"
        if row := self._running.get(job.line):
            stopped = f"order {name} is taken to have stopped there with {spell(self._made[job])} made"
            return f"{job.line} is running order {row.order}, so {stopped}; {rest} is planned again"
        again = f"{rest} of it on {job.line} is planned again"
        return f"order {name} is not said to be running, so {again}; if it is running, give its line"

    def _named(self, jobs: Sequence[Activity]) -> str:
        names = list(dict.fromkeys(self._name[job] for job in jobs))
        more = [f"{len(names) - _MOST_NAMED} more"] * (len(names) > _MOST_NAMED)
        return f"order{'s' * (len(names) > 1)} {listing([*names[:_MOST_NAMED], *more])}"


def _left(job: Activity, made: Mapping[Activity, Fraction]) -> Fraction:
    left = (job.quantity or 0) - made[job]
    return left if size(left) else Fraction(0)
