"""Reads a case."""

import csv
from fractions import Fraction
from pathlib import Path

from cpsched import case as c
from cpsched.files.cells import parse_moment
from cpsched.files.overrides import with_settings

_TYPES = {"orders": c.Order, "lines": c.Line, "maintenance": c.Stop, "colours": c.Colour, "setups": c.Setup, "rates": c.Rate, "products": c.Product}
_KINDS = {
    **dict.fromkeys(("quantity", "rate", "running_quantity", "pallet", "max_order"), Fraction),
    **dict.fromkeys(("weight", "tolerance", "max_lines", "minutes"), int),
    **dict.fromkeys(("due", "release", "start", "end", "available_from"), parse_moment),
}


def _rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines())) if path.exists() else []


def read_case(path) -> c.Case:
    path, tables = Path(path), {}
    for name, kind in _TYPES.items():
        for row in _rows(path / f"{name}.csv"):
            values = {{"from": "source", "to": "target"}.get(k, k): _KINDS.get(k, str)(v) for k, v in row.items() if v}
            extra = {k: values.pop(k) for k in list(values) if k not in kind.__dataclass_fields__}
            tables[name] = (*tables.get(name, ()), kind(**values, **({"extra": extra} if extra else {})))
    case = c.Case(**tables, name=path.name, sources=tuple(map(str, path.glob("*.csv"))))
    return with_settings(case, {row["setting"]: row["value"] for row in _rows(path / "settings.csv")})
