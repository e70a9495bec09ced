"""One product on its lines in use, as integers. Engines see nothing else.

A *node* is something to sequence: jobs are 0 to n - 1, and fixture k is n + k.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cpsched.engines.hours import Hours, pack
from cpsched.engines.resources import NO_MOULD, Crews, LastDays, Moulds, Resource
from cpsched.model.engine_names import Engine, Engines
from cpsched.model.open_time import ALWAYS, OpenTime
from cpsched.model.open_time import NEVER as NEVER

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Sequences: TypeAlias = tuple[tuple[int, ...], ...]

CLEAN_STATE = 0


@dataclass(frozen=True)
class Head:
    """A line as its running order, or a stop under way, leaves it: free at `free_at`, in `state`.

    No job, frozen or not, nor its setup, starts before `opens`. `objective` and `lateness` are what the line
    adds whatever the plan. It has a `setup_weight` of its own only where several products are planned as one.

    It works while its `clock` is open, and its ends count on its `plant_clock`, which is open whenever that
    is. Both are places in `Problem.clocks`, as `table` is in `Problem.setup_tables`.
    """

    free_at: int = 0
    state: int = CLEAN_STATE
    opens: int = 0
    objective: int = 0
    lateness: int = 0
    setup_weight: int | None = None
    clock: int = 0
    plant_clock: int = 0
    table: int = 0


@dataclass(frozen=True)
class Fixture:
    """A stop, which is clean, or a frozen job: tied to a line, and starting from `earliest` to `latest`.

    A stop's `length` is on the wall clock, and a job's in open minutes.
    """

    line: int
    earliest: int
    latest: int
    length: int
    state: int = CLEAN_STATE
    weight: int = 1


@dataclass(frozen=True)
class Node:
    """A job or a fixture, in the terms that they share. The kernels' records of a node begin with these."""

    state: int
    family: int
    weight: int
    earliest: int  # The first minute at which it may start.
    latest: int = NEVER  # The last.
    due: int = NEVER
    home_line: int = -1
    home_start: int = 0
    is_work: bool = True  # A job, frozen or not. A stop is none.


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """Minimise lateness, then the objective.

    lateness  = heads' + sum over jobs of weight x max(0, end - due)
    objective = heads' + sum over nodes of weight x end + setup_weight x setup minutes + move_price x moves

    Times are on the wall clock, but the objective reads each end on its line's plant clock. Jobs and setups
    pause while their line is closed. The first of `clocks` is always open, and none closes for good.
    `duration[job, line]` is at least 1, or 0 where the job may not run. `due` is NEVER for no deadline.
    The setup between two different states is `setup_tables[table, family[a], family[b]]`; the triangle
    inequality need not hold. It starts once the node before has ended, and may end before a release.
    A job with a `home_line` (else -1) is a move when it runs elsewhere or starts after `home_start`.
    A line's fixtures are listed in an order that fits with no jobs; their windows may allow others.
    `tooling` is no rule but advice to the search: states with one number share a mould, and go well together.
    With `objective_is_makespan` it is the last job's end, frozen or not. Column generation cannot price that.
    """

    duration: Ints
    state: Ints
    weight: Ints
    release: Ints
    due: Ints
    home_line: Ints
    home_start: Ints
    family: Ints
    setup_tables: Ints
    heads: tuple[Head, ...]
    fixtures: tuple[Fixture, ...] = ()
    setup_weight: int = 0
    move_price: int = 0
    resources: tuple[Resource, ...] = ()
    clocks: tuple[OpenTime, ...] = (ALWAYS,)
    tooling: Ints | None = None
    objective_is_makespan: bool = False

    @property
    def lines_are_independent(self) -> bool:
        """Whether a line's times follow from its own sequence alone."""
        return not self.resources

    @cached_property
    def moulds(self) -> Moulds | None:
        return next((resource for resource in self.resources if isinstance(resource, Moulds)), None)

    @property
    def last_days(self) -> LastDays | None:
        return next((resource for resource in self.resources if isinstance(resource, LastDays)), None)

    @property
    def crews(self) -> Crews | None:
        return next((resource for resource in self.resources if isinstance(resource, Crews)), None)

    @property
    def num_jobs(self) -> int:
        return len(self.state)

    @property
    def num_lines(self) -> int:
        return len(self.heads)

    @property
    def num_nodes(self) -> int:
        return self.num_jobs + len(self.fixtures)

    @property
    def num_families(self) -> int:
        return int(self.setup_tables.shape[1])

    @cached_property
    def lines_close(self) -> bool:
        return any(head.clock for head in self.heads)

    @property
    def is_shop(self) -> bool:
        """Whether it needs the kernels that know of calendars, moulds and setups by line."""
        has_moulds = self.tooling is not None or self.moulds is not None
        return has_moulds or len(self.clocks) > 1 or len(self.setup_tables) > 1 or self.last_days is not None

    @cached_property
    def hours(self) -> Hours:
        return pack(self.clocks) if self.is_shop else None

    @cached_property
    def least_setups(self) -> Ints:
        """From family to family, on any line."""
        least: Ints = reduce(np.minimum, self.setup_tables)
        return least

    @cached_property
    def most_setups(self) -> Ints:
        most: Ints = reduce(np.maximum, self.setup_tables)
        return most

    @property
    def fixed_objective(self) -> int:
        return sum(head.objective for head in self.heads)

    @property
    def fixed_lateness(self) -> int:
        return sum(head.lateness for head in self.heads)

    @cached_property
    def nodes(self) -> tuple[Node, ...]:
        family, never = self.family.tolist(), np.full(self.num_jobs, NEVER)
        columns = self.weight, self.release, never, self.due, self.home_line, self.home_start
        jobs = np.column_stack([self.state, self.family[self.state], *columns]).tolist()
        fixtures = (
            Node(f.state, family[f.state], f.weight, f.earliest, f.latest, is_work=f.state != CLEAN_STATE)
            for f in self.fixtures
        )
        return *(Node(*job) for job in jobs), *fixtures

    @cached_property
    def node_state(self) -> Ints:
        return np.array([*self.state, *(fixture.state for fixture in self.fixtures)], np.int64)

    @cached_property
    def node_length(self) -> Ints:
        """Minutes by node and line; 0 where the node may not be."""
        fixtures = (fixture.length * (np.arange(self.num_lines) == fixture.line) for fixture in self.fixtures)
        return np.vstack([self.duration, *fixtures])

    @cached_property
    def mould_of(self) -> Ints:
        """By state, the mould that a line may have to wait for, or NO_MOULD."""
        return np.array(self.moulds.of_state if self.moulds else [NO_MOULD] * len(self.family), np.int64)

    @cached_property
    def head_state(self) -> Ints:
        return np.array([head.state for head in self.heads], np.int64)

    @cached_property
    def line_fixtures(self) -> Sequences:
        """Each line's fixtures, as nodes."""
        nodes: list[list[int]] = [[] for _ in self.heads]
        for node, fixture in enumerate(self.fixtures, self.num_jobs):
            nodes[fixture.line].append(node)
        return tuple(map(tuple, nodes))

    def nodes_on(self, line: int) -> list[int]:
        """The jobs that the line can make, and then its fixtures."""
        return [*np.flatnonzero(self.duration[:, line]).tolist(), *self.line_fixtures[line]]

    def fixture(self, node: int) -> Fixture:
        return self.fixtures[node - self.num_jobs]

    def open_time(self, line: int) -> OpenTime:
        return self.clocks[self.heads[line].clock]

    def plant_clock(self, line: int) -> OpenTime:
        return self.clocks[self.heads[line].plant_clock]

    def ends_of(self, fixture: Fixture) -> tuple[int, int]:
        """The earliest and the latest."""
        if fixture.state == CLEAN_STATE:
            return fixture.earliest + fixture.length, fixture.latest + fixture.length
        time = self.open_time(fixture.line)
        last_start = time.worked_by(fixture.latest + 1) - 1
        return time.finish(fixture.earliest, fixture.length), time.end_of(last_start + fixture.length)

    def setup(self, line: int, source: int, target: int) -> int:
        """Minutes between two states."""
        if source == target:
            return 0
        return int(self.setup_tables[self.heads[line].table, self.family[source], self.family[target]])

    def setups(self, line: int, sources: Ints, targets: Ints) -> Ints:
        """Minutes from each of these states to each of those."""
        minutes = self.setup_tables[self.heads[line].table][
            np.ix_(self.family[sources], self.family[targets])
        ]
        return np.where(sources[:, None] == targets, 0, minutes)

    def setups_by_line(self, sources: Ints, targets: Ints) -> Ints:
        """Minutes on each line, from its own one of these states to each of those."""
        minutes = self.setup_tables[self._tables[:, None], self.family[sources, None], self.family[targets]]
        return np.where(sources[:, None] == targets, 0, minutes)

    @cached_property
    def _tables(self) -> Ints:
        return np.array([head.table for head in self.heads], np.int64)

    def fits_resources(self, solution: "Solution") -> bool:
        return all(resource.allows(self, solution) for resource in self.resources)

    def setup_price(self, line: int) -> int:
        own = self.heads[line].setup_weight
        return self.setup_weight if own is None else own

    def length(self, node: int, line: int) -> int:
        return int(self.duration[node, line]) if node < self.num_jobs else self.fixture(node).length

    def part(self, jobs: Sequence[int], lines: Sequence[int]) -> tuple["Problem", list[int]]:
        """These jobs on these lines as a problem of its own, and what each of its nodes is here.

        With resources, it must have every line, or be given resources of its own.
        """
        rows, columns = np.array(jobs, np.int64), np.array(lines, np.int64)
        renumbered = np.full(self.num_lines, len(lines), np.int64)  # A home elsewhere is a move anywhere.
        renumbered[columns] = np.arange(len(lines))
        fixtures = [node for line in lines for node in self.line_fixtures[line]]
        home = self.home_line[rows]
        part = replace(
            self,
            duration=self.duration[np.ix_(rows, columns)],
            state=self.state[rows],
            weight=self.weight[rows],
            release=self.release[rows],
            due=self.due[rows],
            home_line=np.where(home < 0, -1, np.append(renumbered, len(lines))[home]),
            home_start=self.home_start[rows],
            heads=tuple(self.heads[line] for line in lines),
            fixtures=tuple(
                replace(fixture, line=int(renumbered[fixture.line]))
                for fixture in map(self.fixture, fixtures)
            ),
        )
        return part, [*jobs, *fixtures]


@dataclass(frozen=True)
class Solution:
    """Each line's nodes in order, and each node's `line`, `setup` minutes and times. See `engines.timing`.

    `found_by` is empty until it is `credited`. It goes by line, so that groups of lines keep their own names.
    """

    sequences: Sequences
    line: tuple[int, ...]
    setup: tuple[int, ...]
    setup_start: tuple[int, ...]
    start: tuple[int, ...]
    end: tuple[int, ...]
    lateness: int
    objective: int
    makespan: int = 0
    found_by: Engines = field(default=(), compare=False)

    @property
    def cost(self) -> tuple[int, int]:
        return self.lateness, self.objective

    def credited(self, engine: Engine) -> "Solution":
        """As this engine's find, unless it is another's already."""
        return self if self.found_by else replace(self, found_by=(engine,) * len(self.sequences))

    def credited_like(self, source: "Solution") -> "Solution":
        return replace(self, found_by=source.found_by)
