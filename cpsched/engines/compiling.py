"""Runs work that may have to compile kernels: says so if it does, and puts a second core to use."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, closing, suppress
from queue import SimpleQueue
from threading import get_ident
from typing import TypeAlias

from numba.core import event

from cpsched.engines.compiled import CACHES
from cpsched.engines.cores import all_cores
from cpsched.engines.first_run import announce
from cpsched.engines.process.child import send_to_parent
from cpsched.engines.process.parent import Child
from cpsched.model.errors import OutputError

Works: TypeAlias = Sequence[Callable[[], None]]
"""Each runs some kernels, which loads or compiles them. They must pickle."""


class _OnCompiling(event.Listener):  # type: ignore[misc]
    """Calls back when this thread first begins to compile."""

    def __init__(self, call: Callable[[], None]) -> None:
        self._calls = {get_ident(): call}

    def on_start(self, _: event.Event) -> None:
        self._calls.pop(get_ident(), lambda: None)()

    def on_end(self, _: event.Event) -> None:
        pass


def compile_together(
    what: str, first: Works, second: Works = (), spare: Works = (), must_keep: bool = False
) -> None:
    """Do `first`, and then `second`.

    If `first` has to compile, another process meanwhile fills the cache for `second`, and for `spare`.
    Whatever becomes of that process, the worst is that `second` is compiled here.
    With `must_keep`, code that cannot be kept is an OutputError.
    """
    is_first, helpers = True, list[Child]()

    def begin() -> None:
        obstacles = [own.obstacle for own in CACHES] or ["cpsched is installed without its source"]
        if must_keep:
            _refuse_any(obstacles)
        can_keep = not any(obstacles)
        when = "this is done once" if can_keep else "set NUMBA_CACHE_DIR to do so only once"
        announce(f"compiling {what}, outside any time limit; {when}")
        if is_first and second and can_keep and all_cores() > 1:
            with suppress(OSError):
                helpers.append(stack.enter_context(closing(Child(f"{__name__}:_help"))))
                helpers[0].send([*second, *spare])

    with ExitStack() as stack, event.install_listener("numba:compile", _OnCompiling(begin)):
        for work in first:
            work()
        is_first = False
        for helper in helpers:
            helper.news.get()
        for work in second:
            work()
    if must_keep:
        _refuse_any(own.failure for own in CACHES)


def _refuse_any(reasons: Iterable[str | None]) -> None:
    if reason := next(filter(None, reasons), None):
        raise OutputError(
            f"the compiled code cannot be kept, so every run will compile it: {reason}. "
            "Set NUMBA_CACHE_DIR to a folder that can be written to"
        )


def _help(inbox: SimpleQueue[Works]) -> None:
    for work in inbox.get():
        work()
    send_to_parent("done")
