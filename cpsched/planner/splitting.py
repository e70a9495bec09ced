"""The options `split_at_stops` and `split_parts`: other ways to cut orders into jobs, as `jobs` rows."""

import itertools
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil, floor, inf

from cpsched.checker import check
from cpsched.model.arithmetic import duration, made_in, max_order, min_order
from cpsched.model.calendars import has_calendar, open_time, plant_clock
from cpsched.model.case import Case, Line, Order, PlannedJob
from cpsched.model.cuts import pallet_of
from cpsched.model.deadlines import deadline, lateness, release
from cpsched.model.matching import plan_matches
from cpsched.model.plan import Activity, Plan, by_line, changed_by, makespan_of
from cpsched.model.quantities import piece
from cpsched.model.settings import by_makespan
from cpsched.model.setups import STOPPED, Setups, state_for
from cpsched.planner.ranking import rank
from cpsched.planner.retiming import Retimer


def recut(case: Case, plan: Plan) -> Iterator[tuple[Case, Plan]]:
    """Promising cuts, best first, each with a plan to start from.

    `case` is the one without cuts, and `plan` a checked plan of it: the cuts that it has are kept.
    """
    if case.settings.split_at_stops:
        filled = _with_gaps_filled(case, plan)
        if better(case, filled, plan):
            yield cut_like(case, filled), filled
    if case.settings.split_parts > 1:
        rows = _rows(case, plan)
        for parts in _more_parts(case, plan):
            yield _with_rows(case, rows | parts), plan


def cut_like(case: Case, plan: Plan) -> Case:
    """The case with those of the plan's cuts that it allows."""
    return _with_rows(case, _rows(case, plan))


def better(case: Case, plan: Plan, than: Plan) -> bool:
    """Whether `plan` is valid, and of a better `rank`, with a job cut at a stop counted once.

    The objective adds an end time for each piece, so by that alone no such cut would ever pay.
    """
    verdict = check(case, replace(plan, states_figures=False))
    other = check(case, replace(than, states_figures=False)).plan
    return verdict.valid and _cost(case, verdict.plan) < _cost(case, other)


def _cost(case: Case, plan: Plan) -> tuple[int, list[int], int]:
    counted_twice = sum(
        match.order.weight * plant_clock(case, match.order.product).worked_by(piece.end)
        for match in plan_matches(case, plan)
        for pieces in match.jobs or ()
        for piece in pieces[:-1]
    )
    late, ends, objective = rank(case, plan)
    return late, ends, objective - counted_twice


def _rows(case: Case, plan: Plan) -> dict[str, list[PlannedJob]]:
    """The plan's cuts. Pieces around a stop are frozen, or an engine would move them away from it."""
    return {
        match.order.order: [
            PlannedJob(match.order.order, _quantity(piece), piece.line, piece.start, frozen=True)
            if len(pieces) > 1
            else PlannedJob(match.order.order, _quantity(piece))
            for pieces in match.jobs or ()
            for piece in pieces
        ]
        for match in plan_matches(case, plan)
        if match.is_recut
    }


def _with_rows(case: Case, rows: dict[str, list[PlannedJob]]) -> Case:
    return replace(case, jobs=(*case.jobs, *(row for of_order in rows.values() for row in of_order)))


def _quantity(activity: Activity) -> Fraction:
    return activity.quantity or Fraction(0)


