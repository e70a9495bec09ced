"""Reads a case from a workbook, a folder of CSV files, or a public benchmark file."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from cpsched.files.atomic import Location
from cpsched.files.cases.advice import advise
from cpsched.files.cases.filled_in import run_sheets_in, with_run_sheets
from cpsched.files.cases.overrides import with_settings
from cpsched.files.cases.public_sets import public_case
from cpsched.files.sheets.sheet import Sheet
from cpsched.files.tables import finding, units
from cpsched.files.tables.assembly import assemble
from cpsched.files.tables.catalogue import (
    COLOURS,
    JOBS,
    LINES,
    MAPPING,
    MOULDS,
    ORDERS,
    PROGRESS,
    RATES,
    REPAIRS,
    SETTINGS,
    SETUPS,
    TABLES,
)
from cpsched.files.tables.columns import ColumnReader
from cpsched.files.tables.context import Context
from cpsched.files.tables.conventions import BareTimes, Choices, Conventions, DateOrder, DecimalMark
from cpsched.files.tables.cutting import cut_table
from cpsched.files.tables.field import Table
from cpsched.files.tables.log import Log
from cpsched.files.tables.mapping import UserNames
from cpsched.files.tables.name_pairs import name_pairs
from cpsched.files.tables.order_columns import tell_of_pins_and_weights
from cpsched.files.tables.own_columns import report_unread_lines
from cpsched.files.tables.schema import Kind, Schema
from cpsched.files.tables.setting_rows import (
    applied,
    given_settings,
    own_unit,
    read_settings,
    setting_fields,
    unit_after,
    with_product_settings,
)
from cpsched.model.case import Case, with_notices
from cpsched.model.errors import Fault, InputError, Origin
from cpsched.model.settings import Settings
from cpsched.validation import case_faults, raise_any
from cpsched.validation.likely_mistakes import idle_rules


def read_case(
    path: Location,
    *,
    orders: Location | None = None,
    progress: Location | None = None,
    settings: Mapping[str, object] | None = None,
    mapping: Mapping[str, str] | Location | None = None,
    decimal: DecimalMark | None = None,
    dates: DateOrder | None = None,
    times: BareTimes | None = None,
    encoding: str | None = None,
    validate: bool = True,
) -> Case:
    """Read a case from its files, and check it.

    Args:
        path: A workbook, a folder of CSV files, or a public benchmark file.
        orders: A file whose orders replace the case's own.
        progress: For `replan`, a file with that table, or a plan.xlsx with its run sheets filled in.
        settings: Settings that override the case's, as for `with_settings`.
        mapping: Our name for each of your sheets, columns and settings, or a file that lists them.
        decimal: The decimal mark, where `1.155` has two readings.
        dates: Whether the day or the month is first, where `02/03/2026` has two readings.
        times: Whether a bare number such as 44155 is a spreadsheet's date or minutes from the start.
        encoding: The code page of text that is not Unicode.
        validate: Whether to hold the rows against each other. Cells are always checked.

    Returns:
        The case, with quantities and rates in its `unit`, or else in thousand pieces and pieces a minute.
        Its `notices` say what was skipped, converted or inferred.

    Raises:
        InputError: With every fault and its file, sheet, row and column.
    """
    choices, mappings = Choices(decimal, dates, times, encoding), [] if mapping is None else [mapping]
    return read_logged(Path(path), orders, settings or {}, mappings, choices, validate, Log(), progress)


def read_logged(
    path: Path,
    orders: Location | None,
    settings: Mapping[str, object],
    mappings: Sequence[Mapping[str, str] | Location],
    choices: Choices,
    validate: bool,
    log: Log,
    progress: Location | None = None,
) -> Case:
    """As `read_case`. The log tells how the files were read, even after an InputError."""
    encoding = choices.encoding
    reader = ColumnReader(Conventions(choices, log), log)
    sheets = finding.sheets_at(path, encoding)
    case, tables = public_case(path, sheets) if orders is None else None, list[Table]()
    if case is not None and progress is not None:
        raise InputError(Fault("a benchmark file takes no progress; convert it to a case", Origin(str(path))))
    if case is None:
        names, sources = _user_names(mappings, sheets, encoding, log)
        run_sheets = [] if progress is None else run_sheets_in(Path(progress), encoding)
        given = {
            schema: finding.single_table(Path(file), schema, names, encoding, log)
            for schema, file in ((ORDERS, orders), (PROGRESS, None if run_sheets else progress))
            if file is not None
        }
        found = _found(path, sheets, given, names, log)
        sources += [sheet.origin.file for sheet in found.values() if sheet.origin.file]
        tables = _tables(found, names, settings, log)
        _report_empty(tables, log)
        case = _case(tables, names, settings, reader)
        if len(tables) < len(found) or not case.lines or ORDERS not in found:
            raise_any(_in_order(log.faults))  # With a table missing, the checks across tables only echo that.
        if run_sheets:
            if case.progress:
                log.leave_out("the progress comes from another file", found[PROGRESS].origin)
            case = with_run_sheets(case, run_sheets, reader)
            sources.append(str(progress))
        elif PROGRESS in given and not case.progress and not log.faults:
            if not any(table.schema is PROGRESS and table.fields for table in tables):
                log.fault("is empty, without even a header", given[PROGRESS].origin)
            log.notice("has no rows, so the floor is taken to have followed the plan", given[PROGRESS].origin)
        names.report_unused()
        name = path.resolve().name if path.is_dir() else path.stem
        case = replace(case, name=name, sources=tuple(dict.fromkeys(sources)))
    else:
        case = with_settings(case, settings)
    return _checked(case, case_faults(case) if validate else [], tables, log)


def _user_names(
    mappings: Iterable[Mapping[str, str] | Location], sheets: list[Sheet], encoding: str | None, log: Log
) -> tuple[UserNames, list[str]]:
    """The user's names, and the files that they came from."""
    names, tables = UserNames(log), []
    for mapping in mappings:
        if isinstance(mapping, Mapping):
            for name, meaning in mapping.items():
                names.add(name, meaning)
        else:
            tables.append(finding.single_table(Path(mapping), MAPPING, names, encoding, log))
    tables += finding.mapping_sheets(sheets)
    for sheet in tables:
        for name, meaning, origin in name_pairs(sheet, MAPPING, log):
            names.add(name, meaning, origin)
    return names, [sheet.origin.file for sheet in tables if sheet.origin.file]


