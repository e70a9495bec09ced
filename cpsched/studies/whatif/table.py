"""A what-if study as rows: for whatif.csv, for JSON and for people."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from datetime import datetime

from cpsched.model.plan import makespan_of
from cpsched.model.settings import by_makespan
from cpsched.model.wording import aligned, listing, stamp
from cpsched.studies.whatif.ends import OrderEnd, ends_in_sum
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
END_COLUMNS = (*ends_in_sum(()), "unplanned_orders", "unplanned_order_names")
ORDER_COLUMNS = ("order", "end", "base_end", "delay", "slack", "base_slack")
_MOST_NAMED = 5
_MAKESPAN_PLACE = COLUMNS.index("total_setup")


def row(result: ScenarioResult) -> dict[str, object]:
    cells: dict[str, object] = dict.fromkeys((*COLUMNS, *END_COLUMNS))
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
        **{name: _stamped(value) for name, value in ends_in_sum(result.ends).items()},
        "unplanned_orders": len(plan.unplanned_orders),
        "unplanned_order_names": plan.unplanned_orders,
    }


def makespans(result: ScenarioResult, results: Sequence[ScenarioResult]) -> dict[str, object]:
    """More cells, if that is the goal of any of the `results`. Then each has a makespan to compare."""
    if not any(by_makespan(each.case.settings) for each in results):
        return {}
    plan = result.plan
    return {"makespan": plan and makespan_of(plan.activities), "makespan_bound": plan and plan.makespan_bound}


def order_row(end: OrderEnd) -> dict[str, object]:
    return {name: _stamped(getattr(end, name)) for name in ORDER_COLUMNS}


def _stamped(value: object) -> object:
    return stamp(value) if isinstance(value, datetime) else value


def _signed(change: object) -> str:
    return "" if change is None else f"{change:+,}" if change else "same"


def end_summary(results: Sequence[ScenarioResult]) -> tuple[list[str], list[list[object]]]:
    """The ends and the slack that people are shown. Changes are in minutes, against the base."""
    header = {
        "scenario": "scenario",
        "later_orders": "end later",
        "earlier_orders": "end earlier",
        "last_end": "last end",
        "last_end_change": "change min",
        "least_slack": "least slack min",
        "least_slack_change": "change min",
        "least_slack_order": "for order",
    }
    if any(result.plan and result.plan.unplanned_orders for result in results):
        header["unplanned_orders"] = "unplanned"
    rows = [
        [_signed(cells[key]) if key.endswith("_change") else cells[key] for key in header]
        for cells in map(row, results)
    ]
    return list(header.values()), rows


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
        change = _signed(result.objective_change) or result.note
        rows.append([*list(row(result).values())[: len(header) - 1], change])
    if results and makespans(results[0], results):
        header.insert(_MAKESPAN_PLACE, "makespan")
        for cells, result in zip(rows, results, strict=True):
            cells.insert(_MAKESPAN_PLACE, makespans(result, results)["makespan"])
    return header, rows


def notices(result: ScenarioResult, base: ScenarioResult) -> list[str]:
    """What the scenario's edits and its solve had to say, that the base's did not."""
    said = [(*each.case.notices, *(each.plan.notices if each.plan else ())) for each in (result, base)]
    known = base.case.notices if result is base else said[1]
    return [notice for notice in dict.fromkeys(said[0]) if notice not in known]


def whatif_text(study: WhatIf) -> str:
    results = study.with_base
    header, rows = summary(results)
    sides = "<".ljust(len(header) - 2, ">") + "<<"
    lines = [*_aligned(header, rows, sides), "", *_aligned(*end_summary(results), "<>><>>><>")]
    if named := [line for result in results for line in _orders_named(result)]:
        lines += ["", *named]
    if study.breaking_point:
        lines += ["", f"Breaking point. {study.breaking_point}"]
    return "\n".join(lines)


def _aligned(header: Sequence[str], rows: Sequence[Sequence[object]], sides: str) -> list[str]:
    cells = [[f"{v:,}" if isinstance(v, int) else str(v or "") for v in values] for values in rows]
    return aligned([header, *cells], sides)


def _orders_named(result: ScenarioResult) -> Iterator[str]:
    moved = sorted(((row.delay, row.order) for row in result.ends if row.delay), key=lambda m: -abs(m[0]))
    groups = {
        "NOT PLANNED": list(result.plan.unplanned_orders if result.plan else ()),
        "later": [f"{order} by {delay:,} min" for delay, order in moved if delay > 0],
        "earlier": [f"{order} by {-delay:,} min" for delay, order in moved if delay < 0],
    }
    for label, names in groups.items():
        more = [f"{len(names) - _MOST_NAMED:,} more"] * (len(names) > _MOST_NAMED)
        yield from [f"{result.name}, {label}: {listing([*names[:_MOST_NAMED], *more])}"] * bool(names)


def whatif_json(study: WhatIf) -> dict[str, object]:
    point = study.breaking_point
    return {
        "scenarios": [
            row(each)
            | makespans(each, study.with_base)
            | {"changes": [c.to_json() for c in each.changes], "orders": list(map(order_row, each.ends))}
            for each in study.scenarios
        ],
        "breaking_point": point and asdict(point) | {"proved": point.proved},
    }
