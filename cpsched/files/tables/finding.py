"""Which sheet, or which file of a folder, is which table."""

from collections.abc import Collection
from dataclasses import replace
from functools import cache
from pathlib import Path

from cpsched.files.sheets.file_kinds import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, open_sheets
from cpsched.files.sheets.sheet import Grid, Sheet
from cpsched.files.swap import recover
from cpsched.files.tables.catalogue import COLOURS, LINES, MAPPING, ORDERS, TABLES
from cpsched.files.tables.log import Log
from cpsched.files.tables.mapping import IGNORE, UserNames
from cpsched.files.tables.schema import Schema
from cpsched.files.tables.strange_sheets import (
    NOT_DATA,
    choice_of,
    header_in,
    is_empty,
    label_of,
    lacks_of,
    report_stranger,
    vaguely_named,
    with_columns,
)
from cpsched.files.tables.words import key
from cpsched.model.errors import Fault, InputError, Origin

_BY_NAME = {schema.name: schema for schema in (*TABLES, MAPPING)}
_OTHER_SUFFIXES = (".xlsb", ".numbers", ".fods", ".xml", ".htm", ".html", ".json", ".dat", ".prn", ".pdf")
_AS_MAPPED = "ignored, as mapped"


def sheets_at(path: Path, encoding: str | None) -> list[Sheet]:
    """The sheets of a file, or the files of a folder as sheets."""
    try:
        if not path.is_dir():
            return open_sheets(path, encoding)
        recover(path)
        files = sorted(file for file in path.iterdir() if not file.name.startswith((".", "~$")))
        files = [file for file in files if file.suffix.lower() in TEXT_SUFFIXES + WORKBOOK_SUFFIXES]
    except OSError as error:
        raise InputError(Fault(f"cannot be read: {error.strerror}", Origin(str(path)))) from None
    return [_file_as_sheet(file, encoding) for file in files]


def report_unopened(path: Path, found: Collection[Schema], log: Log) -> None:
    """Files of a folder that have the name of a missing table, but a format that is not read."""
    for file in sorted(path.iterdir()) if path.is_dir() else ():
        schema = table_named(file.stem)
        if schema and schema not in found and file.suffix.lower() in _OTHER_SUFFIXES:
            log.leave_out(
                f"is not read as the table {schema.name}; save it as xlsx or csv", Origin(str(file))
            )


def _file_as_sheet(file: Path, encoding: str | None) -> Sheet:
    @cache
    def load() -> Grid:
        sheets = open_sheets(file, encoding)
        named = [sheet for sheet in sheets if key(sheet.name) == key(file.stem) and not sheet.hidden]
        rivals = [sheet for sheet in sheets if not named or key(file.stem) in key(sheet.name)]
        grids = [grid for sheet in rivals if (grid := sheet.load()).rows]
        if len(grids) > 1:
            message = "has several sheets; give it as the case or with --orders, not as one table of a folder"
            raise InputError(Fault(message, Origin(str(file))))
        spare = [sheet.origin for sheet in sheets if sheet not in rivals and not is_empty(sheet)]
        notices = [str(Fault(f"ignored, as only its sheet '{named[0].name}' is read", at)) for at in spare]
        grid = grids[0] if grids else Grid([])
        return replace(grid, notices=(*grid.notices, *notices))

    return Sheet(file.stem, Origin(str(file)), load)


def mapping_sheets(sheets: list[Sheet]) -> list[Sheet]:
    return [sheet for sheet in sheets if key(sheet.name) in MAPPING.keys]