def _found(
    path: Path, sheets: list[Sheet], given: dict[Schema, Sheet], names: UserNames, log: Log
) -> dict[Schema, Sheet]:
    found = finding.assign(sheets, names, log, given)
    finding.report_unopened(path, found, log)
    if ORDERS in given and JOBS in found:
        log.leave_out("left out, since the orders come from another file", found.pop(JOBS).origin)
    _require_tables(path, sheets, [schema.name for schema in (ORDERS, LINES) if schema not in found], log)
    return {schema: found[schema] for schema in TABLES if schema in found}


def _tables(
    found: dict[Schema, Sheet], names: UserNames, given: Mapping[str, object], log: Log
) -> list[Table]:
    """The settings and the moulds come first, as they say what the other tables' columns mean.

    A sheet of repairs in a case without moulds is the user's own, and is taken out of `found`.
    """
    tables = {
        schema: cut_table(found[schema], schema, names, log)
        for schema in (SETTINGS, MOULDS)
        if schema in found
    }
    unit = own_unit(tables.get(SETTINGS), names)
    names.case_unit = unit_after(given, unit)
    if unit and units.factor(unit, Kind.QUANTITY, names.case_unit) != 1:
        new = Kind.QUANTITY.unit(names.case_unit)
        log.notice(
            f"numbers that state no unit are now read in {new}, not converted from {unit}",
            found[SETTINGS].origin,
        )
    moulds = tables.get(MOULDS)
    has_moulds = bool(moulds.rows) if moulds else MOULDS in found
    if not has_moulds and REPAIRS in found and _has_rows(repairs := found.pop(REPAIRS)):
        log.leave_out("is not read as the table repairs, since the case has no moulds", repairs.origin)
    context = Context(has_moulds=has_moulds, has_rates=RATES in found)
    for schema, sheet in found.items():
        if schema not in tables:
            tables[schema] = cut_table(sheet, schema, names, log, context)
        if table := tables[schema]:
            context = context.knowing(table)
            report_unread_lines(table, names, context, log)
    log.tables.sort(key=lambda table: (MAPPING, *TABLES).index(table.schema))
    if any(tables.get(schema, True) is None for schema in (MOULDS, RATES)):
        raise_any(_in_order(log.faults))  # Or every line would be said to lack a rate.
    return [table for schema in found if (table := tables[schema])]


def _has_rows(sheet: Sheet) -> bool:
    try:
        return sum(map(any, sheet.load().rows)) > 1
    except InputError:
        return True


