"""Work that takes seconds, in a thread of its own, and its progress in plain words."""

from collections.abc import Callable
from threading import Event, Thread
from time import monotonic

from cpsched.model.progress import Progress
from cpsched.report.gantt_data import in_hours

_PREPARING = "Getting ready for the first plan of this kind on this computer. That is done only once"
_STAGES = {
    "compiling": f"{_PREPARING}, takes up to a minute or so, and does not count against your time",
    "choosing lines": "Choosing the lines",
    "opening lines": "Trying more lines, to be less late",
}


class Task:
    def __init__(self, title: str, seconds: float, work: Callable[["Task"], None]) -> None:
        self.title, self.stop, self._seconds = title, Event(), seconds
        self._heard = Progress(product="", stage="", seconds=0, seconds_left=seconds), monotonic()
        self._plans_found = 0
        self.thread = Thread(target=work, args=(self,), daemon=True)

    def hear(self, progress: Progress) -> None:
        last = self._heard[0]
        self._plans_found += progress.objective not in (None, last.objective)
        self._heard = progress, monotonic()

    def to_json(self) -> dict[str, object]:
        """`share` is that of the time used, or None while the clock stands still."""
        progress, heard = self._heard
        left = max(0, progress.seconds_left - (monotonic() - heard))
        text = _STAGES.get(progress.stage, "Looking for a better plan" if progress.stage else "Working")
        if progress.lateness is not None:
            late = f"{in_hours(progress.lateness)} late in all" if progress.lateness else "on time"
            text += f". Plans found: {self._plans_found}. The best is {late}"
        text = f"Product {progress.product}: {text}" if progress.product else text
        is_timed = progress.stage != "compiling"
        return {
            "title": self.title,
            "text": "Stopping." if self.stop.is_set() else f"{text}.",
            "left": f"up to {left:.0f} s left" if is_timed else "",
            "share": 1 - left / self._seconds if is_timed else None,
        }
