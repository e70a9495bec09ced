"""Text out, and Ctrl-C in. Results go to standard output, everything else to standard error."""

import errno
import json
import logging
import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NoReturn

import typer

from cpsched.model.errors import CpschedError, InputError

_CLOSED_PIPE = errno.EPIPE, errno.EINVAL  # The second is what Windows reports.


def say(text: str, err: bool = False) -> None:
    """A reader that has gone, such as `head`, costs the command neither its files nor its exit code."""
    try:
        typer.echo(text, err=err)
    except OSError as error:
        if not err and error.errno not in _CLOSED_PIPE:
            say(f"error: cannot write to standard output: {error.strerror}", err=True)
            raise typer.Exit(2) from None


def fail(error: CpschedError, code: int) -> NoReturn:
    for message in error.faults if isinstance(error, InputError) else [error]:
        say(f"error: {message}", err=True)
    raise typer.Exit(code)


def tell(notices: Iterable[object]) -> None:
    for notice in notices:
        say(f"note: {notice}", err=True)


class NoteHandler(logging.Handler):
    """Prints what the library logs, such as a backup that it made."""

    def emit(self, record: logging.LogRecord) -> None:
        tell([record.getMessage()])


def print_json(value: object) -> None:
    say(json.dumps(value, indent=1))


def show(as_json: bool, document: object, *lines: str) -> None:
    """A command's result: the document with --json, and otherwise the lines."""
    if as_json:
        print_json(document)
    else:
        say("\n".join(lines))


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
