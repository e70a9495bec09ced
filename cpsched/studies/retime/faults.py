"""Why an edit cannot work: the rule, the order and the row."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from cpsched.checker import Violation
from cpsched.files.plans.edit import Row
from cpsched.model.calendars import has_crew_rules, open_time
from cpsched.model.case import Case
from cpsched.model.errors import Fault, Origin
from cpsched.model.line_start import LineStart
from cpsched.model.plan import Activity
from cpsched.model.quantities import size, spell
from cpsched.model.wording import when
from cpsched.planner.mould_runs import job_mould
from cpsched.planner.retiming import Retimer
from cpsched.studies.retime.sequences import LineEdit
from cpsched.studies.retime.timing import Timing, overtaken

UNTIMED_RULES = ("line", "order", "pin", "capability", "mould-fit", "missing", "duplicate", "quantity")
"""Those that no timing can mend."""


def can_run(case: Case, job: Activity) -> bool:
    order, line = case.order_named.get(job.order or ""), case.line_named.get(job.line)
    if order is None or line is None or not job.quantity or job.quantity < 0:
        return False
    return (
        order.line in (None, job.line)
        and order.product == line.product
        and case.rate(line, order.reference) > 0
    )


def at_rows(violations: Iterable[Violation], sequences: Mapping[str, Sequence[Row]]) -> Iterator[Fault]:
    """Each at the last row that it may be about, or else in the file."""
    anywhere = next((row.origin for own in sequences.values() for row in own if row.origin.row), Origin())
    for violation in violations:
        rows = [
            row
            for row in sequences.get(violation.line or "", ())
            if violation.order in (None, row.activity.order)
        ]
        jobs = [row for row in rows if row.activity.kind == "order"] or rows
        yield Fault(str(violation), jobs[-1].origin if jobs else replace(anywhere, row=None))


def moved_running(case: Case, sequences: Mapping[str, Sequence[Row]]) -> Iterator[Fault]:
    for name, own in sequences.items():
        line = case.line_named.get(name)
        rows = [row for row in own if row.activity.kind == "running"] if line else []
        for number, row in enumerate(rows):
            order, quantity = row.activity.order, row.activity.quantity
            if line and (number or not line.running or order not in (None, line.running_order)):
                message = f"this is not what {name} is running; a running order cannot change line"
                yield Fault(str(Violation("running", message, name, order)), row.origin)
            elif line and quantity is not None and size(quantity) != size(line.running_quantity):
                message = f"the running order has {spell(line.running_quantity)} left, not {spell(quantity)}"
                yield Fault(str(Violation("running", message, name, order)), row.origin)


def misfits(
    case: Case, starts: Mapping[str, LineStart], edits: Mapping[str, LineEdit], timing: Timing
) -> Iterator[Fault]:
    for line in timing.failed:
        edit = edits[line]
        if line in timing.lines and (pair := overtaken(edit, timing.lines[line])):
            job, frozen = pair
            why = f"it does not fit before {frozen.order}, which is frozen at {when(case, frozen.start)}"
            yield Fault(str(Violation("frozen", why, line, job.order)), edit.rows[job].origin)
        else:
            yield _stuck(case, starts[line], edit, timing)


def _stuck(case: Case, start: LineStart, edit: LineEdit, timing: Timing) -> Fault:
    """Finds the rule by lifting one after another, and the job by how far the line gets."""
    line, whole = start.line, (*start.under_way, *edit.sequence)
    others = [a for name, own in timing.lines.items() if name != line for a in own.values()]
    stuck = Retimer(case, others, whole).first_misfit(line, whole, edit.frozen)
    place = edit.sequence.index(stuck) if stuck in edit.sequence else len(edit.sequence) - 1
    jobs = [job for job in (*edit.sequence[place::-1], *edit.sequence[place:]) if job in edit.rows]
    rule, why = _rule(case, start, edit, stuck)
    violation = Violation(rule, why, line, jobs[0].order if jobs else None)
    return Fault(str(violation), edit.rows[jobs[0]].origin if jobs else None)


def _rule(case: Case, start: LineStart, edit: LineEdit, stuck: Activity | None) -> tuple[str, str]:
    def fits(eased: Case) -> bool:
        whole = (*start.under_way, *edit.sequence)
        return Retimer(eased, [], whole).retime(start.line, whole, frozen=edit.frozen) is not None

    plenty = tuple(replace(mould, copies=len(case.lines)) for mould in case.moulds)
    eased = replace(case, moulds=plenty, repairs=())
    mould = job_mould(case, stuck) if stuck else None
    if mould and fits(eased):
        held = "is frozen" if stuck in edit.frozen else "carries on the mould that is mounted"
        return "mould-copies", f"it {held}, so it cannot wait, and no copy of {mould} is free for all of it"
    if stuck and stuck.kind == "order" and stuck not in edit.frozen:
        time = open_time(case, start.line)
        if not time.is_always and not time.weekly and fits(replace(eased, calendar=(), holidays=())):
            return "closed", "the line's calendar ends before the job does"
    no_crews = replace(case.settings, setup_crews=None, crew_minutes_per_day=None)
    for rule, lifted in (
        ("shifts", replace(eased, shifts=())),
        ("crews", replace(eased, shifts=(), settings=no_crews)),
    ):
        if has_crew_rules(case) and not fits(eased) and fits(lifted):
            return rule if case.shifts else "crews", "a setup that it needs fits no crew's hours in time"
    if has_crew_rules(case) and fits(eased):
        return "crews", "no crew is free in time for a setup that cannot wait"
    if stuck in edit.frozen:
        return "frozen", "the line cannot be set up for it by its frozen start"
    return "stop-window", "in this order, the line cannot be cleared for its stop in time"
