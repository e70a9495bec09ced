"""Changes of reference that can occur, and that no row of `setups` prices."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from itertools import islice
from operator import or_

from cpsched.model.case import CLEAN, Case
from cpsched.model.errors import Fault
from cpsched.model.setups import Names, Setups
from cpsched.model.stop_windows import stop_windows
from cpsched.validation.messages import Known
from cpsched.validation.routes import Routes

_MOST_PAIRS = 100


def setup_faults(case: Case, routes: Routes) -> Iterator[Fault]:
    """One fault for each pair of families. A state without a tone is the likely cause, and is named once."""
    setups, colours = Setups(case), Known("colour", [row.colour for row in case.colours])
    pairs = list(islice(_missing_pairs(case, routes, setups), _MOST_PAIRS))
    causes = {state: _cause(case, state, colours) for pair in pairs for state in pair[1:]}
    blame = Counter(state for pair in pairs for state in pair[1:])
    reported = set()
    for line, source, target in pairs:
        message = f"no row of setups matches the change from {_label(case, source)} to {_label(case, target)}"
        if line is not None:
            message += f" on line '{line}'"
        elif any(row.line for row in case.setups):
            message += " on the lines with no rows of their own"
        suspect = max((target, source), key=lambda state: (causes[state] is not None, blame[state]))
        cause = causes[suspect]
        if cause is None:
            origin = case.setups[0].origin if case.setups else None
            yield Fault(message, origin and replace(origin, row=None))
        elif suspect not in reported:
            reported.add(suspect)
            yield replace(cause, message=f"{cause.message}, so {message}")


def _missing_pairs(
    case: Case, routes: Routes, setups: Setups
) -> Iterator[tuple[str | None, str | None, str | None]]:
    """Each with the line, where that has rows of its own."""
    states = [*routes.references, None]
    families = [setups.family(state) for state in states]
    members = defaultdict[str, int](int)
    for place, family in enumerate(families):
        for name, _ in family:
            members[name] |= 1 << place
    priced = defaultdict[tuple[str | None, str], int](int)
    for row in case.setups:
        priced[row.line, row.source] |= members[row.target]

    def reached(line: str | None, family: Names) -> int:
        return reduce(or_, (priced.get((line, name), 0) for name, _ in family), 0)

    successions, everything = _successions(case, routes), (1 << len(states)) - 1
    kind_of = [
        (family, case.colour_of.get(state or "")) for family, state in zip(families, states, strict=True)
    ]
    kinds = defaultdict[object, int](int)
    for place, kind in enumerate(kind_of):
        kinds[kind] |= 1 << place
    named = defaultdict[object, int](int)
    for place, family in enumerate(families):
        unpriced = everything & ~(reached(None, family) | 1 << place)
        for line, pairs in successions.items() if unpriced else ():
            following = reduce(or_, (after for before, after in pairs if before >> place & 1), 0)
            following &= ~reached(line, family)
            while missing := unpriced & following & ~named[kind_of[place]]:
                target = (missing & -missing).bit_length() - 1
                named[kind_of[place]] |= kinds[kind_of[target]]
                yield line, states[place], states[target]


def _successions(case: Case, routes: Routes) -> dict[str | None, set[tuple[int, int]]]:
    """For each line, the states that something can follow and the states that can follow them.

    Lines with no rows of their own are together, under None.
    """
    clean = 1 << len(routes.references)
    successions, with_rows = defaultdict(set), {row.line for row in case.setups}
    for name, references in routes.on_line.items():
        line = case.line_named[name]
        windows = stop_windows(case, line)
        wiped = any(window.under_way for window in windows) and not line.running
        head = routes.bit[line.running_reference] if line.running_reference and not wiped else clean
        after = references | (0 if all(window.under_way for window in windows) else clean)
        successions[name if name in with_rows else None].add((after | head, after))
    return successions


def _label(case: Case, state: str | None) -> str:
    if state is None:
        return f"'{CLEAN}'"
    colour = case.colour_of.get(state)
    tone = next((row.tone for row in case.colours if row.colour == colour), None)
    details = ", ".join(filter(None, (colour, tone)))
    return f"'{state}' ({details})" if details else f"'{state}'"


def _cause(case: Case, state: str | None, colours: Known) -> Fault | None:
    """Why the rows for tones, if there are any, do not reach the state."""
    colour = case.colour_of.get(state or "")
    if state is None or (colour is not None and colour in colours):
        return None
    tones = {row.tone for row in case.colours}
    if not any(row.source in tones or row.target in tones for row in case.setups[:_MOST_PAIRS]):
        return None
    uses = [
        (row.origin, "colour")
        for row in case.orders
        if (row.reference, row.colour or None) == (state, colour)
    ]
    uses += [(line.origin, "running_colour") for line in case.lines if line.running_reference == state]
    message = (
        f"reference '{state}' has no colour"
        if colour is None
        else f"{colours.unknown(colour)}; it has no tone"
    )
    return Fault(message, *uses[0])
