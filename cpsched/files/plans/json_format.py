"""plan.json, out and in. docs/plan.schema.json describes it."""

import json
import math
from dataclasses import asdict
from datetime import datetime
from fractions import Fraction
from typing import Any, get_args

from cpsched.files.plans.json_members import (
    NEEDED,
    Expected,
    Keys,
    Members,
    as_flag,
    as_list,
    as_number,
    as_object,
    as_text,
    as_whole,
    one_of,
)
from cpsched.model.calendars import has_calendar, open_time
from cpsched.model.case import Case
from cpsched.model.errors import Fault, InputError, Origin
from cpsched.model.plan import Activity, Kind, Plan, ProductPlan, Statistics, Status
from cpsched.model.unplanned import planned_part
from cpsched.report.entry import state_of

FORMAT = 1
LONGEST = 10**9
"""Minutes either side of the start: about as far as a calendar date reaches."""


def plan_to_json(plan: Plan, case: Case | None = None) -> dict[str, Any]:
    """With the case, each job also carries its order's due minute and extra columns, and the
    plan what it needs of units, moulds and calendars to be read alone.
    """
    case = case and planned_part(case.anchored(plan.start), plan)
    return {
        "format": FORMAT,
        "start": plan.start and plan.start.isoformat(timespec="minutes"),
        **({"unit": case.settings.unit} if case and case.settings.unit else {}),
        "unplanned_orders": list(plan.unplanned_orders),
        "unplanned_reasons": dict(plan.unplanned_reasons),
        "lines_given": plan.lines_given,
        "notices": list(plan.notices),
        "costs": dict(plan.costs),
        "made": {order: _exactly(quantity) for order, quantity in plan.made.items()},
        "states_figures": plan.states_figures,
        "case_checksums": list(plan.case_checksums),
        "statistics": asdict(plan.statistics),
        "products": [_product_to_json(product, case) for product in plan.products],
    }


def plan_json_bytes(plan: Plan, case: Case | None = None) -> bytes:
    return (_laid_out(plan_to_json(plan, case), "") + "\n").encode("ascii")


def _laid_out(value: object, indent: str) -> str:
    """One activity to a line, so that the file can be read, searched and compared."""
    inner = indent + " "
    if isinstance(value, dict) and ("products" in value or "activities" in value):
        members = (f"{inner}{json.dumps(key)}: {_laid_out(member, inner)}" for key, member in value.items())
        return "{\n" + ",\n".join(members) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n" + ",\n".join(inner + _laid_out(item, inner) for item in value) + f"\n{indent}]"
    return json.dumps(value)


def _product_to_json(product: ProductPlan, case: Case | None) -> dict[str, Any]:
    activities = [_activity_to_json(activity, case) for activity in product.activities]
    keys = _PRODUCT_KEYS | ({} if product.makespan is None else _MAKESPAN_KEYS)
    return {key: _plain(getattr(product, key)) for key in keys} | {"activities": activities}


def _activity_to_json(activity: Activity, case: Case | None) -> dict[str, Any]:
    result, quantity = {key: _plain(getattr(activity, key)) for key in _ACTIVITY_KEYS}, activity.quantity
    if quantity is not None and isinstance(exact := _exactly(quantity), str):
        result["quantity_exact"] = exact
    if case and activity.order is not None and (order := case.order_named.get(activity.order)):
        result |= {"due": case.due_minute(order), "extra": dict(order.extra)}
    if case and case.moulds:
        result["mould"] = state_of(case, activity).mould
    if case and has_calendar(case) and activity.setup is not None:
        end = open_time(case, activity.line).finish(activity.setup_start, activity.setup)
        result["setup_end"] = min(end, activity.start)
    return result


def _plain(value: object) -> Any:
    """Tuples as lists, and a quantity as the nearest number."""
    if type(value) is Fraction:
        return value.numerator if value.denominator == 1 else float(value)
    return list(map(_plain, value)) if isinstance(value, tuple) else value


def _exactly(quantity: Fraction) -> int | float | str:
    """A number where its digits are exact, or else a ratio."""
    number: int | float = _plain(quantity)
    return number if isinstance(number, int) or as_number(number) == quantity else str(quantity)


def plan_from_json(data: object, file: str | None = None) -> Plan:
    """InputError names every fault by its path, such as products[0].activities[3].end."""
    faults: list[str] = []
    top = Members(data, "", faults)
    version = top.get("format", as_whole, FORMAT)
    if not 1 <= version <= FORMAT:
        message = f"the plan has format {version}, and this cpsched reads format {FORMAT}"
        raise InputError(Fault(message + ("; install a newer one" if version > FORMAT else ""), Origin(file)))
    plan = Plan(
        start=top.get("start", _moment, None),
        notices=top.get("notices", _texts, ()),
        unplanned_orders=top.get("unplanned_orders", _texts, ()),
        unplanned_reasons=top.get("unplanned_reasons", _reasons, {}),
        lines_given=top.get("lines_given", as_flag, False),
        costs=top.get("costs", _costs, {}),
        made=top.get("made", _made, {}),
        case_checksums=top.get("case_checksums", _texts, ()),
        states_figures=top.get("states_figures", as_flag, True),
        statistics=_statistics(Members(top.get("statistics", as_object, {}), "statistics", faults)),
        products=tuple(map(_product, top.objects("products"))),
    )
    if faults:
        raise InputError(Fault(fault, Origin(file)) for fault in faults)
    return plan


