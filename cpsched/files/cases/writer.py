"""Writes a case so that it reads back the same, with no option."""

from pathlib import Path

from cpsched.files.atomic import Location, require_writable, write_file, write_files
from cpsched.files.cases.cells import case_tables, text_of
from cpsched.files.safe_text import csv_bytes
from cpsched.files.sheets.file_kinds import TEXT_SUFFIXES, WORKBOOK_SUFFIXES
from cpsched.files.tables.finding import sheets_at, table_named
from cpsched.model.case import Case
from cpsched.model.errors import Fault, InputError, Origin


def case_files(case: Case) -> dict[str, bytes]:
    """The CSV files by name. Empty tables are included, so that they replace those of an earlier case."""
    return {
        f"{table.schema.name}.csv": csv_bytes(
            table.headings, ([text_of(cell) for cell in row] for row in table.rows)
        )
        for table in case_tables(case)
    }


def write_case(case: Case, path: Location) -> list[Path]:
    """Write a case so that `read_case` gives it back, and return the files' paths.

    Args:
        case: The case.
        path: A workbook if it ends in .xlsx, and otherwise a folder for CSV files. Another case
            there, or an edited one, is backed up with a logged warning.

    Raises:
        InputError: If the path is of another kind, is not writable, or holds the case's own source; or if
            the folder has one of the tables under another name.
        OutputError: If a file cannot be written. The message says where the case went instead.
    """
    path = Path(path)
    # Even unedited, a case may be the only copy of a plant: only a new version of itself needs no backup.
    source = ascii((case.name, case.sources))
    if path.suffix.lower() == ".xlsx":
        from cpsched.files.cases.workbook import case_workbook

        return [write_file(path, case_workbook(case), case.sources, source)]
    if path.suffix.lower() in (*WORKBOOK_SUFFIXES, *TEXT_SUFFIXES, ".json") and not path.is_dir():
        raise InputError(Fault("a case is written as an .xlsx workbook or as a folder", Origin(str(path))))
    files = case_files(case)
    require_writable(path, files, protect=case.sources)
    _require_no_rivals(path, files)
    return write_files(path, files, case.sources, source)


def _require_no_rivals(folder: Path, files: dict[str, bytes]) -> None:
    """A table already there under another name would be read beside ours."""
    faults = [
        Fault(f"would be a second table {schema.name}; remove it or choose another folder", sheet.origin)
        for sheet in (sheets_at(folder, None) if folder.is_dir() else ())
        if (schema := table_named(sheet.name)) and Path(sheet.origin.file or "").name not in files
    ]
    if faults:
        raise InputError(faults)
