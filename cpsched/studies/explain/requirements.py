"""A case as requirements that can each be lifted, and the problem that any set of them leaves.

Lifting one never makes a plan harder to find. That is why no order or stop is ever taken away: without the
triangle inequality, it may be the quick way between two others. It only loses its date, or its window.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias

import numpy as np

from cpsched.engines.problem import NEVER, Problem
from cpsched.engines.timing import horizon
from cpsched.formulation.clocks import clocks_of
from cpsched.formulation.requested_lines import costly_lines
from cpsched.formulation.resources import with_resources
from cpsched.formulation.sequencing import formulate_together
from cpsched.model.arithmetic import max_order
from cpsched.model.calendars import holiday_span
from cpsched.model.case import Case, Repair, Stop, mould_for
from cpsched.model.deadlines import release
from cpsched.model.line_start import line_start, opens_at
from cpsched.model.options import Options
from cpsched.model.quantities import spell
from cpsched.model.setups import Setups
from cpsched.model.wording import listing, when
from cpsched.studies.amounts import in_unit
from cpsched.studies.edits import mould_named
from cpsched.studies.explain.closures import Closure, closed_only_by, closures
from cpsched.studies.mould_edits import copies_text, repair_text

Kind: TypeAlias = Literal[
    "due",
    "stop",
    "pin",
    "release",
    "frozen",
    "available_from",
    "colour_map",
    "crews",
    "lines",
    "cuts",
    "early",
    "mould",
    "mould_lines",
    "hours",
    "closed",
    "holiday",
    "repair",
]


@dataclass(frozen=True)
class Requirement:
    """`subject` is the order, line, mould or setting that it is about.

    Some have a `stop`, a `closure` or a `repair`.
    """

    kind: Kind
    subject: str
    text: str
    stop: Stop | None = None
    closure: Closure | None = None
    repair: Repair | None = None


def closure_requirement(closure: Closure) -> Requirement:
    return Requirement(closure.kind, " ".join(closure.lines), closure.text, closure=closure)


@dataclass(frozen=True, kw_only=True)
class _Effect:
    """`jobs` keep to the times, and off the `barred` lines. `fixture` keeps to its window.

    A job that is `frozen` on a line starts there at its `release`.
    """

    jobs: Sequence[int] = ()
    release: int = 0
    due: int = NEVER
    barred: Sequence[int] = ()
    frozen: int | None = None
    fixture: int | None = None
    opens: Mapping[int, int] = field(default_factory=dict)


class Requirements:
    """Those of some products of a `strict` case. Running orders, rates and setups are facts: they stay."""

    def __init__(self, case: Case, products: Sequence[str], options: Options, until: int) -> None:
        """Days off are told apart as far as minute `until`."""
        self._case, self._setups = case, Setups(case)
        lifted = replace(
            case,
            orders=tuple(replace(order, line=None, release=None) for order in case.orders),
            lines=tuple(replace(line, available_from=None) for line in case.lines),
            jobs=tuple(replace(job, frozen=False) for job in case.jobs),
            moulds=tuple(replace(mould, lines=()) for mould in case.moulds),
            # The default size of a job follows the lines' rates, and so the lines that the moulds fit.
            products=tuple(replace(row, max_order=max_order(case, row.product)) for row in case.products),
            settings=replace(case.settings, max_days_early=None),
        )
        lines = {name: [line.line for line in case.lines_of(name) if line.in_service] for name in products}
        self._open = formulate_together(lifted, lines, dict.fromkeys(products))
        self._in_use = [n for n, name in enumerate(self._open.lines) if name in (options.lines or ())]
        self._has_costly_lines = bool(costly_lines(lifted))
        self._closures = closures(case, self._open.lines, until)
        self._effects: dict[Requirement, list[_Effect]] = defaultdict(list)
        of_jobs = self._of_orders(), self._of_frozen_jobs(), self._of_moulds()
        for source in (*of_jobs, self._of_lines(), self._of_map(options)):
            for requirement, effect in source:
                self._effects[requirement].append(effect)
        closed = map(closure_requirement, self._closures)
        self.all = (*self._effects, *closed, *self._of_repairs(), *self._of_crews(), *self._of_lines_in_use())

    def problem(self, kept: Collection[Requirement]) -> tuple[Problem, list[set[Requirement]]]:
        """The problem with all others lifted, and what gives each of its nodes a deadline or a window."""
        case = self._with_limits_of(kept)
        whole, lines = self._on_clocks_of(case), list(self._open.lines)
        duration, release = whole.duration.copy(), whole.release.copy()
        due, heads = np.full(whole.num_jobs, NEVER, np.int64), list(whole.heads)
        owners: list[set[Requirement]] = [set() for _ in range(whole.num_nodes)]
        for requirement, effect in ((r, e) for r in kept for e in self._effects.get(r, ())):
            for job in effect.jobs:
                last = effect.due
                if effect.frozen is not None:
                    last = whole.open_time(effect.frozen).finish(
                        effect.release, whole.length(job, effect.frozen)
                    )
                release[job], due[job] = max(release[job], effect.release), min(due[job], last)
                duration[job, list(effect.barred)] = 0
                if last < NEVER:
                    owners[job].add(requirement)
            if effect.fixture is not None:
                owners[effect.fixture].add(requirement)
            for line, minute in effect.opens.items():
                heads[line] = replace(heads[line], opens=minute)
        problem = replace(whole, duration=duration, release=release, due=due, heads=tuple(heads))
        if any(requirement.kind == "lines" for requirement in kept):
            problem, nodes = problem.part(range(problem.num_jobs), self._in_use)
            owners, lines = [owners[node] for node in nodes], [lines[line] for line in self._in_use]
        problem, nodes = _with_windows_of(with_resources(case, problem, self._open.states, lines), owners)
        return problem, [owners[node] for node in nodes]

    def beside_the_point(self, kept: Collection[Requirement]) -> tuple[Requirement, ...]:
        """Those that the dates among them seldom need: other orders' moulds, and later closed days."""
        effects = [e for r in kept if r.kind == "due" for e in self._effects[r]]
        states = self._open.problem.state[[job for effect in effects for job in effect.jobs]]
        moulds, last = (
            {self._open.states[state].mould for state in states},
            max((e.due for e in effects), default=0),
        )
        return tuple(
            r
            for r in kept
            if (r.kind in ("mould", "mould_lines", "repair") and r.subject not in moulds)
            or (r.closure and r.closure.span[0] >= last)
        )

    def covers_every_plan(self, kept: Collection[Requirement]) -> bool:
        """With the lines lifted, all are in use. Under crew rules, fewer may do better."""
        kinds = {requirement.kind for requirement in kept}
        return "lines" in kinds or "crews" not in kinds or not self._has_costly_lines

    def _with_limits_of(self, kept: Collection[Requirement]) -> Case:
        """The case with only these of its closures, crew rules, numbers of copies and repairs.

        Where the copies are lifted there is one for every line, whatever is away for repair.
        """
        case, named = self._case, {(r.kind, r.subject) for r in kept}
        repairs = {r.repair for r in kept}
        crews: dict[str, Any] = {
            name: None for name in ("setup_crews", "crew_minutes_per_day") if ("crews", name) not in named
        }
        return replace(
            closed_only_by(case, self._closures, [r.closure for r in kept if r.closure]),
            moulds=tuple(
                row if ("mould", row.mould) in named else replace(row, copies=len(case.lines))
                for row in case.moulds
            ),
            repairs=tuple(row for row in case.repairs if row in repairs and ("mould", row.mould) in named),
            shifts=case.shifts if ("crews", "shifts") in named else (),
            settings=replace(case.settings, **crews),
        )

    def _on_clocks_of(self, case: Case) -> Problem:
        """Running orders end as those clocks have it. Stops keep the windows that their requirements name."""
        problem, lines = self._open.problem, [case.line_named[name] for name in self._open.lines]
        if not self._closures:
            return problem
        clocks = clocks_of(
            case, lines, max((stop.latest + stop.length for stop in problem.fixtures), default=0)
        )
        heads = (
            replace(head, free_at=line_start(case, line, self._setups).free, clock=own, plant_clock=plant)
            for head, line, own, plant in zip(problem.heads, lines, clocks.own, clocks.plant, strict=True)
        )
        return replace(problem, heads=tuple(heads), clocks=clocks.distinct)

    def _all_but(self, line: str | None) -> list[int]:
        return [number for number, name in enumerate(self._open.lines) if name != line]

    def _of_orders(self) -> Iterator[tuple[Requirement, _Effect]]:
        case = self._case
        for node, job in enumerate(self._open.jobs):
            order = case.order_named[job.order.order]
            name, due = order.order, int(self._open.problem.due[node])
            if due < NEVER:
                what = " ".join(filter(None, [order.reference, case.colour_of.get(order.reference)]))
                text = (
                    f"order {name} ({in_unit(case, order.quantity)} of {what}) is ready by {when(case, due)}"
                )
                yield Requirement("due", name, text), _Effect(jobs=[node], due=due)
            if order.line is not None:
                pin = Requirement("pin", name, f"order {name} runs on {order.line}")
                yield pin, _Effect(jobs=[node], barred=self._all_but(order.line))
            if (first := case.minute(order.release or 0)) > 0:
                text = f"order {name} does not start before {when(case, first)}"
                yield Requirement("release", name, text), _Effect(jobs=[node], release=first)
            if (first := release(case, replace(order, release=None))) > 0:
                days = case.settings.max_days_early
                text = f"no job starts more than {spell(days)} day{'s' * (days != 1)} before its order is due"
                yield Requirement("early", "max_days_early", text), _Effect(jobs=[node], release=first)

    def _of_moulds(self) -> Iterator[tuple[Requirement, _Effect]]:
        lines = self._open.lines
        for node, job in enumerate(self._open.jobs):
            if mould := mould_for(self._case, job.order.reference):
                name, copies = mould.mould, copies_text(mould.copies)
                yield Requirement("mould", name, f"mould {name} has only {copies}"), _Effect()
                if barred := [number for number, line in enumerate(lines) if not mould.fits(line)]:
                    text = f"mould {name} fits only {listing(mould.lines)}"
                    yield Requirement("mould_lines", name, text), _Effect(jobs=[node], barred=barred)

    def _of_repairs(self) -> Iterator[Requirement]:
        """Equal rows are one requirement."""
        case, needed = self._case, {r.subject for r in self._effects if r.kind == "mould"}
        for row, times in Counter(case.repairs).items():
            if row.mould in needed and holiday_span(case, row)[1] > 0:
                copies = min(mould_named(case, row.mould).copies, (row.copies or 0) * times) or None
                text = repair_text(case, replace(row, copies=copies))
                yield Requirement("repair", row.mould, text, repair=row)

    def _of_frozen_jobs(self) -> Iterator[tuple[Requirement, _Effect]]:
        frozen = {replace(job, frozen=False) for job in self._case.jobs if job.frozen}
        for node, job in enumerate(self._open.jobs):
            row = job.planned
            if row is not None and row in frozen and row.line is not None and row.start is not None:
                start, line = self._case.minute(row.start), self._open.lines.index(row.line)
                yield (
                    Requirement(
                        "frozen", row.order, f"the frozen jobs of order {row.order} stay where they are"
                    ),
                    _Effect(jobs=[node], release=start, frozen=line, barred=self._all_but(row.line)),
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
