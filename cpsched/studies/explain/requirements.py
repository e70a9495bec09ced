"""A case as requirements that can each be lifted, and the problem that any set of them leaves.

Lifting one never makes a plan harder to find. That is why no order or stop is ever taken away: without the
triangle inequality, it may be the quick way between two others. It only loses its date, or its window.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

import numpy as np

from cpsched.engines.problem import NEVER, Problem
from cpsched.engines.resources import Resource
from cpsched.engines.timing import horizon
from cpsched.formulation.requested_lines import costly_lines
from cpsched.formulation.sequencing import formulate_together
from cpsched.model.case import Case, Stop
from cpsched.model.line_start import opens_at
from cpsched.model.options import Options
from cpsched.model.wording import listing, when

Kind: TypeAlias = Literal[
    "due", "stop", "pin", "release", "frozen", "available_from", "colour_map", "crews", "lines", "cuts"
]


@dataclass(frozen=True)
class Requirement:
    """`subject` is the order, line or crew setting that it is about. A stop's requirement has its `stop`."""

    kind: Kind
    subject: str
    text: str
    stop: Stop | None = None


@dataclass(frozen=True, kw_only=True)
class _Effect:
    """`jobs` keep to the times, and off the `barred` lines. `fixture` keeps to its window."""

    jobs: Sequence[int] = ()
    release: int = 0
    due: int = NEVER
    barred: Sequence[int] = ()
    fixture: int | None = None
    opens: Mapping[int, int] = field(default_factory=dict)


