"""Known figures for cases, to hold a benchmark against."""

from pathlib import Path

from cpsched.errors import Fault, Origin
from cpsched.files.atomic import Location
from cpsched.files.tables.finding import single_table
from cpsched.files.tables.log import Log
from cpsched.files.tables.mapping import UserNames
from cpsched.files.tables.name_pairs import name_pairs
from cpsched.files.tables.schema import Column, Kind, Schema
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


def read_references(path: Location) -> dict[str, int]:
    """From CSV or a workbook. Other columns are ignored."""
    log = Log()
    references: dict[str, int] = {}
    sheet = single_table(Path(path), REFERENCES, UserNames(log), None)
    for case, figure, origin in name_pairs(sheet, REFERENCES, log):
        if int(figure) < 0:
            log.faults.append(Fault(f"must be 0 or more, not {figure}", origin, "objective"))
        elif references.setdefault(case, int(figure)) != int(figure):
            log.faults.append(Fault(f"'{case}' already has the figure {references[case]}", origin, "case"))
    if not references and not log.faults:
        log.faults.append(Fault("holds no references", Origin(str(path))))
    raise_any(log.faults)
    return references
