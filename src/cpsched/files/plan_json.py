"""plan.json, out and in. docs/plan.schema.json describes it."""

import json
import math
from collections.abc import Callable
from dataclasses import asdict
from datetime import datetime
from fractions import Fraction
from typing import Any, TypeVar, get_args

from cpsched.case import Case
from cpsched.errors import Fault, InputError, Origin
from cpsched.plan import Activity, Kind, Plan, ProductPlan, Statistics, Status

FORMAT = 1
LONGEST = 10**9
"""Minutes either side of the start: about as far as a calendar date reaches."""

T = TypeVar("T")


def plan_to_json(plan: Plan, case: Case | None = None) -> dict[str, Any]:
    """With the case, each job also carries its order's due minute and extra columns."""
    case = case and case.anchored(plan.start)
    return {
        "format": FORMAT,
        "start": plan.start and plan.start.isoformat(timespec="minutes"),
        "notices": list(plan.notices),
        "costs": dict(plan.costs),
        "made": {order: _exactly(quantity) for order, quantity in plan.made.items()},
        "states_figures": plan.states_figures,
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
    return {
        "product": product.product,
        "status": product.status,
        "objective": product.objective,
        "bound": product.bound,
        "total_completion": product.total_completion,
        "total_setup": product.total_setup,
        "setup_weight": product.setup_weight,
        "total_tardiness": product.total_tardiness,
        "lateness": product.lateness,
        "lateness_bound": product.lateness_bound,
        "late_orders": list(product.late_orders),
        "moved_jobs": product.moved_jobs,
        "lines": list(product.lines),
        "opened_lines": list(product.opened_lines),
        "lines_proved": product.lines_proved,
        "colour_map": [list(pair) for pair in product.colour_map],
        "activities": [_activity_to_json(activity, case) for activity in product.activities],
    }


def _activity_to_json(activity: Activity, case: Case | None) -> dict[str, Any]:
    quantity = activity.quantity
    result: dict[str, Any] = {
        "line": activity.line,
        "kind": activity.kind,
        "order": activity.order,
        "quantity": None if quantity is None else _nearest(quantity),
        "setup_start": activity.setup_start,
        "start": activity.start,
        "end": activity.end,
        "setup": activity.setup,
        "reference": activity.reference,
        "colour": activity.colour,
    }
    if quantity is not None and isinstance(exact := _exactly(quantity), str):
        result["quantity_exact"] = exact
    if case and activity.order is not None and (order := case.order_named.get(activity.order)):
        result |= {"due": case.due_minute(order), "extra": dict(order.extra)}
    return result


def _nearest(quantity: Fraction) -> int | float:
    return int(quantity) if quantity.denominator == 1 else float(quantity)


def _exactly(quantity: Fraction) -> int | float | str:
    """A number where its digits are exact, or else a ratio."""
    number = _nearest(quantity)
    return number if _number(number) == quantity else str(quantity)


def plan_from_json(data: object, file: str | None = None) -> Plan:
    """InputError names every fault by its path, such as products[0].activities[3].end."""
    faults: list[str] = []
    top = _Members(data, "", faults)
    version = top.get("format", _whole, FORMAT)
    if not 1 <= version <= FORMAT:
        message = f"the plan has format {version}, and this cpsched reads format {FORMAT}"
        raise InputError(Fault(message + ("; install a newer one" if version > FORMAT else ""), Origin(file)))
    plan = Plan(
        start=top.get("start", _moment, None),
        notices=top.get("notices", _texts, ()),
        costs=top.get("costs", _costs, {}),
        made=top.get("made", _made, {}),
        states_figures=top.get("states_figures", _flag, True),
        statistics=_statistics(_Members(top.get("statistics", _object, {}), "statistics", faults)),
        products=tuple(map(_product, top.objects("products"))),
    )
    if faults:
        raise InputError(Fault(fault, Origin(file)) for fault in faults)
    return plan


def _statistics(members: "_Members") -> Statistics:
    return Statistics(
        seconds=float(members.get("seconds", _number, Fraction(0))),
        variables=members.get("variables", _whole, 0),
        constraints=members.get("constraints", _whole, 0),
        interrupted=members.get("interrupted", _flag, False),
    )


def _product(members: "_Members") -> ProductPlan:
    return ProductPlan(
        product=members.get("product", _text, ""),
        status=members.need("status", _one_of(get_args(Status))),
        objective=members.need("objective", _whole),
        bound=members.get("bound", _bound, None),
        total_completion=members.need("total_completion", _whole),
        total_setup=members.need("total_setup", _whole),
        setup_weight=members.need("setup_weight", _whole),
        total_tardiness=members.need("total_tardiness", _whole),
        lateness=members.get("lateness", _whole, 0),
        lateness_bound=members.get("lateness_bound", _whole, 0),
        late_orders=members.get("late_orders", _texts, ()),
        moved_jobs=members.get("moved_jobs", _whole, 0),
        lines=members.need("lines", _texts),
        opened_lines=members.get("opened_lines", _texts, ()),
        lines_proved=members.get("lines_proved", _flag, False),
        colour_map=members.get("colour_map", _pairs, ()),
        activities=tuple(map(_activity, members.objects("activities"))),
    )


def _activity(members: "_Members") -> Activity:
    kind = members.need("kind", _one_of(get_args(Kind)))
    quantity = members.get("quantity", _number, None)
    exact = members.get("quantity_exact", _ratio, None)
    if exact is not None and quantity is not None and float(exact) == float(quantity):
        quantity = exact  # Only while they agree: an edit of `quantity` wins.
    return Activity(
        line=members.need("line", _text),
        kind=kind,
        order=members.get("order", _text, None),
        quantity=quantity,
        setup_start=members.need("setup_start", _minute),
        start=members.need("start", _minute),
        end=members.need("end", _minute),
        setup=members.get("setup", _minute, None),
        reference=members.get("reference", _text, None),
        colour=members.get("colour", _text, None),
    )


class _Members:
    """One JSON object. Faults are collected, so that all are reported at once."""

    def __init__(self, data: object, path: str, faults: list[str]) -> None:
        self._data = data if isinstance(data, dict) else None
        self._prefix = f"{path}." if path else ""
        self._faults = faults
        if self._data is None:
            faults.append(f"{path or 'a plan'} must be an object, not {_shown(data)}")

    def get(self, key: str, read: Callable[[Any], T], default: T) -> T:
        if self._data is None or self._data.get(key) is None:
            return default
        try:
            return read(self._data[key])
        except _Expected as expected:
            self._faults.append(f"{self._prefix}{key} must be {expected}, not {_shown(self._data[key])}")
            return default

    def need(self, key: str, read: Callable[[Any], Any]) -> Any:
        """None after a fault."""
        if self._data is not None and self._data.get(key) is None:
            self._faults.append(f"{self._prefix}{key} is missing")
        return self.get(key, read, None)

    def objects(self, key: str) -> list["_Members"]:
        items = enumerate(self.need(key, _list) or ())
        return [_Members(item, f"{self._prefix}{key}[{index}]", self._faults) for index, item in items]


class _Expected(Exception):
    """What a value should have been."""


def _shown(value: object) -> str:
    text = json.dumps(value, default=repr, ensure_ascii=False)
    return text if len(text) <= 40 else text[:37] + "..."


def _of_type(kind: type[T], expected: str) -> Callable[[object], T]:
    def read(value: object) -> T:
        if not isinstance(value, kind):
            raise _Expected(expected)
        return value

    return read


_text = _of_type(str, "text in quotes")
_flag = _of_type(bool, "true or false")
_list = _of_type(list, "a list")
_object = _of_type(dict, "an object")


def _one_of(choices: tuple[str, ...]) -> Callable[[object], object]:
    def read(value: object) -> object:
        if value not in choices:
            raise _Expected(" or ".join(f'"{choice}"' for choice in choices))
        return value

    return read


def _number(value: object) -> Fraction:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e100:
        raise _Expected("a number")
    return Fraction(str(value))


def _whole(value: object) -> int:
    number = _number(value)
    if number.denominator != 1:
        raise _Expected("a whole number")
    return int(number)


def _bound(value: object) -> int:
    return math.floor(_number(value))


def _minute(value: object) -> int:
    minute = _whole(value)
    if abs(minute) > LONGEST:
        raise _Expected(f"within {LONGEST:,} minutes of the start")
    return minute


def _ratio(value: object) -> Fraction:
    parts = _text(value).split("/")
    if len(parts) > 2 or not all(part.isdecimal() and len(part) < 100 and int(part) for part in parts):
        raise _Expected('a ratio such as "1000/3"')
    return Fraction(*map(int, parts))


def _moment(value: object) -> datetime:
    try:
        moment = datetime.fromisoformat(_text(value))
    except ValueError:
        moment = None
    if moment is None or moment.tzinfo:
        raise _Expected('a time on the plant\'s clock such as "2020-11-18T21:15"')
    return moment


def _texts(value: object) -> tuple[str, ...]:
    if not isinstance(value, list) or not all(isinstance(item, str) for item in value):
        raise _Expected("a list of texts in quotes")
    return tuple(value)


def _pairs(value: object) -> tuple[tuple[str, str], ...]:
    pairs = _list(value)
    if not all(isinstance(pair, list) and list(map(type, pair)) == [str, str] for pair in pairs):
        raise _Expected("a list of [colour, line] pairs")
    return tuple((colour, line) for colour, line in pairs)


def _costs(value: object) -> dict[str, float]:
    try:
        return {kind: float(_number(amount)) for kind, amount in _object(value).items()}
    except _Expected:
        raise _Expected("an object of amounts") from None


def _made(value: object) -> dict[str, Fraction]:
    try:
        amounts = _object(value).items()
        return {order: (_ratio if isinstance(made, str) else _number)(made) for order, made in amounts}
    except _Expected:
        raise _Expected("an object of quantities") from None