def _more_parts(case: Case, plan: Plan) -> Iterator[dict[str, list[PlannedJob]]]:
    """All orders too long for any line at once; then each late order by itself, the latest first."""
    late = []
    for match in plan_matches(case, plan):
        if minutes := lateness(case, match.rest):
            order, total = match.order, sum(map(_quantity, match.rest), Fraction(0))
            late.append((minutes, order, total, match.rest, _parts_needed(case, plan, order, total)))
    cuts: list[list[tuple[str, list[PlannedJob]]]] = []
    too_long: dict[str, list[PlannedJob]] = {}
    for _, order, total, pieces, needed in sorted(late, key=lambda entry: -entry[0]):
        least = max(2, len(pieces), ceil(total / (max_order(case, order.product) or total)))
        smallest = max(1, ceil(min_order(case, order.product) / piece(case))) * piece(case)
        most = min(case.settings.split_parts, floor(total / smallest), max(needed, len(plan.lines)))
        counts = sorted(range(least, most + 1), key=lambda parts: (parts < needed, abs(parts - needed)))
        sizes = (_equal_parts(case, total, parts) for parts in counts)
        new = [parts for parts in sizes if sorted(parts) != sorted(map(_quantity, pieces))]
        cuts.append([(order.order, [PlannedJob(order.order, part) for part in parts]) for parts in new])
        if new and needed > len(pieces):
            too_long.update(cuts[-1][:1])
    if len(too_long) > 1:
        yield too_long
    for turn in range(max(map(len, cuts), default=0)):
        yield from (dict([choices[turn]]) for choices in cuts if turn < len(choices))


def _parts_needed(case: Case, plan: Plan, order: Order, quantity: Fraction) -> int:
    """The fewest parts that could each be on time on the best line."""
    counts = (
        ceil(duration(case, quantity, rate) / room)
        for name in plan.lines
        if (rate := case.rate(case.line_named[name], order.reference))
        and (room := open_time(case, name).between(release(case, order), deadline(case, order) or 0)) > 0
    )
    return min(counts, default=1)


def _equal_parts(case: Case, quantity: Fraction, parts: int) -> list[Fraction]:
    """Equal to the piece."""
    edges = [floor(quantity * part / parts / piece(case)) * piece(case) for part in range(parts)] + [quantity]
    return [edges[part + 1] - edges[part] for part in range(parts)]


def _with_gaps_filled(case: Case, plan: Plan) -> Plan:
    retimer = Retimer(case, plan.activities)
    open_jobs = [pieces for match in plan_matches(case, plan) for pieces in match.jobs or ()]
    products = []
    for product in plan.products:
        sequences = by_line(product.activities)
        for name in product.lines:
            sequence = sequences.get(name, [])
            retimer.cancel(sequence)
            others = (a for line, own in sequences.items() if line != name for a in own)
            free_until = makespan_of(others) if by_makespan(case.settings) else inf
            filler = _GapFiller(case, retimer, case.line_named[name], product.setup_weight, free_until)
            sequences[name] = filler.fill(sequence, open_jobs)
            retimer.book(sequences[name])
        products.append(replace(product, activities=tuple(a for line in sequences.values() for a in line)))
    filled = check(case, replace(plan, products=tuple(products), states_figures=False)).plan
    return changed_by("splitting", plan, filled)


