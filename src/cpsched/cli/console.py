"""Text out, and Ctrl-C in. Results go to standard output, everything else to standard error."""

import json
import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NoReturn

import typer

from cpsched.errors import CpschedError, InputError


def fail(error: CpschedError, code: int) -> NoReturn:
    for message in error.faults if isinstance(error, InputError) else [error]:
        typer.echo(f"error: {message}", err=True)
    raise typer.Exit(code)


def tell(notices: Iterable[object]) -> None:
    for notice in notices:
        typer.echo(f"note: {notice}", err=True)


def print_json(value: object) -> None:
    typer.echo(json.dumps(value, indent=1))


@contextmanager
def interruptible() -> Iterator[threading.Event]:
    """Within the block, Ctrl-C sets the event instead of raising."""
    stop = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield stop
        return
    before = signal.signal(signal.SIGINT, lambda *_: stop.set())
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, before)