def assign(
    sheets: list[Sheet], names: UserNames, log: Log, given: dict[Schema, Sheet]
) -> dict[Schema, Sheet]:
    """The sheet of each table that is there. Those `given` take the place of the case's own."""
    mapped = {sheet: _mapped(sheet, names, _BY_NAME) for sheet in sheets}
    found, strangers = dict(given), []
    for sheet in sorted(sheets, key=lambda sheet: mapped[sheet] is None):
        meaning = mapped[sheet]
        schema = _BY_NAME.get(meaning) if meaning else table_named(sheet.name)
        if any(sheet.origin == other.origin for other in given.values()):
            continue
        if meaning == IGNORE:
            log.leave_out(_AS_MAPPED, sheet.origin, expected=True)
        elif schema is None or (not meaning and _is_false_friend(sheet, schema, sheets, names)):
            strangers.append(sheet)
        elif not meaning and (lacking := lacks_of(sheet, schema, names)):
            log.leave_out(lacking, sheet.origin)
        elif schema not in found:
            found[schema] = sheet
        elif schema in given:
            verb = "come" if schema is ORDERS else "comes"
            log.leave_out(
                f"the {schema.name} {verb} from another file", sheet.origin, expected=schema is ORDERS
            )
        elif mapped[found[schema]] and not meaning:
            log.leave_out(f"ignored, as '{label_of(found[schema])}' is mapped to {schema.name}", sheet.origin)
        else:
            both = f"'{label_of(found[schema])}' and '{label_of(sheet)}' are both the table {schema.name}"
            log.fault(f"{both}; remove one, or {choice_of([found[schema], sheet], schema)}", sheet.origin)
    candidates = [sheet for sheet in strangers if key(sheet.name) not in NOT_DATA]
    for schema in (schema for schema in (ORDERS, LINES) if schema not in found):
        by_columns = with_columns(candidates, schema, names)
        if (
            len(fitting := by_columns if len(by_columns) == 1 else vaguely_named(candidates, schema, names))
            == 1
        ):
            log.notice(
                f"taken to be {schema.name}, by its {'columns' if fitting == by_columns else 'name'}",
                fitting[0].origin,
            )
            found[schema] = fitting[0]
            strangers.remove(fitting[0])
            candidates.remove(fitting[0])
    open_to_doubt = {
        schema: sheet for schema, sheet in found.items() if schema not in given and not mapped[sheet]
    }
    for sheet in strangers:
        report_stranger(sheet, found, open_to_doubt, names, log)
    found.pop(MAPPING, None)
    return found


def _is_false_friend(sheet: Sheet, schema: Schema, sheets: list[Sheet], names: UserNames) -> bool:
    """English and Spanish names win, and 'cores' may be those of the moulds, not Portuguese colours."""
    if _forms(sheet.name) & schema.keys:
        return False
    if any(_forms(other.name) & schema.keys and not _mapped(other, names, _BY_NAME) for other in sheets):
        return True
    header = header_in(sheet, schema, names) if schema is COLOURS else None
    return header is not None and not header.columns


def single_table(path: Path, schema: Schema, names: UserNames, encoding: str | None, log: Log) -> Sheet:
    """The sheet that holds a table, in a file given for that table alone."""
    sheets = sheets_at(path, encoding)
    mapped = {sheet: _mapped(sheet, names, [schema.name]) for sheet in sheets}
    rivals = [sheet for sheet in sheets if mapped[sheet] == schema.name]
    if not rivals:
        free = [sheet for sheet in sheets if not mapped[sheet] or len(sheets) == 1]
        named = [sheet for sheet in free if key(sheet.name) in schema.all_keys]
        named = [sheet for sheet in named if key(sheet.name) in schema.keys] or named
        rivals = named if named and path.is_dir() else _holding(free, named, schema, names)
    if len(rivals) != 1:
        among = ", ".join(label_of(sheet) for sheet in rivals or sheets) or "none"
        cure = choice_of(rivals, schema) if rivals else f'choose with --map "ITS NAME={schema.name}"'
        question = f"which sheet holds the {schema.name}? It could be {among}"
        raise InputError(
            Fault(f"{question}; {cure if schema in TABLES else 'keep only one'}", Origin(str(path)))
        )
    passed_over = f"not read for {schema.name}, which come from '{label_of(rivals[0])}'"
    for sheet in sheets:
        if sheet is not rivals[0] and (sheet.origin.sheet is None or not is_empty(sheet)):
            log.leave_out(
                _AS_MAPPED if mapped[sheet] else passed_over, sheet.origin, expected=bool(mapped[sheet])
            )
    return rivals[0]


def _holding(sheets: list[Sheet], named: list[Sheet], schema: Schema, names: UserNames) -> list[Sheet]:
    """Those with the table's name, and those with its columns."""
    if len(sheets) == 1:
        return sheets
    others = [sheet for sheet in sheets if sheet not in named]
    filled = [sheet for sheet in others if header_in(sheet, schema, names)]
    if named:
        filled = [
            sheet for sheet in filled if not table_named(sheet.name) and key(sheet.name) not in NOT_DATA
        ]
    return named + (filled if len(filled) == 1 and not named else with_columns(filled, schema, names))


def _mapped(sheet: Sheet, names: UserNames, among: Collection[str]) -> str | None:
    meaning = names.meaning(label_of(sheet), among) or names.meaning(sheet.name, among)
    return meaning[0] if meaning else None


def table_named(name: str) -> Schema | None:
    forms = _forms(name)
    return next((schema for schema in _BY_NAME.values() if forms & schema.all_keys), None)


def _forms(name: str) -> set[str]:
    """Exports add a number in front, or the workbook's name: '1 Orders', 'Plant - Orders'."""
    return {key(name), key(name.rpartition(" - ")[2]), key(name).lstrip("0123456789")}
