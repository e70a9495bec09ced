"""Units, in a heading or after a number, as factors to the units of a case."""

import re
from fractions import Fraction
from functools import lru_cache

from cpsched.files.tables.schema import Kind
from cpsched.files.tables.words import unaccented


def _table(factors: dict[str, Fraction | int]) -> dict[str, Fraction]:
    return {word: Fraction(factor) for words, factor in factors.items() for word in words.split()}


_IN_MINUTES = _table(
    {
        "s sec secs second seconds seg segundo segundos": Fraction(1, 60),
        "m min mins minute minutes minuto minutos": 1,
        "h hr hrs hour hours hora horas": 60,
        "d day days dia dias": 1440,
    }
)
_PIECES = "(?:pieces?|pcs?|units?|caps|ea|each|uds?|unds?|unid|unidad|unidades|piezas?|pzas?|pzs|tapones|u)"
_THOUSAND = "(?:k|thousands?|thou|mil|miles|millar|millares|x?1000s?|000s?)"
_IN_PIECES = {
    re.compile(_PIECES): 1,
    re.compile(f"{_THOUSAND}{_PIECES}?|{_PIECES}(?:/1000|{_THOUSAND})"): 1000,
    re.compile(f"(?:millions?|millon|millones){_PIECES}?"): 10**6,
}
_TIME_UNIT = {Kind.SECONDS: "s", Kind.MINUTES: "min", Kind.MOMENT: "min", Kind.DAYS: "day"}
_MONEY = re.compile("[€$£]|eur|euros?|usd|gbp|mxn")
_MASS = re.compile("k?g|grs?|kgs|kilos?|grams?|gramos?|t|tons?|toneladas?|lbs?")
_FILLER = re.compile(r"\b(?:in|en|of|de|(?:from|desde) (?:the |el )?(?:start|inicio))\b|['.,*]")


@lru_cache(maxsize=1024)
def factor(unit: str, kind: Kind) -> Fraction | None:
    """None where the text is no unit of this kind."""
    text = _compact(unit)
    if kind is Kind.QUANTITY:
        pieces = _pieces(text)
        return None if pieces is None else pieces / 1000
    if kind is Kind.RATE:
        made, per, period = text.replace("ppm", "/min").replace("pph", "/h").rpartition("/")
        pieces = _pieces(made) if made else Fraction(1)
        return pieces / _IN_MINUTES[period] if per and pieces and period in _IN_MINUTES else None
    if kind in _TIME_UNIT:
        return _IN_MINUTES[text] / _IN_MINUTES[_TIME_UNIT[kind]] if text in _IN_MINUTES else None
    if kind is Kind.SHARE:
        return Fraction(1, 100) if text in ("%", "percent", "pct") else None
    return Fraction(1) if kind is Kind.NUMBER and _MONEY.fullmatch(text) else None


def is_mass(unit: str) -> bool:
    return _MASS.fullmatch(_compact(unit)) is not None


def _compact(unit: str) -> str:
    text = _FILLER.sub("", unaccented(unit).replace("_", " ").replace("\xd7", "x"))
    return re.sub(r"\b(?:per|por|a|an|al)\b", "/", text).replace(" ", "")


def _pieces(text: str) -> Fraction | None:
    return next((Fraction(count) for unit, count in _IN_PIECES.items() if unit.fullmatch(text)), None)
