"""The best that engines working side by side have found and proved."""

from threading import Lock

from cpsched.engines.outcome import Outcome
from cpsched.engines.problem import Solution
from cpsched.engines.run import Run
from cpsched.model.engine_names import Engine


class Incumbent:
    """Cancels the run's budget once the run has what it asked for."""

    def __init__(self, run: Run) -> None:
        self._run, self._lock = run, Lock()
        self._relaxed = Outcome()
        self.outcome = Outcome()

    def serve(self, run: Run) -> None:
        """From now on, this is the run whose budget it cancels."""
        self._run = run
        self.merge(Outcome())

    def rely_on(self, relaxed: Outcome) -> None:
        """Take in the bounds of the problem less some rule, as soon as each holds."""
        self._relaxed = relaxed
        self.merge(Outcome())

    def merge(self, news: Outcome) -> None:
        with self._lock:
            before, after = self.outcome, self.outcome.merged(news).bounded_by(self._relaxed)
            self.outcome = after
            if after.solution is not None and after.solution is not before.solution:
                self._run.watcher.found(*after.solution.cost)
            if after.bound is not None and after.bound != before.bound:
                self._run.watcher.bounded(after.bound)
            if after.settles(self._run):
                self._run.budget.cancel()

    def offer(self, solution: Solution | None, by: Engine | None = None) -> None:
        """`by` is needed unless the solution is credited already."""
        self.merge(Outcome(solution.credited(by) if solution and by else solution))

    def bound(self, value: int, of_lateness: bool, by: Engine) -> None:
        self.merge((Outcome(lateness_bound=value) if of_lateness else Outcome(bound=value)).credited(by))

    def bound_on(self, lateness: bool) -> int:
        return self.outcome.lateness_bound if lateness else self.outcome.bound or 0
