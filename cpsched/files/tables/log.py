"""What the reader has to say. Faults are collected, so that the planner gets them all at once."""

from dataclasses import dataclass, field

from cpsched.model.errors import Fault, Origin


class UnreadableError(ValueError):
    """One value cannot be read. Whoever knows its place turns this into a Fault."""


@dataclass
class Log:
    faults: list[Fault] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    def fault(self, message: str, origin: Origin | None = None, column: str | None = None) -> None:
        self.faults.append(Fault(message, origin, column))

    def notice(self, message: str, origin: Origin | None = None, column: str | None = None) -> None:
        self.notices.append(str(Fault(message, origin, column)))
