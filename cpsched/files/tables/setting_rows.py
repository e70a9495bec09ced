"""Settings, from their table or from the command line. Each is a field of one cell."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from cpsched.files.sheets.sheet import Cell
from cpsched.files.tables.catalogue import PRODUCT_SETTINGS, SETTING_ROWS
from cpsched.files.tables.columns import BAD, ColumnReader
from cpsched.files.tables.field import Field, Source, Table
from cpsched.files.tables.headings import recognise
from cpsched.files.tables.log import Log
from cpsched.files.tables.mapping import UserNames
from cpsched.files.tables.schema import Kind
from cpsched.files.tables.stated_units import check_heading_unit, with_cell_units
from cpsched.files.tables.words import is_misspelling, key, keys, shown, tidy
from cpsched.model.case import Case, Product
from cpsched.model.errors import InputError, Origin, unknown
from cpsched.model.settings import Settings
from cpsched.validation.ranges import setting_problems

TYPED = Source(Origin(), separator=",")
"""The source of what is typed in a command, where 1.155 has a decimal point."""

_ALL = (*SETTING_ROWS, *PRODUCT_SETTINGS)
_NAMES = [key(row.name) for row in SETTING_ROWS]
_UNIT = next(row for row in SETTING_ROWS if row.name == "unit")
_DEFAULT_WORDS = keys("now, ahora, auto, derived, default")


def setting_fields(table: Table, names: UserNames, log: Log) -> list[Field]:
    if not table.rows:
        return []
    labels, values = table.fields["setting"], table.fields["value"]
    fields = []
    for index, row in enumerate(table.rows):
        label, unit = tidy(shown(labels.cells[index])), values.units[index] if values.units else ""
        origin = table.source.at(row)
        for field in _field(label, values.cells[index], names, log, origin, labels.heading):
            own = replace(field, source=table.source, heading=values.heading, rows=[row])
            if own.column.kind.has_units:
                own = with_cell_units(own, [[unit]], log)
            elif unit.strip("-"):
                own = replace(own, unit=unit)
                check_heading_unit(own, origin, log)
            fields.append(own)
    return fields


def _field(
    label: str,
    cell: Cell,
    names: UserNames,
    log: Log,
    origin: Origin | None = None,
    column: str | None = None,
) -> Iterator[Field]:
    heading = recognise(label, _ALL, names)
    # Not the horizon in days, but a slip for horizon_days.
    misspelt = (
        heading is not None and heading.unit and is_misspelling(key(label), _NAMES) and label[-1] not in ")]"
    )
    if not label:
        log.fault("the setting has no name", origin, column)
    elif heading is None or misspelt:
        log.fault(unknown("setting", label, [row.name for row in SETTING_ROWS]), origin, column)
    elif heading.column:
        cell = "" if key(shown(cell)) in _DEFAULT_WORDS else cell
        field = Field(
            heading.column,
            TYPED,
            None,
            heading.unit,
            [None],
            [cell],
            chosen=heading.chosen,
            case_unit=names.case_unit,
        )
        check_heading_unit(replace(field, heading=label), origin, log)
        yield field


def read_settings(fields: Iterable[Field], reader: ColumnReader) -> dict[str, Any]:
    """The good values by name; None stands for the default."""
    values: dict[str, Any] = {}
    for field in fields:
        name, known = field.column.name, len(reader.log.faults)
        if field.column.kind is Kind.MOMENT:
            ((value,),) = reader.plain_moments([field], datetime.now(), known="serials")
        else:
            (value,) = reader.values(field)
        if field.source is TYPED:
            reader.log.faults[known:] = [
                replace(fault, message=f"the setting {name}: {fault.message}")
                for fault in reader.log.faults[known:]
            ]
        if value is BAD:
            continue
        problem = _problem(name, value)
        if values.get(name, value) != value:
            problem = f"the setting {name} is given twice, with different values"
        if problem:
            reader.log.faults.append(field.fault(0, problem))
        else:
            values[name] = value
    return values


def own_unit(table: Table | None, names: UserNames) -> str | None:
    """The setting `unit`, which the other settings and tables need first. Its faults are told with theirs."""
    reader = ColumnReader.without_evidence()
    fields = setting_fields(table, names, reader.log) if table else []
    return read_settings([field for field in fields if field.column is _UNIT], reader).get("unit")


def unit_after(given: Mapping[str, object], unit: str | None) -> str | None:
    """The setting `unit`, if these override it."""
    reader = ColumnReader.without_evidence()
    chosen = _given(given, UserNames(reader.log), reader).get("unit", unit)
    return None if chosen is None else str(chosen)


def given_settings(given: Mapping[str, object], unit: str | None, reader: ColumnReader) -> dict[str, Any]:
    """Text is read as a cell would be; a Python value is taken as it is. `unit` is the case's so far."""
    names = UserNames(reader.log)
    names.case_unit = unit_after(given, unit)
    return _given(given, names, reader)


def _given(given: Mapping[str, object], names: UserNames, reader: ColumnReader) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for label, value in given.items():
        text = value if isinstance(value, str) else ""
        for field in _field(label.strip(), text, names, reader.log):
            if isinstance(value, str):
                values |= read_settings([field], reader)
            elif problem := _problem(field.column.name, value):
                reader.log.fault(problem)
            else:
                values[field.column.name] = value
    return values


def _problem(name: str, value: Any) -> str | None:
    if value is None:
        return None
    if name == "start" and isinstance(value, int):
        return f"the setting start must be a date and time such as 2020-11-18 21:15, not {value}"
    try:
        if any(name == column.name for column in PRODUCT_SETTINGS):
            return None if getattr(Product("", **{name: value}), name) > 0 else f"{name} must be above 0"
        return setting_problems(Settings(**{name: value})).get(name)
    except InputError as error:
        return str(error)


def applied(settings: Settings, values: Mapping[str, Any]) -> Settings:
    defaults = Settings()
    own = {name: value for name, value in values.items() if hasattr(defaults, name)}
    return replace(
        settings, **{name: getattr(defaults, name) if value is None else value for name, value in own.items()}
    )


def with_product_settings(case: Case, values: Mapping[str, Any], override: bool) -> Case:
    """Give each product the sizes among the values: with `override`, even over its own."""
    sizes = {column.name: values[column.name] for column in PRODUCT_SETTINGS if values.get(column.name)}
    if not sizes:
        return case
    listed = {row.product for row in case.products}
    rows = [*case.products, *(Product(name) for name in case.product_names if name not in listed)]
    products = [
        replace(row, **{name: size for name, size in sizes.items() if override or getattr(row, name) is None})
        for row in rows
    ]
    return replace(case, products=tuple(products))
