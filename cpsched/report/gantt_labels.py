"""The texts on a Gantt chart, as Vega expressions: the longest that fits, worked out anew at each zoom."""

_LETTER = 5.9
"""Pixels to a letter."""
_ELLIPSIS = 10
_LEFT = "max(0, scale('x', datum.start))"
_ROOM = f"min(width, scale('x', datum.end)) - {_LEFT} - 4"
_LENGTH = "(scale('x', datum.end) - scale('x', datum.start))"
_DUE_ROOM = "scale('x', datum.start) - max(0, datum.before ? scale('x', datum.before) : 0) - 14"
_NAME = "(isValid(datum[naming]) ? datum[naming] : datum.label)"
"""`naming` is the field that the reader chose to label bars by."""
_SPARE_LETTERS = f"floor(({_ROOM} - {_ELLIPSIS}) / {_LETTER})"


def _fitting(room: str, *texts: str) -> str:
    return "".join(f"{text} && length({text}) * {_LETTER} <= {room} ? {text} : " for text in texts)


SHIFT = f"{_LEFT} - scale('x', datum.start) + 3"
"""Keeps a label in the visible part of its bar."""
MIDDLE = f"{_LENGTH} / 2"
UPPER = _fitting(_ROOM, "datum.title", "datum.name", "datum.code") + "''"
LOWER = _fitting(_ROOM, _NAME, "datum.brief") + (
    f"{_NAME} && !datum.brief && {_SPARE_LETTERS} >= 4 "
    f"? '\N{HORIZONTAL ELLIPSIS}' + slice({_NAME}, -{_SPARE_LETTERS}) : ''"
)
DUE = "scale('x', datum.start) > width ? '' : " + _fitting(_DUE_ROOM, "datum.label", "datum.brief") + "''"


def letter(text: str) -> str:
    return f"{_LENGTH} > 8 ? '{text}' : ''"
