"""An activity with all that its case says of it."""

from dataclasses import dataclass
from typing import Literal

from cpsched.model.case import Case, Order
from cpsched.model.open_time import NEVER, OpenTime, Span
from cpsched.model.plan import Activity
from cpsched.model.setups import State, running_state, state_for
from cpsched.model.stop_windows import StopWindow


@dataclass(frozen=True, slots=True)
class Entry:
    """`previous` is what the line was set up for, with `previous_mould` on it. `time` is the line's open
    time, and `window` a stop's in the case.
    """

    activity: Activity
    product: str
    order: Order | None
    reference: str | None
    colour: str | None
    mould: str | None
    setup: int
    previous: str
    previous_mould: str | None
    time: OpenTime
    due: int | None
    late: bool
    part: str = ""
    hold: Literal["", "frozen", "moved"] = ""
    window: StopWindow | None = None

    @property
    def is_stop(self) -> bool:
        return self.activity.kind == "maintenance"

    @property
    def slack(self) -> int | None:
        return None if self.due is None else self.due - self.activity.end

    @property
    def span(self) -> Span:
        return self.activity.start, self.activity.end

    @property
    def setup_span(self) -> Span:
        """From the setup's first open minute to the end of its last."""
        start = self.activity.setup_start
        end = self.time.finish(start, self.setup)
        if end == NEVER:  # Only in a plan that `check` refuses.
            return start, self.activity.start
        return self.time.next_open(start) if self.setup else start, end

    @property
    def minutes(self) -> int:
        """Of work. A stop does not pause."""
        return self.activity.end - self.activity.start if self.is_stop else self.time.between(*self.span)

    @property
    def mould_off(self) -> str | None:
        return None if self.mould == self.previous_mould else self.previous_mould

    @property
    def mould_on(self) -> str | None:
        return None if self.mould == self.previous_mould else self.mould

    @property
    def state(self) -> str:
        """What the line is set up for once this has run."""
        return "clean" if self.is_stop else state_name(self.reference, self.colour)

    @property
    def remarks(self) -> str:
        words = (
            "LATE" if self.late else "",
            "under way" if self.activity.kind == "running" else "",
            self.hold,
        )
        return ", ".join(filter(None, (*words, self.part and f"part {self.part}")))


def state_of(case: Case, activity: Activity) -> State:
    """What an activity leaves its line set up for."""
    if activity.kind == "running" and activity.line in case.line_named:
        return running_state(case, case.line_named[activity.line])
    order = case.order_named.get(activity.order or "")
    return state_for(case, order.reference if order else activity.reference)


def state_name(reference: str | None, colour: str | None) -> str:
    return " ".join(filter(None, (colour, reference))) if reference else "clean"