def _statistics(members: Members) -> Statistics:
    return Statistics(
        seconds=float(members.get("seconds", as_number, Fraction(0))),
        variables=members.get("variables", as_whole, 0),
        constraints=members.get("constraints", as_whole, 0),
        interrupted=members.get("interrupted", as_flag, False),
    )


def _product(members: Members) -> ProductPlan:
    values = members.read(_PRODUCT_KEYS | _MAKESPAN_KEYS)
    return ProductPlan(**values, activities=tuple(map(_activity, members.objects("activities"))))


def _activity(members: Members) -> Activity:
    values, exact = members.read(_ACTIVITY_KEYS), members.get("quantity_exact", _ratio, None)
    if exact is not None and values["quantity"] is not None and float(exact) == float(values["quantity"]):
        values["quantity"] = exact  # Only while they agree: an edit of `quantity` wins.
    return Activity(**values)


def _bound(value: object) -> int:
    return math.floor(as_number(value))


def _minute(value: object) -> int:
    minute = as_whole(value)
    if abs(minute) > LONGEST:
        raise Expected(f"within {LONGEST:,} minutes of the start")
    return minute


def _ratio(value: object) -> Fraction:
    parts = as_text(value).split("/")
    if len(parts) > 2 or not all(part.isdecimal() and len(part) < 100 and int(part) for part in parts):
        raise Expected('a ratio such as "1000/3"')
    return Fraction(*map(int, parts))


def _moment(value: object) -> datetime:
    try:
        moment = datetime.fromisoformat(as_text(value))
    except ValueError:
        moment = None
    if moment is None or moment.tzinfo:
        raise Expected('a time on the plant\'s clock such as "2020-11-18T21:15"')
    return moment


def _texts(value: object) -> tuple[str, ...]:
    if not isinstance(value, list) or not all(isinstance(item, str) for item in value):
        raise Expected("a list of texts in quotes")
    return tuple(value)


def _pairs(value: object) -> tuple[tuple[str, str], ...]:
    pairs = as_list(value)
    if not all(isinstance(pair, list) and list(map(type, pair)) == [str, str] for pair in pairs):
        raise Expected("a list of [colour, line] pairs")
    return tuple((colour, line) for colour, line in pairs)


def _costs(value: object) -> dict[str, float]:
    try:
        return {kind: float(as_number(amount)) for kind, amount in as_object(value).items()}
    except Expected:
        raise Expected("an object of amounts") from None


def _reasons(value: object) -> dict[str, str]:
    try:
        return {order: as_text(reason) for order, reason in as_object(value).items()}
    except Expected:
        raise Expected("an object of texts in quotes") from None


def _made(value: object) -> dict[str, Fraction]:
    try:
        amounts = as_object(value).items()
        return {order: (_ratio if isinstance(made, str) else as_number)(made) for order, made in amounts}
    except Expected:
        raise Expected("an object of quantities") from None


_PRODUCT_KEYS: Keys = {
    "product": (as_text, ""),
    "status": (one_of(get_args(Status)), NEEDED),
    "objective": (as_whole, NEEDED),
    "bound": (_bound, None),
    "total_completion": (as_whole, NEEDED),
    "total_setup": (as_whole, NEEDED),
    "setup_weight": (as_whole, NEEDED),
    "total_tardiness": (as_whole, NEEDED),
    "lateness": (as_whole, 0),
    "lateness_bound": (as_whole, 0),
    "late_orders": (_texts, ()),
    "moved_jobs": (as_whole, 0),
    "lines": (_texts, NEEDED),
    "opened_lines": (_texts, ()),
    "lines_proved": (as_flag, False),
    "colour_map": (_pairs, ()),
    "found_by": (_texts, ()),
    "bound_by": (_texts, ()),
    "lateness_bound_by": (_texts, ()),
}
_MAKESPAN_KEYS: Keys = {
    "makespan": (as_whole, None),
    "makespan_bound": (_bound, None),
    "makespan_bound_by": (_texts, ()),
}
_ACTIVITY_KEYS: Keys = {
    "line": (as_text, NEEDED),
    "kind": (one_of(get_args(Kind)), NEEDED),
    "order": (as_text, None),
    "quantity": (as_number, None),
    "setup_start": (_minute, NEEDED),
    "start": (_minute, NEEDED),
    "end": (_minute, NEEDED),
    "setup": (_minute, None),
    "reference": (as_text, None),
    "colour": (as_text, None),
}
