"""A unit counts wherever it is stated: in a heading, a cell's format, a column of units, or a title.

One that cannot be converted, or that contradicts another, could put every value out by a thousand. So it is
a fault.
"""

import re
from collections.abc import Iterable
from dataclasses import replace

from cpsched.files.tables import units
from cpsched.files.tables.date_codes import describes_dates
from cpsched.files.tables.field import Field
from cpsched.files.tables.log import Log, UnreadableError
from cpsched.files.tables.schema import Kind
from cpsched.files.tables.words import key, keys, shown, tidy, unaccented
from cpsched.model.errors import Origin

_HARMLESS = re.compile(r"required|optional|obligatorio|opcional|[*]|h*:mm(:ss)?|", re.IGNORECASE)
_BARE_NUMBER = re.compile(r"[0.,' ]*[1-9][\d.,' ]*")
_ANY_VALUES = "values|figures|numbers|units?|valores|cifras|unidad|angaben|werte|einheit|valeurs|valori"
_ORDERS = re.compile("orders?|pedidos|auftrae?ge|commandes|ordini|encomendas")
_SUBJECTS = {
    Kind.QUANTITY: re.compile(
        rf"{_ANY_VALUES}|qty|qte|qta|qtde?|quant\w*|cant\w*|\w*mengen?|{_ORDERS.pattern}"
    ),
    Kind.RATE: re.compile(
        rf"{_ANY_VALUES}|rates?|speeds?|outputs?|ta[sx]as?|veloc\w*|vitesses?|caden\w*|\w*leistung(?:en)?"
    ),
    Kind.MINUTES: re.compile(
        rf"{_ANY_VALUES}|set|setups?|change\w*|cambi[oa]?s?|trocas?|times?|ti?emp(?:os?|s|i)|matri\w*"
        r"|(?:um)?rue?st\w*|\w*zeit(?:en)?|toll?er\w*|dur(?:ations?|acion|ees?|ata|acao)|dauer"
    ),
}
_PLAIN_WORDS = keys(
    "note, nb, nota, hinweis, remarque, all, the, are, is, given, stated, shown, expressed, in, of, up, "
    "ups, over, open, ordered, line, lines, machine, production, colour, color, measure, en, de, las, los, "
    "todas, todos, están, son, alle, sind, der, die, les, des, toutes, tous, sont, le, i, di, tutte, tutti, "
    "sono, em, as, os, estão, são"
)
_CLAUSE_END = re.compile(r"[;.|] |\d[,:] | [-\u2013] |[(\[]")


def with_cell_units(field: Field, stated: Iterable[list[str]], log: Log) -> Field:
    """Each list has a unit, or "", for every cell."""
    kind = field.column.kind
    lists = [texts for texts in stated if any(texts)]
    if lists and kind is Kind.VALUE:  # Each setting has a kind of its own, to hold its unit against.
        return replace(field, units=[max(texts, key=len) for texts in zip(*lists, strict=True)])
    if not lists or not (kind.unit or kind is Kind.MOMENT):
        return field
    rows = list(zip(*lists, strict=True))
    settled, problems = dict[tuple[str, ...], str](), dict[tuple[str, ...], str]()
    for texts in dict.fromkeys(texts for texts, cell in zip(rows, field.cells, strict=True) if cell != ""):
        try:
            settled[texts] = _one_unit(field, texts)
        except UnreadableError as error:
            problems[texts] = str(error)
    log.faults += [
        field.fault(index, problems[texts]) for index, texts in enumerate(rows) if texts in problems
    ]
    for unit in filter(None, settled.values()):
        _tell_factor(field, unit, field.source.at(field.rows[0] if len(rows) == 1 else None), log)
    if not field.unit and any(units.factor(unit, kind) not in (None, 1) for unit in settled.values()):
        message = f"has no unit, unlike others in its column, so it is read in {kind.unit or 'minutes'}"
        for row, texts, cell in zip(field.rows, rows, field.cells, strict=True):
            if settled.get(texts) == "" and _BARE_NUMBER.fullmatch(shown(cell)):
                log.notice(message, field.source.at(row), field.heading)
    return replace(field, units=[settled.get(texts, "") for texts in rows])


def _one_unit(field: Field, texts: tuple[str, ...]) -> str:
    """Of one cell. A chosen unit stands in for those that are unknown."""
    kind = field.column.kind
    given = [text for text in texts if text.strip("-") and not _HARMLESS.fullmatch(text)]
    # "700 pcs" under a rate says what is counted, and leaves the period to the heading.
    given = [text for text in given if not (kind is Kind.RATE and _is_pieces(text))]
    given = [text for text in given if units.is_measure(text, kind) or not field.chosen]
    for unit in given:
        if kind is Kind.MOMENT and describes_dates(unit):
            return unit
        if units.factor(unit, kind) is None:
            raise UnreadableError(_unknown(field, unit))
    # "minutes" is also the name of its column, under which a cell may have a unit of its own.
    heading = "" if field.chosen or field.unit == field.column.name else field.unit
    rivals = {units.factor(unit, kind): unit for unit in (heading, *given) if units.factor(unit, kind)}
    if len(rivals) > 1:
        raise UnreadableError(f"is said to be in {' and in '.join(rivals.values())}; correct one of them")
    return given[0] if given else ""


def _is_pieces(unit: str) -> bool:
    return units.factor(unit, Kind.QUANTITY) == units.factor("pieces", Kind.QUANTITY)


