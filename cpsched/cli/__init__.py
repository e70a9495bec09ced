"""The command line: arguments in, text out. Heavy imports wait until a command runs."""

import atexit
import gc
import os
import signal
import sys
from contextlib import suppress
from time import monotonic
from typing import NoReturn

STARTED = monotonic()


def main() -> None:
    # The libraries make millions of objects that live to the end; looking them over costs a tenth of a run.
    gc.set_threshold(200_000, 20, 100)
    interrupted = False

    def interrupt(*_: object) -> NoReturn:
        nonlocal interrupted
        interrupted = True
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)
    try:
        from cpsched.cli.app import app

        app(prog_name="cpsched")
    except BaseException as ending:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        if interrupted:  # A library that was loading may have turned Ctrl-C into an error of its own.
            _leave(130)
        if isinstance(ending, SystemExit) and isinstance(ending.code, int):
            _leave(ending.code)
        raise


def _leave(code: int) -> NoReturn:
    """Without tearing the interpreter down, which is slow, and unsafe while a solver is still winding down.

    Every file is closed by now. What is left to do is the exit handlers and the streams' buffers.
    """
    atexit._run_exitfuncs()
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError):
            stream.flush()
    os._exit(code)
