"""The text of an XML file, however its editor saved it."""

import codecs
import re
import stat
from pathlib import Path

from agogic.errors import AgogicError, quoted

MAX_BYTES = 4 * 1024 * 1024

_MARKS = (  # UTF-32 first: its mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_ZERO_BYTES = {"x000": "utf-32-le", "000x": "utf-32-be", "x0x0": "utf-16-le", "0x0x": "utf-16-be"}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.:-]{1,40})""", re.IGNORECASE)
_NOT_CODE_PAGES = ("utf", "ascii", "unicode", "raw", "idna", "punycode", "undefined")


def read_text(path: Path) -> tuple[str, tuple[str, ...]]:
    """The file's text with plain line ends, and a warning if its encoding had to be guessed."""
    data = read_bytes(path)
    if data.startswith((b"{\\rtf", b"PK\x03\x04")):
        raise AgogicError(f"{path}:1: this is a word processor's document; save it as plain text")
    text, warnings = _decode(data, path)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").rstrip("\x00\x1a\n"), warnings


def read_bytes(path: Path) -> bytes:
    try:
        if not stat.S_ISREG(path.stat().st_mode):  # opening a pipe would wait for ever
            raise AgogicError(f"{path}: is not a file")
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise AgogicError(f"{path}: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise AgogicError(f"{path}: is larger than the limit of {MAX_BYTES >> 20} MB")
    return data


def _decode(data: bytes, path: Path) -> tuple[str, tuple[str, ...]]:
    # The bytes come before the declaration, which editors leave as it was when they change the encoding.
    marked = _marked_encoding(data)
    try:
        return data.decode(marked or "utf-8"), ()
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(marked or "utf-8").count("\n") + 1
    if encoding := marked or _declared_code_page(data, path):
        try:
            return data.decode(encoding), ()
        except (UnicodeError, LookupError):
            raise AgogicError(f"{path}:{line}: is not valid {encoding}; save it as UTF-8") from None
    return data.decode("cp1252", "replace"), (f"{path}:{line}: is not UTF-8, so it was read as Windows-1252",)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    return _ZERO_BYTES.get("".join("x" if byte else "0" for byte in data[:4]))


def _declared_code_page(data: bytes, path: Path) -> str | None:
    if not (match := _DECLARED.match(data)):
        return None
    try:
        encoding = codecs.lookup(match[1].decode()).name
    except LookupError:
        raise AgogicError(f"{path}:1: unknown encoding {quoted(match[1].decode())}; use UTF-8") from None
    return None if encoding.startswith(_NOT_CODE_PAGES) else encoding
