"""`cpsched validate`."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict

from cpsched.cli.console import print_json, say
from cpsched.cli.reading import CasePath, Reading
from cpsched.cli.solving import Json
from cpsched.model.case import Case
from cpsched.model.errors import Fault, ImpossibleError, InputError, Origin
from cpsched.model.options import Options


def command(case: CasePath, reading: Reading, as_json: Json = False) -> None:
    """Show how a case is read, list every error in it, and warn of what is probably a slip."""
    from cpsched.files.tables.account import account_lines, table_accounts
    from cpsched.files.tables.log import Log

    log = Log()

    def report(errors: Sequence[Fault], warnings: Sequence[Fault]) -> None:
        if as_json:
            print_json(
                {
                    "valid": not errors,
                    "errors": _records(errors),
                    "warnings": _records(warnings),
                    "notices": log.notices(),
                    "tables": list(map(asdict, table_accounts(log))),
                    "left_out": _records(log.left_out),
                }
            )
        else:
            for line in account_lines(log):
                say(line, err=bool(errors))

    try:
        plant = reading.case(case, log=log)
        warnings = _warnings(plant)
    except InputError as error:
        report(error.faults, ())
        raise
    report((), warnings)
    if as_json:
        return
    for warning in warnings:
        say(f"warning: {warning}")
    size = f"{len(plant.orders)} order(s), {len(plant.lines)} line(s), {len(plant.maintenance)} stop(s)"
    size += f", {len(plant.moulds)} mould(s)" if plant.moulds else ""
    say(f"{case} is valid: {size}.")


def _warnings(plant: Case) -> list[Fault]:
    from cpsched.validation import validate

    try:
        return validate(plant)
    except ImpossibleError:
        from cpsched.planner.rest import suggesting_the_rest

        with suggesting_the_rest(plant, Options()):
            raise


def _records(faults: Iterable[Fault]) -> list[dict[str, object]]:
    return [
        {"message": fault.message, **asdict(fault.origin or Origin()), "column": fault.column}
        for fault in faults
    ]
