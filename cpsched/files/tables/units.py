"""Units, in a heading or after a number, as factors to the units of a case.

`case_unit` is the setting `unit`. Without it, quantities are in thousand pieces and rates count single ones.
"""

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
    "(?:pieces?|pcs?|pces?|units?|parts|caps|ea|each|uds?|unds?|unid|unidad|unidades|piezas?|pzas?|pzs|tapones|un?"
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
_MEASURES = {
    "weight": _table(
        {
            "mg": Fraction(1, 1000),
            "g gr grs gram grams gramm gramme grammes grammi gramo gramos grama gramas": 1,
            "kg kgs kgm kilo kilos quilo quilos chili kilogram kilograms kilogramm kilogramme kilogrammes "
            "kilogramo kilogramos": 1000,
            "t to tonne tonnes tonnen tonelada toneladas tonnellate": 10**6,
            "lb lbs pound pounds": Fraction("453.59237"),
            "oz": Fraction("453.59237") / 16,
        }
    ),
    "volume": _table(
        {
            "ml": 1,
            "cl": 10,
            "l lt ltr litre litres liter liters litro litros litri": 1000,
            "hl": 10**5,
            "m3": 10**6,
        }
    ),
    "length": _table(
        {
            "mm": 1,
            "cm": 10,
            "m metre metres meter meters metro metros": 1000,
            "km": 10**6,
            "ft": Fraction("304.8"),
        }
    ),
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
    "[dglmtu]|parts|day|dia|tag|jour|giorno|hour|hora|heure|ora|second|segundo|std|units?|unidad|unite|unita|un|und|st"
    "|to|th|each|caps|tapones|box|pack|bag|pal|cs|nr"
)
_HOURLY = re.compile("pph|uph|hourly|horaire|h?orari[ao]|stundenleistung")
_UNEVEN_PERIOD = re.compile(".*/(?:shift|turno|schicht|equipe|poste|week|semana|woche|semaine|settimana)")
_GERMAN = re.compile(r"rust|ruest|zeit|dauer|wechsel|toleranz|\b(?:von|nach|angaben|werte|einheit|in std)\b")
_JOINT = re.compile("(?<=[a-z]{2})(?=[A-Z]|stunden|minuten|sekunden)")


@lru_cache(maxsize=1024)
def factor(unit: str, kind: Kind, case_unit: str | None = None) -> Fraction | None:
    """None where the text is no unit of this kind, or one that cannot be converted."""
    text = _compact(unit)
    if kind is Kind.QUANTITY:
        return _ratio(text, _compact(case_unit or "thousand pieces"))
    if kind is Kind.RATE:
        text = "pcs" + text if text in ("ppm", "pph", "uph") else text
        made, per, period = _HOURLY.sub("/h", text.replace("ppm", "/min")).rpartition("/")
        each = _ratio(made, _compact(case_unit or "pieces")) if made else Fraction(1)
        return each / _IN_MINUTES[period] if per and each and period in _IN_MINUTES else None
    if kind in _TIME_UNIT:
        return _IN_MINUTES[text] / _IN_MINUTES[_TIME_UNIT[kind]] if text in _IN_MINUTES else None
    if kind is Kind.SHARE:
        return Fraction(1, 100) if text in ("%", "percent", "pct") else None
    return Fraction(1) if kind is Kind.NUMBER and _MONEY.fullmatch(text) else None


def is_mass(unit: str) -> bool:
    return _MASS.fullmatch(_compact(unit)) is not None


def is_measure(unit: str, kind: Kind, case_unit: str | None = None) -> bool:
    """Whether it is a unit that a column of this kind might be in, even one that cannot be converted."""
    if factor(unit, kind) is not None or factor(unit, kind, case_unit) is not None:
        return True
    if kind not in (Kind.QUANTITY, Kind.RATE):
        return False
    if kind is Kind.RATE and _UNEVEN_PERIOD.fullmatch(_compact(unit)):
        return True
    counted = _compact(unit).partition("/")[0] if kind is Kind.RATE else _compact(unit)
    # In a plant that counts pieces, L and M are sizes.
    is_physical = case_unit and not _pieces(_compact(case_unit)) and _size(counted)[0] in _MEASURES
    return bool(is_physical or _MASS.fullmatch(counted) or _PACKS.fullmatch(counted))


def dimension(unit: str) -> str:
    """One of pieces, weight, volume, length and packs; or "" for any other name."""
    name = _size(text := _compact(unit))[0]
    if name == "pieces" or name in _MEASURES:
        return name
    return "weight" if _MASS.fullmatch(text) else "packs" if _PACKS.fullmatch(text) else ""


def counted_in(unit: str, kind: Kind) -> str:
    """The 'kg' of 'kg/h'."""
    if kind is not Kind.RATE:
        return unit
    if _compact(unit) in ("ppm", "pph", "uph"):
        return "pieces"
    return re.split(r"/|\b(?:per|por|pro|par|je|an?|all?)\b", unit)[0].strip()


def _ratio(text: str, target: str) -> Fraction | None:
    (name, size), (other, other_size) = _size(text), _size(target)
    return size / other_size if text and name == other else None


def _size(text: str) -> tuple[str, Fraction]:
    """What a unit measures, and how much of it. Boxes, and tons of any country, equal only themselves."""
    if pieces := _pieces(text):
        return "pieces", pieces
    for name, sizes in _MEASURES.items():
        if text in sizes:
            return name, sizes[text]
    return "one " + re.sub("(?<=..)e?s?$", "", text), Fraction(1)


def is_mere_word(unit: str) -> bool:
    """Whether it seldom names a unit unless it is marked as one: 'Ship day', 'Stock unit', 'Std time'."""
    return _MERE_WORDS.fullmatch(_compact(unit)) is not None


def named_in(text: str, kind: Kind, case_unit: str | None = None) -> str:
    """The unit among other words, such as 'pcs' of 'OpenPcs' or 'hours' of 'Times in hours'."""
    found = list(_phrases(_JOINT.sub(" ", text[:200]), kind, case_unit))
    # In 'Pieces ordered, in thousands' the pieces are only what is counted.
    return min(found, key=lambda phrase: _pieces(_compact(phrase)) == 1, default="")


def is_standard(unit: str, text: str) -> bool:
    """Only in a German text is 'std' hours."""
    return _compact(unit) == "std" and not _GERMAN.search(unaccented(text))


def _phrases(text: str, kind: Kind, case_unit: str | None) -> Iterator[str]:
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
            if is_measure(phrase, kind, case_unit) and (marked or not is_mere_word(phrase)):
                yield phrase


def _compact(unit: str) -> str:
    text = _FILLER.sub("", unaccented(unit).replace("_", " ").replace("\xd7", "x").replace("all'", "all "))
    return re.sub(r"\b(?:per|por|pro|par|je|a|an|al|all)\b", "/", text).replace(" ", "")


def _pieces(text: str) -> Fraction | None:
    return next((Fraction(count) for unit, count in _IN_PIECES.items() if unit.fullmatch(text)), None)
