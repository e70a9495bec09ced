"""Finds sets of requirements that cannot all hold, and shrinks each until every member matters."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from cpsched.engines.backend import backend_for
from cpsched.engines.cores import all_cores
from cpsched.engines.cpsat.conflicts import refute
from cpsched.engines.outcome import Outcome
from cpsched.engines.problem import NEVER, Problem, Solution
from cpsched.engines.relaxation import earliest_ends, only
from cpsched.engines.run import Budget, Run
from cpsched.engines.strategy.sequencer import Sequencer
from cpsched.engines.timing import timed
from cpsched.model.options import Options
from cpsched.studies.explain.requirements import Requirement, Requirements

_Set = tuple[Requirement, ...]
_GLANCE_SECONDS = 0.1


@dataclass(frozen=True)
class Conflict:
    """It is proved that no plan meets all `requirements`, even with every other one lifted.

    `minimal` says that, for each of them, a plan was found that meets the rest.
    """

    requirements: tuple[Requirement, ...]
    minimal: bool

    @property
    def orders(self) -> tuple[str, ...]:
        return tuple(requirement.subject for requirement in self.requirements if requirement.kind == "due")


@dataclass(frozen=True)
class _Verdict:
    """`conflict` is the set asked about, or a part of it. With neither field set, time ran out."""

    holds: bool = False
    conflict: _Set | None = None


class ConflictSearch:
    """Iterates over conflicts that share no due date. Afterwards, `complete` says that there is no other."""

    def __init__(self, requirements: Requirements, options: Options, budget: Budget) -> None:
        self._requirements, self._options, self._budget = requirements, options, budget
        self._sequencer = Sequencer(backend_for(options), options.search, options.one_call)
        self.complete = False

    def __iter__(self) -> Iterator[Conflict]:
        everything = self._requirements.all
        problem, owners = self._requirements.problem([r for r in everything if r.kind == "due"])
        # A date that is out of reach on every line takes no solver, and so no time, to prove.
        alone = earliest_ends(problem).min(axis=1, initial=NEVER) > problem.due
        hopeless = {r for job in range(problem.num_jobs) if alone[job] for r in owners[job]}
        yield from (Conflict((r,), minimal=True) for r in everything if r in hopeless)
        left = _in_order_of_lifting([r for r in everything if r not in hopeless], problem, owners)
        while not self._budget.over():
            verdict = self._judge(left, self._budget.share(0.6))
            if verdict.conflict is None:
                self.complete = verdict.holds
                return
            conflict = self._minimised(verdict.conflict, self._budget.share(0.8))
            yield conflict
            left = tuple(r for r in left if r.kind != "due" or r not in conflict.requirements)

    def _minimised(self, conflict: _Set, budget: Budget) -> Conflict:
        """Lifts whole runs of requirements, halving those that cannot go. What is needed stays needed."""
        needed: set[Requirement] = set()
        runs = [
            tuple(r for r in conflict if r.kind != "due"),
            *_halves([r for r in conflict if r.kind == "due"])[::-1],
            self._requirements.beside_the_point(conflict),
        ]
        for share in (0.3, 1.0):  # Easy questions first: their answers make the hard ones smaller.
            while runs and not budget.over():
                open_to_lift = set(conflict) - needed
                trial = [r for r in runs.pop() if r in open_to_lift]
                if not trial:
                    continue
                lifted = set(trial)
                rest = tuple(r for r in conflict if r not in lifted)
                undecided = min(len(open_to_lift), len(runs) + 8)
                verdict = self._judge(rest, budget.share(share / undecided))
                if verdict.conflict is not None:
                    conflict = verdict.conflict
                elif len(trial) > 1:
                    runs += _halves(trial)[::-1]
                elif verdict.holds:
                    needed.add(trial[0])
            runs = [(r,) for r in reversed(conflict) if r not in needed]
        return Conflict(
            tuple(r for r in self._requirements.all if r in conflict), needed.issuperset(conflict)
        )

    def _judge(self, kept: _Set, budget: Budget) -> _Verdict:
        if not any(requirement.kind == "due" for requirement in kept):
            return _Verdict(holds=True)  # The late plan itself meets everything else.
        problem, owners = self._requirements.problem(kept)
        workers = self._options.workers or all_cores()
        seed, given = self._options.seed, self._options.solver_options
        run = Run(budget, seed, workers, lateness_only=True, yes_or_no=True, solver_options=given)
        bound = [node for node in range(problem.num_nodes) if owners[node]]
        split = sum(node < problem.num_jobs for node in bound)
        part, nodes = only(problem, bound[:split], bound[split:])
        # Most sets that hold do so at a glance, and most that cannot fall to a relaxation.
        outcome = self._sequencer.sequence(part, run.share(0.2, at_most=_GLANCE_SECONDS))
        if not _on_time(outcome) or problem.moulds:  # The glance takes no notice of moulds.
            if refutation := refute(
                problem, replace(run, workers=1).share(0.6), by_lines=not _on_time(outcome)
            ):
                blamed = {r for node in refutation.core(run.share(0.5)) for r in owners[node]}
                return _Verdict(
                    conflict=tuple(r for r in kept if r in blamed or r.kind not in ("due", "stop"))
                )
            if not outcome.lateness_bound and not _on_time(outcome):
                outcome = self._sequencer.sequence(
                    part, run.share(0.9 if problem.lines_are_independent else 0.4), outcome.solution
                )
        if outcome.solution is not None and _on_time(outcome):
            # The smaller problem is only easier, so its solution counts once it is one of the whole.
            whole = _completed(problem, outcome.solution, nodes)
            if whole is not None and not whole.lateness and problem.lines_are_independent:
                return _Verdict(holds=True)
            outcome = self._sequencer.sequence(problem, run.share(), whole)
        is_refuted = (outcome.lateness_bound or outcome.infeasible) and self._requirements.covers_every_plan(
            kept
        )
        return _Verdict(_on_time(outcome), kept if is_refuted else None)


def _in_order_of_lifting(
    requirements: Sequence[Requirement], problem: Problem, owners: Sequence[set[Requirement]]
) -> _Set:
    """The latest dates go first and the limits last, which leaves few orders, and early ones."""
    size = problem.duration.max(axis=1, initial=0)
    rank = {r: (0, -problem.due[job], size[job]) for job in range(problem.num_jobs) for r in owners[job]}
    return tuple(sorted(requirements, key=lambda requirement: rank.get(requirement, (1, 0, 0))))


def _halves(run: Sequence[Requirement]) -> list[_Set]:
    return [tuple(run[: len(run) // 2]), tuple(run[len(run) // 2 :])]


def _on_time(outcome: Outcome) -> bool:
    return outcome.solution is not None and not outcome.solution.lateness


def _completed(problem: Problem, solution: Solution, nodes: Sequence[int]) -> Solution | None:
    """The solution of some nodes, with all others after them."""
    sequences = [[nodes[node] for node in line] for line in solution.sequences]
    for node in sorted(set(range(problem.num_nodes)) - set(nodes)):
        line = problem.duration[node].argmax() if node < problem.num_jobs else problem.fixture(node).line
        sequences[line].append(node)
    return timed(problem, sequences)
