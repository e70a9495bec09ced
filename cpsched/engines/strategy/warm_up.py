"""Gets the compiled kernels ready. Compiling them, once per machine, is not charged to a time limit."""

from collections.abc import Callable
from concurrent.futures import Future
from functools import cache, partial
from pathlib import Path

import numpy as np
from numba.core import config, event

from cpsched.engines.background import finishes, in_background
from cpsched.engines.bound.beam import Beam
from cpsched.engines.bound.generation import Generation
from cpsched.engines.bound.lateness import Relaxation
from cpsched.engines.bound.layout import Goal
from cpsched.engines.bound.networks import Grid
from cpsched.engines.compiled import CACHES
from cpsched.engines.compiling import compile_together
from cpsched.engines.construct import construct
from cpsched.engines.problem import Head, Problem
from cpsched.engines.run import Budget, clocks_paused
from cpsched.engines.search.layout import lay_out_plant
from cpsched.engines.search.walker import Round, Walker
from cpsched.model.errors import OutputError
from cpsched.model.open_time import ALWAYS


def _two_jobs(is_shop: bool) -> Problem:
    ones, setups = np.ones(2, np.int64), np.ones((1, 1, 1), np.int64)
    return Problem(
        duration=np.ones((2, 2), np.int64),
        state=ones,
        weight=ones,
        release=ones,
        due=ones * 9,
        home_line=-ones,
        home_start=ones,
        family=ones * 0,
        setup_tables=setups,
        heads=(Head(), Head()),
        clocks=(ALWAYS,) * (1 + is_shop),
    )


def _search(is_shop: bool) -> None:
    """Runs each of the search's kernels once. Those for a shop are a set of their own."""
    problem = _two_jobs(is_shop)
    start = construct(problem)
    walker = Walker(problem, lay_out_plant(problem, start), seed=0)
    walker.load(start.sequences)
    walker.cool(Round(moves=1, hot=1, cold=1), Budget(1, repeatable=True))


def _bound(is_shop: bool) -> None:
    problem = _two_jobs(is_shop)
    start, budget = construct(problem), Budget(1, repeatable=True)
    generation = Generation(Goal(problem, start, of_lateness=False), lambda bound: None)
    generation.raise_relaxed(budget, lambda: start.objective)
    list(generation.within(1, 1, budget))


def _late() -> None:
    """Those that only late plants need, be they shops or not."""
    Relaxation(_two_jobs(False), {0: 2}, Grid(horizon=10, tick=1)).at(np.ones(2), Budget(1, repeatable=True))


def _beam() -> None:
    """And for those that late plants need only if they have few lines."""
    problem = _two_jobs(False)
    relaxation = Relaxation(problem, {0: 2}, Grid(horizon=10, tick=1))
    Beam(problem, relaxation, np.ones(2)).search(1, 1, Budget(1, repeatable=True))


def compile_all(is_shop: bool) -> None:
    """Load, or else compile, the kernels that any plant needs."""
    what = "the search for a shop" if is_shop else "the search"
    compile_together(what, [partial(_search, is_shop)], [partial(_bound, is_shop)], spare=[_late])


def compile_late() -> None:
    compile_together("the bound on lateness", [_late])


def compile_beam() -> None:
    compile_together("the beam search", [_beam])


def warm_up() -> tuple[Path, ...]:
    """Compile the search and the bounds for every kind of plant, so that no later run has to wait for that.

    Returns:
        The folders in which the compiled code is kept.

    Raises:
        OutputError: If it cannot be kept.
    """
    if config.DISABLE_JIT:
        raise OutputError("nothing is compiled while NUMBA_DISABLE_JIT is set")
    plain, shop = ([partial(work, is_shop) for work in (_search, _bound)] for is_shop in (False, True))
    compile_together("the search for every kind of plant", [*plain, _late], [*shop, _beam], must_keep=True)
    return tuple(sorted({folder for own in CACHES for folder in own.kept_in}))


def kernels_ready(is_shop: bool, budget: Budget, on_compiling: Callable[[], None] = lambda: None) -> bool:
    """False only if the run is cancelled first."""
    return _is_ready(*_readying(compile_all, is_shop), budget, on_compiling)


def late_kernel_ready(budget: Budget) -> bool:
    return _is_ready(*_readying(compile_late), budget, lambda: None)


def beam_ready(budget: Budget) -> bool:
    return _is_ready(*_readying(compile_beam), budget, lambda: None)


@cache
def _readying(work: Callable[..., None], *arguments: bool) -> tuple[Future[None], event.RecordingListener]:
    listener = event.RecordingListener()

    def listen_and_work() -> None:
        with event.install_listener("numba:compile", listener):
            work(*arguments)

    return in_background(listen_and_work), listener


def _is_ready(
    readying: Future[None],
    listener: event.RecordingListener,
    budget: Budget,
    on_compiling: Callable[[], None],
) -> bool:
    if not finishes(readying, lambda: budget.cancelled or bool(listener.buffer)):
        if budget.cancelled:
            return False
        on_compiling()
        with clocks_paused():
            if not finishes(readying, lambda: budget.cancelled):
                return False
    readying.result()
    return True
