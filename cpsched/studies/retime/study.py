"""From an edited plan to one that keeps every rule."""

from collections import deque
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from cpsched.checker import Verdict, Violation, check
from cpsched.files.atomic import Location
from cpsched.files.plans.edit import Row, edit_by_starts, identity
from cpsched.files.plans.reader import read_edit, read_issued
from cpsched.model.case import Case, once_per_case
from cpsched.model.case_checksums import case_checksums
from cpsched.model.changes import Change, changes
from cpsched.model.errors import Fault, InputError, unknown
from cpsched.model.line_start import LineStart, line_start, start_notices
from cpsched.model.plan import Activity, Plan, Statistics, by_line, traced, unproved, with_unplanned_of
from cpsched.model.setups import Setups
from cpsched.model.unplanned import handed_back, planned_part
from cpsched.model.wording import stamp
from cpsched.planner.retiming import draft_of
from cpsched.studies.retime import faults, notices
from cpsched.studies.retime.pieces import cut_jobs, is_intact, rejoined
from cpsched.studies.retime.sequences import frozen_elsewhere, line_edit
from cpsched.studies.retime.timing import best_timing
from cpsched.studies.retime.unedited import unedited
from cpsched.validation import require_valid

_PLANS_REMEMBERED = 4
_Sequences = Mapping[str, Sequence[Row]]


@dataclass(frozen=True)
class Retimed:
    """The checked plan, the unedited one, and the jobs that differ. `notices` are on the edit.

    Where only its figures are known, `before` has no activities and `changes` is None. Where nothing is,
    both are None.
    """

    plan: Plan
    before: Plan | None
    changes: tuple[Change, ...] | None
    notices: tuple[str, ...] = ()


def retime(case: Case, edited: Plan | Location, before: Plan | Location | None = None) -> Retimed:
    """Work out all times of an edited plan again, keeping each job's line and each line's order.

    Args:
        case: The case that the plan was made for.
        edited: A plan or its plan.json, whose jobs go by `line` and `start`; or the path of a plan.xlsx,
            whose jobs go by `line` and the order of the rows.
        before: The unedited plan. By default it is what `edited` still records.

    Returns:
        A valid plan. Unedited, it is the same plan with the same status; edited, it claims no proof.

    Raises:
        InputError: If the case or a file is at fault, or the edit cannot work. Each fault names the rule,
            the order and the row.
    """
    edit = edit_by_starts(edited) if isinstance(edited, Plan) else read_edit(edited, case)
    case = case.anchored(edit.typed.start)
    part = planned_part(case, edit.typed)
    _require_valid(part)
    given = (
        edit.issued if before is None else before if isinstance(before, Plan) else read_issued(before, case)
    )
    for plan in (edit.typed, given):
        if plan and plan.start not in (None, case.start):
            raise InputError(f"the plan starts at {stamp(plan.start)}, the case at {stamp(case.start)}")
    old = given or unedited(case, edit.typed)
    verdict = _verdict(case, old or edit.typed)
    base = verdict.plan
    sequences = _untied(edit.sequences, base) if edit.by_starts else edit.sequences
    draft, said = _timed_plan(part, sequences, base, _unsound(verdict, None if old else edit.typed))
    final = check(case, with_unplanned_of(base, draft))
    _refuse(faults.at_rows(final.violations, sequences))
    plan = replace(final.plan, case_checksums=_checksums(handed_back(case, draft)))
    said = [*edit.notices, *said]
    if old is None:
        outline = tuple(replace(product, activities=()) for product in edit.typed.products)
        figures = replace(edit.typed, products=outline) if edit.typed.states_figures else None
        return Retimed(plan, figures, None, (*said, notices.UNKNOWN))
    if (plan.activities, set(plan.lines)) == (base.activities, set(base.lines)):
        return Retimed(_as_it_was(case, base), base, (), tuple(said))
    _remember(case, plan, replace(final, plan=plan))
    return Retimed(plan, base, _changes(base, plan), (*said, *notices.weights(base, plan)))


@once_per_case
def _verdicts(case: Case) -> deque[tuple[Plan, Verdict]]:
    """A planner makes one edit after another, of the same plan or of the last result."""
    return deque(maxlen=_PLANS_REMEMBERED)


def _remember(case: Case, plan: Plan, verdict: Verdict) -> Verdict:
    _verdicts(case).append((plan, verdict))
    return verdict


def _verdict(case: Case, plan: Plan) -> Verdict:
    known = next((verdict for other, verdict in tuple(_verdicts(case)) if other is plan), None)
    return _remember(case, plan, known or check(case, plan))


def _changes(old: Plan, new: Plan) -> tuple[Change, ...]:
    """Lines that are the same need not be searched."""
    was, now = by_line(old.activities), by_line(new.activities)

    def differing(plan: Plan) -> Plan:
        lines = {line for line in {*was, *now} if was.get(line) != now.get(line)}
        parts = (
            replace(p, activities=tuple(a for a in p.activities if a.line in lines)) for p in plan.products
        )
        return replace(plan, products=tuple(parts))

    return changes(differing(old), differing(new))


@once_per_case
def _require_valid(case: Case) -> None:
    require_valid(case)


