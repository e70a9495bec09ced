"""`cpsched generate`."""

from pathlib import Path
from typing import Annotated

import typer

from cpsched.cli.console import show
from cpsched.cli.solving import Json, Seed
from cpsched.cli.studying import whole_numbers
from cpsched.model.errors import InputError


def command(
    out: Annotated[Path, typer.Option(metavar="CASE", help="A folder of CSV files, or an .xlsx workbook.")],
    order_count: Annotated[
        str, typer.Option(metavar="N[,N]", help="Orders; one figure for each product.")
    ] = "40",
    line_count: Annotated[
        str, typer.Option(metavar="N[,N]", help="Lines; by default one for ten orders.", show_default=False)
    ] = "",
    pallet: Annotated[
        str, typer.Option(metavar="N[,N]", help="Thousand pieces on a pallet. A shop has none.")
    ] = "105",
    colours: Annotated[int, typer.Option(metavar="N", help="Colours, from 1 to 11.")] = 11,
    dark_share: Annotated[float, typer.Option(metavar="0..1", help="Orders in dark colours.")] = 0.6,
    tightness: Annotated[
        float,
        typer.Option(metavar="X", help="Due dates: 0 is loose, 1 can just be met, and more may not be."),
    ] = 0.5,
    running_share: Annotated[float, typer.Option(metavar="0..1", help="Lines with a running order.")] = 1.0,
    stop_share: Annotated[float, typer.Option(metavar="0..1", help="Lines with a maintenance stop.")] = 0.4,
    horizon_days: Annotated[int, typer.Option(metavar="N", help="With fewer, step 1 uses more lines.")] = 15,
    shop: Annotated[
        bool, typer.Option("--shop", help="A moulding shop: two shifts on weekdays, moulds, and pieces.")
    ] = False,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Make a seeded plant, by size, colour mix and due-date tightness."""
    from cpsched.files.cases.writer import write_case
    from cpsched.studies.generate import Recipe, generate

    counts = whole_numbers("--order-count", [order_count])
    if not counts:
        raise InputError("--order-count needs a number")
    recipes = [
        Recipe(
            orders=count,
            lines=lines,
            pallet=Recipe.pallet if size is None else size,
            colours=colours,
            dark_share=dark_share,
            tightness=tightness,
            running_share=running_share,
            stop_share=stop_share,
            shop=shop,
        )
        for count, lines, size in zip(
            counts,
            _each("--line-count", line_count, len(counts)),
            _each("--pallet", pallet, len(counts)),
            strict=True,
        )
    ]
    case = generate(*recipes, seed=seed, horizon_days=horizon_days)
    write_case(case, out)
    sizes = {"orders": len(case.orders), "lines": len(case.lines), "stops": len(case.maintenance)}
    sizes |= {"moulds": len(case.moulds)} if shop else {}
    text = ", ".join(f"{name} {count:,}" for name, count in sizes.items())
    show(as_json, {"case": str(out), "seed": seed, **sizes}, f"Wrote {out}: {text}")


def _each(option: str, text: str, products: int) -> list[int | None]:
    """A figure for each product, from one for all or one for each."""
    figures: list[int | None] = [*whole_numbers(option, [text])] or [None]
    if len(figures) not in (1, products):
        raise InputError(
            f"{option} has {len(figures)} figures and --order-count has {products}: one for each product"
        )
    return figures * (products // len(figures))
