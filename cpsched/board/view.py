"""All that the page shows, as JSON."""

import shlex
from dataclasses import asdict

from cpsched.board import effects
from cpsched.board.desk import Desk
from cpsched.board.downloads import download_names
from cpsched.board.history import History
from cpsched.board.reading import Reading
from cpsched.board.step import Step
from cpsched.model.errors import Origin
from cpsched.model.quantities import unit_name
from cpsched.model.wording import counted, stamp
from cpsched.report import summary
from cpsched.studies.probing import is_least_late


def view(desk: Desk) -> dict[str, object]:
    shown = desk.refused or desk.reading
    state: dict[str, object] = {"file": shown and _file(shown), "task": desk.task and desk.task.to_json()}
    if (history := desk.history) is None or desk.reading is None:
        return state
    step, revision = history.step, history.index.revision
    state |= {"revision": revision, "name": desk.reading.source.label, "note": desk.note, "case": _case(step)}
    state |= {"undo": history.label_at(0), "redo": history.label_at(1)}
    if desk.answer and desk.answer[0] == revision:
        answer = desk.answer[1]
        state["answer"] = {
            "title": answer.title,
            "sections": list(map(asdict, answer.sections)),
            "action": answer.offer and answer.action,
        }
    if step.plan:
        state["plan"] = _plan(step, *_came_from(desk, history)) | {"chart": desk.chart_of(step).to_json()}
        state["downloads"] = download_names(step, desk.reading.source)
    return state


def _came_from(desk: Desk, history: History) -> tuple[str, Step | None]:
    """What was last done, and the step that it was done to."""
    title, offset = history.step.label, -1
    if desk.turned and desk.turned[0] == history.index.revision:
        _, title, offset = desk.turned
    before = history.step_at(place) if (place := history.index.at + offset) >= 0 else None
    return title, before if before and before.plan else None


def _file(reading: Reading) -> dict[str, object]:
    return {
        "label": reading.source.label,
        "options": shlex.join(reading.source.options),
        "faults": [
            {**asdict(fault.origin or Origin()), "column": fault.column, "message": fault.message}
            for fault in reading.faults
        ],
        "warnings": reading.warnings,
        "notes": reading.case.notices if reading.case else (),
        "account": reading.account,
    }


def _case(step: Step) -> dict[str, object]:
    case = step.case
    tables = {"order": case.orders, "line": case.lines, "stop": case.maintenance, "mould": case.moulds}
    start = f"from {stamp(case.start)}" if case.settings.start else "from the minute that you solve"
    return {
        "size": ", ".join([*(counted(len(rows), noun) for noun, rows in tables.items() if rows), start]),
        "unit": unit_name(case),
        "lines": [line.line for line in case.lines if line.in_service],
        "choices": {
            "reference": sorted({order.reference for order in case.orders}),
            "colour": [row.colour for row in case.colours],
            "mould": [row.mould for row in case.moulds],
            "product": case.product_names if len(case.product_names) > 1 else (),
        },
    }


def _plan(step: Step, title: str, before: Step | None) -> dict[str, object]:
    return {
        "figures": effects.figures(step, before),
        "quality": _quality(step),
        "last": {"title": title, "notes": step.notes, "affected": before and effects.affected(step, before)},
        "late": effects.late_orders(step),
        "unplanned": summary.unplanned(step.timetable),
        "notes": step.planned.notices,
        "pins": sorted(step.pins),
        "promised": step.promised,
    }


def _quality(step: Step) -> str:
    plan = step.planned
    if plan.status == "optimal":
        return "Proved the best plan on these lines."
    if plan.lateness and is_least_late(plan):
        return "No plan on these lines is less late."
    return "Not proved the best plan."


def preview(step: Step, before: Step) -> dict[str, object]:
    changed = [figure for figure in effects.figures(step, before) if figure["change"]]
    return {"figures": changed, "affected": effects.affected(step, before), "notes": step.notes}
