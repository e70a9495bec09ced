"""The common ground of a case's arms: one start, and one answer to step 1."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from threading import Event
from typing import Any

from cpsched.engines.backend import backend_for
from cpsched.engines.run import Budget, Run
from cpsched.formulation.requested_lines import given_lines
from cpsched.model.case import Case
from cpsched.model.errors import Fault, InputError
from cpsched.model.options import Options
from cpsched.model.plan import ColourMap
from cpsched.model.wording import stamp
from cpsched.studies.compare.design import Design, run_options
from cpsched.studies.compare.journal import Journal, fingerprint
from cpsched.studies.running.executor import Pool, Result, Task, hard_stop
from cpsched.studies.running.versions import source_digest, versions
from cpsched.validation import require_valid

LEAST_SECONDS = 5.0  # However short the runs, step 1 gets the time to find sensible lines.


@dataclass(frozen=True)
class Ground:
    lines: tuple[str, ...]
    colour_map: ColourMap | None
    notices: tuple[str, ...]


def named(cases: Sequence[Case]) -> list[Case]:
    """Each case under a name of its own, since rows are told apart by it."""
    taken: Counter[str] = Counter()
    result = []
    for case in cases:
        name = stem = case.name or "case"
        while taken[name]:
            taken[stem] += 1
            name = f"{stem} ({taken[stem]})"
        taken[name] += 1
        result.append(replace(case, name=name))
    return result


def require_sound(cases: Sequence[Case], design: Design) -> None:
    if not cases:
        raise InputError("a study needs at least one case")
    faults: list[Fault] = []
    for case in cases:
        try:
            require_valid(case)
            given_lines(case, run_options(design))
        except InputError as error:
            faults += [replace(fault, message=f"{case.name}: {fault.message}") for fault in error.faults]
    if faults:
        raise InputError(faults)


def anchored(case: Case, journal: Journal) -> tuple[Case, list[str]]:
    """A case that starts "now" would be another case every minute, so a study keeps its first start."""
    if case.settings.start is not None:
        return case, []
    key = fingerprint("start", case)
    if start := journal.recall(key, datetime.fromisoformat):
        notice = f"{case.name} has no start setting; it keeps this study's first, {stamp(start)}"
        return case.anchored(start), [notice]
    journal.keep(key, case.start.isoformat())
    return case.anchored(), []


def grounds(
    cases: Sequence[Case], design: Design, pool: Pool, journal: Journal, stop: Event | None
) -> Iterator[tuple[Case, Ground | Result[Ground]]]:
    """Each case's ground, or how step 1 failed. It is kept, since another run might break ties otherwise."""
    options = replace(run_options(design), time_limit=max(design.time_limit, LEAST_SECONDS))
    needs_map = any(arm.method == "two-phase" for arm in design.arms)
    terms = (options.lines, options.colour_map, options.time_limit, needs_map, versions(), source_digest())
    unknown = []
    for case in cases:
        key = fingerprint("step 1", case, terms)
        if ground := journal.recall(key, _ground):
            yield case, ground
        else:
            unknown.append((case, key))
    tasks = [Task(step_one, (case, options, needs_map), hard_stop(options)) for case, _ in unknown]
    for index, result in pool.run(tasks, stop):
        case, key = unknown[index]
        if result.value is not None:
            journal.keep(key, vars(result.value))
        yield case, result.value or result


def step_one(case: Case, options: Options, needs_map: bool) -> Ground:
    from cpsched.planner.balancing import balance_product, lines_in_use

    run, backend = Run(Budget(options.time_limit)), backend_for(options)
    given = given_lines(case, options)
    lines: list[str] = []
    pairs = list(options.colour_map or ())
    notices: list[str] = []
    for done, (product, chosen) in enumerate(given.items()):
        share = run.share(1 / (len(given) - done))
        said: tuple[str, ...] = ()
        if needs_map and options.colour_map is None:
            balanced = balance_product(case, product, backend, share, chosen)
            chosen, said = balanced.lines, balanced.notices
            pairs += balanced.colour_map
        elif chosen is None:
            chosen, said = lines_in_use(case, product, backend, share)
        lines += chosen
        notices += said
    return Ground(tuple(lines), tuple(pairs) if needs_map else None, tuple(notices))


def _ground(entry: dict[str, Any]) -> Ground:
    pairs = entry["colour_map"]
    colour_map = None if pairs is None else tuple((colour, line) for colour, line in pairs)
    return Ground(tuple(entry["lines"]), colour_map, tuple(entry["notices"]))
