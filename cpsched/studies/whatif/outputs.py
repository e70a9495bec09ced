"""A what-if study as files: the tables, the page, and each scenario's plan beside them."""

from collections.abc import Collection, Mapping, Sequence

from cpsched.files.atomic import Location, require_writable, write_files
from cpsched.files.plans.writer import PLAN_FILES, plan_files
from cpsched.files.safe_text import csv_bytes
from cpsched.model.wording import yes_or_no
from cpsched.studies.whatif.page import whatif_page
from cpsched.studies.whatif.results import WhatIf
from cpsched.studies.whatif.scenario import folder_names
from cpsched.studies.whatif.table import COLUMNS, END_COLUMNS, ORDER_COLUMNS, makespans, order_row, row

_TABLE, _ORDERS, _PAGE = "whatif.csv", "whatif-orders.csv", "whatif.html"


def require_room(folder: Location, names: Sequence[str], protect: Collection[Location]) -> None:
    plans = [f"{place}/{file}" for place in folder_names(names) for file in PLAN_FILES]
    require_writable(folder, [_TABLE, _ORDERS, _PAGE, *plans], protect)


def write_whatif(study: WhatIf, folder: Location, protect: Collection[Location]) -> None:
    names = [result.name for result in study.with_base]
    places = dict(zip(names, folder_names(names), strict=True))
    rows = [
        row(result) | makespans(result, study.with_base) | {"folder": result.plan and places[result.name]}
        for result in study.scenarios
    ]
    orders = [{"scenario": each.name, **order_row(end)} for each in study.scenarios for end in each.ends]
    files: dict[str, bytes | None] = {
        _TABLE: _csv([*COLUMNS, "folder", *END_COLUMNS, *makespans(study.base, study.with_base)], rows),
        _ORDERS: _csv(["scenario", *ORDER_COLUMNS], orders),
    }
    for result in study.with_base:
        if result.plan is None:  # An earlier study's plan must not pass for this one's.
            files |= dict.fromkeys(f"{places[result.name]}/{name}" for name in PLAN_FILES)
        else:
            files |= plan_files(result.case, result.plan, places[result.name])
    files[_PAGE] = whatif_page(study, places)
    write_files(folder, files, protect)


def _csv(columns: Sequence[str], rows: Sequence[Mapping[str, object]]) -> bytes:
    return csv_bytes(columns, [[_cell(cells[name]) for name in columns] for cells in rows])


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return yes_or_no(value)
    return ", ".join(value) if isinstance(value, tuple) else value
