"""The far side of an isolated run: reads one task from standard input and answers on standard output."""

import os
import pickle
import signal
import traceback
from threading import Lock, Thread
from typing import BinaryIO

from cpsched.model.errors import CpschedError
from cpsched.studies.running.task import Result, Task

_to_parent: BinaryIO | None = None
_sending = Lock()


def report(value: object) -> None:
    """From within a task: hand the parent something that should outlive a crash or a hard stop."""
    _send("report", value)


def _send(kind: str, value: object) -> None:
    if _to_parent is not None:
        message = pickle.dumps((kind, value))
        with _sending:
            _to_parent.write(message)
            _to_parent.flush()


def _take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Solvers print, and on Windows a DLL cannot load while a thread waits on standard input."""
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return pipes


def _die_with_parent(from_parent: BinaryIO) -> None:
    from_parent.read()  # Returns when the parent's end closes, which even a killed parent's does.
    os._exit(0)


def _perform(payload: bytes) -> None:
    task: Task[object] = pickle.loads(payload)
    if task.prepare is not None:
        task.prepare()
    _send("started", None)
    _send("ended", Result(ending="done", value=task.function(*task.arguments)))


def main() -> None:
    global _to_parent
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # What Ctrl-C means is the parent's decision.
    from_parent, _to_parent = _take_pipes()
    payload = pickle.load(from_parent)
    watch = Thread(target=_die_with_parent, args=(from_parent,), daemon=True)
    watch.start()
    try:
        _perform(payload)
    except CpschedError as error:
        _send("ended", Result(ending="refused", error=error, message="; ".join(str(error).splitlines())))
    except Exception as error:
        _send("ended", Result(ending="crash", message=traceback.format_exception_only(error)[-1].strip()))
    watch.join()  # The parent has yet to read this process's peak memory.
