"""`cpsched promise`."""

from pathlib import Path
from typing import Annotated

import typer

from cpsched.cli.console import interruptible, show, tell
from cpsched.cli.reading import CasePath, Reading
from cpsched.cli.solving import Json, Solving, with_time_left
from cpsched.cli.studying import FromPlan, plan_inputs, read_with_plan
from cpsched.model.plan import falls_short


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
    issued: FromPlan = None,
    name: Annotated[str | None, typer.Option(metavar="ORDER", help="What the new order is called.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the plan and the case that keep the promise.")
    ] = None,
) -> None:
    """Find the earliest date for a new order that makes no other order late."""
    from cpsched.files.plans.writer import seconds_to_write
    from cpsched.files.typed_values import parse_number
    from cpsched.studies.promise.outputs import promise_json, promise_text, write_promise
    from cpsched.studies.promise.study import promise
    from cpsched.studies.replan.outputs import require_room

    plant, plan = read_with_plan(case, issued, reading)
    options, amount = solving.options(reading.encoding), parse_number(quantity)
    inputs = [*solving.files(), *plan_inputs(issued)]
    if out is not None:
        require_room(plant, out, inputs)
    options = with_time_left(options, 1.0 + (1.0 + 1.5 * seconds_to_write(plant) if out else 0))
    with interruptible() as stop:
        answer = promise(
            plant,
            reference,
            amount,
            options,
            colour=colour,
            product=product,
            mould=mould,
            stop=stop,
            from_plan=plan,
            name=name,
        )
        tell([*answer.base.notices, *answer.notices])
        text = promise_text(answer)
        if out is not None:
            write_promise(answer, out, protect=inputs)
            text += (
                f"\nThe plan and changes.csv are in {out}. Its case, with '{answer.order}', is {out / 'case'}"
            )
    show(as_json, promise_json(answer), text)
    raise typer.Exit(3 if falls_short(answer.plan) else 0)
