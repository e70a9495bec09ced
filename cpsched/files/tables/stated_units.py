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
    if not lists or not (kind.has_units or kind is Kind.MOMENT):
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
    if not field.unit and any(field.factor(unit) not in (None, 1) for unit in settled.values()):
        message = f"has no unit, unlike others in its column, so it is read in {field.bare_unit or 'minutes'}"
        for row, texts, cell in zip(field.rows, rows, field.cells, strict=True):
            if settled.get(texts) == "" and _BARE_NUMBER.fullmatch(shown(cell)):
                log.notice(message, field.source.at(row), field.heading)
    return replace(field, units=[settled.get(texts, "") for texts in rows])


def _one_unit(field: Field, texts: tuple[str, ...]) -> str:
    """Of one cell. A chosen unit stands in for those that are unknown."""
    kind = field.column.kind
    given = [text for text in texts if text.strip("-") and not _HARMLESS.fullmatch(text)]
    # "700 pcs" under a rate says what is counted, and leaves the period to the heading.
    given = [text for text in given if not (kind is Kind.RATE and _is_counted(text, field))]
    given = [text for text in given if field.is_measure(text) or not field.chosen]
    for unit in given:
        if kind is Kind.MOMENT and describes_dates(unit):
            return unit
        if field.factor(unit) is None:
            raise UnreadableError(unknown_unit(field, unit))
    # "minutes" is also the name of its column, under which a cell may have a unit of its own.
    heading = "" if field.chosen or field.unit == field.column.name else field.unit
    rivals = {field.factor(unit): unit for unit in (heading, *given) if field.factor(unit)}
    if len(rivals) > 1:
        raise UnreadableError(f"is said to be in {' and in '.join(rivals.values())}; correct one of them")
    return given[0] if given else ""


def _is_counted(unit: str, field: Field) -> bool:
    return units.factor(unit, Kind.QUANTITY, field.case_unit or "pieces") == 1


def with_title_unit(field: Field, titles: Iterable[tuple[str, Origin]], log: Log) -> Field:
    """Texts around the table, such as 'Times in hours', speak for a column that has no unit of its own."""
    kind = field.column.kind
    if kind not in _SUBJECTS or (field.units and all(field.units)):
        return field
    named = [(unit, text, origin) for text, origin in titles if (unit := _unit_in(text, field))]
    stated = {
        field.factor(unit): (unit, text, origin)
        for unit, text, origin in named
        if not field.factor(field.unit) and _is_statement(text, unit, field)
    }
    for unit, text, origin in stated.values():
        if field.factor(unit) is None:
            log.fault(f"says '{text[:60]}': {unknown_unit(field, unit)}", origin)
        elif len(stated) > 1:
            log.fault(f"says '{text[:60]}', and another text another unit; keep only one", origin)
        else:
            _tell_factor(field, unit, origin, log)
            field = replace(field, unit=unit)
    used = field.unit if field.factor(field.unit) else field.bare_unit
    for unit, text, origin in named:
        is_about = any(map(_SUBJECTS[kind].fullmatch, _words(text.replace(unit, " ")))) or unit == text
        if is_about and field.factor(unit) not in (*stated, field.factor(used)):
            message = f"mentions {unit}, but {field.heading or 'the matrix'} is read in {used}"
            log.notice_once(field.column.name, f"{message}; if that is wrong, head it with its unit", origin)
    return field


def _unit_in(text: str, field: Field) -> str:
    unit = units.named_in(text, field.column.kind, field.case_unit)
    # Caps may as well say what the plant makes.
    return (
        ""
        if key(unit) in ("caps", "tapones", "parts") or (units.is_mere_word(text) and key(unit) == key(text))
        else unit
    )


def _is_statement(text: str, unit: str, field: Field) -> bool:
    """Whether a clause gives all values the unit and no more. 'All orders ship in cartons' does not."""
    if key(unit) in (key(text), key(text).removeprefix("in")):
        return True
    before, _, after = text.rpartition(unit) if unit in text else text.lower().rpartition(unit.lower())
    clause = _CLAUSE_END.split(before.rstrip(" ([:=,-"))[-1] + " " + _CLAUSE_END.split(after)[0]
    subjects = [word for word in _words(clause) if word not in _PLAIN_WORDS]
    if not field.factor(unit):  # 'Orders in boxes' may be how they are sent.
        subjects = subjects if any(not _ORDERS.fullmatch(word) for word in subjects) else []
    return bool(subjects) and all(map(_SUBJECTS[field.column.kind].fullmatch, subjects))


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
    if kind.has_units and is_bare and not field.factor(field.unit):
        cure = f"if it is in another, give {field.option('THAT UNIT')}"
        message = f"states no unit that is known, so it is read in {field.bare_unit}; {cure}"
        log.notice(message, field.source.origin, field.heading)


def check_heading_unit(field: Field, origin: Origin | None, log: Log) -> None:
    kind = field.column.kind
    if kind.is_text or _HARMLESS.fullmatch(field.unit):
        return
    if field.factor(field.unit) is not None:
        _tell_factor(field, field.unit, origin, log)
        own = units.named_in(field.heading or "", kind, field.case_unit) if field.chosen else ""
        if own and field.factor(own) != field.factor(field.unit):
            log.notice(f"read in {field.unit} as mapped, though it says {own}", origin, field.heading)
    elif kind.has_units:
        log.fault(unknown_unit(field, field.unit), origin, field.heading)
    elif (kind.numeric or kind is Kind.MOMENT) and not describes_dates(field.unit):
        log.notice(
            f"'{field.unit}' is no unit that is known here, and changes nothing", origin, field.heading
        )


def _tell_factor(field: Field, unit: str, origin: Origin | None, log: Log) -> None:
    kind = field.column.kind
    if kind.has_units and (factor := field.factor(unit)) != 1:
        message = (
            f"values in {tidy(unit)} are multiplied by {factor}, to give {kind.described(field.case_unit)}"
        )
        log.notice(message, origin, field.heading)


def unknown_unit(field: Field, unit: str) -> str:
    """No mapping is offered whole: pasted as it stands, it would only rename the same numbers."""
    kind, own = field.column.kind, field.case_unit or "pieces"
    known = {
        Kind.QUANTITY: field.case_unit or "pieces or thousand pieces",
        Kind.RATE: f"{own}/min or {own}/h",
    }.get(kind, "seconds, minutes, hours or days")
    counted = tidy(units.counted_in(unit, kind))
    is_other = kind in (Kind.QUANTITY, Kind.RATE) and units.factor(unit, kind, counted)
    setting = f"unit={'pieces' if units.dimension(counted) == 'pieces' else counted}"
    option = f'--set "{setting}"' if " " in setting else f"--set {setting}"
    if is_other and (dimension := units.dimension(counted)) not in ("", "packs"):
        what = "counts pieces" if dimension == "pieces" else f"is a {dimension}"
        cures = f"convert the values to {known}, or to plan it all in that unit, give {option}"
        return f"'{unit}' {what}, and this case is planned in {own}; {cures}"
    message = f"unknown unit '{unit}'; convert the values to {known}"
    if not field.is_measure(unit) and field.table and field.heading:
        message += f", or if they are in one of those, give {field.option('THAT UNIT')}"
    return f"{message}; to plan it all in that unit, give {option}" if is_other else message