def with_title_unit(field: Field, titles: Iterable[tuple[str, Origin]], log: Log) -> Field:
    """Texts around the table, such as 'Times in hours', speak for a column that has no unit of its own."""
    kind = field.column.kind
    if kind not in _SUBJECTS or (field.units and all(field.units)):
        return field
    named = [(unit, text, origin) for text, origin in titles if (unit := _unit_in(text, kind))]
    stated = {
        units.factor(unit, kind): (unit, text, origin)
        for unit, text, origin in named
        if not units.factor(field.unit, kind) and _is_statement(text, unit, kind)
    }
    for unit, text, origin in stated.values():
        if units.factor(unit, kind) is None:
            log.fault(f"says '{text[:60]}': {_unknown(field, unit)}", origin)
        elif len(stated) > 1:
            log.fault(f"says '{text[:60]}', and another text another unit; keep only one", origin)
        else:
            _tell_factor(field, unit, origin, log)
            field = replace(field, unit=unit)
    used = field.unit if units.factor(field.unit, kind) else kind.unit
    for unit, text, origin in named:
        is_about = any(map(_SUBJECTS[kind].fullmatch, _words(text.replace(unit, " ")))) or unit == text
        if is_about and units.factor(unit, kind) not in (*stated, units.factor(used, kind)):
            message = f"mentions {unit}, but {field.heading or 'the matrix'} is read in {used}"
            log.notice_once(field.column.name, f"{message}; if that is wrong, head it with its unit", origin)
    return field


def _unit_in(text: str, kind: Kind) -> str:
    unit = units.named_in(text, kind)
    # Caps may as well say what the plant makes.
    return (
        ""
        if key(unit) in ("caps", "tapones") or (units.is_mere_word(text) and key(unit) == key(text))
        else unit
    )


def _is_statement(text: str, unit: str, kind: Kind) -> bool:
    """Whether a clause gives all values the unit and no more. 'All orders ship in cartons' does not."""
    if key(unit) in (key(text), key(text).removeprefix("in")):
        return True
    before, _, after = text.rpartition(unit) if unit in text else text.lower().rpartition(unit.lower())
    clause = _CLAUSE_END.split(before.rstrip(" ([:=,-"))[-1] + " " + _CLAUSE_END.split(after)[0]
    subjects = [word for word in _words(clause) if word not in _PLAIN_WORDS]
    if not units.factor(unit, kind):  # 'Orders in boxes' may be how they are sent.
        subjects = subjects if any(not _ORDERS.fullmatch(word) for word in subjects) else []
    return bool(subjects) and all(map(_SUBJECTS[kind].fullmatch, subjects))


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", unaccented(text))


def is_subject(word: str) -> bool:
    """Whether it only says that these are times of setups."""
    return word in _PLAIN_WORDS or _SUBJECTS[Kind.MINUTES].fullmatch(word) is not None


def tell_assumed_unit(field: Field, log: Log) -> None:
    """A name that had to be mapped may hold a unit in words that are not known."""
    kind = field.column.kind
    cells = zip(field.cells, field.units or [""] * len(field.cells), strict=True)
    is_bare = any(not unit and _BARE_NUMBER.fullmatch(shown(cell)) for cell, unit in cells)
    if kind.unit and is_bare and not units.factor(field.unit, kind):
        cure = f"if it is in another, give {field.option('THAT UNIT')}"
        message = f"states no unit that is known, so it is read in {kind.unit}; {cure}"
        log.notice(message, field.source.origin, field.heading)


def check_heading_unit(field: Field, origin: Origin | None, log: Log) -> None:
    kind = field.column.kind
    if kind.is_text or _HARMLESS.fullmatch(field.unit):
        return
    if units.factor(field.unit, kind) is not None:
        _tell_factor(field, field.unit, origin, log)
        own = units.named_in(field.heading or "", kind) if field.chosen else ""
        if own and units.factor(own, kind) != units.factor(field.unit, kind):
            log.notice(f"read in {field.unit} as mapped, though it says {own}", origin, field.heading)
    elif kind.unit:
        log.fault(_unknown(field, field.unit), origin, field.heading)
    elif (kind.numeric or kind is Kind.MOMENT) and not describes_dates(field.unit):
        log.notice(
            f"'{field.unit}' is no unit that is known here, and changes nothing", origin, field.heading
        )


def _tell_factor(field: Field, unit: str, origin: Origin | None, log: Log) -> None:
    kind = field.column.kind
    if kind.unit and (factor := units.factor(unit, kind)) != 1:
        message = f"values in {tidy(unit)} are multiplied by {factor}, to give {kind.value}"
        log.notice(message, origin, field.heading)


def _unknown(field: Field, unit: str) -> str:
    """No option is offered whole: pasted as it stands, it would only put another name on the same numbers."""
    kind = field.column.kind
    known = {Kind.QUANTITY: "pieces or thousand pieces", Kind.RATE: "pieces/min or pieces/h"}.get(
        kind, "seconds, minutes, hours or days"
    )
    if kind in (Kind.QUANTITY, Kind.RATE) and units.is_mass(unit.partition("/")[0]):
        return f"'{unit}' is a weight, and cpsched plans in pieces; convert the values to {known}"
    message = f"unknown unit '{unit}'; convert the values to {known}"
    if units.is_measure(unit, kind) or not (field.table and field.heading):
        return message
    return f"{message}, or if they are in one of those, give {field.option('THAT UNIT')}"
