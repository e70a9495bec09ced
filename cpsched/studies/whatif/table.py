"""A what-if study as rows: for whatif.csv, for JSON and for people."""

from collections.abc import Sequence
from dataclasses import asdict

from cpsched.model.wording import aligned
from cpsched.studies.whatif.results import ScenarioResult, WhatIf

COLUMNS = (
    "scenario",
    "lines",
    "late_orders",
    "total_tardiness",
    "total_setup",
    "objective",
    "status",
    "bound",
    "comparable",
    "objective_change",
    "setup_weight",
    "changed_jobs",
    "line_names",
    "late_order_names",
    "note",
)


def row(result: ScenarioResult) -> dict[str, object]:
    cells: dict[str, object] = dict.fromkeys(COLUMNS)
    cells |= {"scenario": result.name, "status": result.status, "note": result.note}
    if (plan := result.plan) is None:
        return cells
    weights = tuple(f"{part.product}={part.setup_weight}" for part in plan.products)
    return cells | {
        "lines": len(plan.lines),
        "late_orders": len(plan.late_orders),
        "total_tardiness": plan.total_tardiness,
        "total_setup": plan.total_setup,
        "objective": plan.objective,
        "bound": plan.bound,
        "comparable": result.objective_change is not None,
        "objective_change": result.objective_change,
        "setup_weight": plan.products[0].setup_weight if len(weights) == 1 else weights,
        "changed_jobs": len(result.changes),
        "line_names": plan.lines,
        "late_order_names": plan.late_orders,
    }


def summary(results: Sequence[ScenarioResult]) -> tuple[list[str], list[list[object]]]:
    """The header and rows that people are shown."""
    header = [
        "scenario",
        "lines",
        "late orders",
        "tardiness",
        "setup min",
        "objective",
        "status",
        "against base",
    ]
    rows = []
    for result in results:
        change = (
            result.note
            if result.objective_change is None
            else f"{result.objective_change:+,}".replace("+0", "same")
        )
        rows.append([*list(row(result).values())[: len(header) - 1], change])
    return header, rows


def notices(result: ScenarioResult, base: ScenarioResult) -> list[str]:
    """What the scenario's edits and its solve had to say, that the base's did not."""
    said = [(*each.case.notices, *(each.plan.notices if each.plan else ())) for each in (result, base)]
    known = base.case.notices if result is base else said[1]
    return [notice for notice in dict.fromkeys(said[0]) if notice not in known]


def whatif_text(study: WhatIf) -> str:
    header, rows = summary(study.with_base)
    cells = [header, *([f"{v:,}" if isinstance(v, int) else str(v or "") for v in values] for values in rows)]
    lines = aligned(cells, "<>>>>><<")
    if study.breaking_point:
        lines += ["", f"Breaking point. {study.breaking_point}"]
    return "\n".join(lines)


def whatif_json(study: WhatIf) -> dict[str, object]:
    point = study.breaking_point
    return {
        "scenarios": [
            row(each) | {"changes": [c.to_json() for c in each.changes]} for each in study.scenarios
        ],
        "breaking_point": point and asdict(point) | {"proved": point.proved},
    }
