"""What the whole plant has done since the old start, from which minutes count."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction

from cpsched.model.case import Case, Line
from cpsched.model.earlier_terms import earlier_terms
from cpsched.model.plan import Plan, by_line
from cpsched.model.setups import Setups
from cpsched.model.wording import when
from cpsched.studies.replan.history import History
from cpsched.studies.replan.hours import past_hours_notices, without_new_holidays
from cpsched.studies.replan.mounted import lines_with_moulds
from cpsched.studies.replan.repairs import first_pause
from cpsched.studies.replan.replay import Holdups, Replay, play_again
from cpsched.studies.replan.reported import Reported


class Past:
    """A line that has left the case is one that has broken down."""

    def __init__(self, case: Case, old: Plan, now: int) -> None:
        self._case, self._old, self._now = case, old, now
        sequences, gone = by_line(old.activities), dict[str, Line]()
        for product in old.products:
            for name in (a.line for a in product.activities if a.line not in case.line_named):
                gone.setdefault(name, Line(name, Fraction(0), product.product))
        setups, checksums = Setups(case), set(old.case_checksums)
        whole = replace(case, lines=(*case.lines, *gone.values())) if gone else case
        self._earlier = earlier_terms(
            whole if checksums else without_new_holidays(whole, old), old.case_checksums
        )
        self._copies: dict[str, int] = {}

        def played(holdups: Holdups) -> list[History]:
            while True:
                replays = [
                    Replay(
                        case,
                        self._earlier,
                        setups,
                        line,
                        sequences.get(line.line, []),
                        now,
                        checksums,
                        holdups,
                    )
                    for line in whole.lines
                ]
                self._copies = play_again(case, self._earlier, replays)
                if not (pause := first_pause(case, replays, self._copies)):
                    return [History(case, replay, checksums) for replay in replays]
                holdups = replace(holdups, pauses=(*holdups.pauses, pause))

        self.reported = Reported(case, old, played)
        self.histories = self.reported.histories

    def notices(self) -> Iterator[str]:
        yield from past_hours_notices(self._case, self._earlier.case, self._old.lines, self._now)
        for history in self.histories:
            for line, mould, start, end in history.replay.paused:
                period = f"from {when(self._case, start)} to {when(self._case, min(end, self._now))}"
                yield f"{line} is taken to have stood still {period}, with mould {mould} away for repair"
            if not history.behind or history.is_reported or history.replay.paused:
                continue
            cause = "has been down" if history.has_been_down else "is held up by a mould"
            yield f"{history.line.line} {cause}, and is {history.behind:,} minutes behind its old plan"
        yield from self.reported.notices

    def lines_with_moulds(self, goes_on: Callable[[History], bool]) -> set[str]:
        return lines_with_moulds(self._case, self.histories, self._copies, goes_on) if self._copies else set()

    def crew_minutes_today(self) -> int:
        """The setup minutes that count against today's cap."""
        case = self._case
        if case.settings.crew_minutes_per_day is None:
            return 0
        midnight = case.minute(case.clock(self._now).date())
        under_way = (min(case.minute(line.setup_until or 0), self._now) for line in case.lines)
        worked = sum(max(0, end - max(0, midnight)) for end in under_way)
        worked += sum(history.setup_minutes(since=midnight) for history in self.histories)
        return worked + (0 if midnight > 0 else case.settings.crew_minutes_used)
