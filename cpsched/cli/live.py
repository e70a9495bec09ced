"""Live progress on standard error: one line that a terminal redraws, or a few lines in a log."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread
from time import monotonic

from rich.console import Console
from rich.live import Live
from rich.text import Text

from cpsched.cli.console import say
from cpsched.model.progress import Progress

_SECONDS_BETWEEN_LOG_LINES = 3


def describe(progress: Progress, age: float = 0) -> str:
    if progress.stage == "compiling":
        return f"first run: compiling, outside the time limit ({age:.0f} s)"
    parts = [f"{progress.product}: {progress.stage}" if progress.product else progress.stage]
    figures = [("lateness", progress.lateness)]
    figures += ("makespan", progress.makespan), ("makespan bound", progress.makespan_bound)
    figures += ("best", progress.objective), ("bound", progress.bound)
    parts += [f"{name} {value:,}" for name, value in figures if value]
    return "  ".join([*parts, f"{max(0, progress.seconds_left - age):.0f} s left"])


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None]]:
    console, done = Console(stderr=True), Event()
    latest: list[tuple[Progress, float]] = []

    def hear(progress: Progress) -> None:
        latest[:] = [(progress, monotonic())]

    def line() -> Text:
        return Text("".join(describe(progress, monotonic() - heard) for progress, heard in latest))

    def log() -> None:
        pause = 1
        while not done.wait(pause):
            # That it compiles has been said in a note.
            if (text := line().plain) and latest[0][0].stage != "compiling":
                say(text, err=True)
            pause = _SECONDS_BETWEEN_LOG_LINES

    if console.is_terminal:
        with Live(get_renderable=line, console=console, transient=True, refresh_per_second=4):
            yield hear
        return
    logger = Thread(target=log, daemon=True)
    logger.start()
    try:
        yield hear
    finally:
        done.set()
        logger.join()
