"""The `repairs` table against the moulds."""

from collections.abc import Iterator

from cpsched.model.calendars import holiday_span
from cpsched.model.case import NO_MOULD, Case
from cpsched.model.errors import Fault
from cpsched.model.repairs import copies_away
from cpsched.model.setups import running_state
from cpsched.validation.messages import Known, backwards_days, copies_of


def repair_faults(case: Case) -> Iterator[Fault]:
    moulds = {row.mould: row for row in case.moulds}
    known = Known("mould", moulds)
    for row in case.repairs:
        if row.mould not in known:
            why = "" if moulds else "; the case has no moulds table"
            yield Fault(known.unknown(row.mould) + why, row.origin, "mould")
        elif (row.copies or 0) > moulds[row.mould].copies > 0:
            message = f"{copies_of(moulds[row.mould])}, so {row.copies} cannot be away for repair"
            yield Fault(message, row.origin, "copies")
        if fault := backwards_days(case, row):
            yield Fault(f"the repair of mould '{row.mould}' {fault}", row.origin, "end")


def repair_mistakes(case: Case) -> Iterator[Fault]:
    """The warnings for a valid case."""
    for row in case.repairs:
        if holiday_span(case, row)[1] <= 0:
            yield Fault(f"the repair of mould '{row.mould}' is over before the start", row.origin, "end")
    copies = {row.mould: row.copies for row in case.moulds}
    for line in case.lines if case.repairs else ():
        mould = running_state(case, line).mould or ""
        away = sum(not start for start, _ in copies_away(case).get(mould, ()))
        if line.in_service and not line.running and away == copies.get(mould):
            message = f"mould '{mould}' is mounted on line '{line.line}', but is away for repair at the start"
            yield Fault(f"{message}; set running_mould to {NO_MOULD}", line.origin, "running_mould")
