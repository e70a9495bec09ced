"""Text that is a web page or an XML spreadsheet, and not CSV."""

import email
import re
from functools import partial

from cpsched.files.sheets.decoding import decode
from cpsched.files.sheets.sheet import Sheet
from cpsched.files.sheets.spreadsheet_ml import spreadsheet_ml_sheets
from cpsched.files.sheets.web_page import read_web_page
from cpsched.model.errors import Origin

_DECLARED = re.compile(rb"""<(?:\?xml|meta)[^>]*(?:charset|encoding)=["']?([\w-]+)""", re.IGNORECASE)


def markup_sheets(content: bytes, name: str, origin: Origin, encoding: str | None) -> list[Sheet]:
    if content.lstrip().lower().startswith(b"mime-version"):
        content = _pages_of_archive(content)
    declared = _DECLARED.search(content[:4000])
    text, notices = decode(content, origin, encoding or (declared[1].decode() if declared else None))
    if re.search(r"<(\w+:)?Worksheet\b", text) and not re.search(r"<html\b", text, re.IGNORECASE):
        return spreadsheet_ml_sheets(text, origin, notices)
    return [Sheet(name, origin, partial(read_web_page, text, origin, notices))]


def _pages_of_archive(content: bytes) -> bytes:
    """A web page saved as a single file (MHTML)."""
    parts = email.message_from_bytes(content.lstrip()).walk()
    pages = [part.get_payload(decode=True) for part in parts if part.get_content_type() == "text/html"]
    return b"".join(page for page in pages if isinstance(page, bytes))