class Requirements:
    """Those of some products of a `strict` case. Running orders, rates and setups are facts: they stay."""

    def __init__(self, case: Case, products: Sequence[str], options: Options) -> None:
        self._case = case
        lifted = replace(
            case,
            orders=tuple(replace(order, line=None, release=None) for order in case.orders),
            lines=tuple(replace(line, available_from=None) for line in case.lines),
            jobs=tuple(replace(job, frozen=False) for job in case.jobs),
        )
        lines = {name: [line.line for line in case.lines_of(name) if line.in_service] for name in products}
        self._open = formulate_together(lifted, lines, dict.fromkeys(products))
        self._in_use = [n for n, name in enumerate(self._open.lines) if name in (options.lines or ())]
        self._has_costly_lines = bool(costly_lines(lifted))
        self._effects: dict[Requirement, list[_Effect]] = defaultdict(list)
        for source in (self._of_orders(), self._of_frozen_jobs(), self._of_lines(), self._of_map(options)):
            for requirement, effect in source:
                self._effects[requirement].append(effect)
        self.all = (*self._effects, *self._of_crews(), *self._of_lines_in_use())

    def problem(self, kept: Collection[Requirement]) -> tuple[Problem, list[set[Requirement]]]:
        """The problem with all others lifted, and what gives each of its nodes a deadline or a window."""
        whole = self._open.problem
        duration, release = whole.duration.copy(), whole.release.copy()
        due, heads = np.full(whole.num_jobs, NEVER, np.int64), list(whole.heads)
        owners: list[set[Requirement]] = [set() for _ in range(whole.num_nodes)]
        for requirement, effect in ((r, e) for r in kept for e in self._effects.get(r, ())):
            for job in effect.jobs:
                release[job], due[job] = max(release[job], effect.release), min(due[job], effect.due)
                duration[job, list(effect.barred)] = 0
                if effect.due < NEVER:
                    owners[job].add(requirement)
            if effect.fixture is not None:
                owners[effect.fixture].add(requirement)
            for line, minute in effect.opens.items():
                heads[line] = replace(heads[line], opens=minute)
        problem = replace(whole, duration=duration, release=release, due=due, heads=tuple(heads))
        problem, nodes = _with_windows_of(replace(problem, resources=self._resources(kept)), owners)
        if any(requirement.kind == "lines" for requirement in kept):
            problem, part = problem.part(range(problem.num_jobs), self._in_use)
            nodes = [nodes[node] for node in part]
        return problem, [owners[node] for node in nodes]

    def covers_every_plan(self, kept: Collection[Requirement]) -> bool:
        """With the lines lifted, all are in use. Under crew rules, fewer may do better."""
        kinds = {requirement.kind for requirement in kept}
        return "lines" in kinds or "crews" not in kinds or not self._has_costly_lines

    def _resources(self, kept: Collection[Requirement]) -> tuple[Resource, ...]:
        crews, names = self._open.problem.crews, {r.subject for r in kept if r.kind == "crews"}
        if crews is None or not names:
            return ()
        crews = replace(
            crews,
            copies=crews.copies if "setup_crews" in names else None,
            minutes_per_day=crews.minutes_per_day if "crew_minutes_per_day" in names else None,
            shifts=crews.shifts if "shifts" in names else None,
        )
        return (crews,)

    def _all_but(self, line: str | None) -> list[int]:
        return [number for number, name in enumerate(self._open.lines) if name != line]

    def _of_orders(self) -> Iterator[tuple[Requirement, _Effect]]:
        case = self._case
        for node, job in enumerate(self._open.jobs):
            order = case.order_named[job.order.order]
            name, due = order.order, int(self._open.problem.due[node])
            if due < NEVER:
                what = " ".join(filter(None, [order.reference, case.colour_of.get(order.reference)]))
                text = f"order {name} ({float(order.quantity):,g} of {what}) is ready by {when(case, due)}"
                yield Requirement("due", name, text), _Effect(jobs=[node], due=due)
            if order.line is not None:
                pin = Requirement("pin", name, f"order {name} runs on {order.line}")
                yield pin, _Effect(jobs=[node], barred=self._all_but(order.line))
            if (release := case.minute(order.release or 0)) > 0:
                text = f"order {name} does not start before {when(case, release)}"
                yield Requirement("release", name, text), _Effect(jobs=[node], release=release)

    def _of_frozen_jobs(self) -> Iterator[tuple[Requirement, _Effect]]:
        frozen = {replace(job, frozen=False) for job in self._case.jobs if job.frozen}
        for node, job in enumerate(self._open.jobs):
            row = job.planned
            if row is not None and row in frozen and row.line is not None and row.start is not None:
                start = self._case.minute(row.start)
                end = start + self._open.problem.length(node, self._open.lines.index(row.line))
                yield (
                    Requirement(
                        "frozen", row.order, f"the frozen jobs of order {row.order} stay where they are"
                    ),
                    _Effect(jobs=[node], release=start, due=end, barred=self._all_but(row.line)),
                )

    def _of_lines(self) -> Iterator[tuple[Requirement, _Effect]]:
        case, problem = self._case, self._open.problem
        for node, stop in enumerate(self._open.fixtures, problem.num_jobs):
            assert isinstance(stop, Stop)
            fixture = problem.fixture(node)
            first, last = when(case, fixture.earliest), when(case, fixture.latest)
            window = f"at {first}" if first == last else f"between {first} and {last}"
            text = f"the {fixture.length:,}-minute stop of {stop.line} starts {window}"
            yield Requirement("stop", stop.line, text, stop), _Effect(fixture=node)
        for number, name in enumerate(self._open.lines):
            if opens := opens_at(case, case.line_named[name]):
                text = f"{name} takes no job before {when(case, opens)}"
                yield Requirement("available_from", name, text), _Effect(opens={number: opens})

    def _of_map(self, options: Options) -> Iterator[tuple[Requirement, _Effect]]:
        if options.colour_map is None:
            return
        requirement, pairs = (
            Requirement("colour_map", "", "jobs keep to the colour map"),
            set(options.colour_map),
        )
        for node, job in enumerate(self._open.jobs):
            colour, frozen = self._case.colour_of.get(job.order.reference), self._is_frozen(node)
            if colour is not None and self._case.order_named[job.order.order].line is None and not frozen:
                barred = [line for line in self._in_use if (colour, self._open.lines[line]) not in pairs]
                yield requirement, _Effect(jobs=[node], barred=barred)

    def _is_frozen(self, node: int) -> bool:
        row = self._open.jobs[node].planned
        return row is not None and replace(row, frozen=True) in self._case.jobs

    def _of_crews(self) -> Iterator[Requirement]:
        count, minutes = self._case.settings.setup_crews, self._case.settings.crew_minutes_per_day
        if count is not None:
            yield Requirement("crews", "setup_crews", f"setups under way at once are at most {count}")
        if minutes is not None:
            yield Requirement(
                "crews", "crew_minutes_per_day", f"setups take at most {minutes:,} minutes a day"
            )
        if self._case.shifts:
            yield Requirement("crews", "shifts", "setups are done within the shifts")

    def _of_lines_in_use(self) -> Iterator[Requirement]:
        names = listing([self._open.lines[line] for line in self._in_use])
        if self._has_costly_lines:
            yield Requirement("lines", "", f"the lines in use are {names}")
        elif len(self._in_use) < len(self._open.lines):
            yield Requirement("lines", "", f"no line runs but {names}")


def _with_windows_of(
    problem: Problem, owners: Sequence[Collection[Requirement]]
) -> tuple[Problem, list[int]]:
    """A stop with no owner may start at any time. It is listed last, where it is sure to fit."""
    nodes = sorted(range(problem.num_jobs, problem.num_nodes), key=lambda node: not owners[node])
    purge = int(problem.most_setups.max())
    any_time = horizon(problem) + sum(fixture.length + purge for fixture in problem.fixtures)
    fixtures = tuple(
        problem.fixture(node) if owners[node] else replace(problem.fixture(node), earliest=0, latest=any_time)
        for node in nodes
    )
    return replace(problem, fixtures=fixtures), [*range(problem.num_jobs), *nodes]
