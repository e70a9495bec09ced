"""Whether a case can be planned at all, and what in it is probably a mistake."""

from dataclasses import replace

from cpsched.model.case import Case, once_per_case
from cpsched.model.errors import Fault, ImpossibleError, InputError
from cpsched.model.unplanned import without_orders
from cpsched.validation.calendars import closing_faults, holiday_faults
from cpsched.validation.crews import crew_faults
from cpsched.validation.frozen import place_faults
from cpsched.validation.jobs import dead_line_faults, frozen_faults, job_faults
from cpsched.validation.likely_mistakes import likely_mistakes
from cpsched.validation.moulds import mould_faults
from cpsched.validation.names import name_faults
from cpsched.validation.ranges import range_faults
from cpsched.validation.repairs import repair_faults
from cpsched.validation.routes import lineless_orders, routes_of, running_faults
from cpsched.validation.setups import setup_faults
from cpsched.validation.size import row_count_faults, size_faults
from cpsched.validation.stops import stop_faults

_MOST_FAULTS = 500


def require_valid(case: Case) -> None:
    """Raise InputError with every fault of the case; ImpossibleError if they are only work with no line."""
    raise_any(case_faults(case))
    raise_any(_without_a_line(case), ImpossibleError)


def require_plannable(case: Case) -> None:
    """The same; and of a valid case, ImpossibleError with what is sure to leave it no plan."""
    _require_room(case)
    raise_any(list(crew_faults(case)), ImpossibleError)


def _require_room(case: Case) -> None:
    """A case without it can still be read, converted, checked against and re-planned."""
    raise_any(case_faults(case))
    stranded = [
        Fault(f"line '{line.line}' is out of service but has a running order", line.origin, "rate")
        for line in case.lines
        if line.running and not line.in_service
    ]
    if lineless := _without_a_line(case):
        raise_any([*stranded, *lineless], ImpossibleError)
    closed = list(closing_faults(case))
    raise_any([*stranded, *(closed or place_faults(case) or frozen_faults(case))], ImpossibleError)


def validate(case: Case) -> list[Fault]:
    """Check that a case can be planned, and return the warnings for what is probably a mistake.

    Args:
        case: The plant and its orders.

    Raises:
        InputError: With every fault that stops `solve`, and its place. A frozen job that no crew can serve
            in time stops it too, but is only a warning here.
    """
    _require_room(case)
    if no_crew := list(crew_faults(case)):
        unfrozen = replace(case, jobs=tuple(replace(row, frozen=False) for row in case.jobs))
        raise_any(list(crew_faults(unfrozen)), ImpossibleError)
    advice = "; there is no plan until the frozen jobs give way"
    return [*(replace(fault, message=fault.message + advice) for fault in no_crew), *likely_mistakes(case)]


@once_per_case
def case_faults(case: Case) -> list[Fault]:
    """What makes the tables senseless, each or together.

    Work with no line does not, since the rest can be planned. It is listed only beside other faults.
    """
    if too_large := list(row_count_faults(case)):
        return too_large
    out_of_range = list(range_faults(case))
    faults = [
        *out_of_range,
        *name_faults(case),
        *mould_faults(case),
        *running_faults(case),
        *setup_faults(case, routes_of(case)),
        *stop_faults(case),
        *holiday_faults(case),
        *repair_faults(case),
        *job_faults(case),
        *(() if out_of_range else size_faults(without_orders(case, lineless_orders(case)))),
    ]
    return faults and [*faults, *_without_a_line(case)]


def _without_a_line(case: Case) -> list[Fault]:
    return [*lineless_orders(case).values(), *dead_line_faults(case)]


def lacks_only_setups(case: Case) -> bool:
    return set(case_faults(case)) <= {*setup_faults(case, routes_of(case)), *_without_a_line(case)}


def raise_any(faults: list[Fault], error: type[InputError] = InputError) -> None:
    faults = list(dict.fromkeys(faults))
    if len(faults) > _MOST_FAULTS:
        faults[_MOST_FAULTS:] = [Fault(f"and {len(faults) - _MOST_FAULTS:,} more faults")]
    if faults:
        raise error(faults)
