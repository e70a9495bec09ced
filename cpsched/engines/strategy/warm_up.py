"""Gets the compiled kernels ready. Compiling them, once per machine, is not charged to a time limit."""

from collections.abc import Callable
from concurrent.futures import Future
from functools import cache

import numpy as np
from numba.core import event

from cpsched.engines.background import finishes, in_background
from cpsched.engines.bound.beam import Beam
from cpsched.engines.bound.generation import Generation
from cpsched.engines.bound.lateness import Relaxation
from cpsched.engines.bound.layout import Goal
from cpsched.engines.bound.networks import Grid
from cpsched.engines.construct import construct
from cpsched.engines.problem import Head, Problem
from cpsched.engines.run import Budget
from cpsched.engines.search.layout import lay_out_plant
from cpsched.engines.search.walker import Round, Walker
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


def compile_all(is_shop: bool) -> None:
    """Run once every kernel that any plant needs. Those for a shop are a set of their own."""
    problem = _two_jobs(is_shop)
    start, budget = construct(problem), Budget(1, repeatable=True)
    walker = Walker(problem, lay_out_plant(problem, start), seed=0)
    walker.load(start.sequences)
    walker.cool(Round(moves=1, hot=1, cold=1), budget)
    generation = Generation(Goal(problem, start, of_lateness=False), lambda bound: None)
    generation.raise_relaxed(budget, lambda: start.objective)
    list(generation.within(1, 1, budget))


def compile_late() -> None:
    """The same for the one that only late plants need, be they shops or not."""
    Relaxation(_two_jobs(False), {0: 2}, Grid(horizon=10, tick=1)).at(np.ones(2), Budget(1, repeatable=True))


def compile_beam() -> None:
    """And for those that late plants need only if they have few lines."""
    problem = _two_jobs(False)
    relaxation = Relaxation(problem, {0: 2}, Grid(horizon=10, tick=1))
    Beam(problem, relaxation, np.ones(2)).search(1, 1, Budget(1, repeatable=True))


def beam_ready(budget: Budget) -> bool:
    return _is_ready(*_readying(compile_beam), budget, lambda: None)


def kernels_ready(is_shop: bool, budget: Budget, on_compiling: Callable[[], None] = lambda: None) -> bool:
    """False only if the run is cancelled first."""
    return _is_ready(*_readying(compile_all, is_shop), budget, on_compiling)


def late_kernel_ready(budget: Budget) -> bool:
    return _is_ready(*_readying(compile_late), budget, lambda: None)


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
        with budget.clock.paused():
            if not finishes(readying, lambda: budget.cancelled):
                return False
    readying.result()
    return True
