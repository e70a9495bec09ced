"""Runs one task in a fresh interpreter, and kills it when its time is up.

This is `subprocess` and not `multiprocessing`, which a Dask worker may not use (it is daemonic) and which
would run the caller's script again where there is no fork.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from queue import Empty, SimpleQueue
from tempfile import TemporaryFile
from threading import Thread
from time import monotonic
from typing import IO, Any, TypeAlias

from cpsched.studies.running.process_tree import ProcessTree
from cpsched.studies.running.task import Result

PREPARING_SECONDS = 900  # Room for a first compilation on a slow, busy machine.
POLL_SECONDS = 0.05
_COMMAND = ("-P", "-c", "from cpsched.studies.running.child import main; main()")

Messages: TypeAlias = SimpleQueue[tuple[str, Any]]


def run_isolated(payload: bytes, hard_stop: float, cancelled: Callable[[], bool]) -> Result[Any]:
    """Run a pickled `Task`. The process is gone when this returns."""
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(str(Path(p).absolute()) for p in sys.path)}
    messages: Messages = SimpleQueue()
    with TemporaryFile() as printed:
        process = subprocess.Popen(
            [sys.executable, *_COMMAND],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=printed,
            env=environment,
            start_new_session=True,
        )
        talk = Thread(target=_talk, args=(process, payload, messages), daemon=True)
        talk.start()
        tree = ProcessTree(process.pid)
        try:
            result = _supervise(tree, messages, hard_stop, cancelled)
        finally:
            tree.kill()
            _end(process, talk)
        if result.ending == "crash" and not result.message:
            return replace(result, message=_last_words(process.returncode, printed))
        return result


def _talk(process: subprocess.Popen[bytes], payload: bytes, messages: Messages) -> None:
    assert process.stdin and process.stdout
    try:
        pickle.dump(payload, process.stdin)
        process.stdin.flush()
        while True:
            messages.put(pickle.load(process.stdout))
    except (EOFError, OSError, pickle.UnpicklingError):
        with suppress(subprocess.TimeoutExpired):
            process.wait(5)  # For its own exit code, not the one that killing it would give.
        messages.put(("ended", Result(ending="crash")))
    except Exception as error:
        messages.put(("ended", Result(ending="crash", message=f"its answer could not be read: {error!r}")))


def _supervise(
    tree: ProcessTree, messages: Messages, hard_stop: float, cancelled: Callable[[], bool]
) -> Result[Any]:
    began, allowed = monotonic(), float(PREPARING_SECONDS)
    reports: list[object] = []
    result: Result[Any] | None = None
    while result is None:
        with suppress(Empty):
            match messages.get(timeout=POLL_SECONDS):
                case "started", _:
                    began, allowed = monotonic(), hard_stop
                case "report", value:
                    reports.append(value)
                case "ended", value:
                    result = value
        tree.measure(afresh=result is not None)
        if result is None and cancelled():
            result = Result(ending="cancelled", message="interrupted")
        elif result is None and monotonic() - began > allowed:
            result = Result(ending="timeout", message=f"killed at its hard stop, after {allowed:g} s")
    return replace(
        result, seconds=monotonic() - began, peak_bytes=tree.peak_bytes or None, reports=tuple(reports)
    )


def _end(process: subprocess.Popen[bytes], talk: Thread) -> None:
    process.wait()
    talk.join()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()


def _last_words(code: int, printed: IO[bytes]) -> str:
    printed.seek(max(0, printed.seek(0, os.SEEK_END) - 300))
    lines = printed.read().decode("utf-8", "replace").strip().splitlines()
    how = f"was ended by signal {-code}" if code < 0 else f"ended with exit code {code}"
    return ": ".join([f"the process {how}", *lines[-1:]])
