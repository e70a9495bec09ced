"""Known figures for cases, to hold a benchmark against."""

from collections.abc import Callable
from pathlib import Path

from cpsched.files.atomic import Location
from cpsched.files.tables.columns import BAD, ColumnReader
from cpsched.files.tables.conventions import Choices, Conventions, DecimalMark
from cpsched.files.tables.cutting import cut_table
from cpsched.files.tables.field import Table
from cpsched.files.tables.finding import single_table
from cpsched.files.tables.log import Log
from cpsched.files.tables.mapping import UserNames
from cpsched.files.tables.schema import Column, Kind, Schema
from cpsched.model.errors import Origin
from cpsched.validation import raise_any

REFERENCES = Schema(
    "references",
    "",
    (
        Column(
            "case", Kind.NAME, "A case's folder or file, without its extension.", "instance", required=True
        ),
        Column("objective", Kind.WHOLE, "The best known figure.", "total_tardiness", required=True),
    ),
)
_MAKESPANS = Schema(
    "references",
    "",
    (
        REFERENCES["case"],
        Column("makespan", Kind.WHOLE, "The best known figure.", "objective", required=True),
    ),
)


def read_references(
    path: Location,
    *,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    tell: Callable[[list[str]], object] | None = None,
    figure: str = "objective",
) -> dict[str, int]:
    """Read the best known figure of each case, to hold a benchmark against.

    Args:
        path: A CSV file or a workbook with the columns `case` and `objective`. Others are ignored.
        decimal: The decimal mark, where `1.155` has two readings.
        encoding: The code page of text that is not Unicode.
        tell: Called with the notes on what was skipped or inferred.
        figure: As for `benchmark`. For the makespan, a column of that name goes before `objective`.

    Returns:
        The figure by case name. A case whose figure is blank is left out.

    Raises:
        InputError: If the file is unreadable or holds no figure, or a figure is negative, not whole, or
            given twice with different values.
    """
    log, choices = Log(), Choices(decimal=decimal, encoding=encoding)
    names = UserNames(log)
    schema = _MAKESPANS if figure == "makespan" else REFERENCES
    table = cut_table(single_table(Path(path), schema, names, encoding, log), schema, names, log)
    references = _figures(table, ColumnReader(Conventions(choices, log), log)) if table and table.rows else {}
    if not references and not log.faults:
        log.fault("holds no references", Origin(str(path)))
    raise_any(log.faults)
    if tell:
        tell(log.notices())
    return references


def _figures(table: Table, reader: ColumnReader) -> dict[str, int]:
    cases, figures = table.fields["case"], table.fields[table.schema.columns[1].name]
    reader.conventions.observe(figures)
    references: dict[str, int] = {}
    faults = reader.log.faults
    for index, (case, figure) in enumerate(zip(reader.values(cases), reader.values(figures), strict=True)):
        if figure is None:
            reader.log.leave_out("skipped, as it has no figure", table.source.at(table.rows[index]))
        if figure is None or BAD in (case, figure):
            continue
        if case is None:
            faults.append(cases.fault(index, "case is missing"))
        elif figure < 0:
            faults.append(figures.fault(index, f"must be 0 or more, not {figure}"))
        elif references.setdefault(case, figure) != figure:
            faults.append(cases.fault(index, f"'{case}' already has the figure {references[case]}"))
    return references
