"""One spelling for each name across the tables: 'YELLOW' in an order is the 'Yellow' of `colours`."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from cpsched.files.tables.line_lists import is_every_line, line_list
from cpsched.files.tables.log import Log
from cpsched.files.tables.words import unaccented
from cpsched.model.case import ANY, CLEAN, DEFAULT_COLOURS, NO_MOULD

Columns: TypeAlias = dict[str, list[Any]]
"""A table's values, by column."""


def _meanings(**words: str) -> dict[str, str]:
    return {word: meaning for meaning, names in words.items() for word in names.split()}


# A clean line counts as the tone `light`, so that tone must be known in every language.
_TONES = _meanings(
    light="claro clara claros hell clair claire chiaro",
    dark="oscuro oscura oscuros dunkel fonce sombre scuro escuro",
)
_STATES = _meanings(clean="clean limpio limpia sauber propre pulito pulita limpo limpa") | {ANY: ANY}
_OFF = (NO_MOULD, "ninguno", "kein", "keins", "keines", "aucun", "nessuno", "nenhum")
_COLOURS = _meanings(
    white="blanco",
    blue="azul",
    yellow="amarillo",
    red="rojo",
    black="negro",
    gray="gris grey",
    grey="gray",
    green="verde",
    orange="naranja",
    mocha="moca",
    pink="rosa",
    gold="oro dorado",
)
# These are translated only where setups go by tone, as the colour would otherwise have none.
_MORE_COLOURS = _meanings(
    white="weiss blanc bianco branco",
    blue="blau bleu blu azzurro",
    yellow="gelb jaune giallo amarelo",
    red="rot rouge rosso vermelho",
    black="schwarz noir nero preto",
    gray="grau grigio cinza cinzento",
    green="grun gruen vert",
    orange="arancione arancio laranja",
    mocha="mokka moka",
    pink="rose",
    gold="or dore ouro dourado",
)


class _Names:
    """The names of one kind. Those that their own table defines stay as they are."""

    def __init__(self, defined: Iterable[object], synonyms: Mapping[str, str] | None = None) -> None:
        self.exact = {name: None for name in defined if isinstance(name, str)}
        self._loose = {unaccented(name): name for name in reversed(self.exact)}
        self._synonyms = synonyms or {}

    def find(self, name: str) -> str | None:
        if name in self.exact:
            return name
        loose = unaccented(name)
        return self._loose.get(loose) or self._loose.get(self._synonyms.get(loose, ""))

    def respell(self, columns: Columns, column: str) -> dict[str, str]:
        """Returns the changes. A name that is new sets the spelling for the rest."""
        spelt = {}
        for name in dict.fromkeys(columns.get(column, ())):
            if isinstance(name, str):
                spelt[name] = self.find(name) or self._loose.setdefault(unaccented(name), name)
                self.exact[spelt[name]] = None
        _substitute(columns, column, spelt)
        return {name: new for name, new in spelt.items() if name != new}


def _substitute(columns: Columns, column: str, spelt: Mapping[Any, str | None]) -> None:
    if any(name != new for name, new in spelt.items()):
        columns[column] = [spelt.get(name, name) for name in columns[column]]


def respell(tables: Mapping[str, Columns], log: Log) -> None:
    """`tables` has an entry for every table, empty if the case lacks it."""
    orders, lines, palette = tables["orders"], tables["lines"], tables["colours"]
    line_names, products, references = _Names(lines.get("line", ())), _Names(()), _Names(())
    tones = _Names(("light", "dark"), _TONES)
    sides = {*tables["setups"].get("from", ()), *tables["setups"].get("to", ())}
    synonyms = _COLOURS | (_MORE_COLOURS if not sides or any(map(tones.find, map(str, sides))) else {})
    colours = _Names(palette.get("colour") or [row.colour for row in DEFAULT_COLOURS], synonyms)
    idle = {name: None for name in lines.get("running_reference", ()) if _state(name) == CLEAN}
    _substitute(lines, "running_reference", idle)
    for table in ("rates", "setups", "calendar", "holidays"):
        named = (name for name in set(tables[table].get("line", ())) if isinstance(name, str))
        every = (name for name in named if is_every_line(name, line_names.find))
        _substitute(tables[table], "line", dict.fromkeys(every))
    for table in ("orders", "maintenance", "rates", "jobs", "setups", "calendar", "holidays", "progress"):
        line_names.respell(tables[table], "line")
    _respell_moulds(tables, _Names(lines.get("line", ())))
    for table in ("lines", "orders", "products"):
        products.respell(tables[table], "product")
    for columns, column in (
        (orders, "reference"),
        (lines, "running_reference"),
        (tables["rates"], "reference"),
    ):
        # Two references taken for one lose the setup between them, so that is never done in silence.
        for name, same in references.respell(columns, column).items():
            log.notice(f"the reference '{name}' is taken to be '{same}'", like="respelt")
    colours.respell(orders, "colour")
    colours.respell(lines, "running_colour")
    tones.respell(palette, "tone")
    _Names(orders.get("order", ())).respell(tables["jobs"], "order")
    _Names([*orders.get("order", ()), *lines.get("running_order", ())]).respell(tables["progress"], "order")
    for side in ("from", "to"):
        names = [name for name in dict.fromkeys(tables["setups"].get(side, ())) if isinstance(name, str)]
        _substitute(
            tables["setups"], side, {name: _side(name, (references, colours, tones)) for name in names}
        )
    _fill_product(tables)


def _respell_moulds(tables: Mapping[str, Columns], lines: _Names) -> None:
    moulds = _Names(tables["moulds"].get("mould", ()))
    mounted = [name for name in tables["lines"].get("running_mould", ()) if isinstance(name, str)]
    off = {name: NO_MOULD for name in mounted if unaccented(name) in _OFF and not moulds.find(name)}
    _substitute(tables["lines"], "running_mould", off)
    moulds.respell(tables["lines"], "running_mould")
    moulds.respell(tables["orders"], "mould")
    moulds.respell(tables["repairs"], "mould")
    if fits := tables["moulds"].get("lines"):
        lists = {
            text: line_list(text, lines.exact, lines.find) for text in set(fits) if isinstance(text, str)
        }
        tables["moulds"]["lines"] = [lists.get(text, text) for text in fits]


def _state(name: object) -> str | None:
    return _STATES.get(name.lower()) if isinstance(name, str) else None


def _side(name: str, kinds: tuple[_Names, ...]) -> str:
    if name in (CLEAN, ANY) or any(name in kind.exact for kind in kinds):
        return name
    return next(filter(None, (kind.find(name) for kind in kinds)), None) or _state(name) or name


def _fill_product(tables: Mapping[str, Columns]) -> None:
    """Where the plant has one product, a blank means that one."""
    named: set[str] = set()
    for table in ("lines", "orders", "products"):
        named = named or {name for name in tables[table].get("product", ()) if isinstance(name, str)}
    if len(named) == 1:
        (only,) = named
        for columns in (tables["lines"], tables["orders"], tables["products"]):
            count = len(next(iter(columns.values()), ()))
            columns["product"] = [name or only for name in columns.get("product", [None] * count)]
