"""What the writer and the reader of plan.xlsx agree on."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from fractions import Fraction
from typing import Any, get_args

from cpsched.files.plans.json_format import plan_from_json, plan_to_json
from cpsched.model.errors import Fault, InputError, Origin
from cpsched.model.plan import Activity, Kind, Plan

EDITED_SHEET = "Plan (edit here)"
COLUMNS = ("line", "kind", "order", "quantity", "setup_start", "start", "end")
NOTE_COLUMN = "note"
RECORD_SHEET = "cpsched"

_CELL_LENGTH = 8000


@dataclass(frozen=True, kw_only=True)
class Record:
    """What the edited sheet cannot say, kept as JSON on a hidden sheet.

    `outline` is the plan without its activities, and `products` gives each line of the plant its product.
    `ratios` are the quantities that a cell cannot hold exactly; `checksums` are those of the other sheets.
    `issued` is the plan as it was written, which older workbooks lack.
    """

    start: datetime
    outline: Plan
    products: Mapping[str, str] = field(default_factory=dict)
    ratios: Sequence[Fraction] = ()
    checksums: Mapping[str, str] = field(default_factory=dict)
    issued: Plan | None = None

    def to_cells(self) -> list[str]:
        data = plan_to_json(self.outline) | {
            "start": self.start.isoformat(),
            "line_products": dict(self.products),
            "ratios": [ratio.as_integer_ratio() for ratio in self.ratios],
            "seals": dict(self.checksums),
        }
        if issued := self.issued:
            activities = [list(map(_packed, product.activities)) for product in issued.products]
            data["issued"] = {"notices": issued.notices, "activities": activities}
        text = json.dumps(data, separators=(",", ":"))
        # Spreadsheets trim spaces, give "_x0041_" a meaning, and look at how a cell begins.
        text = text.replace(" ", r"\u0020").replace("_x", r"\u005fx")
        return [f"#{text[at : at + _CELL_LENGTH]}" for at in range(0, len(text), _CELL_LENGTH)]

    @classmethod
    def from_cells(cls, cells: Iterable[object], origin: Origin) -> "Record":
        try:
            data = json.loads("".join(str(cell)[1:] for cell in cells))
            outline = plan_from_json(data, origin.file)
            return cls(
                outline=outline,
                issued=_issued(outline, data["issued"]) if "issued" in data else None,
                start=datetime.fromisoformat(data["start"]),
                products={line: str(product) for line, product in data["line_products"].items()},
                ratios=[Fraction(*pair) for pair in data["ratios"]],
                checksums={name: str(text) for name, text in data["seals"].items()},
            )
        except (ValueError, TypeError, KeyError, AttributeError, ZeroDivisionError, RecursionError):
            message = f"this hidden sheet is damaged; copy the sheet '{EDITED_SHEET}' into a new workbook"
            raise InputError(Fault(message, origin)) from None


def _packed(activity: Activity) -> list[object]:
    quantity = None if activity.quantity is None else activity.quantity.as_integer_ratio()
    times = activity.setup_start, activity.start, activity.end
    return [activity.line, activity.kind, activity.order, quantity, *times]


def _unpacked(values: Sequence[Any]) -> Activity:
    line, kind, order, quantity, setup_start, start, end = values
    if kind not in get_args(Kind):
        raise ValueError(kind)
    return Activity(
        line=str(line),
        kind=kind,
        order=None if order is None else str(order),
        quantity=None if quantity is None else Fraction(*quantity),
        setup_start=int(setup_start),
        start=int(start),
        end=int(end),
    )


def _issued(outline: Plan, data: Mapping[str, Any]) -> Plan:
    parts = zip(outline.products, data["activities"], strict=True)
    products = tuple(replace(product, activities=tuple(map(_unpacked, own))) for product, own in parts)
    return replace(outline, products=products, notices=tuple(map(str, data["notices"])))
