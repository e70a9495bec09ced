"""The command line: arguments in, text out. Heavy imports wait until a command runs."""

import atexit
import gc
import os
import sys
from contextlib import suppress
from time import monotonic

STARTED = monotonic()


def main() -> None:
    # The libraries make millions of objects that live to the end; looking them over costs a tenth of a run.
    gc.set_threshold(200_000, 20, 100)
    from cpsched.cli.app import app

    try:
        app(prog_name="cpsched")
    except SystemExit as ending:
        if not isinstance(ending.code, int):
            raise
        _leave(ending.code)


def _leave(code: int) -> None:
    """Without tearing the interpreter down, which is slow, and unsafe while a solver is still winding down."""
    atexit._run_exitfuncs()
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    os._exit(code)
