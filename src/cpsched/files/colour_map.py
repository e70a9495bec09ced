"""Colour maps."""

import csv
from pathlib import Path

from cpsched.plan import ColourMap


def read_colour_map(path) -> ColourMap:
    rows = csv.DictReader(Path(path).read_text(encoding="utf-8-sig").splitlines())
    return tuple((row["colour"], row["line"]) for row in rows)


def colour_map_csv(colour_map: ColourMap) -> bytes:
    return ("colour,line\n" + "".join(f"{c},{n}\n" for c, n in colour_map)).encode()
