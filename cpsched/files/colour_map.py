"""A colour map as a table of colour and line."""

from collections.abc import Callable
from pathlib import Path

from cpsched.files.atomic import Location
from cpsched.files.safe_text import csv_bytes
from cpsched.files.tables.catalogue import COLOUR_MAP
from cpsched.files.tables.finding import single_table
from cpsched.files.tables.log import Log
from cpsched.files.tables.mapping import UserNames
from cpsched.files.tables.name_pairs import name_pairs
from cpsched.model.plan import ColourMap
from cpsched.validation import raise_any


def read_colour_map(
    path: Location, *, encoding: str | None = None, tell: Callable[[list[str]], object] | None = None
) -> ColourMap:
    """Read which lines may make which colours, for `Options.colour_map`.

    Args:
        path: A CSV file or a workbook with the columns `colour` and `line`.
        encoding: The code page of text that is not Unicode.
        tell: Called with the notes on what was skipped or inferred.

    Returns:
        The distinct pairs of colour and line, in the file's order.

    Raises:
        InputError: If the file cannot be read, or a column or a name is missing.
    """
    log = Log()
    pairs = name_pairs(single_table(Path(path), COLOUR_MAP, UserNames(log), encoding, log), COLOUR_MAP, log)
    raise_any(log.faults)
    if tell:
        tell(log.notices())
    return tuple(dict.fromkeys((colour, line) for colour, line, _ in pairs))


def colour_map_csv(colour_map: ColourMap) -> bytes:
    return csv_bytes([column.name for column in COLOUR_MAP.columns], colour_map)
