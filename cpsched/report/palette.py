"""Paint for each cap colour, and a short code for those who cannot tell the paints apart."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import count, cycle

from cpsched.model.css_paints import CSS_PAINTS

INK = "#1b1f24"
ALERT = "#c1121f"
SETUP = "#5b2a86"
CLOSED = "#dadde3"
MOUNTED = "#b9d4ee"

_PAINTS = {
    word: paint
    for words, paint in {
        "white blanco blanca": "#ffffff",
        "natural natur nature": "#f7f3dc",
        "transparent clear translucent crystal transparente cristal": "#d9f3f9",
        "ivory cream marfil crema": "#f1e6c8",
        "beige sand tan arena": "#dcc49b",
        "yellow amarillo amarilla": "#ffe234",
        "gold golden oro dorado dorada": "#c9a227",
        "amber ambar": "#ffb000",
        "copper bronze terracotta cobre bronce terracota": "#b5651d",
        "orange naranja": "#f5861f",
        "red rojo roja": "#d22d2d",
        "burgundy maroon granate burdeos": "#7d1c2e",
        "pink rosa": "#f4a3c4",
        "magenta fuchsia fucsia": "#cf2d8f",
        "purple violet lilac morado violeta lila": "#9467bd",
        "blue azul": "#1f63c6",
        "navy marino": "#172f66",
        "cyan turquoise teal celeste turquesa": "#3cc0d0",
        "green verde": "#237f45",
        "olive khaki oliva caqui": "#80803a",
        "lime lima": "#a6d43a",
        "mocha moka moca": "#8a6248",
        "brown marron": "#6b4226",
        "gray grey gris": "#a4a9b0",
        "silver plata plateado": "#cfd3d8",
        "anthracite charcoal graphite antracita grafito": "#474f57",
        "black negro negra": "#222222",
    }.items()
    for word in words.split()
}
_UNDYED = (_PAINTS["natural"], _PAINTS["clear"])
_SPARE = ("#88ccee", "#cc6677", "#ddcc77", "#117733", "#332288", "#aa4499", "#44aa99", "#999933", "#882255")
_CODES = {"blue": "Bu", "black": "Bk", "brown": "Bn", "gray": "Gy", "grey": "Gy", "green": "Gn", "gold": "Gd"}


@dataclass(frozen=True)
class Swatch:
    paint: str
    code: str

    @property
    def ink(self) -> str:
        """Black or white, whichever reads better on the paint."""
        red, green, blue = (channel**2.2 for channel in _channels(self.paint))
        return "#000000" if 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.18 else "#ffffff"


NO_COLOUR = Swatch("#d9e2ec", "")


def swatches(
    colours: Iterable[str | None], paints: Mapping[str, str | None] | None = None
) -> dict[str | None, Swatch]:
    """`paints` are the case's own. A colour whose name says nothing of its look gets a spare paint."""
    spare = cycle(_SPARE)
    result: dict[str | None, Swatch] = {}
    codes = set()
    for name in sorted(set(filter(None, colours))):
        code = next(code for code in _codes(name) if code not in codes)
        codes.add(code)
        result[name] = Swatch(_own_paint((paints or {}).get(name) or "") or _paint(name) or next(spare), code)
    return result | {None: NO_COLOUR}


def _own_paint(text: str) -> str | None:
    """The text is a user's: only six hexadecimal digits ever reach a page or a workbook."""
    if code := re.fullmatch(r"#([0-9a-f]{6}|[0-9a-f]{3})", text.strip().lower()):
        return "#" + "".join(digit * (6 // len(code[1])) for digit in code[1])
    return CSS_PAINTS.get(text.strip().lower())


def _paint(name: str) -> str | None:
    if written := re.search(r"#[0-9a-f]{6}\b", name.lower()):
        return written[0]
    words = re.findall(
        "[a-z]+", unicodedata.normalize("NFKD", name.lower()).encode("ascii", "ignore").decode()
    )
    named = [_PAINTS[word] for word in words if word in _PAINTS]
    named = named or [CSS_PAINTS[word] for word in words if word in CSS_PAINTS]
    paint = min(named, key=_UNDYED.__contains__, default=None)  # "Clear blue" is blue.
    if paint and {"light", "pale", "claro", "clara"} & set(words):
        return _mixed(paint, 1)
    if paint and {"dark", "oscuro", "oscura"} & set(words):
        return _mixed(paint, 0)
    return paint


def _channels(paint: str) -> list[float]:
    return [channel / 255 for channel in bytes.fromhex(paint[1:])]


def _mixed(paint: str, shade: int) -> str:
    return "#" + bytes(round(255 * (0.6 * channel + 0.4 * shade)) for channel in _channels(paint)).hex()


def _codes(name: str) -> Iterator[str]:
    """Short codes for a name, the most telling first."""
    letters = [letter for letter in name if letter.isalnum()] or ["C"]
    if name.lower() in _CODES:
        yield _CODES[name.lower()]
    yield from (letters[0].upper() + letter.lower() for letter in letters[1:])
    yield from (f"{letters[0].upper()}{number}" for number in count(1))
