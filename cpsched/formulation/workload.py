"""From a case to step 1's numbers, and from its shares back to the limits that had to be raised."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import ceil

import numpy as np

from cpsched.engines.balance.loads import NO_COLOUR, Loads, Shares
from cpsched.engines.linear import Bools
from cpsched.engines.problem import Floats, Ints
from cpsched.formulation.requested_lines import tied_line
from cpsched.model import arithmetic
from cpsched.model.arithmetic import usual_rate
from cpsched.model.case import Case, Line
from cpsched.model.errors import InputError
from cpsched.model.line_start import LONG_WAIT, closed_minutes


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
        self._line_rates = np.array([float(usual_rate(case, line)) for line in self.lines])
        self._rates = self._own_rates()
        self.required = np.full(len(self.lines), given is not None)
        self._held = np.zeros((len(self.colours), len(self.lines)), bool)
        self._held_quantity, self._held_minutes = np.zeros(len(self.lines)), np.zeros(len(self.lines))
        self._free: dict[tuple[int, str], list[float]] = defaultdict(list)
        self._take_in(jobs)
        self._capacity = self._raised_capacity = float(arithmetic.capacity(case, product))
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
            pace=np.divide(1000, rate, out=np.zeros(rate.shape), where=rate > 0),
            held_minutes=self._held_minutes,
            room=room,
            required=self.required,
            held=self._held,
            limit=np.maximum(self._limits(), fewest).astype(np.int64),
            tone=np.unique([tone_of.get(name, "") for name in self.colours], return_inverse=True)[1],
            smallest_job=smallest_job[:-1],
            set_up=np.array(set_up, bool).reshape(self._held.shape),
            tidy=tidy,
        )

    def notices(self, loads: Loads, shares: Shares | None = None) -> Iterator[str]:
        """The limits that were raised. Without `shares`, those that arithmetic alone shows cannot hold."""
        yield from self._capacity_notices(np.zeros(len(self.lines)) if shares is None else shares.overflow)
        yield from self._colour_notices(loads.limit if shares is None else shares.pairs.sum(axis=1))
        for colour, name in enumerate(self.colours):
            able = loads.able[loads.colour == colour]
            if (able.any(axis=0) & ~able.all(axis=0) & ~loads.held[colour]).any():
                yield f"too few lines make every reference of {name}, so it may go to those that make some"

    def _capacity_notices(self, overflow: Floats) -> Iterator[str]:
        capacity = f"the capacity of {self._capacity:,.0f}"
        if self._raised_capacity > self._capacity:
            yield (
                "there is more work than the horizon holds: every line is in use, and "
                f"{capacity} a line is raised to {self._raised_capacity:,.0f}"
            )
        raised = np.maximum(self._held_quantity, self._raised_capacity) + overflow
        lines = [
            f"{line.line} to {to:,.0f}"
            for line, to in zip(self.lines, raised, strict=True)
            if to > self._raised_capacity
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

    def _delay(self, line: Line) -> tuple[int, bool]:
        """Breaks ties between equally fast lines."""
        opens = 0 if line.available_from is None else self._case.minute(line.available_from)
        return max(0, opens), line.running_reference is None

    def _colour_on(self, line: Line) -> str | None:
        return line.running_colour or self._case.colour_of.get(line.running_reference or "")

    def _own_rates(self) -> dict[str, Floats]:
        rates: dict[str, Floats] = defaultdict(self._line_rates.copy)
        for row in self._case.rates:
            if row.line in self._line_index:
                rates[row.reference][self._line_index[row.line]] = float(row.rate)
        return rates

    def _take_in(self, jobs: Sequence[arithmetic.Job]) -> None:
        for index, line in enumerate(self.lines):
            if line.running:
                self._hold(
                    index, line.running_reference or "", self._colour_on(line), float(line.running_quantity)
                )
        for job in jobs:
            reference, colour = job.order.reference, self._case.colour_of.get(job.order.reference)
            place = self._line_index.get(tied_line(job) or (job.planned and job.planned.line) or "")
            if place is not None and self._rates[reference][place]:
                self._hold(place, reference, colour, float(job.quantity))
            elif self._rates[reference].any():
                self._free[self._colour_index[colour] if colour else NO_COLOUR, reference].append(
                    float(job.quantity)
                )
            else:
                raise InputError(f"no line in service can make reference '{reference}' ({job.order.order})")

    def _hold(self, line: int, reference: str, colour: str | None, quantity: float) -> None:
        self.required[line] = True
        self._held_quantity[line] += quantity
        self._held_minutes[line] += quantity * 1000 / (self._rates[reference][line] or self._line_rates[line])
        if colour:
            self._held[self._colour_index[colour], line] = True

    def _count_waits(self, all_in_use: bool) -> None:
        """Closed time takes room. A line with any gets no free work, if those that end sooner will do."""
        sizes: dict[str, float] = defaultdict(float)
        for (_, reference), jobs in self._free.items():
            sizes[reference] += sum(jobs)
        minutes = min(self._capacity, sum(sizes.values())) * 1000 / self._line_rates
        release = max(
            (self._case.minute(row.release or 0) for row in self._case.orders_of(self._product)), default=0
        )
        work = zip(self.lines, max(0, release) + minutes, strict=True)
        waits = np.array([closed_minutes(self._case, *pair) for pair in work])
        room = (self._capacity - self._held_quantity).clip(min=0.0)
        lost = np.minimum(room, self._capacity * waits / float(arithmetic.horizon_minutes(self._case)))
        self._held_quantity += lost
        self._held_minutes += waits * all_in_use
        taken = self.required & (waits < LONG_WAIT)
        for line in np.argsort(waits + minutes, kind="stable") if waits.any() else ():
            have = (room - lost) * taken
            if have.sum() >= sum(sizes.values()) and all(
                have @ (self._rates[name] > 0) >= size for name, size in sizes.items()
            ):
                break
            taken[line] = True
        for name in sizes:
            self._rates[name][(waits > 0) & ~taken] = 0

    def _raise_capacity(self) -> None:
        """Where the work does not fit, by whole days until every line can be equally loaded."""
        useful = np.zeros(len(self.lines), bool)
        for _, reference in self._free:
            useful |= self._rates[reference] > 0
        free = sum(map(sum, self._free.values()))
        if free <= (self._capacity - self._held_quantity[useful]).clip(min=0.0).sum() * (1 + 1e-12):
            return
        rates = self._line_rates[useful]
        fullest = (free + self._held_quantity[useful].sum()) * rates.max() / rates.sum()
        day = self._capacity / float(self._case.settings.horizon_days)
        self._raised_capacity = ceil(fullest / day) * day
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
        if colour == NO_COLOUR:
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

    def _fewest_lines(self, colour: int, quantity: float, room: Floats) -> int:
        """Those that hold the colour, and as many more as its quantity needs."""
        held = self._held[colour]
        short = quantity * (1 - 1e-12) - room[held].sum()
        return int(held.sum() + np.searchsorted(np.cumsum([0.0, *np.sort(room[~held])[::-1]]), short))
