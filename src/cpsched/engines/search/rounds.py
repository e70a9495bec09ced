"""Runs rounds of annealing on several threads: how long, how hot, and from which solution."""

import math
import os
from collections.abc import Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from cpsched.engines.background import in_background
from cpsched.engines.incumbent import Incumbent
from cpsched.engines.run import Run
from cpsched.engines.search.layout import lay_out_plant
from cpsched.engines.search.walker import Round, Walker
from cpsched.engines.timing import Column, columns_of
from cpsched.problem import Problem, Solution

TUNE = dict(
    first=100,
    full=600,
    pen=2,
    warm=0.03,
    knee=0.75,
    P=3,
    lfull=200,
    hot=0.25,
    lhot=1,
    lcold=0.05,
    cold=0.03,
    tol=150,
    ruins=1,
    lruins=4,
    re=0.5,
    rehot=0.25,
    unit=0.5,
    spread=2,
) | eval("dict(%s)" % os.environ.get("TUNE", ""))


class Search:
    """Tells the incumbent of each better solution. `start` need not keep the crew rules."""

    def __init__(self, problem: Problem, start: Solution, incumbent: Incumbent, run: Run) -> None:
        self._problem, self._start, self._incumbent = problem, start, incumbent
        plant = lay_out_plant(problem, start)
        self._fixture_order = _fixture_order(problem, start)
        count = 1 if run.budget.repeatable else run.workers
        self._walkers = [Walker(problem, plant, run.seed * 256 + number) for number in range(count)]
        self._rounds_done = {True: 0, False: 0}
        self.columns: set[Column] | None = None
        """Set this to have the lines of good solutions collected in it."""

        durations = problem.duration[problem.duration > 0]
        shortest = np.where(problem.duration > 0, problem.duration, durations.max()).min(axis=1)
        self._job_cost = max(1.0, float(shortest.mean() * problem.weight.mean()))
        setups = problem.family_setup[problem.family_setup > 0]
        self._setup_cost = problem.setup_weight * float(np.quantile(setups, 0.2)) if len(setups) else 0.0
        self._setup_cost = max(self._setup_cost, problem.move_price / 10)
        self._minutes = float(shortest.mean())

    def take_start(self) -> None:
        """Offer the start as it is once crews have been assigned."""
        self._walkers[0].load(self._start.sequences)
        self._incumbent.offer(self._walkers[0].best())

    def collected(self) -> set[Column]:
        return set(self.columns or ())

    def improve(self, run: Run, rounds: float = math.inf) -> None:
        """Until the budget is over, or each thread has done so many rounds."""
        with self._walking(self._walkers[1:], run, rounds):
            self._work(self._walkers[0], run, rounds)

    @contextmanager
    def alongside(self, run: Run) -> Iterator[Run]:
        """Search on all cores but one while the block runs, and give it the run for that one."""
        beside = run if run.budget.repeatable else run.share()
        with self._walking(self._walkers[1:], beside, math.inf):
            try:
                yield replace(run, workers=1)
            finally:
                if beside is not run:
                    beside.budget.cancel()

    @contextmanager
    def _walking(self, walkers: list[Walker], run: Run, rounds: float) -> Iterator[None]:
        def start(walker: Walker) -> Future[None]:
            return in_background(lambda: self._work(walker, run, rounds))

        threads = [start(walker) for walker in walkers]
        yield
        wait(threads)
        for thread in threads:
            thread.result()

    def _work(self, walker: Walker, run: Run, rounds: float) -> None:
        def between_calls(done: float) -> None:
            if (cost := walker.best_cost) is not None:
                run.watcher.found(*cost)
            if self.columns is not None and done > 0.4 and not run.lateness_only:
                self.columns.update(walker.columns())

        while rounds > 0 and not run.budget.over():
            best = self._incumbent.outcome.solution
            if best is None or _fixture_order(self._problem, best) != self._fixture_order:
                best = self._start
            walker.load(best.sequences)
            walker.cool(self._next_round(walker, run, rounds < math.inf), run.budget, between_calls)
            found = walker.best()
            self._incumbent.offer(found)
            if self.columns is not None and found is not None:
                self.columns.update(columns_of(self._problem, found))
            rounds -= 1

    def _next_round(self, walker: Walker, run: Run, quick: bool) -> Round:
        """Rounds double in length up to where a fresh start pays more, or take all the time there is."""
        jobs, outcome = self._problem.num_jobs, self._incumbent.outcome
        number = self._rounds_done[run.lateness_only] // len(self._walkers)
        self._rounds_done[run.lateness_only] += 1
        full = TUNE["lfull" if run.lateness_only else "full"] * max(jobs, 20) ** 2
        moves = min(full, TUNE["first"] * jobs * (3 if run.lateness_only else jobs) * 2 ** min(number, 30))
        possible = walker.moves_per_second * run.budget.left()
        if not quick and possible < 2 * (moves if run.lateness_only else full):
            moves = possible
        heat = 1.0 if number == 0 else TUNE["spread"] ** walker.random.uniform(-1, 1)
        if (number or self._problem.crews) and walker.random.random() < TUNE["re"] and possible > 2 * moves:
            heat *= TUNE["rehot"]
        if run.lateness_only:
            target = max(run.enough, outcome.lateness_bound)
            late = (outcome.solution or self._start).lateness - self._problem.fixed_lateness
            scale = math.sqrt(max(1, late) * self._job_cost / jobs)
            return Round(
                moves,
                TUNE["lhot"] * heat * scale,
                TUNE["lcold"] * scale,
                target,
                lateness_only=True,
                ruins=TUNE["lruins"],
            )
        return Round(
            moves,
            hot=heat * (TUNE["hot"] * self._setup_cost + TUNE["unit"] * self._job_cost),
            cold=TUNE["cold"] * self._job_cost,
            target=outcome.lateness_bound if outcome.solution is None else outcome.solution.lateness,
            penalty=(TUNE["pen"] * self._setup_cost + 20 * self._job_cost) / self._minutes,
            tolerance=TUNE["tol"]
            * jobs
            * self._job_cost
            / 1000
            * min(1, jobs / 1000)
            * (1 if number == 0 else walker.random.uniform(0, 2)),
            ruins=TUNE["ruins"],
            warm=heat * TUNE["warm"] * self._setup_cost,
            knee=TUNE["knee"],
        )


def _fixture_order(problem: Problem, solution: Solution) -> list[int]:
    return [node for nodes in solution.sequences for node in nodes if node >= problem.num_jobs]
