"""Builds the Typer application from the modules in `commands`."""

import inspect
import logging
import sys
from collections.abc import Callable
from dataclasses import is_dataclass
from functools import wraps
from importlib import import_module
from typing import Annotated, Any

import typer

from cpsched.cli import commands
from cpsched.cli.console import NoteHandler, fail, say
from cpsched.model.errors import InputError, NoPlanError, OutputError

PANELS = {
    "Plan": ("board", "solve", "check", "retime", "replan", "balance"),
    "Files and set-up": ("example", "validate", "convert", "warm-up"),
    "Ask what if": ("whatif", "explain", "promise", "risk", "tradeoff"),
    "Research": ("compare", "benchmark", "generate", "export"),
}

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
    epilog="To start: cpsched example plant.xlsx, then cpsched solve plant.xlsx --out plan",
)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        say(f"cpsched {version('cpsched')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Schedule orders on parallel moulding lines."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # A Windows code page cannot print every order name.
            stream.reconfigure(errors="backslashreplace")


def _adapted(command: Callable[..., None]) -> Callable[..., None]:
    """Spread each dataclass parameter into its options, and turn errors into exit codes."""
    parameters: list[inspect.Parameter] = []
    groups: dict[str, Any] = {}
    for name, parameter in inspect.signature(command).parameters.items():
        group: Any = parameter.annotation
        if isinstance(group, type) and is_dataclass(group):
            groups[name] = group
            parameters += inspect.signature(group).parameters.values()
        else:
            parameters.append(parameter)

    @wraps(command)
    def adapted(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{key: values.pop(key) for key in inspect.signature(group).parameters})
        try:
            command(**values)
        except (InputError, OutputError) as error:
            fail(error, 2)
        except NoPlanError as error:
            fail(error, 1)

    flat = [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in parameters]
    adapted.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    adapted.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return adapted


logging.getLogger("cpsched").addHandler(NoteHandler())
for _panel, _names in PANELS.items():
    for _name in _names:
        _module = import_module(f"{commands.__name__}.{_name.replace('-', '_')}")
        app.command(_name, rich_help_panel=_panel)(_adapted(_module.command))
