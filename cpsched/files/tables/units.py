"""Units, in a heading or after a number, as factors to the units of a case."""

import re
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache

from cpsched.files.tables.schema import Kind
from cpsched.files.tables.words import unaccented


def _table(factors: dict[str, Fraction | int]) -> dict[str, Fraction]:
    return {word: Fraction(factor) for words, factor in factors.items() for word in words.split()}


_IN_MINUTES = _table(
    {
        "s sec secs second seconds seg segundo segundos": Fraction(1, 60),
        "sek sekunde sekunden seconde secondes secondi": Fraction(1, 60),
        "m min mins minute minutes minuto minutos minuten mn minuti": 1,
        "h hr hrs hour hours hora horas std stunde stunden heure heures ora ore": 60,
        "d day days dia dias tag tage tagen jour jours giorno giorni": 1440,
    }
)
_PIECES = (
    "(?:pieces?|pcs?|pces?|units?|caps|ea|each|uds?|unds?|unid|unidad|unidades|piezas?|pzas?|pzs|tapones|un?"
    "|st|stk|stck|stue?ck|stue?ckzahl|unites?|pz|pezz[io]|unita|pecas?|nr)"
)
_THOUSAND = (
    "(?:k|thousands?|thou|ths?|mil|miles|millar|millares|x?1000s?|000s?"
    "|tsd|tausend|mille|milliers?|migliaia|milhar|milhares|milheiros?)"
)
_IN_PIECES = {
    re.compile(_PIECES): 1,
    re.compile(f"{_THOUSAND}{_PIECES}?|tstk?|{_PIECES}(?:/1000|{_THOUSAND})"): 1000,
    re.compile(f"(?:millions?|millon|millones|mio|millionen|milioni|milhoes){_PIECES}?"): 10**6,
}
_TIME_UNIT = {Kind.SECONDS: "s", Kind.MINUTES: "min", Kind.MOMENT: "min", Kind.DAYS: "day"}
_MONEY = re.compile("[€$£]|eur|euros?|usd|gbp|mxn")
_MASS = re.compile(
    "k?g|grs?|kgs|kgm|[kq]u?ilos?|chili|(?:kilo)?gram(?:s|os?|as?|m|mes?|mi)?|to?|tons?|tonne[sn]?|toneladas?|lbs?"
)
_PACKS = re.compile(
    "box|boxes|bx|cases|cs|cartons?|ctns?|bags?|packs?|pallets|pal|dozens?|dz|cajas?|pale?ts|pales"
    "|kartons?|kar|paletten|palettes|boites|scatole|cartoni|bancali|caixas?|cx|paletes"
)
_FILLER = re.compile(r"\b(?:in|en|em|of|de|di|(?:from|desde) (?:the |el )?(?:start|inicio))\b|\bl'|['.,*]")
_MERE_WORDS = re.compile(
    "[dgmtu]|day|dia|tag|jour|giorno|hour|hora|heure|ora|second|segundo|std|units?|unidad|unite|unita|un|und|st"
    "|to|th|each|caps|tapones|box|pack|bag|pal|cs|nr"
)
_HOURLY = re.compile("pph|uph|hourly|horaire|h?orari[ao]|stundenleistung")
_UNEVEN_PERIOD = re.compile(".*/(?:shift|turno|schicht|equipe|poste|week|semana|woche|semaine|settimana)")
_GERMAN = re.compile(r"rust|ruest|zeit|dauer|wechsel|toleranz|\b(?:von|nach|angaben|werte|einheit|in std)\b")
_JOINT = re.compile("(?<=[a-z]{2})(?=[A-Z]|stunden|minuten|sekunden)")


@lru_cache(maxsize=1024)
def factor(unit: str, kind: Kind) -> Fraction | None:
    """None where the text is no unit of this kind."""
    text = _compact(unit)
    if kind is Kind.QUANTITY:
        pieces = _pieces(text)
        return None if pieces is None else pieces / 1000
    if kind is Kind.RATE:
        made, per, period = _HOURLY.sub("/h", text.replace("ppm", "/min")).rpartition("/")
        pieces = _pieces(made) if made else Fraction(1)
        return pieces / _IN_MINUTES[period] if per and pieces and period in _IN_MINUTES else None
    if kind in _TIME_UNIT:
        return _IN_MINUTES[text] / _IN_MINUTES[_TIME_UNIT[kind]] if text in _IN_MINUTES else None
    if kind is Kind.SHARE:
        return Fraction(1, 100) if text in ("%", "percent", "pct") else None
    return Fraction(1) if kind is Kind.NUMBER and _MONEY.fullmatch(text) else None


def is_mass(unit: str) -> bool:
    return _MASS.fullmatch(_compact(unit)) is not None


def is_measure(unit: str, kind: Kind) -> bool:
    """Whether it is a unit that a column of this kind might be in, even one that cannot be converted."""
    if factor(unit, kind) is not None:
        return True
    if kind is Kind.RATE and _UNEVEN_PERIOD.fullmatch(_compact(unit)):
        return True
    counted = _compact(unit).partition("/")[0] if kind is Kind.RATE else _compact(unit)
    return kind in (Kind.QUANTITY, Kind.RATE) and bool(_MASS.fullmatch(counted) or _PACKS.fullmatch(counted))


def is_mere_word(unit: str) -> bool:
    """Whether it seldom names a unit unless it is marked as one: 'Ship day', 'Stock unit', 'Std time'."""
    return _MERE_WORDS.fullmatch(_compact(unit)) is not None


def named_in(text: str, kind: Kind) -> str:
    """The unit among other words, such as 'pcs' of 'OpenPcs' or 'hours' of 'Times in hours'."""
    found = list(_phrases(_JOINT.sub(" ", text[:200]), kind))
    # In 'Pieces ordered, in thousands' the pieces are only what is counted.
    return min(found, key=lambda phrase: _pieces(_compact(phrase)) == 1, default="")


def is_standard(unit: str, text: str) -> bool:
    """Only in a German text is 'std' hours."""
    return _compact(unit) == "std" and not _GERMAN.search(unaccented(text))


def _phrases(text: str, kind: Kind) -> Iterator[str]:
    words = list(re.finditer(r"[^\s_,;:()\[\]/\\-]+|/", text))
    for start, first in enumerate(words):
        before = words[start - 1][0].lower() if start else ""
        if before in ("per", "por", "pro", "par") or before.isdecimal():
            continue
        marked = before in ("in", "en", "em") or text[: first.start()].endswith(("(", "[")) or len(words) == 1
        for last in reversed(words[start : start + 5]):
            phrase = text[first.start() : last.end()]
            ends = first[0].lower(), last[0].lower()
            if any(map(_FILLER.fullmatch, ends)) or not re.search(r"[^\W\d]", phrase):
                continue
            # 'Qty/pcs' is in pieces, but 'Qty/carton' is not in cartons.
            if before == "/" and (kind is Kind.RATE or _PACKS.fullmatch(_compact(phrase))):
                continue
            if _compact(phrase) == "std":
                marked = len(words) == 1 or not is_standard(phrase, text)
            if is_measure(phrase, kind) and (marked or not is_mere_word(phrase)):
                yield phrase


def _compact(unit: str) -> str:
    text = _FILLER.sub("", unaccented(unit).replace("_", " ").replace("\xd7", "x").replace("all'", "all "))
    return re.sub(r"\b(?:per|por|pro|par|je|a|an|al|all)\b", "/", text).replace(" ", "")


def _pieces(text: str) -> Fraction | None:
    return next((Fraction(count) for unit, count in _IN_PIECES.items() if unit.fullmatch(text)), None)
