"""The user's own names for sheets, columns and settings."""

from collections.abc import Iterable

from cpsched.files.tables.catalogue import SETTING_ROWS, TABLES
from cpsched.files.tables.log import Log
from cpsched.files.tables.words import key
from cpsched.model.errors import Origin, unknown

IGNORE = "ignore"
POSITION = "position"
"""The column that numbers the items of an order."""

_TARGETS = {
    IGNORE,
    POSITION,
    f"orders.{POSITION}",
    *(table.name for table in TABLES),
    *(f"{table.name}.{IGNORE}" for table in TABLES),
    *(column.name for table in TABLES for column in table.columns),
    *(f"{table.name}.{column.name}" for table in TABLES for column in table.columns),
    *(column.name for column in SETTING_ROWS),
}


class UserNames:
    """Each name means a table, a setting, `[table.]column [(unit)]` or `[table.]ignore`.

    `case_unit` is the user's name for what quantities count, once the settings have been seen.
    """

    def __init__(self, log: Log) -> None:
        self._log = log
        self.case_unit: str | None = None
        self._meanings: dict[str, list[tuple[str, str]]] = {}
        self._expected: dict[str, str] = {}

    def add(self, name: str, meaning: str, origin: Origin | None = None) -> None:
        """What is added first wins. A name without an origin was typed for this run, so it should occur."""
        target, _, unit = meaning.strip().lower().removesuffix(")").partition("(")
        target = target.strip().replace(" ", "_").replace("color", "colour").replace("mold", "mould")
        if target not in _TARGETS:
            self._log.fault(f"cannot map '{name}': {unknown('table or column', target, _TARGETS)}", origin)
            return
        self._meanings.setdefault(key(name), []).append((target, unit))
        if origin is None:
            self._expected[key(name)] = name

    def meaning(self, name: str, among: Iterable[str], table: str = "") -> tuple[str, str] | None:
        """One of `among` or IGNORE, and the unit that the user gave with it."""
        for target, unit in self._meanings.get(key(name), ()):
            if (plain := target.removeprefix(f"{table}.")) == IGNORE or plain in among:
                self._expected.pop(key(name), None)
                return plain, unit
        return None

    def report_unused(self) -> None:
        for name in self._expected.values():
            self._log.notice(f"the mapping for '{name}' matches no sheet, column or setting")
