"""The case as it stands at `now`: what is made is out, and what is under way is running."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil
from typing import TypeVar

from cpsched.model import arithmetic
from cpsched.model.case import (
    NO_MOULD,
    Case,
    Holiday,
    Line,
    Moment,
    Order,
    PlannedJob,
    Repair,
    mould_for,
)
from cpsched.model.line_start import opens_at
from cpsched.model.plan import Activity, Plan
from cpsched.model.quantities import piece, size, spell
from cpsched.model.setups import state_for
from cpsched.model.unplanned import as_order, idle
from cpsched.model.wording import when
from cpsched.studies.replan.history import History
from cpsched.studies.replan.past import Past
from cpsched.studies.replan.repairs import Cut, cuts_for_repairs, stops_to_take_off
from cpsched.studies.replan.shares import running_name
from cpsched.studies.replan.stops_left import stops_left

_Period = TypeVar("_Period", Holiday, Repair)


@dataclass(frozen=True)
class Update:
    """`ahead` is the rest of the old plan, in minutes from the new start, with the case's `frozen` jobs.

    The `jobs` table of `case` has only the rows of orders that the old plan does not know. The jobs that are
    `begun` have their setup under way, and so hold their moulds. The progress `departs` from the old plan or
    not, and may say that some of its jobs started `early`.
    """

    case: Case
    ahead: tuple[Activity, ...]
    frozen: frozenset[Activity]
    begun: frozenset[Activity]
    made: dict[str, Fraction]
    notices: tuple[str, ...]
    departs: bool
    early: frozenset[Activity]


def update(case: Case, old: Plan, now: int) -> Update:
    return _Updater(case, old, now).run()


class _Updater:
    def __init__(self, case: Case, old: Plan, now: int) -> None:
        self._case, self._old, self._now = case, old, now
        self._orders = dict(case.order_named)
        self._left = {order.order: order.quantity for order in case.orders}
        self._ahead: dict[str, list[Activity]] = defaultdict(list)
        self._past = Past(case, old, now)
        self._reported = self._past.reported
        early = {(job.order, job.line, job.start) for job in self._reported.early}
        self._frozen_rows: dict[str, list[PlannedJob]] = defaultdict(list)
        for row in filter(_is_placed, case.jobs):
            if (row.order, row.line, case.minute(row.start or 0)) not in early:
                self._frozen_rows[row.order].append(row)
        self._frozen: set[Activity] = set()
        self._mounted = self._past.lines_with_moulds(self._goes_on)
        self._notices = list(self._past.notices())

    def run(self) -> Update:
        case, now = self._case, self._now
        histories = self._past.histories
        for history in histories:
            for job, rest in history.left_short.items():
                self._take_back(history, job, rest)
        for name, quantity in self._reported.beyond.items():
            self._left[name] -= quantity
        for history in histories:
            for job in filter(self._is_wanted, history.finished):
                self._left[job.order or ""] -= job.quantity or 0
            for job in filter(self._is_wanted, history.ahead):
                self._ahead[job.order or ""].append(job)
            for job in filter(self._is_wanted, filter(None, [history.current])):
                remainder = history.remainder(self._orders[job.order or ""].reference)
                self._left[job.order or ""] -= (job.quantity or 0) - remainder
        lines = {history.line.line: self._line(history) for history in histories}
        cuts = list(cuts_for_repairs(case, lines.values(), now))
        lines |= {cut.line.line: self._cut(cut) for cut in cuts}
        orders = [order for name in self._orders if (order := self._order(name))]
        stops = (
            stop
            for each in histories
            for stop in each.stops.remaining(each.line.line, each.set_up_for().setup_end)
        )
        updated = replace(
            case,
            orders=tuple(orders),
            lines=tuple(lines[line.line] for line in case.lines),
            maintenance=tuple(stop for stop in stops if stop.line in case.line_named),
            jobs=tuple(self._rows_of_new_orders()),
            holidays=tuple(map(self._on_the_clock, case.holidays)),
            repairs=tuple(map(self._on_the_clock, case.repairs)),
            progress=(),
            settings=replace(
                case.settings, start=case.clock(now), crew_minutes_used=self._past.crew_minutes_today()
            ),
        )
        maintenance, notices = stops_left(case, updated, histories, self._old.lines)
        updated = replace(updated, maintenance=tuple(maintenance))
        self._notices += notices
        for stop, mould in list(stops_to_take_off(updated, cuts, now)):
            updated = replace(updated, maintenance=(*updated.maintenance, stop))
            self._notices.append(f"{stop.line} gets a stop of a minute, to take mould {mould} off")
        ahead = [job for order in orders for job in self._jobs(order)]
        passed = {(job.line, job.start) for history in histories for job in history.passed}
        ahead = [job for job in ahead if job in self._frozen or (job.line, job.start) not in passed]
        ahead += (stop for history in histories for stop in history.stops.kept if stop.start > now)
        shifted = {
            a: replace(a, setup_start=a.setup_start - now, start=a.start - now, end=a.end - now)
            for a in ahead
        }
        frozen = frozenset(shifted[job] for job in self._frozen)
        setting_up = (each for each in histories if each.line.line in self._mounted and each.is_setting_up())
        starts = {(job.line, job.start) for each in setting_up for job in each.ahead[:1]}
        begun = frozenset(shifted[a] for a in ahead if a.kind == "order" and (a.line, a.start) in starts)
        return Update(
            updated,
            tuple(shifted.values()),
            frozen,
            begun,
            self._made(updated),
            tuple(self._notices),
            self._reported.departs,
            self._reported.early,
        )

    def _take_back(self, history: History, job: Activity, rest: Fraction) -> None:
        """Work that is neither finished nor running on its line. What has moved is running on another."""
        name, line = job.order or "", history.line
        if job.kind == "running":
            line = replace(line, running_reference=history.replay.state(job).reference)
            line = replace(line, running_colour=line.running_colour or job.colour)
            if job not in self._reported.moved and self._is_dropped(line, rest):
                return
            name = self._as_order(line, job, rest, history.replay.state(job).mould)
        elif self._is_wanted(job):
            self._left[name] -= (job.quantity or 0) - rest
        else:
            return
        if job not in self._reported.moved:
            self._plan_again(job, name, rest)

    def _cut(self, cut: Cut) -> Line:
        """The line, with only as much of its running order as it makes before its mould goes."""
        line, rest = cut.line, cut.line.running_quantity - cut.kept
        job = Activity(line=line.line, kind="running", setup_start=0, start=self._now - 1, end=cut.at)
        name = self._as_order(line, job, rest, cut.mould)
        self._notices.append(
            f"mould {cut.mould} goes for repair at {when(self._case, cut.at)}, so {line.line} stops by then: "
            f"the {spell(self._plan_again(job, name, rest))} left is planned again, as order {name}"
        )
        if cut.kept:
            return replace(line, running_quantity=cut.kept, running_order=name)
        return replace(idle(line), running_mould=NO_MOULD)

    def _rows_of_new_orders(self) -> Iterator[PlannedJob]:
        """And frozen rows without a place, for validation to refuse."""
        known = {activity.order for activity in self._old.activities}
        known |= {row.order for row in self._case.progress if row.made or row.line}
        for row in self._case.jobs:
            if (
                row.order in self._case.order_named
                and not _is_placed(row)
                and (row.frozen or row.order not in known)
            ):
                yield replace(row, start=self._fixed(row.start))

    def _is_wanted(self, job: Activity) -> bool:
        if job in self._reported.taken_over:
            return True
        order = self._case.order_named.get(job.order or "")
        return job.kind == "order" and order is not None and job.reference in (None, order.reference)

    def _goes_on(self, history: History) -> bool:
        """Whether work under way goes on, if its mould stays."""
        job, reference = history.current, history.set_up_for().state.reference
        is_wanted = job is not None and (
            self._is_wanted(job) if job.kind == "order" else history.line.running
        )
        return is_wanted and history.can_continue(reference or "")

    def _can_continue(self, history: History, line: Line) -> bool:
        return line.running_mould != NO_MOULD and history.can_continue(line.running_reference or "")

    def _line(self, history: History) -> Line:
        line, job, now = history.line, history.current, self._now
        (reference, mould), colour, setup_end = history.set_up_for()
        opens = max(opens_at(self._case, line), setup_end)
        busy = max(self._case.minute(line.setup_until or 0), setup_end)
        line = replace(
            line,
            running_reference=reference,
            running_colour=colour,
            running_mould=mould if line.line in self._mounted else self._no_mould(history),
            running_due=self._fixed(line.running_due),
            available_from=self._case.clock(opens) if opens > now else None,
            setup_until=self._case.clock(busy) if busy > now and line.in_service else None,
        )
        if job is None or reference is None or (history.is_reported and not history.remainder(reference)):
            return idle(line)
        carry_on = self._carry_running if job.kind == "running" else self._carry_job
        return carry_on(history, job, line, history.remainder(reference)) or idle(line)

    def _no_mould(self, history: History) -> str | None:
        """A blank would stand for the reference's mould, which an order may name only in a later re-plan."""
        reference, mould = history.set_up_for().state
        needs_none = history.current and not (mould or mould_for(self._case, reference))
        return NO_MOULD if self._case.moulds and reference and not needs_none else None

    def _carry_job(self, history: History, job: Activity, line: Line, remainder: Fraction) -> Line | None:
        """The line with the job as its running order, if that goes on."""
        name = job.order or ""
        if not self._is_wanted(job) or self._left[name] <= 0:
            self._notices.append(
                f"stop order {name} on {line.line}: the {spell(remainder)} left is not wanted"
            )
            return None
        order, remainder = self._orders[name], min(remainder, self._left[name])
        if not self._can_continue(history, line) or order.line not in (None, line.line):
            self._hand_back(history, name, remainder)
            return None
        self._left[name] -= remainder
        return replace(
            line,
            running_quantity=remainder,
            running_order=name,
            running_due=self._fixed(order.due),
            running_weight=None if order.weight == 1 else order.weight,
            running_pin=order.line,
        )

    def _carry_running(self, history: History, job: Activity, line: Line, remainder: Fraction) -> Line | None:
        if line.running and self._can_continue(history, line):
            return replace(line, running_quantity=remainder)
        if not self._is_dropped(line, remainder):
            name = self._as_order(line, job, remainder, history.set_up_for().state.mould)
            self._hand_back(history, name, remainder)
        return None

    def _is_dropped(self, line: Line, remainder: Fraction) -> bool:
        """A line at rate 0 cannot have running columns, so there their absence cancels nothing."""
        reference = line.running_reference or ""
        is_able = self._case.rate(line, reference) or (
            line.rate is None and not mould_for(self._case, reference)
        )
        if not line.running and (is_able or self._has_new_order_for(reference)):
            self._notices.append(
                f"{line.line} no longer has a running order: the {spell(remainder)} left of it is dropped"
            )
            return True
        return False

    def _as_order(self, line: Line, job: Activity, remainder: Fraction, mould: str | None) -> str:
        """Adds so much of a running order to the orders, and gives its name there."""
        reference = line.running_reference or ""
        name = running_name(self._case, line, job, reference, self._orders)
        may_stay = line if self._case.rate(line, reference) else replace(line, running_pin=None)
        mould = state_for(self._case, reference).mould or mould
        self._orders.setdefault(name, replace(as_order(may_stay, name, remainder), mould=mould))
        self._left[name] = self._left.get(name, Fraction(0)) + remainder
        return name

    def _has_new_order_for(self, reference: str) -> bool:
        """Then the planner has moved the remainder to the orders already."""
        planned = {activity.order for activity in self._old.activities if activity.kind == "order"}
        return any(order.reference == reference and order.order not in planned for order in self._case.orders)

    def _hand_back(self, history: History, name: str, remainder: Fraction) -> None:
        job, mould = history.current, history.set_up_for().state.mould
        assert job is not None
        remainder = self._plan_again(job, name, remainder)
        is_short = mould and self._goes_on(history) and job.line not in self._mounted
        why = f", as no copy of mould {mould} is left for it" if is_short else ""
        self._notices.append(
            f"{job.line} cannot go on{why}: the {spell(remainder)} left is planned again, as order {name}"
        )

    def _plan_again(self, job: Activity, name: str, remainder: Fraction) -> Fraction:
        """Gives how much that is: a piece that was begun is made again."""
        if piece(self._case) == 1:
            self._left[name] += ceil(remainder) - remainder
            remainder = Fraction(ceil(remainder))
        self._ahead[name].append(replace(job, kind="order", order=name, quantity=remainder, setup=0))
        return remainder

    def _order(self, name: str) -> Order | None:
        order, left = self._orders[name], self._left[name]
        if size(left) < 0:
            self._notices.append(f"order {name} is already made, with {spell(-left)} over")
        if size(left) <= 0:
            return None
        if order.line is not None and not self._case.line_named[order.line].in_service:
            self._notices.append(f"{order.line} is down, so order {name} is no longer pinned to it")
            order = replace(order, line=None)
        return replace(
            order,
            quantity=left,
            colour=order.colour or self._case.colour_of.get(order.reference),  # Its source may drop out.
            mould=order.mould or state_for(self._case, order.reference).mould,
            due=self._fixed(order.due),
            release=self._fixed(order.release),
        )

    def _jobs(self, order: Order) -> Iterable[Activity]:
        """The order's frozen rows, and its other jobs in the old plan.

        A new quantity is cut afresh, and takes their places by size.
        """
        frozen = list(self._frozen_jobs(order))
        self._frozen.update(frozen)
        order = replace(order, quantity=order.quantity - sum(job.quantity or 0 for job in frozen))
        jobs = sorted(self._ahead[order.order], key=lambda job: -(job.quantity or 0))
        excess = sum((job.quantity or 0 for job in jobs), -order.quantity)
        if jobs and not size(excess):  # A file may have rounded them.
            return [*frozen, replace(jobs[0], quantity=Fraction(jobs[0].quantity or 0) - excess), *jobs[1:]]
        alone = replace(self._case, orders=(order,), jobs=())
        sizes = (job.quantity for job in arithmetic.jobs(alone, order.product)) if jobs else ()
        return frozen + [replace(job, quantity=quantity) for job, quantity in zip(jobs, sizes, strict=False)]

    def _frozen_jobs(self, order: Order) -> Iterator[Activity]:
        """Those of its frozen rows that are still to come. Each replaces the old plan's job there."""
        left, ahead = order.quantity, self._ahead[order.order]
        for row in self._frozen_rows[order.order]:
            line, start = row.line or "", self._case.minute(row.start or 0)
            old = next((job for job in ahead if (job.line, job.start) == (line, start)), None)
            if start >= self._now and size(left) > 0:
                new = Activity(
                    line=line, kind="order", order=row.order, setup_start=0, start=start, end=start
                )
                yield replace(ahead.pop(ahead.index(old)) if old else new, quantity=min(row.quantity, left))
                left -= min(row.quantity, left)
            elif old or start >= self._now:
                self._notices.append(released(self._case, row.order, line, start))

    def _fixed(self, moment: Moment | None) -> Moment | None:
        """Minutes count from the start, which is about to move."""
        return self._case.clock(moment) if isinstance(moment, int) else moment

    def _on_the_clock(self, row: _Period) -> _Period:
        return replace(row, start=self._fixed(row.start) or row.start, end=self._fixed(row.end))

    def _made(self, updated: Case) -> dict[str, Fraction]:
        made = defaultdict(Fraction, self._old.made)
        for order in self._case.orders:
            made[order.order] += order.quantity
        for order in updated.orders:
            made[order.order] -= order.quantity
        return {name: quantity for name, quantity in made.items() if quantity > 0}


def released(case: Case, order: str, line: str, start: int) -> str:
    return f"order {order} can no longer start on {line} at {when(case, start)}, so it is not frozen"


def _is_placed(row: PlannedJob) -> bool:
    return row.frozen and row.line is not None and row.start is not None
