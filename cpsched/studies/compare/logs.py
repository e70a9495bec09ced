"""What a run's solver was told, and what it said."""

from collections.abc import Iterable, Sequence

from cpsched.engines.run import SolverCall
from cpsched.model.wording import counted

Parameters = tuple[tuple[str, str], ...]


def merged(parameters: Iterable[tuple[str, object]]) -> Parameters:
    """Each name once, with "varies" where calls or runs differ, as their seeds and time limits do."""
    values: dict[str, str] = {}
    for name, value in parameters:
        if values.setdefault(name, str(value)) != str(value):
            values[name] = "varies"
    return tuple(sorted(values.items()))


def listing(parameters: Iterable[tuple[str, object]]) -> str:
    return ", ".join(f"{name}={value}" for name, value in parameters)


def log_text(title: str, calls: Sequence[SolverCall]) -> str:
    whole = [call for call in calls if not call.is_part]
    parts = len(calls) - len(whole)
    lines = [title, f"{counted(len(whole), 'call')} on the whole case, and {parts} on parts (not logged)."]
    for number, call in enumerate(whole, 1):
        heading = f"=== Call {number}: {call.solver} {call.version}"
        lines += ["", heading, f"Set: {listing(call.parameters.items())}", "", call.log.rstrip()]
    return "\n".join(lines) + "\n"
