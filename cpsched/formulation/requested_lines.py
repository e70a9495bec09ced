"""The lines that `--lines` and `--colour-map` dictate, held against the case."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace

from cpsched.model import arithmetic
from cpsched.model.calendars import has_crew_rules
from cpsched.model.case import Case
from cpsched.model.errors import Fault, InputError, unknown
from cpsched.model.line_start import line_start
from cpsched.model.options import Options
from cpsched.model.plan import ColourMap
from cpsched.model.setups import STOPPED, Setups


def given_lines(case: Case, options: Options) -> dict[str, tuple[str, ...] | None]:
    """Each product's lines in use, or None where step 1 chooses them."""
    _refuse(_bad_names(case, options))
    given = {product: _lines_of(case, product, options) for product in case.product_names}
    _refuse(
        fault
        for product, lines in given.items()
        if lines is not None
        for fault in _left_out(case, product, lines, options.colour_map)
    )
    return given


def tied_line(job: arithmetic.Job) -> str | None:
    """The only line that a frozen or pinned job may run on."""
    return job.planned.line if job.planned and job.planned.frozen else job.order.line


def required_lines(case: Case) -> set[str]:
    """Those that every plan uses: they are running, or a job is tied to them."""
    tied = {order.line for order in case.orders} | {row.line for row in case.jobs if row.frozen}
    return {line.line for line in case.lines if line.running or line.line in tied}


def costly_lines(case: Case) -> list[str]:
    """Lines that a plan may do without, and that take crew time even with no job: a purge, for a stop."""
    if not has_crew_rules(case):
        return []
    required, setups = required_lines(case), Setups(case)
    starts = {
        row.line: line_start(case, row, setups)
        for row in case.lines
        if row.in_service and row.line not in required
    }
    return [
        name for name, start in starts.items() if start.stops and setups.minutes(name, start.state, STOPPED)
    ]


def respelled(case: Case, options: Options) -> Options:
    """With the names in `lines` and `colour_map` in the case's letter case, where only that differs."""
    lines = _spelling(case.line_named)
    colours = _spelling({*case.colour_of.values(), *(row.colour for row in case.colours)})
    if options.lines is not None and options.lines != "all":
        options = replace(options, lines=tuple(map(lines, options.lines)))
    if options.colour_map is not None:
        pairs = dict.fromkeys((colours(colour), lines(line)) for colour, line in options.colour_map)
        options = replace(options, colour_map=tuple(pairs))
    return options


def _spelling(known: Collection[str]) -> Callable[[str], str]:
    def spelled(name: str) -> str:
        alike = [candidate for candidate in known if candidate.casefold() == name.casefold()]
        return alike[0] if len(alike) == 1 else name

    return spelled


def _refuse(messages: Iterator[str]) -> None:
    if faults := [Fault(message) for message in dict.fromkeys(messages)]:
        raise InputError(faults)


def _bad_names(case: Case, options: Options) -> Iterator[str]:
    for name in () if options.lines in (None, "all") else options.lines or ():
        if name not in case.line_named:
            yield f"--lines: {unknown('line', name, case.line_named)}"
        elif not case.line_named[name].in_service:
            yield f"--lines: line '{name}' is out of service"
    for _, name in options.colour_map or ():
        if name not in case.line_named:
            yield f"--colour-map: {unknown('line', name, case.line_named)}"


def _lines_of(case: Case, product: str, options: Options) -> tuple[str, ...] | None:
    lines = [line for line in case.lines_of(product) if line.in_service]
    if options.lines is not None:
        return tuple(line.line for line in lines if options.lines == "all" or line.line in options.lines)
    if options.colour_map is None:
        return None
    jobs = arithmetic.jobs(case, product)
    mapped = {name for _, name in options.colour_map} & {line.line for line in lines}
    if not mapped and not any(job.order.reference in case.colour_of for job in jobs if not tied_line(job)):
        return None  # A map has nothing to say about a product without colours.
    names = mapped | {tied_line(job) for job in jobs}
    return tuple(line.line for line in lines if line.running or line.line in names)


def _left_out(
    case: Case, product: str, lines: tuple[str, ...], colour_map: ColourMap | None
) -> Iterator[str]:
    for line in case.lines_of(product):
        if line.running and line.in_service and line.line not in lines:
            yield f"the given lines must include '{line.line}', which is running an order"
    lines_with: dict[str, list[str]] = defaultdict(list)
    for colour, name in colour_map or ():
        lines_with[colour].append(name)
    for job in arithmetic.jobs(case, product):
        reference = job.order.reference
        if tied := tied_line(job):
            if tied not in lines:
                yield f"the given lines must include '{tied}': order '{job.order.order}' is tied to it"
        elif colour_map is not None and reference in case.colour_of:
            colour = case.colour_of[reference]
            if not _can_make(case, [name for name in lines_with.get(colour, ()) if name in lines], reference):
                yield _off_the_map(colour, reference, lines_with)
        elif not lines:
            yield "no line is given" + (f" of product '{product}', which has orders" if product else "")
        elif not _can_make(case, lines, reference):
            yield f"none of the given lines can make reference '{reference}'"


def _can_make(case: Case, lines: Sequence[str], reference: str) -> bool:
    return any(case.rate(case.line_named[name], reference) for name in lines)


def _off_the_map(colour: str, reference: str, lines_with: dict[str, list[str]]) -> str:
    if colour in lines_with:
        return f"--colour-map: no line in use that has colour '{colour}' can make reference '{reference}'"
    return f"--colour-map gives no line to colour '{colour}', which has orders"