def _require_tables(path: Path, sheets: list[Sheet], missing: list[str], log: Log) -> None:
    if missing and len(sheets) == 1 and not path.is_dir() and sheets[0].origin.sheet is None:
        cure = "a case needs orders and lines: give their folder, or a plant and --orders"
        message = f"is one table, and {cure}" if any(sheets[0].load().rows) else "is empty"
        raise_any([Fault(message, Origin(str(path)))])
    for name in missing:
        wanted = f"file {name}.csv" if path.is_dir() else f"sheet {name}"
        among = ", ".join(sheet.name for sheet in sheets[:20])
        cure = f' among {among}; if it has another name, give --map "ITS NAME={name}"' if sheets else ""
        log.fault(f"there is no {wanted}{cure}", Origin(str(path)))


def _report_empty(tables: list[Table], log: Log) -> None:
    for table in (table for table in tables if not table.rows):
        if table.schema is LINES or (table.schema is ORDERS and not table.fields):
            log.fault(f"the table {table.schema.name} is empty", table.source.origin)
        elif table.schema is ORDERS:
            log.notice("there are no orders", table.source.origin)
        elif table.schema in (COLOURS, SETUPS):
            log.notice(f"is empty, so the default {table.schema.name} apply", table.source.origin)
        elif not table.fields and table.source.separator:
            log.notice("is empty, without even a header", table.source.origin)


def _case(tables: list[Table], names: UserNames, given: Mapping[str, object], reader: ColumnReader) -> Case:
    own = [
        field
        for table in tables
        if table.schema is SETTINGS
        for field in setting_fields(table, names, reader.log)
    ]
    tables = [table for table in tables if table.schema is not SETTINGS]
    for field in (*own, *(field for table in tables for field in table.fields.values())):
        reader.conventions.observe(field)
    for table in tables:
        for cells in table.extra.values():
            reader.conventions.observe_dates(cells, table.source)
    overrides = given_settings(given, names.case_unit, reader)
    values = read_settings([field for field in own if field.column.name not in overrides], reader)
    settings = applied(Settings(), values | overrides)
    rows: dict[str, Any] = {"orders": (), "lines": ()}
    rows |= assemble(tables, reader, settings.start or datetime.now())
    for table in tables:
        if table.schema is ORDERS:
            tell_of_pins_and_weights(table, rows["orders"], reader.log)
    case = with_product_settings(Case(**rows, settings=settings), values, override=False)
    advise(case, tables, values | overrides, reader.log)
    return with_product_settings(case, overrides, override=True)


def _checked(case: Case, faults: list[Fault], tables: list[Table], log: Log) -> Case:
    """A cell that could not be read gets no second fault for its stand-in."""
    unread = {(fault.origin, fault.column) for fault in log.faults if fault.origin and fault.origin.row}
    across = [_as_headed(fault, tables) for fault in faults]
    found = log.faults + [fault for fault in across if (fault.origin, fault.column) not in unread]
    raise_any(_with_hints(_in_order(found), tables))
    for warning in idle_rules(case):
        log.notice(warning.message, warning.origin, warning.column, like=f"idle {warning.column}")
    return with_notices(case, tuple(log.notices()))


def _with_hints(faults: list[Fault], tables: list[Table]) -> list[Fault]:
    """A column's likely cure goes with its first fault."""
    hints = {
        (table.source.origin, table.fields[name].heading): hint
        for table in tables
        for name, hint in table.hints.items()
    }
    for index, fault in enumerate(faults):
        if fault.origin and (hint := hints.pop((replace(fault.origin, row=None), fault.column), None)):
            faults[index] = replace(fault, message=f"{fault.message}; {hint}")
    return faults


def _as_headed(fault: Fault, tables: list[Table]) -> Fault:
    """The fault, with its column as the user's file heads it."""
    for table in tables:
        field = table.fields.get(fault.column or "")
        if field and field.heading and fault.origin and table.source.at(fault.origin.row) == fault.origin:
            return replace(fault, column=field.heading)
    return fault


def _in_order(faults: list[Fault]) -> list[Fault]:
    """Sheet by sheet, from the top down."""
    places = [fault.origin or Origin() for fault in faults]
    rank = {sheet: number for number, sheet in enumerate(dict.fromkeys((at.file, at.sheet) for at in places))}
    pairs = sorted(
        zip(places, faults, strict=True),
        key=lambda pair: (rank[pair[0].file, pair[0].sheet], pair[0].row or 0),
    )
    return [fault for _, fault in pairs]
