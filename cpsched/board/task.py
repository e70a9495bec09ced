"""Work that takes seconds, in a thread of its own, and its progress in plain words."""

from collections.abc import Callable
from threading import Event, Thread

from cpsched.engines.run import Clock
from cpsched.model.progress import Progress
from cpsched.report.gantt_data import in_hours

_COMPILING = (
    "Getting ready for the first plan of this kind on this computer. That is done only once, takes up to a "
    "minute or so, and does not count against your time"
)
_STAGES = {"": "Working", "choosing lines": "Choosing the lines", "opening lines": "Trying more lines"}


class Task:
    def __init__(self, title: str, seconds: float, work: Callable[["Task"], None]) -> None:
        self.title, self.stop, self._seconds = title, Event(), seconds
        self._clock, self._plans_found = Clock(), 0
        self._heard = Progress(product="", stage="", seconds=0, seconds_left=seconds)
        self.thread = Thread(target=work, args=(self,), daemon=True)

    def hear(self, progress: Progress) -> None:
        self._plans_found += progress.objective not in (None, self._heard.objective)
        self._heard = progress

    def to_json(self) -> dict[str, object]:
        """`share` is that of the time used. It is None during compiling, which stops every clock."""
        used, is_timed = self._clock.now(), not self._clock.is_paused
        text = "Stopping" if self.stop.is_set() else self._said() if is_timed else _COMPILING
        return {
            "title": self.title,
            "text": f"{text}.",
            "left": f"up to {max(0, self._seconds - used):.0f} s left" if is_timed else "",
            "share": min(1, used / self._seconds) if is_timed else None,
        }

    def _said(self) -> str:
        progress = self._heard
        text = _STAGES.get(progress.stage, "Looking for a better plan")
        if progress.lateness is not None:
            late = f"{in_hours(progress.lateness)} late in all" if progress.lateness else "on time"
            text += f". Plans found: {self._plans_found}. The best is {late}"
        return f"Product {progress.product}: {text}" if progress.product else text
