"""`cpsched balance`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from cpsched.cli.console import interruptible, show, tell
from cpsched.cli.reading import CasePath, Reading
from cpsched.cli.solving import Balancing, Json, Out, Solving, with_time_left
from cpsched.model.wording import counted

if TYPE_CHECKING:
    from cpsched.planner.balancing import ProductBalance


def command(path: CasePath, out: Out, reading: Reading, balancing: Balancing, as_json: Json = False) -> None:
    """Choose the lines and share the colours among them (step 1)."""
    from cpsched.files.atomic import require_writable
    from cpsched.files.balance_writer import BALANCE_FILES, balance_to_json, write_balance
    from cpsched.planner.balancing import balance

    options, case = Solving(**vars(balancing)).options(), reading.case(path)
    require_writable(out, BALANCE_FILES, case.sources)
    with interruptible() as stop:
        result = balance(case, with_time_left(options, 0.3), stop=stop)
        write_balance(case, result, out)
    tell(result.notices)
    text = [line for product in result.products for line in _described(product)]
    show(as_json, balance_to_json(result), *text, f"Wrote {' and '.join(BALANCE_FILES)} to {out}")


def _described(product: "ProductBalance") -> Iterator[str]:
    label = f"Product {product.product}: " if product.product else ""
    count = counted(len(product.lines), "line")
    status = "proved" if product.proved else "best found"
    yield f"{label}{count}, highest load {product.max_load:,} minutes, spread {product.spread:,} ({status})"
    width = max(map(len, product.lines), default=0)
    for name, load in zip(product.lines, product.loads, strict=True):
        colours = ", ".join(colour for colour, line in product.colour_map if line == name)
        yield f"  {name:<{width}}  {load:>7,}  {colours}".rstrip()
