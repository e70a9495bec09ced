"""The hours and moulds that a plan was made for. A re-plan needs them to tell what has been done since."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from cpsched.model import limits
from cpsched.model.calendars import holiday_span
from cpsched.model.case import Case, Holiday, WorkingHours, mould_for
from cpsched.model.errors import InputError


@dataclass(frozen=True)
class EarlierTerms:
    """`case` is today's with the earlier calendar and holidays. `mould_of` goes by reference."""

    case: Case
    mould_of: Mapping[str, str]
    copies: Mapping[str, int]


def terms_as_text(case: Case) -> Iterator[str]:
    for row in case.calendar:
        yield json.dumps(["hours", row.start, row.end, row.day, row.line], default=str)
    for holiday in case.holidays:
        yield json.dumps(["holiday", *holiday_span(case, holiday), holiday.line])
    references = defaultdict(list)
    named = [*(order.reference for order in case.orders), *(line.running_reference for line in case.lines)]
    for reference in dict.fromkeys(named):
        if mould := mould_for(case, reference):
            references[mould.mould].append(reference)
    for mould in case.moulds:
        yield json.dumps(["mould", mould.mould, mould.copies, references[mould.mould]])


def earlier_terms(case: Case, texts: Collection[str]) -> EarlierTerms:
    """From a plan's `case_checksums`. With none, they are today's. Texts of other kinds are passed over."""
    if not texts:
        return EarlierTerms(case, {}, {})
    calendar, holidays, mould_of, copies = [], [], dict[str, str](), {}
    for text in texts:
        with suppress(InputError, ValueError, TypeError, RecursionError):
            match json.loads(text):
                case ["hours", *cells]:
                    calendar.append(WorkingHours(*cells))
                case ["holiday", int(start), int(end), line]:
                    holidays.append(Holiday(start, min(end, limits.DISTANCE), line))
                case ["mould", str(mould), int(count), list(references)]:
                    copies[mould] = count
                    mould_of |= dict.fromkeys(references, mould)
    return EarlierTerms(replace(case, calendar=tuple(calendar), holidays=tuple(holidays)), mould_of, copies)
