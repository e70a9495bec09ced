"""Bytes to text: by the file's own mark, by what is valid, or by what is plausible, with a notice."""

import codecs
import re

from cpsched.model.errors import Fault, InputError, Origin

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_FOREIGN_WORD = re.compile(r"\w*[^\x00-\x7f]+\w*")
# What other code pages look like in Windows-1252: no Western word has these.
_NOT_WESTERN = re.compile(
    r"\ufffd|[\xc0-\xff]{4}|[\xc2\xc3][\x80-\xbf]|(?:\u0192.){2}|(?:([^\x00-\x7f\xa0])(?!\1)){6}"
    r"|[A-Za-z][\xa1\xa2\xa4-\xa6\xa8\xac\xaf\xb3\xb6\xb8\xb9\xbc-\xbf\u201a\u2020\u2021\u02c6\u2030][A-Za-z]"
)


def decode(content: bytes, origin: Origin, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    """The text, and any notice. `encoding` is for files that are neither marked nor valid UTF-8."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None) or _bare_utf16(content)
    try:
        return _printable(content.decode(marked or "utf-8"), origin), ()
    except UnicodeError:
        chosen = marked or encoding
    if chosen is None:
        return _western(_printable(content.decode("cp1252", errors="replace"), origin), origin)
    try:
        return _printable(content.decode(chosen), origin), ()
    except UnicodeError as error:
        raise InputError(Fault(f"is not valid {chosen} text ({error})", origin)) from None


def _bare_utf16(content: bytes) -> str | None:
    head = content[:200]
    for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return name
    return None


def _printable(text: str, origin: Origin) -> str:
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    if control := _CONTROL.search(text):
        message = (
            f"holds the control character {control[0]!r}: it is no text table, nor a known kind of workbook"
        )
        raise InputError(Fault(message, Origin(origin.file, row=text.count("\n", 0, control.start()) + 1)))
    return text


def _western(text: str, origin: Origin) -> tuple[str, tuple[str, ...]]:
    odd = _NOT_WESTERN.search(text)
    if odd:
        row = text.count("\n", 0, odd.start()) + 1
        message = (
            f"'{odd[0]}' shows that the file is neither UTF-8 nor Windows-1252; "
            "name its code page with --encoding, such as --encoding cp1250"
        )
        raise InputError(Fault(message, Origin(origin.file, row=row)))
    word = next(_FOREIGN_WORD.finditer(text))[0]
    notice = f"read as Windows-1252, which gives '{word}'; if that is wrong, use --encoding"
    return text, (str(Fault(notice, origin)),)
