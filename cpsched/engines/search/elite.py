"""A few good solutions that differ from one another, to be crossed."""

from itertools import pairwise
from threading import Lock

import numpy as np

from cpsched.engines.construct import construct
from cpsched.engines.problem import Problem, Solution

SIZE = 16
_ALIKE = 0.13
"""Two solutions are alike if less than this share of their nodes follow another node."""
_PATIENCE = 12 * SIZE


class Elite:
    """It empties itself once crossing has stopped bringing anything new."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._lock = problem, Lock()
        self._members: list[tuple[Solution, set[tuple[int, int]]]] = []
        self._refused = 0

    @property
    def is_full(self) -> bool:
        return len(self._members) == SIZE

    def offer(self, solution: Solution) -> None:
        arcs = {arc for line, nodes in enumerate(solution.sequences) for arc in pairwise([~line, *nodes])}
        with self._lock:
            alike = [own for own, theirs in self._members if len(arcs - theirs) < _ALIKE * len(arcs)]
            if all(solution.cost < other.cost for other in alike):
                others = [member for member in self._members if member[0] not in alike]
                self._members = sorted([*others, (solution, arcs)], key=lambda member: member[0].cost)[:SIZE]
            self._refused = 0 if any(own is solution for own, _ in self._members) else self._refused + 1
            if self._refused > _PATIENCE:
                self._members, self._refused = [], 0

    def child(self, random: np.random.Generator) -> Solution | None:
        """One member's jobs in a stretch of time, and another's around them. None while there are too few."""
        members, jobs = self._members, self._problem.num_jobs
        if len(members) < SIZE:
            return None
        one, other = (members[number][0] for number in random.choice(SIZE, 2, replace=False).tolist())
        by_start = np.argsort(one.start[:jobs]).tolist()
        first = int(random.integers(jobs))
        before = set(by_start[:first])
        kept = set(by_start[first : first + int(random.integers(1 + jobs * 3 // 5))])
        sequences = []
        for own, theirs in zip(one.sequences, other.sequences, strict=True):
            rest = [node for node in theirs if node not in kept]
            place = sum(node in before for node in own)
            sequences.append([*rest[:place], *(node for node in own if node in kept), *rest[place:]])
        return construct(self._problem, sequences)
