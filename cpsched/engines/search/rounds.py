"""Runs rounds of annealing on several threads: how long, how hot, and from which solution."""

import math

from numpy.random import Generator

from cpsched.engines.construct import construct
from cpsched.engines.incumbent import Incumbent
from cpsched.engines.makespan import minutes_per_job
from cpsched.engines.problem import Problem, Solution
from cpsched.engines.run import Run
from cpsched.engines.search.elite import SIZE, Elite
from cpsched.engines.search.kick import kicked
from cpsched.engines.search.layout import lay_out_plant
from cpsched.engines.search.temperature import Temperatures
from cpsched.engines.search.walker import Round, Walker
from cpsched.engines.team import Team
from cpsched.engines.timing import Column, columns_of

# The moves in a round, per job squared. Lateness is searched in shorter rounds, and often ends in the first.
_FIRST, _LONGEST, _CHILD = 100, 400, 30
_WITH_TOOLING = 50
"""With moulds a longer round gains little, and crossing the lines of several gains much."""
_LATE_SEED, _LATE_CHILD, _LATE_FIRST_PER_JOB = 30, 12, 300
_LONG_LINE, _KICKED_PER_JOB, _LAST_PER_JOB = 300, 400, 2500
_FIRST_FOR_MAKESPAN, _LONGEST_FOR_MAKESPAN, _FINER = 30, 2000, 4
_HOPEFUL_ROUNDS = 4
"""After so many without a plan on time, half of the rounds take it that there is none."""


