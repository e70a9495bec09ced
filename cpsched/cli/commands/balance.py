"""`cpsched balance`."""

from dataclasses import replace
from typing import TYPE_CHECKING

from cpsched.cli import solving
from cpsched.cli.console import interruptible, print_json, say, tell
from cpsched.cli.reading import CasePath, Reading

if TYPE_CHECKING:
    from cpsched.planner.balancing import ProductBalance


def command(
    case_path: CasePath,
    out: solving.Out,
    reading: Reading,
    time_limit: solving.TimeLimit = 30.0,
    backend: solving.BackendOption = solving.BackendChoice.CPSAT,
    solver: solving.SolverOption = solving.SolverChoice.SCIP,
    lines: solving.Lines = None,
    seed: solving.Seed = 0,
    workers: solving.Workers = None,
    repeatable: solving.Repeatable = False,
    as_json: solving.Json = False,
) -> None:
    """Choose the lines and share the colours among them (step 1)."""
    from cpsched.files.atomic import require_writable
    from cpsched.files.balance_writer import BALANCE_FILES, balance_to_json, write_balance
    from cpsched.planner.balancing import balance

    options = solving.Solving(
        time_limit, backend, solver=solver, lines=lines, seed=seed, workers=workers, repeatable=repeatable
    ).options()
    case = reading.case(case_path)
    require_writable(out, BALANCE_FILES, case.sources)
    with interruptible() as stop:
        result = balance(case, replace(options, time_limit=solving.time_left(options, 0.3)), stop=stop)
        write_balance(case, result, out)
    tell(result.notices)
    if as_json:
        print_json(balance_to_json(result))
        return
    for product in result.products:
        _show(product)
    say(f"Wrote {' and '.join(BALANCE_FILES)} to {out}")


def _show(product: "ProductBalance") -> None:
    label = f"Product {product.product}: " if product.product else ""
    count = f"{len(product.lines)} line{'' if len(product.lines) == 1 else 's'}"
    status = "proved" if product.proved else "best found"
    say(f"{label}{count}, highest load {product.max_load:,} minutes, spread {product.spread:,} ({status})")
    width = max(map(len, product.lines), default=0)
    for name, load in zip(product.lines, product.loads, strict=True):
        colours = ", ".join(colour for colour, line in product.colour_map if line == name)
        say(f"  {name:<{width}}  {load:>7,}  {colours}".rstrip())
