"""The tone that a colour's name commonly stands for."""

import re
import unicodedata

_TONES = {
    name: tone
    for tone, names in {
        "light": "white natural clear transparent translucent colourless colorless opal ivory cream beige "
        "sand pearl yellow amber gray grey silver natur naturel naturale transparente trasparente "
        "translucido incoloro cristal marfil crema ambar plata silber argent argento prata",
        "dark": "black anthracite charcoal graphite slate brown mocha chocolate terracotta bronze copper "
        "gold orange red burgundy maroon crimson pink magenta fuchsia purple violet lilac indigo "
        "blue navy cyan teal turquoise green olive lime khaki antracita anthrazit antracite "
        "marron braun brun marrone castanho burdeos granate morado violeta violett viola lila "
        "roxo turquesa",
    }.items()
    for name in names.split()
}
_SHADES = {"light": "light", "pale": "light", "pastel": "light", "dark": "dark", "deep": "dark"}


def usual_tone(colour: str) -> str | None:
    """'Light blue' is light and 'Dark grey' dark; of 'Clear blue' or another mix, the darker counts."""
    words = re.findall(
        "[a-z]+", unicodedata.normalize("NFKD", colour.casefold()).encode("ascii", "ignore").decode()
    )
    tones = {_TONES[word] for word in words if word in _TONES}
    shades = {_SHADES[word] for word in words if word in _SHADES}
    if not tones:
        return None
    return "dark" if "dark" in (shades or tones) else "light"
