"""What is released stays: every line of interface.txt must still hold. Additions pass.

To pin additions too: python -m tests.test_interface
"""

import inspect
from collections.abc import Iterator
from dataclasses import is_dataclass
from enum import Enum, EnumType
from pathlib import Path
from typing import get_args, get_type_hints

from typer.main import get_command

import cpsched
from cpsched.cli.app import app

PINNED = Path(__file__).with_name("interface.txt")


def parameters(name, function) -> Iterator[str]:
    """One line each: its place or "keyword", and its default or "required"."""
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.name == "self":
            continue
        kind = {parameter.KEYWORD_ONLY: "keyword", parameter.VAR_POSITIONAL: "any number"}.get(parameter.kind)
        default = parameter.default
        if default is parameter.empty:
            value = "required"
        else:
            value = f"= {default!r}" if len(repr(default)) < 40 else "optional"
        yield f"{name}({parameter.name}) {kind or f'at {place}'} {value}"


def library() -> Iterator[str]:
    for name in cpsched.__all__:
        public = getattr(cpsched, name)
        yield name
        if not inspect.isclass(public) or is_dataclass(public):
            yield from parameters(name, public)
        if inspect.isclass(public):
            yield from members(name, public)


def members(name, public) -> Iterator[str]:
    yield from (
        f"{name} is a {base.__name__}" for base in public.__mro__[1:] if base.__name__ in dir(cpsched)
    )
    for key, member in vars(public).items():
        if not key.startswith("_") and key not in getattr(public, "__dataclass_fields__", ()):
            yield f"{name}.{key}"
            if inspect.isfunction(member):
                yield from parameters(f"{name}.{key}", member)


def commands() -> Iterator[str]:
    root = get_command(app)
    for name, command in {"": root, **root.commands}.items():
        called = f"cpsched {name}".strip()
        yield called
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        for place, argument in enumerate(arguments):
            yield f"{called} argument {place} {'required' if argument.required else 'optional'}"
        for option in (each for each in command.params if each not in arguments):
            default = option.default.value if isinstance(option.default, Enum) else option.default
            for flag in (*option.opts, *option.secondary_opts):
                yield f"{called} {flag} {'required' if option.required else f'= {default!r}'}"
                yield from (f"{called} {flag} takes {choice}" for choice in choices(command, option))


def choices(command, option) -> list[str]:
    kind = get_type_hints(command.callback)[option.name]
    return [member.value for each in (kind, *get_args(kind)) if isinstance(each, EnumType) for member in each]


def interface() -> set[str]:
    return {*library(), *commands()}


def pinned() -> set[str]:
    return set(PINNED.read_text(encoding="utf-8").splitlines())


def test_nothing_pinned_is_gone_or_changed():
    """A parameter may gain a default."""
    now = interface()
    assert sorted(pinned() - now - {line.split(" = ")[0] + " required" for line in now}) == []


def test_nothing_pinned_requires_more():
    old = pinned()
    added = [line for line in interface() - old if line.endswith(" required")]
    owners = {line: line.split(" --")[0].split(" argument ")[0].split("(")[0] for line in added}
    assert [line for line, owner in owners.items() if owner in old] == []


def test_every_command_has_a_python_twin():
    other_names = {"convert": "write_case", "example": "write_example", "export": "export_model"}
    other_names["board"] = "open_board"
    names = {other_names.get(name, name.replace("-", "_")) for name in get_command(app).commands}
    assert names <= set(cpsched.__all__)


if __name__ == "__main__":
    PINNED.write_text("\n".join(sorted(pinned() | interface())) + "\n", encoding="utf-8", newline="\n")
