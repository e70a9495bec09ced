"""What a run's solver was told, and what it said."""

from collections.abc import Iterable, Mapping, Sequence

from cpsched.engines.run import SolverCall
from cpsched.model.wording import counted

Parameters = tuple[tuple[str, str], ...]

_SOMETIMES = " in some calls"


def merged(calls: Sequence[Mapping[str, object]]) -> Parameters:
    """What several calls set, or several runs. Seeds and time limits differ, so their value is "varies"."""

    def value(name: str) -> str:
        texts = [str(call[name]) for call in calls if name in call]
        first, *others = {text.removesuffix(_SOMETIMES) for text in texts}
        sometimes = len(texts) < len(calls) or any(text.endswith(_SOMETIMES) for text in texts)
        return "varies" if others or first == "varies" else first + _SOMETIMES * sometimes

    return tuple((name, value(name)) for name in sorted({name for call in calls for name in call}))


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
