"""Runs one task in a process of its own, and kills it when its time is up."""

import logging
import pickle
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any

from cpsched.engines.first_run import NOTICES, announce
from cpsched.engines.process.child import Failure, send_to_parent
from cpsched.engines.process.parent import Child
from cpsched.model.errors import CpschedError
from cpsched.studies.running.task import Result, Task

PREPARING_SECONDS = 900  # Room for a first compilation on a slow, busy machine.
POLL_SECONDS = 0.05


class _Started:
    """The task is prepared, and its own time begins."""


@dataclass(frozen=True)
class _Compiling:
    notice: str


class _ToParent(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        send_to_parent(_Compiling(record.getMessage()))


def run_isolated(payload: bytes, hard_stop: float, cancelled: Callable[[], bool]) -> Result[Any]:
    """Run a pickled `Task`. The process is gone when this returns."""
    began, allowed = monotonic(), float(PREPARING_SECONDS)
    reports: list[object] = []
    result: Result[Any] | None = None
    with closing(Child(f"{__name__}:_perform")) as child:
        child.send(payload)
        while result is None:
            with suppress(Empty):
                match child.news.get(timeout=POLL_SECONDS):
                    case _Started():
                        began, allowed = monotonic(), hard_stop
                    case Result() as ended:
                        result = ended
                    case Failure(reason):
                        result = Result(ending="crash", message=reason)
                    case _Compiling(notice):
                        announce(notice)
                    case report:
                        reports.append(report)
            child.tree.measure(afresh=result is not None)
            if result is None and cancelled():
                result = Result(ending="cancelled", message="interrupted")
            elif result is None and monotonic() - began > allowed:
                result = Result(ending="timeout", message=f"killed at its hard stop, after {allowed:g} s")
        peak_bytes = child.tree.peak_bytes or None
        return replace(result, seconds=monotonic() - began, peak_bytes=peak_bytes, reports=tuple(reports))


def _perform(inbox: SimpleQueue[bytes]) -> None:
    task: Task[object] = pickle.loads(inbox.get())
    NOTICES.addHandler(_ToParent())
    try:
        if task.prepare is not None:
            task.prepare()
        send_to_parent(_Started())
        send_to_parent(Result(ending="done", value=task.function(*task.arguments)))
    except CpschedError as error:
        send_to_parent(Result(ending="refused", error=error, message="; ".join(str(error).splitlines())))
