"""Gets the compiled kernels ready. Compiling them, once per machine, is not charged to a time limit."""

from collections.abc import Callable
from concurrent.futures import Future
from functools import cache, partial

import numpy as np
from numba.core import event

from cpsched.engines.background import finishes, in_background
from cpsched.engines.bound.generation import Generation
from cpsched.engines.bound.layout import Goal
from cpsched.engines.construct import construct
from cpsched.engines.problem import Head, Problem
from cpsched.engines.run import Budget
from cpsched.engines.search.layout import lay_out_plant
from cpsched.engines.search.walker import Round, Walker
from cpsched.model.open_time import ALWAYS

_compilations = {False: event.RecordingListener(), True: event.RecordingListener()}


def compile_all(is_shop: bool) -> None:
    """Run every kernel once, on two jobs. Those for a shop are a set of their own."""
    ones, setups = np.ones(2, np.int64), np.ones((1, 1, 1), np.int64)
    problem = Problem(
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
    start, budget = construct(problem), Budget(1, repeatable=True)
    with event.install_listener("numba:compile", _compilations[is_shop]):
        walker = Walker(problem, lay_out_plant(problem, start), seed=0)
        walker.load(start.sequences)
        walker.cool(Round(moves=1, hot=1, cold=1), budget)
        generation = Generation(Goal(problem, start, of_lateness=False), lambda bound: None)
        generation.raise_relaxed(budget, lambda: start.objective)
        list(generation.within(1, 1, budget))


@cache
def _readying(is_shop: bool) -> Future[None]:
    return in_background(partial(compile_all, is_shop))


def kernels_ready(is_shop: bool, budget: Budget, on_compiling: Callable[[], None] = lambda: None) -> bool:
    """False only if the run is cancelled first."""
    readying, compilations = _readying(is_shop), _compilations[is_shop].buffer
    if not finishes(readying, lambda: budget.cancelled or bool(compilations)):
        if budget.cancelled:
            return False
        on_compiling()
        with budget.clock.paused():
            if not finishes(readying, lambda: budget.cancelled):
                return False
    readying.result()
    return True
