"""`cpsched validate`."""

from collections.abc import Iterable
from dataclasses import asdict

from cpsched.cli.console import print_json, say
from cpsched.cli.reading import CasePath, Reading
from cpsched.cli.solving import Json
from cpsched.model.errors import Fault, InputError, Origin


def command(case: CasePath, reading: Reading, as_json: Json = False) -> None:
    """List every error in a case, and warn of what is probably a slip."""
    from cpsched.validation import validate

    try:
        plant = reading.case(case)
        warnings = validate(plant)
    except InputError as error:
        if as_json:
            print_json({"valid": False, "errors": _records(error.faults), "warnings": [], "notices": []})
        raise
    if as_json:
        print_json({"valid": True, "errors": [], "warnings": _records(warnings), "notices": plant.notices})
        return
    for warning in warnings:
        say(f"warning: {warning}")
    size = f"{len(plant.orders)} order(s), {len(plant.lines)} line(s), {len(plant.maintenance)} stop(s)"
    say(f"{case} is valid: {size}.")


def _records(faults: Iterable[Fault]) -> list[dict[str, object]]:
    return [
        {"message": fault.message, **asdict(fault.origin or Origin()), "column": fault.column}
        for fault in faults
    ]
