"""Times the edited lines, and disturbs the others as little as it can."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

from cpsched.model.calendars import has_crew_rules
from cpsched.model.case import Case
from cpsched.model.deadlines import lateness
from cpsched.model.line_start import LineStart
from cpsched.model.plan import Activity
from cpsched.planner.mould_runs import job_mould
from cpsched.planner.retiming import Retimer
from cpsched.studies.retime.sequences import LineEdit

_MOST_TRIES = 3


@dataclass(frozen=True)
class Timing:
    """What each line does, under its place in the sequence. The `failed` ones cannot keep their order."""

    lines: Mapping[str, Mapping[Activity, Activity]]
    failed: tuple[str, ...]

    @property
    def activities(self) -> list[Activity]:
        return [activity for line in self.lines.values() for activity in line.values()]


def best_timing(case: Case, starts: Mapping[str, LineStart], edits: Mapping[str, LineEdit]) -> Timing:
    """Edited lines fit around the others. Those give way only where that fails, or makes orders later."""
    touched = [line for line, edit in edits.items() if edit.is_touched]
    best = _timed(case, starts, edits, touched)
    if any(_timed(case, starts, {line: edits[line]}, [line]).failed for line in best.failed):
        return best  # A line that fails with the plant to itself is not helped by any giving way.
    sharing = _sharing_moulds(case, edits, touched)
    if len(sharing) > len(touched) and (best.failed or lateness(case, best.activities)):
        other = _timed(case, starts, edits, sharing)
        if not other.failed and (best.failed or _lateness(case, other) < _lateness(case, best)):
            best = other
    if best.failed and (has_crew_rules(case) or case.moulds):
        return next(
            (each for each in _failed_first(case, starts, edits, best.failed) if not each.failed), best
        )
    return best


def _lateness(case: Case, timing: Timing) -> int:
    return lateness(case, timing.activities)


def _failed_first(
    case: Case, starts: Mapping[str, LineStart], edits: Mapping[str, LineEdit], failed: Collection[str]
) -> Iterator[Timing]:
    """Lines that failed are served first. Jobs, and then stops too, lose their old claim to a crew."""
    lines = list(edits)
    for kinds in (("order",), *[("order", "maintenance")] * _MOST_TRIES):
        lines.sort(key=lambda line: line not in failed)
        eased = {line: _without_claims(edits[line], kinds) for line in edits}
        timing = _timed(case, starts, eased, lines)
        failed = timing.failed
        was = {
            new: old
            for line in edits
            for new, old in zip(eased[line].sequence, edits[line].sequence, strict=True)
        }
        yield Timing(
            {line: {was.get(a, a): new for a, new in own.items()} for line, own in timing.lines.items()},
            failed,
        )


def _without_claims(edit: LineEdit, kinds: Collection[str]) -> LineEdit:
    free = (
        replace(a, setup=0) if a.setup and a.kind in kinds and a not in edit.frozen else a
        for a in edit.sequence
    )
    return replace(edit, sequence=tuple(free))


def _timed(
    case: Case, starts: Mapping[str, LineStart], edits: Mapping[str, LineEdit], lines: Collection[str]
) -> Timing:
    """These lines are timed, around the others."""
    whole = {line: (*starts[line].under_way, *edit.sequence) for line, edit in edits.items()}
    booked = [activity for line in edits if line not in lines for activity in whole[line]]
    retimer = Retimer(case, booked, (activity for line in lines for activity in whole[line]))
    held = {activity for line in lines for activity in edits[line].sequence[: edits[line].kept]}
    frozen = {job for line in lines for job in edits[line].frozen}
    timed = retimer.retime_together({line: whole[line] for line in lines}, held, frozen)
    failed = tuple(line for line in lines if line not in timed or overtaken(edits[line], timed[line]))
    kept = {line: {a: a for a in whole[line]} for line in edits if line not in lines}
    return Timing(kept | timed, failed)


def overtaken(edit: LineEdit, timed: Mapping[Activity, Activity]) -> tuple[Activity, Activity] | None:
    """The first job that had to go behind a frozen one, with that one."""
    wanted = [job for job in edit.sequence if job.kind == "order"]
    found = [job for job in timed if job.kind == "order"]
    return next(((job, other) for job, other in zip(wanted, found, strict=True) if job != other), None)


def _sharing_moulds(case: Case, edits: Mapping[str, LineEdit], lines: Collection[str]) -> list[str]:
    """These lines, and all that a chain of moulds ties to them."""
    moulds = {line: {job_mould(case, job) for job in edit.rows} - {None} for line, edit in edits.items()}
    tied = list(lines)
    for line in tied:
        tied += [other for other in edits if other not in tied and moulds[other] & moulds[line]]
    return tied
