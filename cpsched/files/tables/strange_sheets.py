"""Sheets that have no table's name: what their columns show them to be, and what is said of them."""

from collections.abc import Iterator
from pathlib import Path

from cpsched.files.sheets.file_kinds import WORKBOOK_SUFFIXES
from cpsched.files.sheets.sheet import Sheet
from cpsched.files.tables.body import unmerged
from cpsched.files.tables.catalogue import CALENDAR, LINES, ORDERS, RATES, SETUPS, SHIFTS, TABLES
from cpsched.files.tables.header import Header, find_header
from cpsched.files.tables.log import Log
from cpsched.files.tables.mapping import IGNORE, UserNames
from cpsched.files.tables.schema import Schema
from cpsched.files.tables.words import is_misspelling, key, keys
from cpsched.model.errors import InputError

NOT_DATA = keys(
    "notes, notas, readme, léeme, help, ayuda, instructions, instrucciones, license, plan, colour map"
)


def choice_of(sheets: list[Sheet], schema: Schema) -> str:
    return "choose with " + " or ".join(f'--map "{label_of(sheet)}={schema.name}"' for sheet in sheets[:10])


def label_of(sheet: Sheet) -> str:
    return sheet.origin.sheet or Path(sheet.origin.file or "").name


def header_in(sheet: Sheet, schema: Schema, names: UserNames) -> Header | None:
    try:
        return find_header(unmerged(sheet.load(), across=False), schema, names)
    except InputError:
        return None


def with_columns(sheets: list[Sheet], schema: Schema, names: UserNames) -> list[Sheet]:
    return [
        sheet for sheet in sheets if (header := header_in(sheet, schema, names)) and _fits(header, schema)
    ]


def vaguely_named(sheets: list[Sheet], schema: Schema, names: UserNames) -> list[Sheet]:
    return [
        sheet
        for sheet in sheets
        if key(sheet.name) in schema.vague_keys and not _lacking(sheet, schema, names)
    ]


def lacks_of(sheet: Sheet, schema: Schema, names: UserNames) -> str | None:
    """Why a sheet with the name of a recent table is the user's own, if it is."""
    if not schema.recent or not (lacking := _lacking(sheet, schema, names)):
        return None
    options = " ".join(f'--map "ITS NAME={schema.name}.{name}"' for name in lacking)
    reason = f"has no column {' or '.join(lacking)}, so it is not read as the table {schema.name}"
    return f"{reason}; if it is that table, give {options}"


def _lacking(sheet: Sheet, schema: Schema, names: UserNames) -> list[str]:
    header = header_in(sheet, schema, names)
    return [column.name for column in schema.required if header and column not in header.columns]


def _fits(header: Header, schema: Schema) -> bool:
    if schema is RATES and RATES["line"] not in header.columns:
        return False
    has_rate = not header.columns.isdisjoint((LINES["rate"], LINES["cavities"]))
    return header.has_required(schema) and (schema is not LINES or has_rate)


def _is_named_after(sheet: Sheet, schema: Schema) -> bool:
    """'Rush orders' and 'Setups (2)' are, but 'Setup costs' is something else."""
    name = key(sheet.name)
    if schema is ORDERS:
        return any(known in name for known in schema.all_keys)
    return name.rstrip("0123456789") in schema.all_keys


def _is_misspelt(sheet: Sheet, schema: Schema, names: UserNames) -> bool:
    return is_misspelling(key(sheet.name), schema.keys) and not lacks_of(sheet, schema, names)


def _likely_tables(sheet: Sheet, absent: list[Schema], names: UserNames) -> Iterator[Schema]:
    yield from (schema for schema in absent if _is_misspelt(sheet, schema, names))
    hinted = [schema for schema in absent if any(name in key(sheet.name) for name in schema.keys)]
    others = sorted((schema for schema in absent if schema not in hinted), key=lambda schema: schema.recent)
    # Opening every workbook that lies in a folder would be slow.
    for schema in hinted if label_of(sheet).lower().endswith(WORKBOOK_SUFFIXES) else hinted + others:
        header = header_in(sheet, schema, names)
        if header is None:
            continue
        has_columns = _fits(header, schema) and (
            len(header.columns) > 1 or (schema.recent and schema in hinted)
        )
        if (schema in hinted and (has_columns or schema is SETUPS)) or (has_columns and header.all_known):
            yield schema


def report_stranger(
    sheet: Sheet, found: dict[Schema, Sheet], open_to_doubt: dict[Schema, Sheet], names: UserNames, log: Log
) -> None:
    """A sheet that looks like a missing table, or like more of one that is there, is a fault.

    One that looks only like a recent table was the user's own before, and gets a note.
    """
    label, is_known = label_of(sheet), key(sheet.name) in NOT_DATA
    absent = [schema for schema in TABLES if schema not in found and not is_known]
    likely = list(_likely_tables(sheet, absent, names))
    if any(not schema.recent or _is_misspelt(sheet, schema, names) for schema in likely):
        cures = f'--map "{label}={likely[0].name}" if so, or --map "{label}={IGNORE}" if not'
        if likely[0] is SHIFTS and CALENDAR in likely:
            cures += f'; if it says when the lines work, give --map "{label}={CALENDAR.name}"'
        log.fault(f"is this the table {likely[0].name}? Rename it, or give {cures}", sheet.origin)
    elif schema := _twin_of(sheet, open_to_doubt, names):
        own = found[schema]
        is_rival = _is_named_after(sheet, schema) and key(sheet.name) not in schema.all_keys - schema.keys
        if sheet.origin.sheet and not sheet.hidden and (own.hidden or is_rival):
            both = f"'{label_of(own)}' and '{label}' both hold {schema.name}"
            log.fault(f"{both}; put them on one sheet, or {choice_of([own, sheet], schema)}", sheet.origin)
        else:
            log.leave_out(
                f"holds {schema.name} too, but only those of '{label_of(own)}' are read", sheet.origin
            )
    elif likely:
        cure = f'if it is the table {likely[0].name}, give --map "{label}={likely[0].name}"'
        log.leave_out(f"not one of the tables of a case, so it is ignored; {cure}", sheet.origin)
    elif sheet.origin.sheet is None or not is_empty(sheet):
        log.leave_out("not one of the tables of a case, so it is ignored", sheet.origin, expected=is_known)


def _twin_of(sheet: Sheet, tables: dict[Schema, Sheet], names: UserNames) -> Schema | None:
    """The table whose columns the sheet has too. A plan has those of orders, and is none."""
    if key(sheet.name) == "plan" or label_of(sheet).lower().endswith(WORKBOOK_SUFFIXES):
        return None
    for schema, own in tables.items():
        is_namesake = _is_named_after(sheet, schema)
        if (is_namesake or schema is ORDERS or own.hidden) and (header := header_in(sheet, schema, names)):
            may_be_matrix = schema is SETUPS and is_namesake
            if may_be_matrix or (_fits(header, schema) and (len(header.columns) > 1 or schema.recent)):
                return schema
    return None


def is_empty(sheet: Sheet) -> bool:
    try:
        return not sheet.load().rows
    except InputError:
        return False
