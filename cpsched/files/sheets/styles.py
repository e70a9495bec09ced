"""What a cell's look says that its value does not."""

import re
from functools import lru_cache
from typing import NamedTuple

_BRACKETED = re.compile(r"\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]")
_PIECE = re.compile(
    r"""\\(.)|"([^"]*)"|[_*].|General|Standard|[eE][+-]|([^\d#?.,@%()+$-])|.""", re.IGNORECASE
)
_DATE_CODE = re.compile(r"[dmyhs]", re.IGNORECASE)


class Style(NamedTuple):
    """`digits` is the width that leading zeros fill, and `unit` the words shown beside a number."""

    digits: int = 0
    unit: str = ""
    struck: bool = False

    def shown(self, value: float) -> str | float:
        """A code such as 000123 is stored as the number 123, and only its format has the zeros."""
        return f"{int(value):0{self.digits}d}" if self.digits and value >= 0 and value % 1 == 0 else value


PLAIN = Style()


@lru_cache(maxsize=1024)
def style_of(number_format: str, struck: bool) -> Style:
    digits = len(number_format) if re.fullmatch("00+", number_format) else 0
    return Style(digits, _unit(number_format.partition(";")[0]), struck)


def _unit(code: str) -> str:
    pieces = _PIECE.findall(_BRACKETED.sub(lambda found: f'"{found[1] or ""}"', code))
    if any(_DATE_CODE.match(bare) for _, _, bare in pieces):
        return ""
    if re.search(r"[0#],+(?![0#?,])", code):
        return "pieces"  # The format counts in thousands or millions, so the value does not.
    return _if_words("".join(map("".join, pieces)))


def words_beside(text: str) -> str:
    """'pcs' of '5,000 pcs'."""
    return _if_words(re.sub(r"[+-]?\d+(?:[.,'\u2019]\d+|\s\d{3}\b)*(?:E[+-]\d+)?", "", text, count=1))


def _if_words(text: str) -> str:
    return text.strip() if re.search(r"[^\W\d_]", text) else ""
