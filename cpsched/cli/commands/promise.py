"""`cpsched promise`."""

from typing import Annotated

import typer

from cpsched.cli.console import interruptible, show, tell
from cpsched.cli.reading import CasePath, Reading
from cpsched.cli.solving import Json, Solving, with_time_left


def command(
    case: CasePath,
    reference: Annotated[str, typer.Option(metavar="R", help="What the new order is for.")],
    quantity: Annotated[str, typer.Option(metavar="Q", help="In the case's unit, or else thousand pieces.")],
    reading: Reading,
    solving: Solving,
    colour: Annotated[str | None, typer.Option(metavar="C", help="By default, the reference's.")] = None,
    product: Annotated[str | None, typer.Option(metavar="P", help="By default, the reference's.")] = None,
    mould: Annotated[str | None, typer.Option(metavar="M", help="By default, the reference's.")] = None,
    as_json: Json = False,
) -> None:
    """Find the earliest date for a new order that makes no other order late."""
    from cpsched.files.typed_values import parse_number
    from cpsched.studies.promise.outputs import promise_json, promise_text
    from cpsched.studies.promise.study import promise

    plant, options, amount = reading.case(case), solving.options(reading.encoding), parse_number(quantity)
    options = with_time_left(options, 1.0)
    with interruptible() as stop:
        answer = promise(
            plant, reference, amount, options, colour=colour, product=product, mould=mould, stop=stop
        )
    tell([*answer.base.notices, *answer.notices])
    show(as_json, promise_json(answer), promise_text(answer))
    raise typer.Exit(3 if answer.plan.late_orders else 0)
