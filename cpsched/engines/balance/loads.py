"""Step 1 as numbers: what there is to share among the lines, and a way to share it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cpsched.engines.linear import Bools
from cpsched.engines.problem import Floats, Ints

NO_COLOUR = -1


@dataclass(frozen=True, eq=False, kw_only=True)
class Loads:
    """A *batch* is the free work of one colour that every line makes at one rate. It may be cut anywhere.

    `pace[batch, line]` is minutes per unit of `quantity`, or 0 where the batch may not go. Work that is
    tied to a line adds `held_minutes`, leaves it `room` for so much more quantity, and gives it its colour
    (`held[colour, line]`). A colour has at most `limit` lines. `required` lines are in use whatever they
    get; among equally fast others, the first is preferred.

    With `timed`, `room` is minutes, and a quantity is the minutes that it takes at best: no pace is below 1.

    With `tidy`, ties go to the map that suits step 2. Only that looks at each colour's `tone` and
    `smallest_job`, and at the lines that are `set_up` for it.
    """

    quantity: Floats
    colour: Ints
    pace: Floats
    held_minutes: Floats
    room: Floats
    required: Bools
    held: Bools
    limit: Ints
    tone: Ints
    smallest_job: Floats
    set_up: Bools
    tidy: bool = True
    timed: bool = False

    @cached_property
    def able(self) -> Bools:
        return self.pace > 0

    @cached_property
    def rate(self) -> Floats:
        """Quantity a minute, by batch and line."""
        rate: Floats = self.able / np.where(self.able, self.pace, 1.0)
        return rate

    @cached_property
    def bulk(self) -> Floats:
        """The room that a unit of quantity takes, by batch and line."""
        return np.where(self.able & self.timed, self.pace, 1.0)

    @cached_property
    def crumb(self) -> float:
        """A quantity too small to matter: the precision to which `room` is kept."""
        return 1e-5 * float(max(self.room.max(initial=0.0), self.quantity.sum() / max(1, len(self.room))))

    def by_colour(self, of_batches: Floats | Bools) -> Floats:
        """Sums a table of batches and lines into one of colours and lines."""
        table = np.zeros((len(self.limit) + 1, len(self.room)))
        np.add.at(table, self.colour, of_batches)  # NO_COLOUR lands in the last row.
        return table[:-1]


@dataclass(frozen=True, eq=False)
class Shares:
    """The `quantity` of each batch on each line, and the lines in use."""

    loads: Loads
    quantity: Floats
    used: Bools
    proved: bool = False

    @cached_property
    def minutes(self) -> Floats:
        """Each line's load."""
        minutes: Floats = self.loads.held_minutes + (self.quantity * self.loads.pace).sum(axis=0)
        return minutes

    @cached_property
    def pairs(self) -> Bools:
        """The colour map, by colour and line."""
        return self.loads.held | (self.loads.by_colour(self.quantity) > 0)

    @property
    def max_load(self) -> float:
        return float(self.minutes.max(initial=0.0))

    @property
    def spread(self) -> float:
        return self.max_load - float(self.minutes[self.used].min(initial=self.max_load))

    @property
    def room_left(self) -> Floats:
        left: Floats = self.loads.room - (self.quantity * self.loads.bulk).sum(axis=0)
        return left

    @property
    def overflow(self) -> Floats:
        """What each line gets beyond its room."""
        beyond = -self.room_left
        return np.where(beyond > 2 * self.loads.crumb, beyond, 0.0)

    @property
    def extra_lines(self) -> Ints:
        """How many lines each colour has beyond its limit."""
        extra: Ints = np.maximum(0, self.pairs.sum(axis=1) - self.loads.limit)
        return extra
