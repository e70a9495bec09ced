"""What goes wrong, and where."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True, slots=True)
class Origin:
    """Where a row came from. `row` counts from 1, as a spreadsheet shows it."""

    file: str | None = None
    sheet: str | None = None
    row: int | None = None


@dataclass(frozen=True, slots=True)
class Fault:
    """One thing wrong with the input, with its place as far as that is known."""

    message: str
    origin: Origin | None = None
    column: str | None = None

    def __str__(self) -> str:
        origin = self.origin or Origin()
        place = (("", origin.file), ("sheet ", origin.sheet), ("row ", origin.row), ("column ", self.column))
        where = ", ".join(f"{label}{value}" for label, value in place if value is not None)
        return f"{where}: {self.message}" if where else self.message


class CpschedError(Exception):
    """The base of every error that cpsched raises on purpose."""


class InputError(CpschedError):
    """Bad input or usage. `faults` holds everything that was found."""

    def __init__(self, faults: str | Fault | Iterable[Fault]) -> None:
        if isinstance(faults, str):
            faults = Fault(faults)
        self.faults: tuple[Fault, ...] = (faults,) if isinstance(faults, Fault) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class OutputError(CpschedError):
    """A result could not be written where it was asked for."""


class NoPlanError(CpschedError):
    """No valid plan was found in the time given."""


class ImpossibleError(InputError, NoPlanError):
    """The tables make sense, but no plan can keep their rules."""


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """A message for a name that does not exist, with the nearest one that does."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    nearest = get_close_matches(name.casefold(), by_folded, n=1, cutoff=0)
    hint = f"; the nearest is '{by_folded[nearest[0]]}'" if nearest else ""
    return f"unknown {kind} '{name}'{hint}"