@once_per_case
def _checksums(case: Case) -> tuple[str, ...]:
    return case_checksums(case)


@once_per_case
def _line_starts(case: Case) -> Mapping[str, LineStart]:
    setups = Setups(case)
    return {line.line: line_start(case, line, setups) for line in case.lines}


def _as_it_was(case: Case, plan: Plan) -> Plan:
    """What was proved of another case does not hold for this one."""
    checksums = _checksums(handed_back(case, plan))
    if not plan.case_checksums or checksums[0] in plan.case_checksums:
        return plan
    products = tuple(replace(unproved(product), lines_proved=False) for product in plan.products)
    return traced(replace(plan, products=products, notices=(), case_checksums=checksums), plan)


def _unsound(verdict: Verdict, typed: Plan | None) -> set[str | None]:
    """The lines that cannot keep their times. In those as `typed`, a stale setup shows that a job left."""
    setups = {(a.line, a.start): a.setup for a in verdict.plan.activities}
    stale = (
        a for a in (typed.activities if typed else ()) if a.setup not in (None, setups.get((a.line, a.start)))
    )
    return {*(violation.line for violation in verdict.violations), *(activity.line for activity in stale)}


def _untied(sequences: _Sequences, base: Plan) -> _Sequences:
    """A job that was given another's start goes before it."""
    old = {(a.line, a.start, a.order) for a in base.activities}

    def position(row: Row) -> tuple[int, bool]:
        job = row.activity
        return job.start, (job.line, job.start, job.order) in old

    return {line: sorted(rows, key=position) for line, rows in sequences.items()}


def _timed_plan(
    case: Case, sequences: _Sequences, base: Plan, unsound: set[str | None]
) -> tuple[Plan, list[str]]:
    jobs = [row.activity for own in sequences.values() for row in own if row.activity.kind == "order"]
    wanted = {*base.lines, *(job.line for job in jobs)}
    in_use = [row.line for row in case.lines if row.in_service and (row.line in wanted or row.running)]
    _refuse([*faults.moved_running(case, sequences), *frozen_elsewhere(case, sequences)])
    if not all(faults.can_run(case, job) for job in jobs) or not case.line_named.keys() >= sequences.keys():
        _refuse(_untimed_faults(case, base, sequences, in_use))
    starts, old, said = _line_starts(case), by_line(base.activities), list[str]()
    cuts = [pieces for own in cut_jobs(case, base).values() for pieces in own]
    while True:
        edits = {
            line: line_edit(
                case,
                starts[line],
                sequences.get(line, ()),
                old.get(line, ()) if line in base.lines else (),
                line in base.lines and line not in unsound,
            )
            for line in in_use
        }
        timing = best_timing(case, starts, edits)
        if timing.failed:
            _refuse(
                _untimed_faults(case, base, sequences, in_use) or faults.misfits(case, starts, edits, timing)
            )
        broken = next((p for p in cuts if not any(is_intact(own, p) for own in timing.lines.values())), None)
        if broken is None:
            break
        cuts.remove(broken)
        sequences = _joined(sequences, broken, said)
    plan = replace(_draft(case, base, timing.activities, in_use), notices=tuple(start_notices(case, in_use)))
    return plan, [*said, *notices.on_timing(case, sequences, edits, timing, base)]


def _joined(sequences: _Sequences, pieces: Sequence[Activity], said: list[str]) -> _Sequences:
    """Pieces that no stop parts any more are one job again."""
    order = pieces[0].order
    for line, rows in sequences.items():
        if joined := rejoined(rows, pieces):
            said.append(f"{order} is one job again: its pieces no longer lie on either side of a stop")
            return {**sequences, line: joined}
    typed = [(identity(row.activity), row) for own in sequences.values() for row in own]
    alike = [[row for key, row in typed if key == identity(piece)] for piece in pieces]
    if all(alike) and sum(key[1] == order for key, _ in typed) >= len(pieces):
        why = "it is cut at a stop, so its pieces must follow each other on one line; move them together"
        _refuse([Fault(str(Violation("quantity", why, order=order)), alike[-1][-1].origin)])
    return sequences


def _untimed_faults(case: Case, base: Plan, sequences: _Sequences, in_use: Sequence[str]) -> list[Fault]:
    typed = [row.activity for own in sequences.values() for row in own]
    draft = _draft(case, base, typed, {*in_use, *sequences})
    strangers = [
        Violation("line", unknown("line", name, case.line_named), name)
        for name in sequences
        if name not in case.line_named
    ]
    found = strangers or [v for v in check(case, draft).violations if v.rule in faults.UNTIMED_RULES]
    return list(faults.at_rows(found, sequences))


def _draft(case: Case, base: Plan, activities: Iterable[Activity], in_use: Collection[str]) -> Plan:
    draft = draft_of(case, activities, in_use)
    planned = {product.product for product in base.products}
    products = tuple(product for product in draft.products if product.product in planned or product.lines)
    return replace(
        base, products=products, unplanned_orders=(), states_figures=False, statistics=Statistics()
    )


def _refuse(found: Iterable[Fault]) -> None:
    if found := list(found):
        raise InputError(found)
