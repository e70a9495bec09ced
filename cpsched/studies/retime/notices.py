"""Where the new times are not what the planner may expect."""

from collections.abc import Iterator, Mapping, Sequence

from cpsched.files.plans.edit import Row, identity
from cpsched.model.case import Case
from cpsched.model.plan import Activity, Plan
from cpsched.model.wording import listing, when
from cpsched.studies.retime.sequences import LineEdit
from cpsched.studies.retime.timing import Timing

UNKNOWN = (
    "the unedited plan cannot be told from this one, so lines that break no rule keep their times; "
    "give it with --from to close their gaps and to list the jobs that change"
)


def on_timing(
    case: Case,
    sequences: Mapping[str, Sequence[Row]],
    edits: Mapping[str, LineEdit],
    timing: Timing,
    old: Plan,
) -> Iterator[str]:
    starts = {(identity(activity), activity.start) for activity in old.activities}
    forced = []
    for line, edit in edits.items():
        timed = timing.lines[line]
        if not edit.is_touched and any(was.start != now.start for was, now in timed.items()):
            forced.append(line)
        yield from _behind_running(line, sequences.get(line, ()))
        yield from _behind_stops(case, line, edit, timed)
        typed = [r.activity for r in edit.rows.values() if "start" not in r.blank and not edit.is_touched]
        if any((identity(job), job.start) not in starts for job in typed):
            yield f"a new start on {line} changes no job's place; to hold a job back, give it a release"
    if forced:
        yield f"{listing(forced)} had to give way with a mould or a crew, without being edited"


def weights(old: Plan, new: Plan) -> Iterator[str]:
    before = {product.product: product.setup_weight for product in old.products}
    for product in new.products:
        if (was := before.get(product.product, product.setup_weight)) != product.setup_weight:
            yield (
                f"with other lines in use, a setup minute weighs {product.setup_weight} instead of {was}, "
                "so the objectives cannot be compared"
            )


def _behind_running(line: str, rows: Sequence[Row]) -> Iterator[str]:
    kinds = [row.activity.kind for row in rows]
    above = rows[: kinds.index("running")] if "running" in kinds else ()
    if orders := [row.activity.order or "" for row in above if row.activity.kind == "order"]:
        yield f"{line} finishes its running order before {listing(orders)}"


def _behind_stops(case: Case, line: str, edit: LineEdit, timed: Mapping[Activity, Activity]) -> Iterator[str]:
    for place, stop in enumerate(edit.sequence):
        if stop.kind == "maintenance" and stop in timed:
            jobs = (timed[job] for job in edit.sequence[:place] if job.kind == "order" and job in timed)
            if orders := [job.order or "" for job in jobs if job.start > timed[stop].start]:
                yield (
                    f"{line} has no room for {listing(orders)} before its stop of "
                    f"{when(case, timed[stop].start)}, so the stop goes first"
                )
