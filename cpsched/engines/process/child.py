"""The child's side: messages come on standard input, and go back on standard output."""

import os
import pickle
import signal
import traceback
from dataclasses import dataclass
from pkgutil import resolve_name
from queue import SimpleQueue
from threading import Lock, Thread
from typing import Any, BinaryIO

_to_parent: BinaryIO | None = None
_sending = Lock()


@dataclass(frozen=True)
class Failure:
    """The child's last message: it raised an error, or its process ended."""

    reason: str


def send_to_parent(message: object) -> None:
    """What is sent outlives a crash or a kill. Outside a child, this does nothing."""
    if _to_parent is not None:
        pickled = pickle.dumps(message)
        with _sending:
            _to_parent.write(pickled)
            _to_parent.flush()


def serve(function: str) -> None:
    global _to_parent
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # What Ctrl-C means is the parent's decision.
    from_parent, _to_parent = _take_pipes()
    work, inbox = resolve_name(function), SimpleQueue[Any]()
    listener = Thread(target=_listen, args=(from_parent, inbox), daemon=True)
    listener.start()
    try:
        work(inbox)
    except Exception as error:
        send_to_parent(Failure(traceback.format_exception_only(error)[-1].strip()))
    listener.join()  # The parent may have yet to read this process's peak memory.


def _take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Solvers print, and on Windows a DLL cannot load while a thread waits on standard input."""
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return pipes


def _listen(from_parent: BinaryIO, inbox: SimpleQueue[Any]) -> None:
    try:
        while True:
            inbox.put(pickle.load(from_parent))
    finally:  # The parent's end has closed, which even a killed parent's does.
        os._exit(0)
