"""What `balance` writes."""

import json
from collections.abc import Iterable
from pathlib import Path

from cpsched.files.atomic import Location, write_files
from cpsched.files.colour_map import colour_map_csv
from cpsched.model.case import Case
from cpsched.planner.balancing import Balance

BALANCE_FILES = ("balance.json", "colour-map.csv")


def balance_to_json(balance: Balance) -> dict[str, object]:
    products = [
        {
            "product": product.product,
            "lines": list(product.lines),
            "max_load": product.max_load,
            "spread": product.spread,
            "proved": product.proved,
            "loads": dict(zip(product.lines, product.loads, strict=True)),
            "colour_map": [{"colour": colour, "line": line} for colour, line in product.colour_map],
        }
        for product in balance.products
    ]
    return {"products": products, "notices": list(balance.notices)}


def write_balance(
    case: Case, balance: Balance, folder: Location, *, protect: Iterable[Location] = ()
) -> list[Path]:
    """Write balance.json and colour-map.csv, and return their paths.

    Args:
        case: The case that was balanced.
        balance: The result of `balance`.
        folder: Where to write. An edited file there is backed up, with a logged warning.
        protect: Files that no result may replace, besides those of the case.

    Raises:
        InputError: If a result would replace one of those files.
        OutputError: If a file cannot be written. The message says where the results went instead.
    """
    contents = (
        json.dumps(balance_to_json(balance), indent=1).encode() + b"\n",
        colour_map_csv(balance.colour_map),
    )
    return write_files(folder, dict(zip(BALANCE_FILES, contents, strict=True)), (*case.sources, *protect))
