"""From a case to step 1's numbers, and from its shares back to the limits that had to be raised."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

import numpy as np

from cpsched.engines.balance.levelling import cover
from cpsched.engines.balance.loads import NO_COLOUR, Loads, Shares
from cpsched.engines.linear import Bools
from cpsched.engines.problem import Floats, Ints
from cpsched.formulation.requested_lines import tied_line
from cpsched.formulation.yardstick import Yardstick, is_jobbing_shop
from cpsched.model import arithmetic
from cpsched.model.calendars import open_time
from cpsched.model.case import Case, Line
from cpsched.model.deadlines import release
from cpsched.model.errors import InputError
from cpsched.model.line_start import LONG_WAIT, closed_minutes, opens_at
from cpsched.model.open_time import NEVER


class Workload:
    """One product's work, on the `given` lines or on any in service. Indices follow `lines` and `colours`."""

    def __init__(self, case: Case, product: str, given: Sequence[str] | None = None) -> None:
        self._case, self._product = case, product
        lines = [line for line in case.lines_of(product) if line.in_service]
        self.lines = sorted((line for line in lines if given is None or line.line in given), key=self._delay)
        jobs = arithmetic.jobs(case, product)
        colours = [case.colour_of.get(job.order.reference) for job in jobs]
        colours += [self._colour_on(line) for line in self.lines if line.running]
        self.colours = [colour for colour in dict.fromkeys(colours) if colour]
        self._colour_index = {colour: index for index, colour in enumerate(self.colours)}
        self._line_index = {line.line: index for index, line in enumerate(self.lines)}
        self._yardstick = Yardstick(case, product, self.lines)
        self.is_jobbing_shop = is_jobbing_shop(case, product)
        references = {job.order.reference for job in jobs} | {row.running_reference or "" for row in lines}
        self._rates = {reference: self._yardstick.rates(reference) for reference in references}
        self.required = np.full(len(self.lines), given is not None)
        self._held = np.zeros((len(self.colours), len(self.lines)), bool)
        self._held_quantity, self._held_minutes = np.zeros(len(self.lines)), np.zeros(len(self.lines))
        self._free: dict[tuple[int, str], list[float]] = defaultdict(list)
        self._take_in(jobs)
        self._capacity = self._raised_capacity = self._yardstick.capacity
        self._rule_out_closing_lines()
        self._count_waits(given is not None)
        self._raise_capacity()

    def loads(self, tidy: bool) -> Loads:
        colour, quantity, rate = self._batches()
        room = (self._raised_capacity - self._held_quantity).clip(min=0.0)
        fewest = [self._fewest_lines(c, quantity[colour == c].sum(), room) for c in range(len(self.colours))]
        smallest_job = np.full(len(self.colours) + 1, np.inf)
        for (index, _), sizes in self._free.items():
            smallest_job[index] = min(smallest_job[index], *sizes)
        tone_of = {row.colour: row.tone or "" for row in self._case.colours}
        set_up = [[self._colour_on(line) == name for line in self.lines] for name in self.colours]
        return Loads(
            quantity=quantity,
            colour=colour,
            pace=np.divide(self._yardstick.units, rate, out=np.zeros(rate.shape), where=rate > 0),
            held_minutes=self._held_minutes,
            room=room,
            required=self.required,
            held=self._held,
            limit=np.maximum(self._allowances(), fewest).astype(np.int64),
            tone=np.unique([tone_of.get(name, "") for name in self.colours], return_inverse=True)[1],
            smallest_job=smallest_job[:-1],
            set_up=np.array(set_up, bool).reshape(self._held.shape),
            tidy=tidy,
            timed=self._yardstick.timed,
        )

    def notices(self, loads: Loads, shares: Shares | None = None) -> Iterator[str]:
        """The limits that were raised. Without `shares`, those that arithmetic alone shows cannot hold."""
        yield from self._capacity_notices(np.zeros(len(self.lines)) if shares is None else shares.overflow)
        counts = loads.limit if shares is None else shares.pairs.sum(axis=1)
        if self.is_jobbing_shop:
            yield from self._jobbing_notices(counts) if loads.tidy else ()
            return
        yield from self._colour_notices(counts)
        for colour, name in enumerate(self.colours):
            able = loads.able[loads.colour == colour]
            if (able.any(axis=0) & ~able.all(axis=0) & ~loads.held[colour]).any():
                yield f"too few lines make every reference of {name}, so it may go to those that make some"

    def _capacity_notices(self, overflow: Floats) -> Iterator[str]:
        capacity, how_far = "the capacity in open minutes", "is raised to that of further days"
        if not self._yardstick.timed and self.lines:
            capacity = f"the capacity of {self._capacity[0]:,.0f}"
            how_far = f"a line is raised to {self._raised_capacity[0]:,.0f}"
        if (self._raised_capacity > self._capacity).any():
            yield f"there is more work than the horizon holds: every line is in use, and {capacity} {how_far}"
        raised = np.maximum(self._held_quantity, self._raised_capacity) + overflow
        lines = [
            f"{line.line} to {to:,.0f}"
            for line, to, most in zip(self.lines, raised, self._raised_capacity, strict=True)
            if to > most
        ]
        if lines:
            yield f"{capacity} is raised for work that no other line can take: {', '.join(lines)}"

    def _colour_notices(self, counts: Ints) -> Iterator[str]:
        raised: dict[str, list[str]] = defaultdict(list)
        for colour, limit, held, count in zip(
            self.colours, self._limits(), self._held.sum(1), counts, strict=True
        ):
            if count > limit:
                why = "is already running on, or tied to, more lines" if count == held else "needs more lines"
                raised[why].append(f"{colour} from {limit} to {count}")
        for why, colours in raised.items():
            yield f"the limit of lines per colour is raised where a colour {why}: {', '.join(colours)}"

    def _jobbing_notices(self, counts: Ints) -> Iterator[str]:
        raised = [
            f"{colour} to {count}"
            for colour, limit, count in zip(self.colours, self._limits(), counts, strict=True)
            if count > limit
        ]
        if raised:
            why = "a colour's references need different lines, or more"
            yield f"the limit of lines per colour is raised where {why}: {', '.join(raised)}"

    def _delay(self, line: Line) -> tuple[int, Fraction, bool]:
        """Breaks ties between equally fast lines."""
        hours = arithmetic.open_in_horizon(self._case, line)
        return opens_at(self._case, line), -hours, line.running_reference is None

    def _colour_on(self, line: Line) -> str | None:
        return line.running_colour or self._case.colour_of.get(line.running_reference or "")

    def _take_in(self, jobs: Sequence[arithmetic.Job]) -> None:
        for index, line in enumerate(self.lines):
            if line.running:
                self._hold(index, line.running_reference or "", self._colour_on(line), line.running_quantity)
        for job in jobs:
            reference, colour = job.order.reference, self._case.colour_of.get(job.order.reference)
            place = self._line_index.get(tied_line(job) or (job.planned and job.planned.line) or "")
            if place is not None and self._rates[reference][place]:
                self._hold(place, reference, colour, job.quantity)
            elif self._rates[reference].any():
                self._free[self._colour_index[colour] if colour else NO_COLOUR, reference].append(
                    self._yardstick.size(reference, job.quantity)
                )
            else:
                raise InputError(f"no line in service can make reference '{reference}' ({job.order.order})")

    def _hold(self, line: int, reference: str, colour: str | None, quantity: Fraction) -> None:
        yardstick, size = self._yardstick, self._yardstick.size(reference, quantity)
        minutes = size * yardstick.units / (self._rates[reference][line] or yardstick.line_rates[line])
        self.required[line] = True
        self._held_quantity[line] += minutes if yardstick.timed else size
        self._held_minutes[line] += minutes
        if colour:
            self._held[self._colour_index[colour], line] = True

    def _rule_out_closing_lines(self) -> None:
        """A line that closes for good gets no reference with a job too long for it, if another will do."""
        clocks = [open_time(self._case, line.line) for line in self.lines]
        if all(clock.weekly for clock in clocks):
            return
        left = np.array([clock.worked_by(NEVER) for clock in clocks]) - self._held_minutes
        for (_, reference), sizes in self._free.items():
            rates = self._rates[reference]
            if (fits := rates * left >= max(sizes) * self._yardstick.units * (1 - 1e-12))[rates > 0].any():
                rates[~fits] = 0

    def _count_waits(self, all_in_use: bool) -> None:
        """A wait takes room. A line with any gets no free work, if those that end sooner will do."""
        case, yardstick = self._case, self._yardstick
        sizes: dict[str, float] = defaultdict(float)
        for (_, reference), jobs in self._free.items():
            sizes[reference] += sum(jobs)
        minutes = np.minimum(self._capacity, sum(sizes.values())) * yardstick.units / yardstick.line_rates
        last_release = max((release(case, order) for order in case.orders_of(self._product)), default=0)
        idle = np.array([open_time(case, line.line).worked_by(last_release) for line in self.lines])
        waits = np.array(
            [closed_minutes(case, *pair) for pair in zip(self.lines, idle + minutes, strict=True)]
        )
        if not waits.any():
            return
        room = (self._capacity - self._held_quantity).clip(min=0.0)
        lost = np.minimum(room, waits if yardstick.timed else self._capacity * waits / yardstick.open_minutes)
        self._held_quantity += lost
        self._held_minutes += waits * all_in_use
        taken, (groups, needs) = self.required & (waits < LONG_WAIT), self._needs(sizes)
        for line in np.argsort(waits if yardstick.timed else waits + minutes, kind="stable"):
            if (groups @ ((room - lost) * taken) >= needs).all():
                break
            taken[line] = True
        for name in sizes:
            self._rates[name][(waits > 0) & ~taken] = 0

    def _needs(self, sizes: Mapping[str, float]) -> tuple[Bools, Floats]:
        """Groups of lines, and the room that each must have."""
        everywhere = np.ones(len(self.lines), bool)
        able = np.array([*(self._rates[name] > 0 for name in sizes), everywhere])
        if not self._yardstick.timed:
            return able, np.array([*sizes.values(), sum(sizes.values())])
        slowest = [self._rates[name].min(where=self._rates[name] > 0, initial=np.inf) for name in sizes]
        at_worst = np.array([*sizes.values()]) * self._yardstick.units / np.array(slowest)
        own = np.unique(able[:-1], axis=0)
        groups = np.vstack([own, own @ own.T @ own, everywhere])  # A reference's lines, and its neighbours'.
        return groups, ~(~groups @ able[:-1].T) @ at_worst

    def _raise_capacity(self) -> None:
        """Where the work does not fit, by whole days until every line can be equally loaded."""
        useful = np.zeros(len(self.lines), bool)
        for _, reference in self._free:
            useful |= self._rates[reference] > 0
        free = sum(map(sum, self._free.values()))
        if free <= (self._capacity - self._held_quantity)[useful].clip(min=0.0).sum() * (1 + 1e-12):
            return
        self._raised_capacity = self._yardstick.capacity_for(free + self._held_quantity[useful].sum(), useful)
        self.required |= useful

    def _batches(self) -> tuple[Ints, Floats, Floats]:
        """The colour, the quantity and the rates of each."""
        references: dict[int, list[str]] = defaultdict(list)
        for colour, reference in self._free:
            references[colour].append(reference)
        batches: dict[tuple[int, bytes], float] = defaultdict(float)
        for colour, names in references.items():
            allowed = self._allowed(colour, names)
            for name in names:
                batches[colour, (self._rates[name] * allowed).tobytes()] += sum(self._free[colour, name])
        rates = np.array([np.frombuffer(rate) for _, rate in batches]).reshape(len(batches), len(self.lines))
        return np.array([colour for colour, _ in batches], np.int64), np.array(list(batches.values())), rates

    def _allowed(self, colour: int, references: list[str]) -> Bools:
        """Lines that can make all of a colour's references or have it already, if those are enough."""
        anywhere = np.ones(len(self.lines), bool)
        if colour == NO_COLOUR or self.is_jobbing_shop:
            return anywhere
        able = np.array([self._rates[name] > 0 for name in references])
        allowed: Bools = able.all(axis=0) | self._held[colour]
        room = (self._raised_capacity - self._held_quantity).clip(min=0.0)
        sizes = np.array([sum(self._free[colour, name]) for name in references])
        useful = able.any(axis=0)
        fits = ((able & allowed) @ room >= sizes).all() and room[allowed & useful].sum() >= sizes.sum()
        return allowed if fits else anywhere

    def _limits(self) -> list[int]:
        own = {row.colour: row.max_lines for row in self._case.colours}
        return [own.get(colour) or self._case.settings.lines_per_colour for colour in self.colours]

    def _allowances(self) -> list[int]:
        """In a jobbing shop, `lines_per_colour` counts once for each line that a colour cannot do without."""
        limits = self._limits()
        fixed = {row.colour for row in self._case.colours if row.max_lines}
        for colour, name in enumerate(self.colours if self.is_jobbing_shop else ()):
            able = [self._rates[reference] > 0 for own, reference in self._free if own == colour]
            if able and name not in fixed:
                chosen = self._held[colour].copy()
                cover(np.array(able), chosen, np.arange(len(self.lines)))
                limits[colour] *= int(chosen.sum())
        return limits

    def _fewest_lines(self, colour: int, quantity: float, room: Floats) -> int:
        """Those that hold the colour, and as many more as its quantity needs."""
        held = self._held[colour]
        short = quantity * (1 - 1e-12) - room[held].sum()
        return int(held.sum() + np.searchsorted(np.cumsum([0.0, *np.sort(room[~held])[::-1]]), short))
