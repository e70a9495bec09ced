"""Numbers as text: what each could mean, with a decimal point and with a decimal comma."""

import re
import unicodedata
from fractions import Fraction

_LONGEST = 200
_WITH_UNIT = re.compile(r"([€$£]?) ?([+-]?[\d.,][\d.,'/ ]*(?:[eE][+-]?\d{1,2})?) ?(|[^\d.,:-].*)")
_PLAIN_SIGNS = str.maketrans("\u2212\u2019\uff0d\uff0e\uff0c", "-'-.,")
_RATIO = re.compile(r"[+-]?\d+/0*[1-9]\d*")


def _spelling(decimal: str, grouping: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<mark>[{grouping} '])(?:\d{{3}}(?P=mark))*\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?")


_SPELLINGS = {"point": _spelling(".", ","), "comma": _spelling(",", ".")}
_TO_PYTHON = {"point": str.maketrans("", "", ", '"), "comma": str.maketrans(",", ".", ". '")}


def number_readings(text: str) -> tuple[dict[str, Fraction], str]:
    """The value under each decimal mark that gives one, and the unit after it. `7200/11` is exact."""
    found = _WITH_UNIT.fullmatch(text.translate(_PLAIN_SIGNS)) if len(text) < _LONGEST else None
    if found is None:
        return {}, ""
    digits, unit = unicodedata.normalize("NFKC", found[2].strip()), found[1] or found[3]
    if digits.isdecimal() or _RATIO.fullmatch(digits):
        return dict.fromkeys(_SPELLINGS, Fraction(digits)), unit
    marks = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(digits)]
    return {mark: Fraction(digits.translate(_TO_PYTHON[mark])) for mark in marks}, unit


def number_text(number: Fraction) -> str:
    """Exact, and with one reading only: 1.155 is written 1.1550."""
    places = next((places for places in range(40) if 10**places % number.denominator == 0), None)
    if places is None:
        return str(number)
    whole, part = divmod(int(abs(number) * 10**places), 10**places)
    text = f"{'-' if number < 0 else ''}{whole}" + (f".{part:0{places}d}" if places else "")
    return f"{text}0" if places == 3 and 0 < whole < 1000 else text
