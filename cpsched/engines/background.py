"""Work that cannot be interrupted, such as compiling or a solver's presolve, done so that it can be left."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Thread
from typing import TypeVar

Result = TypeVar("Result")


def in_background(work: Callable[[], Result]) -> Future[Result]:
    """Unlike a pool's, this thread does not keep the program from ending."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    Thread(target=run, daemon=True).start()
    return future


def finishes(future: Future[Result], give_up: Callable[[], bool]) -> bool:
    """Wait for the work until it is done, or `give_up` says so."""
    while not wait([future], timeout=0.01).done:
        if give_up():
            return False
    return True