class Search(Team[Walker]):
    """Tells the incumbent of each better solution. `start` need not fit the resources."""

    def __init__(self, problem: Problem, start: Solution, incumbent: Incumbent, run: Run) -> None:
        self._problem, self._start, self._incumbent = problem, start, incumbent
        plant = lay_out_plant(problem, start)
        self._fixture_order = _fixture_order(problem, start)
        super().__init__(lambda number: Walker(problem, plant, run.seed * 256 + number), run)
        self._temperatures, self._elite = Temperatures(problem, plant.near.shape[1] > 0), Elite(problem)
        self._size = max(problem.num_jobs, 20) ** 2
        self._rounds_done = {True: 0, False: 0}
        self.columns: set[Column] | None = None
        """Set this to have the lines of good solutions collected in it."""

    def take_start(self) -> None:
        """Offer the start as it is once the resources have been handed out."""
        self._members[0].load(self._start.sequences)
        if (fitted := self._members[0].best()) is not None:
            self._incumbent.offer(fitted.credited_like(self._start))

    def collected(self) -> set[Column]:
        return set(self.columns or ())

    def _work(self, walker: Walker, run: Run, rounds: float) -> None:
        def between_calls(done: float) -> None:
            if (cost := walker.best_cost) is not None:
                run.watcher.found(*cost)
            if self.columns is not None and done > 0.4 and not run.lateness_only:
                self.columns.update(walker.columns())

        while rounds > 0 and not run.budget.over():
            number = self._rounds_done[run.lateness_only] // len(self._members)
            self._rounds_done[run.lateness_only] += 1
            # With a set number of rounds to do, none is stretched to the time left.
            possible = walker.moves_per_second * run.budget.left() if rounds == math.inf else math.inf
            if run.lateness_only:
                start, plan = self._for_lateness(number, possible, walker.random, run)
            elif self._problem.objective_is_makespan:
                start, plan = self._best, self._for_makespan(number, possible)
            else:
                start, plan = self._for_objective(number, possible, walker.random)
            if _fixture_order(self._problem, start) != self._fixture_order:
                start = self._start
            walker.load(start.sequences)
            walker.cool(plan, run.budget, between_calls)
            if (found := walker.best()) is not None:
                self._incumbent.offer(found, "annealing")
                self._elite.offer(found)
                if self.columns is not None:
                    self.columns.update(columns_of(self._problem, found))
            rounds -= 1

    @property
    def _best(self) -> Solution:
        return self._incumbent.outcome.solution or self._start

    def _for_lateness(
        self, number: int, possible: float, random: Generator, run: Run
    ) -> tuple[Solution, Round]:
        """Rounds double in length, unless there is time to breed an elite.

        A plant that is sure to be late has nothing to end early for: it gets one round of all the time, or
        if its lines are long, of what is left after many short ones from kicks.
        """
        start, heat = self._best, _heat(number, random)
        bound = self._incumbent.outcome.lateness_bound
        is_late = bound > max(run.enough, self._problem.fixed_lateness)
        is_overloaded = is_late or (number >= _HOPEFUL_ROUNDS and random.random() < 0.5)
        moves = _LATE_FIRST_PER_JOB * self._problem.num_jobs * 2.0 ** min(number, 30)
        jobs, lines = self._problem.duration.shape
        if is_late and jobs > _LONG_LINE * lines and _LAST_PER_JOB * jobs < possible < math.inf:
            start, moves, heat = kicked(self._problem, start, random), _KICKED_PER_JOB * jobs, 0.6
        elif possible < 3 * SIZE * _LATE_SEED * self._size and not self._elite.is_full:
            moves = 2 * possible if is_late else possible if possible < 2 * moves else moves
            heat = 1.0 if is_late else heat / 4 if number % 2 else heat
        elif child := self._elite.child(random):
            start, moves, heat = child, _LATE_CHILD * self._size, heat / 4
        elif moves >= _LATE_SEED * self._size:
            start, moves = self._scattered(random), _LATE_SEED * self._size
        plan = self._temperatures.for_overload if is_overloaded else self._temperatures.for_lateness
        return start, plan(moves, heat, max(run.enough, bound), self._best.lateness)

    def _scattered(self, random: Generator) -> Solution:
        """Each job on a random line, in random order: seeds that begin at the best solution end alike."""
        problem = self._problem
        lines = ((problem.duration > 0) * (1 + random.random(problem.duration.shape))).argmax(axis=1)
        jobs = random.permutation(problem.num_jobs)
        return construct(problem, [jobs[lines[jobs] == line].tolist() for line in range(problem.num_lines)])

    def _for_makespan(self, number: int, possible: float) -> Round:
        """A round as coarse as a job is followed by ever finer ones. Then all begins again, for longer."""
        minutes = minutes_per_job(self._problem, self._best)
        depths = max(2, math.ceil(math.log(minutes, _FINER)))
        cycle, depth = divmod(number, depths)
        moves = self._size * min(_LONGEST_FOR_MAKESPAN, _FIRST_FOR_MAKESPAN * 4.0 ** min(cycle, 30))
        if depth:
            moves = min(moves / 4, possible / (depths - depth))
        elif possible < 5 * moves:
            moves = possible / (1 + depths / 4)
        return self._temperatures.for_makespan(moves, minutes / _FINER**depth, self._best)

    def _for_objective(self, number: int, possible: float, random: Generator) -> tuple[Solution, Round]:
        """A large problem gets one round of all the time there is; a smaller one, many."""
        start, heat = self._best, _heat(number, random)
        longest = _LONGEST if self._problem.tooling is None else _WITH_TOOLING
        moves = self._size * min(longest, _FIRST * 2.0 ** min(number, 30))
        if random.random() < 0.9 and (child := self._elite.child(random)):
            start, moves, heat = child, _CHILD * self._size, heat / 4
        elif possible < 2 * longest * self._size:
            moves = possible
            heat /= 4 if number > 1 and possible < _FIRST * self._size else 1
        if self._problem.moulds and number < 2:
            # The best so far may be far from the start, which is nearly right.
            start, heat = self._start, heat / (3 + 3 * number)
        elif self._problem.crews and random.random() < 0.5:  # Rounds are slow, and the start is nearly right.
            heat /= 4
        slack = random.uniform(0, 2) if number > 1 else number
        return start, self._temperatures.for_objective(moves, heat, self._best.lateness, slack)


def _heat(number: int, random: Generator) -> float:
    return 2 ** random.uniform(-1, 1) if number > 1 else 1.0


def _fixture_order(problem: Problem, solution: Solution) -> list[int]:
    return [node for nodes in solution.sequences for node in nodes if node >= problem.num_jobs]