class _GapFiller:
    """Tries whole pallets of the job after each stop in the gap before it, and keeps what pays.

    A last job that ends after `free_until` adds to the makespan.
    """

    def __init__(
        self, case: Case, retimer: Retimer, line: Line, setup_weight: int, free_until: float
    ) -> None:
        self._case, self._retimer, self._line, self._setup_weight = case, retimer, line, setup_weight
        self._setups, self._free_until = Setups(case), free_until
        self._start = retimer.start_of(line.line)
        frozen = (row for row in case.jobs if row.frozen and row.line == line.line)
        self._frozen = {(row.order, case.minute(row.start or 0)) for row in frozen}

    def fill(self, sequence: list[Activity], open_jobs: Sequence[Sequence[Activity]]) -> list[Activity]:
        # Re-timing makes new activities, so what is known about the jobs is kept by their place.
        last_pieces = {pieces[-1] for pieces in open_jobs}
        leading = {piece for pieces in open_jobs for piece in pieces[:-1]}
        jobs = [activity for activity in sequence if activity.kind == "order"]
        roles = ["open" if job in last_pieces else "leading" if job in leading else "fixed" for job in jobs]
        for number in range(sum(activity.kind == "maintenance" for activity in sequence)):
            place = [k for k, activity in enumerate(sequence) if activity.kind == "maintenance"][number]
            done = sum(activity.kind == "order" for activity in sequence[:place])
            already_cut = done > 0 and roles[done - 1] == "leading" and sequence[place - 1].kind == "order"
            if roles[done : done + 1] == ["open"] and not already_cut:
                with_piece = [*roles[:done], "leading", *roles[done:]]
                choices = [(sequence, roles), *((cut, with_piece) for cut in self._cuts(sequence, place))]
                sequence, roles = min(choices, key=lambda choice: self._cost(*choice))
        return sequence

    def _cuts(self, sequence: list[Activity], place: int) -> Iterator[list[Activity]]:
        """As much as fits with the stop where it is, a pallet more, and as much as its window allows."""
        case, stop = self._case, sequence[place]
        after = next(k for k in range(place, len(sequence)) if sequence[k].kind == "order")
        job = sequence[after]
        order = case.order_named[job.order or ""]
        pallet, smallest = pallet_of(case, order), min_order(case, order.product)
        if not pallet:
            return
        latest = max(
            (window.latest for window in self._start.stops if window.holds(stop)), default=stop.start
        )
        fitting, most = (
            floor(self._room(order, sequence[:place], until) / pallet) for until in (stop.start, latest)
        )
        least = max(1, ceil(smallest / pallet))
        most = min(most, ceil(_quantity(job) / pallet) - 1, floor((_quantity(job) - smallest) / pallet))

        def cut(pallets: int, rest_at: int = after) -> list[Activity] | None:
            first = replace(job, quantity=pallets * pallet, start=-1)
            rest = replace(job, quantity=_quantity(job) - pallets * pallet)
            between = [*sequence[place:rest_at], rest, *sequence[rest_at:after]]
            return self._in_this_order([*sequence[:place], first, *between, *sequence[after + 1 :]])

        if (case.moulds or has_calendar(case)) and most >= least and not cut(most):
            # A mould or a crew may be free for only a part of the gap.
            most = least - 1 + bisect_left(range(least, most), True, key=lambda pallets: not cut(pallets))
        sizes = {min(max(least, pallets), most) for pallets in (fitting, fitting + 1, most) if pallets > 0}
        # The rest need not wait for all the stops that the whole job had to.
        for pallets, rest_at in itertools.product(sorted(sizes), range(place + 1, after + 1)):
            if pallets >= least and (timed := cut(pallets, rest_at)):
                yield timed

    def _room(self, order: Order, before: Sequence[Activity], until: int) -> Fraction:
        """How much of the order the line could make after these, and be purged by that minute."""
        case, name, start = self._case, self._line.line, self._start
        time, state = open_time(case, name), state_for(case, order.reference)
        is_first = not before or before[-1].kind == "running"
        source = start.state if is_first else state_for(case, before[-1].reference)
        free = max(before[-1].end if before else 0, start.opens)
        ready = max(time.finish(free, self._setups.minutes(name, source, state) or 0), release(case, order))
        minutes = time.between(ready, until) - (self._setups.minutes(name, state, STOPPED) or 0)
        return made_in(case, minutes, case.rate(self._line, order.reference))

    def _in_this_order(self, steps: Sequence[Activity]) -> list[Activity] | None:
        frozen = {step for step in steps if (step.order, step.start) in self._frozen}
        timed = list((self._retimer.retime(self._line.line, steps, frozen=frozen) or {}).values())
        return timed if [(a.kind, a.order) for a in timed] == [(a.kind, a.order) for a in steps] else None

    def _cost(self, sequence: Sequence[Activity], roles: Sequence[str]) -> tuple[int, float, int]:
        jobs = [activity for activity in sequence if activity.kind == "order"]
        cost = self._setup_weight * sum(activity.setup or 0 for activity in sequence)
        clock = plant_clock(self._case, self._line.product).worked_by
        cost += sum(clock(activity.end) for activity in sequence if activity.kind != "order")
        for job, role in zip(jobs, roles, strict=True):
            cost += (
                0 if role == "leading" else self._case.order_named[job.order or ""].weight * clock(job.end)
            )
        return lateness(self._case, jobs), max(self._free_until, makespan_of(jobs)), cost
