"""A promise as text, as JSON and as files."""

from collections.abc import Iterable
from pathlib import Path

from cpsched.files.atomic import Location
from cpsched.model.changes import changes
from cpsched.model.plan import colour_map_of
from cpsched.model.quantities import spell, unit_name
from cpsched.model.wording import certainty, lines_in_use, listing, when
from cpsched.report.verdict import unplanned_lines
from cpsched.studies.amounts import in_unit
from cpsched.studies.promise.search import MOST_DISPLACED
from cpsched.studies.promise.study import Promise
from cpsched.studies.replan.outputs import write_replan
from cpsched.studies.replan.study import Replan


def promise_text(answer: Promise) -> str:
    case, new = answer.case, answer.case.order_named[answer.order]
    limit = "" if answer.end == answer.bound else f"; not before {when(case, answer.bound)}"
    scope = lines_in_use(answer.plan.lines, bool(colour_map_of(answer.plan)))
    calm = " with so few moves" * (answer.sooner is not None)
    scope += ", with the plan's jobs and no order later than it allows" * answer.base_is_given
    rows = [
        f"{in_unit(case, new.quantity)} of {new.reference} can be ready by {when(case, answer.end)} "
        f"on {answer.line}.",
        f"That is the earliest{calm} on {scope} ({certainty(answer.proved)}{limit}).",
        *(
            f"  {in_unit(case, job.quantity or 0)} on {job.line}, "
            f"{when(case, job.start)} to {when(case, job.end)}"
            for job in answer.jobs
        ),
    ]
    if (days := case.settings.max_days_early) is not None:
        rows.append(f"With that as its due date, it keeps to max_days_early, {spell(days)}.")
    if answer.plan.late_orders:
        rows.append(f"Late already, and made no later: {listing(answer.plan.late_orders)}.")
    rows.append("What moves, with no order made late:" if answer.moves else "No other job moves.")
    rows += [f"  {move}" for move in answer.moves if move.kind != "earlier"]
    if earlier := sum(move.kind == "earlier" for move in answer.moves):
        rows.append(f"  jobs that keep their place and end earlier: {earlier}")
    if answer.sooner is not None:
        rows.append(
            f"It could be ready by {when(case, answer.sooner)} if more than {MOST_DISPLACED} jobs changed "
            "line or turn; for such a plan, leave out --from."
        )
    if answer.moves and (job := answer.without_moves):
        rows.append(f"With no job moved, it can be ready by {when(case, job.end)} on {job.line}.")
    return "\n".join([*rows, *unplanned_lines(answer.plan)])


def write_promise(answer: Promise, folder: Location, *, protect: Iterable[Location] = ()) -> list[Path]:
    """Write the plan that keeps a promise as `write_replan` does, with the new order in the folder `case`.

    Args:
        answer: What `promise` gave.
        folder: Where to write. It is made if need be.
        protect: Files that no result may replace, besides those of the case.

    Raises:
        InputError, OutputError: As `write_replan` does.
    """
    issue = Replan(answer.case, answer.plan, changes(answer.base, answer.plan))
    return write_replan(issue, folder, protect=protect)


def promise_json(answer: Promise) -> dict[str, object]:
    new, calm = answer.case.order_named[answer.order], answer.without_moves
    return {
        "order": new.order,
        "reference": new.reference,
        "quantity": float(new.quantity),
        "unit": unit_name(answer.case),
        "colour": new.colour,
        "mould": new.mould,
        "product": new.product,
        "end": answer.end,
        "date": when(answer.case, answer.end),
        "line": answer.line,
        "proved": answer.proved,
        "bound": answer.bound,
        "jobs": [
            {"line": job.line, "quantity": float(job.quantity or 0), "start": job.start, "end": job.end}
            for job in answer.jobs
        ],
        "lines": answer.plan.lines,
        "late_orders": answer.plan.late_orders,
        "moves": [move.to_json() for move in answer.moves],
        "without_moves": calm and {"end": calm.end, "date": when(answer.case, calm.end), "line": calm.line},
        "sooner": answer.sooner,
        "unplanned_orders": answer.plan.unplanned_orders,
    }
