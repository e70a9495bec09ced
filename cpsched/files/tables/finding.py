"""Which sheet, or which file of a folder, is which table."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

from cpsched.files.sheets.file_kinds import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, open_sheets
from cpsched.files.sheets.sheet import Grid, Sheet
from cpsched.files.tables.body import unmerged
from cpsched.files.tables.catalogue import LINES, MAPPING, ORDERS, SETUPS, TABLES
from cpsched.files.tables.header import Header, find_header
from cpsched.files.tables.log import Log
from cpsched.files.tables.mapping import IGNORE, UserNames
from cpsched.files.tables.schema import Schema
from cpsched.files.tables.words import is_misspelling, key, keys
from cpsched.model.errors import Fault, InputError, Origin

_BY_NAME = {schema.name: schema for schema in (*TABLES, MAPPING)}
_NOT_DATA = keys(
    "notes, notas, readme, léeme, help, ayuda, instructions, instrucciones, license, plan, colour map"
)


def sheets_at(path: Path, encoding: str | None) -> list[Sheet]:
    """The sheets of a file, or the files of a folder as sheets."""
    try:
        if not path.is_dir():
            return open_sheets(path, encoding)
        files = sorted(file for file in path.iterdir() if not file.name.startswith((".", "~$")))
        files = [file for file in files if file.suffix.lower() in TEXT_SUFFIXES + WORKBOOK_SUFFIXES]
    except OSError as error:
        raise InputError(Fault(f"cannot be read: {error.strerror}", Origin(str(path)))) from None
    return [_file_as_sheet(file, encoding) for file in files]


def _file_as_sheet(file: Path, encoding: str | None) -> Sheet:
    @cache
    def load() -> Grid:
        sheets = open_sheets(file, encoding)
        named = [sheet for sheet in sheets if key(sheet.name) == key(file.stem)]
        grids = [grid for sheet in named or sheets if (grid := sheet.load()).rows]
        if len(grids) > 1:
            message = "has several sheets; give it as the case or with --orders, not as one table of a folder"
            raise InputError(Fault(message, Origin(str(file))))
        return grids[0] if grids else Grid([])

    return Sheet(file.stem, Origin(str(file)), load)


def mapping_sheets(sheets: list[Sheet]) -> list[Sheet]:
    return [sheet for sheet in sheets if key(sheet.name) in MAPPING.keys]


def assign(sheets: list[Sheet], names: UserNames, log: Log, orders: Sheet | None) -> dict[Schema, Sheet]:
    """The sheet of each table that is there. `orders` takes the place of the case's own."""
    mapped = {
        sheet: names.meaning(_label(sheet), _BY_NAME) or names.meaning(sheet.name, _BY_NAME)
        for sheet in sheets
    }
    found: dict[Schema, Sheet] = {ORDERS: orders} if orders else {}
    strangers = []
    for sheet in sorted(sheets, key=lambda sheet: mapped[sheet] is None):
        meaning = mapped[sheet]
        schema = _BY_NAME.get(meaning[0]) if meaning else table_named(sheet.name)
        if schema is None:
            if (
                not meaning
                and key(sheet.name) not in _NOT_DATA
                and not (orders and sheet.origin == orders.origin)
            ):
                strangers.append(sheet)
        elif schema not in found:
            found[schema] = sheet
        elif not (orders and schema is ORDERS) and (meaning or not mapped[found[schema]]):
            both = f"'{_label(found[schema])}' and '{_label(sheet)}' are both the table {schema.name}"
            log.fault(f'{both}; remove one, or give --map "{_label(sheet)}={IGNORE}"', sheet.origin)
    for schema in (ORDERS, LINES):
        if schema not in found and (sheet_found := _by_columns(strangers, schema, names)):
            log.notice(f"taken to be {schema.name}, by its columns", sheet_found.origin)
            found[schema] = sheet_found
            strangers.remove(sheet_found)
    for sheet in strangers:
        _report(sheet, [schema for schema in TABLES if schema not in found], names, log)
    found.pop(MAPPING, None)
    return found


def single_table(path: Path, schema: Schema, names: UserNames, encoding: str | None) -> Sheet:
    """The sheet that holds a table, in a file given for that table alone."""
    sheets = sheets_at(path, encoding)
    named = [sheet for sheet in sheets if names.meaning(sheet.name, [schema.name]) == (schema.name, "")]
    named = named or [sheet for sheet in sheets if key(sheet.name) in schema.keys]
    if len(named or sheets) == 1:
        return (named or sheets)[0]
    filled = [sheet for sheet in sheets if _header(sheet, schema, names)]
    chosen = filled[0] if len(filled) == 1 else _by_columns(filled, schema, names)
    if chosen is None:
        among = ", ".join(_label(sheet) for sheet in sheets) or "none"
        cure = f'; choose with --map "ITS NAME={schema.name}"' if schema in TABLES else ""
        raise InputError(Fault(f"which sheet holds the {schema.name} ({among})?{cure}", Origin(str(path))))
    return chosen


def _label(sheet: Sheet) -> str:
    return sheet.origin.sheet or Path(sheet.origin.file or "").name


def table_named(name: str) -> Schema | None:
    """Exports add a number in front, or the workbook's name: '1 Orders', 'Plant - Orders'."""
    forms = {key(name), key(name.rpartition(" - ")[2]), key(name).lstrip("0123456789")}
    return next((schema for schema in _BY_NAME.values() if forms & schema.keys), None)


def _header(sheet: Sheet, schema: Schema, names: UserNames) -> Header | None:
    try:
        return find_header(unmerged(sheet.load(), across=False), schema, names)
    except InputError:
        return None


def _by_columns(sheets: list[Sheet], schema: Schema, names: UserNames) -> Sheet | None:
    """The one sheet that has the table's columns."""
    fitting = [
        sheet for sheet in sheets if (header := _header(sheet, schema, names)) and _fits(header, schema)
    ]
    return fitting[0] if len(fitting) == 1 else None


def _fits(header: Header, schema: Schema) -> bool:
    has_rate = not header.columns.isdisjoint((LINES["rate"], LINES["cavities"]))
    return header.has_required(schema) and (schema is not LINES or has_rate)


def _likely_tables(sheet: Sheet, absent: list[Schema], names: UserNames) -> Iterator[Schema]:
    yield from (schema for schema in absent if is_misspelling(key(sheet.name), schema.keys))
    hinted = [schema for schema in absent if any(name in key(sheet.name) for name in schema.keys)]
    # Opening every workbook that lies in a folder would be slow.
    for schema in hinted if _label(sheet).lower().endswith(WORKBOOK_SUFFIXES) else absent:
        header = _header(sheet, schema, names)
        if header is None:
            continue
        has_columns = _fits(header, schema) and len(header.columns) > 1
        if (schema in hinted and (has_columns or schema is SETUPS)) or (has_columns and header.all_known):
            yield schema


def _report(sheet: Sheet, absent: list[Schema], names: UserNames, log: Log) -> None:
    """A sheet that looks like a missing table is a fault: the plan would quietly lack its rules."""
    label = _label(sheet)
    if likely := next(_likely_tables(sheet, absent, names), None):
        cures = f'--map "{label}={likely.name}" if so, or --map "{label}={IGNORE}" if not'
        log.fault(f"is this the table {likely.name}? Rename it, or give {cures}", sheet.origin)
    elif sheet.origin.sheet is None or not _is_empty(sheet):
        log.notice("not one of the tables of a case, so it is ignored", sheet.origin)


def _is_empty(sheet: Sheet) -> bool:
    try:
        return not sheet.load().rows
    except InputError:
        return False
