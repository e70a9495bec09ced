"""Opens a file by what is in it, since exports often have the wrong extension."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from cpsched.files.sheets.run_sheets import as_issued
from cpsched.files.sheets.sheet import Grid, Sheet
from cpsched.files.sheets.text import read_text
from cpsched.model import limits
from cpsched.model.errors import Fault, InputError, Origin

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
TEXT_SUFFIXES = (".csv", ".tsv", ".tab", ".txt")
_MARKUP = re.compile(
    rb"[\s\xef\xbb\xbf\xfe\xff]*(mime-version:|<[?!]|<(html|head|body|meta|style|table|div|span|p|br|b"
    rb"|h\d|font|center|form|title|link|script|(\w+:)?workbook)[\s/>])",
    re.IGNORECASE,
)
_TITLE_AND_TAG = re.compile(rb"(?:[^<\n,;\t|]*\n)*[^<\n]*<[a-zA-Z]")
_TABLE = re.compile(rb"<table[\s>]", re.IGNORECASE)


def open_sheets(path: Path, encoding: str | None = None, filled_in: bool = False) -> list[Sheet]:
    """The sheets of a workbook, or a text file as one sheet. Raises InputError, as does `Sheet.load`.

    A plan's run sheets have what was `filled_in` on them only on request.
    """
    content, origin = read_bytes(path), Origin(str(path))
    is_binary = content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
    is_markup = not is_binary and _is_markup(content[:100_000].replace(b"\0", b"").replace(b"\r", b"\n"))
    if not is_markup and not is_binary:
        return [Sheet(path.stem, origin, cache(partial(read_text, content, origin, encoding)))]
    # Each format's library is imported only when needed: start-up counts against the time limit.
    with _damage_reported(origin):
        if is_markup:
            from cpsched.files.sheets.markup import markup_sheets

            sheets = markup_sheets(content, path.stem, origin, encoding)
        else:
            sheets = _workbook_sheets(content, origin)
    sheets = [replace(sheet, load=_guarded(sheet)) for sheet in sheets]
    return sheets if filled_in else list(map(as_issued, sheets))


def _is_markup(top: bytes) -> bool:
    """CSV may have a page in a cell, but then a header comes before the first tag."""
    return bool(_MARKUP.match(top[:1000]) or (_TITLE_AND_TAG.match(top[:1000]) and _TABLE.search(top)))


def read_bytes(path: Path) -> bytes:
    origin = Origin(str(path))
    try:
        with path.open("rb") as stream:
            content = stream.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(Fault(f"cannot be read: {(error.strerror or str(error)).lower()}", origin)) from None
    if len(content) > limits.FILE_BYTES:
        raise InputError(Fault(f"is larger than the limit of {limits.FILE_BYTES // 10**6} MB", origin))
    return content


def _workbook_sheets(content: bytes, origin: Origin) -> list[Sheet]:
    if not content.startswith(b"PK"):
        from cpsched.files.sheets.xls import xls_sheets

        return xls_sheets(content, origin)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
        raise InputError(
            Fault(f"unpacks to more than the limit of {limits.UNPACKED_BYTES // 10**6} MB", origin)
        )
    if any("\\" in member.orig_filename for member in archive.infolist()):
        return _workbook_sheets(_with_slashes(archive), origin)
    if "content.xml" in archive.namelist():
        from cpsched.files.sheets.ods import ods_sheets

        return ods_sheets(archive, origin)
    if "xl/workbook.xml" in archive.namelist():
        from cpsched.files.sheets.xlsx import xlsx_sheets

        return xlsx_sheets(content, archive, origin)
    raise InputError(Fault("is not an xlsx, xlsm, xls or ods workbook; unpack it or save it as one", origin))


def _with_slashes(archive: zipfile.ZipFile) -> bytes:
    """Some Windows programs part the folders of an archive with backslashes."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as mended:
        for member in archive.infolist():
            mended.writestr(member.filename.replace("\\", "/"), archive.read(member))
    return stream.getvalue()


def _guarded(sheet: Sheet) -> Callable[[], Grid]:
    @cache
    def load() -> Grid:
        with _damage_reported(sheet.origin):
            return sheet.load()

    return load


@contextmanager
def _damage_reported(origin: Origin) -> Iterator[None]:
    try:
        yield
    except (InputError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A damaged file makes the parsers raise anything, even a Rust panic.
        message = f"cannot be read as a workbook; it may be damaged or protected by a password ({error})"
        raise InputError(Fault(message, origin)) from None
