"""A promise as text and as JSON."""

from cpsched.model.plan import colour_map_of
from cpsched.model.quantities import spell, unit_name
from cpsched.model.wording import certainty, lines_in_use, listing, when
from cpsched.studies.amounts import in_unit
from cpsched.studies.promise.study import Promise


def promise_text(answer: Promise) -> str:
    case, new = answer.case, answer.case.order_named[answer.order]
    limit = "" if answer.end == answer.bound else f"; not before {when(case, answer.bound)}"
    scope = lines_in_use(answer.plan.lines, bool(colour_map_of(answer.plan)))
    rows = [
        f"{in_unit(case, new.quantity)} of {new.reference} can be ready by {when(case, answer.end)} "
        f"(minute {answer.end}) on {answer.line}.",
        f"That is the earliest on {scope} ({certainty(answer.proved)}{limit}).",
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
    return "\n".join(rows)


def promise_json(answer: Promise) -> dict[str, object]:
    new = answer.case.order_named[answer.order]
    return {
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
    }
