"""`cpsched board`."""

import json
from collections.abc import Iterator
from pathlib import Path
from threading import Thread
from typing import Annotated

import typer

from cpsched.cli.console import interruptible, say
from cpsched.cli.reading import Reading
from cpsched.cli.solving import Json


def command(
    reading: Reading,
    case: Annotated[
        Path | None, typer.Argument(metavar="[CASE]", help="By default, the work that you did last.")
    ] = None,
    port: Annotated[int, typer.Option(metavar="N", help="The port on 127.0.0.1; 0 is any free one.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    as_json: Json = False,
) -> None:
    """Plan in the browser: drop in a workbook, solve, and drag jobs. Ctrl-C ends it."""
    import webbrowser

    from cpsched.board.server import open_board

    board = open_board(case, orders=reading.orders, reading=list(_words(reading)), port=port)
    with interruptible() as stop, board as address:
        say(json.dumps({"address": address}) if as_json else address)
        say("The board is at this address. Your work is saved as you go. Ctrl-C ends it.", err=True)
        if not no_browser:
            Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        while not stop.wait(0.2):  # On Windows, Ctrl-C does not end a wait.
            pass


def _words(reading: Reading) -> Iterator[str]:
    lists = {"--set": reading.settings, "--map": reading.mapping}
    pairs = [(flag, value) for flag, values in lists.items() for value in values or ()]
    pairs += [(f"--{name}", getattr(reading, name)) for name in ("decimal", "dates", "times", "encoding")]
    return (str(word) for pair in pairs if pair[1] is not None for word in pair)
