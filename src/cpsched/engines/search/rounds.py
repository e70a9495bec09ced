"""Runs rounds of annealing on several threads, and keeps the best solution."""

from concurrent.futures import ThreadPoolExecutor
from threading import Lock

from cpsched.engines.run import Run
from cpsched.engines.search.layout import lay_out_plant
from cpsched.engines.search.walker import Round, Walker
from cpsched.problem import Problem, Solution


class Search:
    def __init__(self, problem: Problem, start: Solution, run: Run) -> None:
        self._problem, self._start, self._lock = problem, start, Lock()
        self.best: Solution | None = None if problem.crews else start
        plant = lay_out_plant(problem, start)
        self._walkers = [Walker(problem, plant, run.seed * 256 + number) for number in range(run.workers)]

    def improve(self, run: Run, target: int, effort: int) -> None:
        def work(walker: Walker) -> None:
            problem = self._problem
            walker.load((self.best or self._start).sequences)
            hot = 1000 if run.lateness_only else problem.setup_weight * 10 + 1000
            plan = Round(
                effort * problem.num_jobs,
                hot,
                30,
                target,
                run.lateness_only,
                0,
                1 + problem.setup_weight / 10,
            )
            walker.cool(plan, run.budget, lambda done: None)
            found = walker.best()
            with self._lock:
                if found and (self.best is None or found.cost < self.best.cost):
                    self.best = found
                    run.watcher.found(*found.cost)

        with ThreadPoolExecutor() as pool:
            list(pool.map(work, self._walkers))
