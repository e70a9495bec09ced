"""The plan from which a generated plant gets its due dates, so that they can be met."""

from bisect import insort
from collections.abc import Iterable, Mapping

from cpsched.model.arithmetic import duration
from cpsched.model.calendars import open_time
from cpsched.model.case import Case, Order, mould_for
from cpsched.model.line_start import running_minutes
from cpsched.model.setups import STOPPED, Setups, State, running_state, state_for


def plain_ends(case: Case, orders: Iterable[Order]) -> dict[str, int]:
    """When each order ends if they go, in turn, to whichever line is ready for them first.

    For one product, with at most one stop on a line. A mould stays on its line until that needs another.
    """
    floor = _Floor(case)
    return {order.order: floor.run(order) for order in orders}


class _Floor:
    def __init__(self, case: Case) -> None:
        self._case, self._setups = case, Setups(case)
        self._free = {
            row.line: open_time(case, row.line).finish(0, running_minutes(case, row)) for row in case.lines
        }
        self._state = {row.line: running_state(case, row) for row in case.lines}
        self._stop = {row.line: (case.minute(row.start), case.minute(row.end)) for row in case.maintenance}
        mounted = [state.mould for state in self._state.values()]
        # When each copy that is on no line came free, the earliest first.
        self._spare = {row.mould: [0] * (row.copies - mounted.count(row.mould)) for row in case.moulds}

    def run(self, order: Order) -> int:
        case, state, ready = self._case, state_for(self._case, order.reference), self._ready(order)
        line = min(ready, key=ready.__getitem__)
        time, old = open_time(case, line), self._state[line]
        minutes = duration(case, order.quantity, case.rate(case.line_named[line], order.reference))
        end = time.finish(ready[line], self._setup(line, old, state) + minutes)
        if line in self._stop and time.finish(end, self._setup(line, state, STOPPED)) > self._stop[line][0]:
            resumes = max(ready[line], self._stop.pop(line)[1])
            end = time.finish(resumes, self._setup(line, STOPPED, state) + minutes)
        if old.mould != state.mould:
            if state.mould:
                self._spare[state.mould].pop(0)
            if old.mould:
                insort(self._spare[old.mould], self._free[line])
        self._free[line], self._state[line] = end, state
        return end

    def _ready(self, order: Order) -> Mapping[str, int]:
        """When its setup could begin, on each line that has its mould or can have a copy."""
        if (mould := mould_for(self._case, order.reference)) is None:
            return self._free
        lines, spare = mould.lines or self._free, self._spare[mould.mould]
        mounted = {line: self._free[line] for line in lines if self._state[line].mould == mould.mould}
        return {line: max(self._free[line], spare[0]) for line in lines if spare} | mounted

    def _setup(self, line: str, source: State, target: State) -> int:
        return self._setups.minutes(line, source, target) or 0
