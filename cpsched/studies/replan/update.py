"""The case as it stands at `now`: what is made is out, and what is under way is running."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from cpsched.model import arithmetic
from cpsched.model.case import Case, Line, Moment, Order
from cpsched.model.plan import Activity, Plan, by_line
from cpsched.model.quantities import size, spell
from cpsched.studies.edits import free_name
from cpsched.studies.replan.history import History, history_of


@dataclass(frozen=True)
class Update:
    """`case` has no `jobs` table yet. `ahead` is the rest of the old plan, in minutes from the new start."""

    case: Case
    ahead: tuple[Activity, ...]
    made: dict[str, Fraction]
    notices: tuple[str, ...]


def update(case: Case, old: Plan, now: int) -> Update:
    return _Updater(case, old, now).run()


class _Updater:
    def __init__(self, case: Case, old: Plan, now: int) -> None:
        self._case, self._old, self._now = case, old, now
        self._orders = dict(case.order_named)
        self._left = {order.order: order.quantity for order in case.orders}
        self._ahead: dict[str, list[Activity]] = defaultdict(list)
        self._notices: list[str] = []

    def run(self) -> Update:
        case, now = self._case, self._now
        histories = self._histories()
        for history in histories:
            for job in filter(self._is_wanted, history.finished):
                self._left[job.order or ""] -= job.quantity or 0
            for job in filter(self._is_wanted, history.ahead):
                self._ahead[job.order or ""].append(job)
            for job in filter(self._is_wanted, filter(None, [history.current])):
                remainder = history.remainder(job, self._orders[job.order or ""].reference)
                self._left[job.order or ""] -= (job.quantity or 0) - remainder
        lines = {history.line.line: self._line(history) for history in histories}
        orders = [order for name in self._orders if (order := self._order(name))]
        updated = replace(
            case,
            orders=tuple(orders),
            lines=tuple(lines[line.line] for line in case.lines),
            maintenance=tuple(stop for history in histories for stop in history.remaining_stops()),
            settings=replace(case.settings, start=case.clock(now)),
        )
        ahead = [job for order in orders for job in self._jobs(order)]
        ahead += (was for history in histories for _, was in history.stops if was and was.start > now)
        shifted = (
            replace(a, setup_start=a.setup_start - now, start=a.start - now, end=a.end - now) for a in ahead
        )
        return Update(self._with_crews(updated), tuple(shifted), self._made(updated), tuple(self._notices))

    def _histories(self) -> list[History]:
        """A line that has left the case is one that has broken down."""
        sequences, lines = by_line(self._old.activities), dict(self._case.line_named)
        for product in self._old.products:
            for activity in product.activities:
                lines.setdefault(activity.line, Line(activity.line, Fraction(0), product.product))
        histories = [
            history_of(self._case, line, sequences.get(name, []), self._now) for name, line in lines.items()
        ]
        self._notices += (
            f"{history.line.line} has a new stop before now: {history.now - history.reached} minutes of "
            "its old plan count as not done"
            for history in histories
            if history.reached < history.now and history.work
        )
        return histories

    def _is_wanted(self, job: Activity) -> bool:
        order = self._case.order_named.get(job.order or "")
        return job.kind == "order" and order is not None and job.reference in (None, order.reference)

    def _line(self, history: History) -> Line:
        line, job, now = history.line, history.current, self._now
        last, setup_end = (job, 0) if job else history.last_begun()
        opens = max(self._case.minute(line.available_from or 0), setup_end)
        busy = max(self._case.minute(line.setup_until or 0), setup_end)
        stops_begun = (was.start if was else window.planned for window, was in history.stops)
        cleaned = not job and any((last.end if last else 0) <= start < now for start in stops_begun)
        unused = not job and not line.in_service
        reference, colour = (None, None) if cleaned or unused else history.state(last)
        idle = replace(
            line,
            running_reference=reference,
            running_colour=colour,
            running_quantity=Fraction(0),
            running_order=None,
            running_due=None,
            available_from=self._case.clock(opens) if opens > now else None,
            setup_until=self._case.clock(busy) if busy > now and line.in_service else None,
        )
        if job is None or reference is None:
            return idle
        carry_on = self._carry_running if job.kind == "running" else self._carry_job
        return carry_on(history, job, idle, history.remainder(job, reference))

    def _carry_job(self, history: History, job: Activity, idle: Line, remainder: Fraction) -> Line:
        name = job.order or ""
        if not self._is_wanted(job) or self._left[name] <= 0:
            self._notices.append(
                f"stop order {name} on {idle.line}: the {spell(remainder)} left is not wanted"
            )
            return idle
        order, remainder = self._orders[name], min(remainder, self._left[name])
        if not history.can_continue(order.reference) or order.line not in (None, idle.line):
            self._hand_back(job, name, remainder)
            return idle
        self._left[name] -= remainder
        return replace(
            idle, running_quantity=remainder, running_order=name, running_due=self._fixed(order.due)
        )

    def _carry_running(self, history: History, job: Activity, idle: Line, remainder: Fraction) -> Line:
        line, reference = history.line, idle.running_reference or ""
        due, goes_on = self._fixed(line.running_due), history.can_continue(reference)
        if line.running and goes_on:
            return replace(
                idle, running_quantity=remainder, running_order=line.running_order, running_due=due
            )
        if not line.running and (goes_on or self._has_new_order_for(reference)):
            self._notices.append(
                f"{line.line} no longer has a running order: the {spell(remainder)} left of it is dropped"
            )
            return idle
        name = line.running_order or job.order
        if name is None or (name in self._orders and self._orders[name].reference != reference):
            name = free_name(self._case, f"{line.line} running")
        self._orders.setdefault(
            name, Order(name, reference, remainder, idle.running_colour, due, line.product)
        )
        self._left[name] = self._left.get(name, Fraction(0)) + remainder
        self._hand_back(job, name, remainder)
        return idle

    def _has_new_order_for(self, reference: str) -> bool:
        """Then the planner has moved the remainder to the orders already."""
        planned = {activity.order for activity in self._old.activities if activity.kind == "order"}
        return any(order.reference == reference and order.order not in planned for order in self._case.orders)

    def _hand_back(self, job: Activity, name: str, remainder: Fraction) -> None:
        self._ahead[name].append(replace(job, kind="order", order=name, quantity=remainder, setup=0))
        self._notices.append(
            f"{job.line} cannot go on: the {spell(remainder)} left is planned again, as order {name}"
        )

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
            due=self._fixed(order.due),
            release=self._fixed(order.release),
        )

    def _jobs(self, order: Order) -> Iterable[Activity]:
        """The order's jobs in the old plan. A new quantity is cut afresh, and takes their places by size."""
        jobs = sorted(self._ahead[order.order], key=lambda job: -(job.quantity or 0))
        excess = sum((job.quantity or 0 for job in jobs), -order.quantity)
        if jobs and not size(excess):  # A file may have rounded them.
            return [replace(jobs[0], quantity=Fraction(jobs[0].quantity or 0) - excess), *jobs[1:]]
        alone = replace(self._case, orders=(order,))
        sizes = (job.quantity for job in arithmetic.jobs(alone, order.product)) if jobs else ()
        return [replace(job, quantity=quantity) for job, quantity in zip(jobs, sizes, strict=False)]

    def _fixed(self, moment: Moment | None) -> Moment | None:
        """Minutes count from the start, which is about to move."""
        return self._case.clock(moment) if isinstance(moment, int) else moment

    def _made(self, updated: Case) -> dict[str, Fraction]:
        made = defaultdict(Fraction, self._old.made)
        for order in self._case.orders:
            made[order.order] += order.quantity
        for order in updated.orders:
            made[order.order] -= order.quantity
        return {name: quantity for name, quantity in made.items() if quantity > 0}

    def _with_crews(self, updated: Case) -> Case:
        """What the crews are doing and have done today, as far as a rule needs it and allows it."""
        crews, cap = updated.settings.setup_crews, updated.settings.crew_minutes_per_day
        ends = sorted(
            (updated.minute(line.setup_until), line.line) for line in updated.lines if line.setup_until
        )
        held: list[str] = []
        room = cap or 0
        for end, name in reversed(ends):
            if (len(held) < crews if crews else cap) and (cap is None or end <= room):
                held.append(name)
                room -= end
        used = 0 if cap is None else min(self._worked_today(self._old.activities), room)
        lines = (line if line.line in held else replace(line, setup_until=None) for line in updated.lines)
        return replace(
            updated, lines=tuple(lines), settings=replace(updated.settings, crew_minutes_used=used)
        )

    def _worked_today(self, activities: Sequence[Activity]) -> int:
        case = self._case
        midnight = case.minute(case.clock(self._now).date())
        spans = [(a.setup_start, a.setup_start + (a.setup or 0)) for a in activities]
        spans += [(0, case.minute(line.setup_until or 0)) for line in case.lines]
        worked = sum(max(0, min(end, self._now) - max(start, midnight)) for start, end in spans)
        return worked + (0 if midnight > 0 else case.settings.crew_minutes_used)
