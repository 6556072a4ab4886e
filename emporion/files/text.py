"""The one place where a user's file becomes text."""

import codecs
import re
from functools import cache
from pathlib import Path
from typing import Final

from emporion.errors import BadInput
from emporion.files.greek import greek_text

LONGEST_LINE: Final = 1_000_000  # bytes

_WORKBOOKS: Final = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # .xlsx; .xls, or .xlsx with a password
_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COMMENT: Final = re.compile(r'("[^"\n]*")|(?:^|(?<=[ \t\xa0]))#.*', re.MULTILINE)


def read_bytes(path: Path, most: int = -1) -> bytes:
    try:
        if path.is_fifo():
            return _piped(path)[: None if most < 0 else most]
        with path.open("rb") as file:
            return file.read(most)
    except OSError as error:
        raise BadInput(f"{path}: {error.strerror}") from None
    except ValueError:
        raise BadInput(f"{str(path)!r} is not a file name") from None


@cache
def _piped(path: Path) -> bytes:
    """A pipe gives its bytes once, but a file is read again after its format is known."""
    return path.read_bytes()


def is_guessed(path: Path, code_page: str | None) -> bool:
    """Whether `read_data` has to guess that it is Greek."""
    raw = read_bytes(path)
    return not (code_page or _marked(raw) or _is_utf8(raw))


def is_workbook(path: Path) -> bool:
    """By its first bytes, or because the path names a sheet, as in trades.xlsx#March."""
    if re.search(r"\.xls[xm]#", path.name, re.IGNORECASE) and not path.exists():
        return True
    return read_bytes(path, len(_WORKBOOKS[0])) in _WORKBOOKS


def check_lines(path: Path, raw: bytes, first_line: int = 1) -> None:
    """Refuse an absurdly long line before anything slower looks at it."""
    for line, text in enumerate(raw.splitlines() if len(raw) > LONGEST_LINE else (), first_line):
        if len(text) > LONGEST_LINE:
            raise BadInput(f"{path}:{line}: the line is longer than {LONGEST_LINE:,} bytes")


def read_text(path: Path, comment: re.Pattern[str] = _COMMENT) -> str:
    """A file with comments, whose bytes never matter. Group 1 of `comment` is quoted text."""
    raw = read_bytes(path)
    check_lines(path, raw)
    if _marked(raw) in (None, "utf-8-sig") and not _is_utf8(raw):
        lines = _newlines(raw.removeprefix(codecs.BOM_UTF8).decode("latin-1"))
        raw = comment.sub(lambda match: match[1] or "", lines).encode("latin-1")
    return _decoded(path, raw, None, "")


def read_data(path: Path, code_page: str | None = None, option: str = "--{} {}") -> str:
    """A table. `option` formats the setting that names its code page."""
    advice = f", or name its code page, as in {option.format('encoding', 'cp1253')}"
    raw = read_bytes(path)
    check_lines(path, raw)
    return _decoded(path, raw, code_page, advice)


def read_log(path: Path, code_page: str | None = None) -> bytes:
    """A file that may hold any bytes. What is text in a known encoding comes back as UTF-8."""
    raw = read_bytes(path)
    if raw.startswith(codecs.BOM_UTF8):
        raw, code_page = raw.removeprefix(codecs.BOM_UTF8), None
    elif _marked(raw):
        return _decoded(path, raw, None, "").encode()
    if code_page:
        try:
            raw = raw.decode(code_page, "surrogateescape").encode(errors="surrogateescape")
        except (LookupError, ValueError):
            raw = _decoded(path, raw, code_page, "").encode()
    return raw.replace(b"\r", b"\n") if raw.count(b"\r") > 2 * raw.count(b"\n") + 1 else raw


def _decoded(path: Path, raw: bytes, code_page: str | None, advice: str) -> str:
    """By the byte-order mark, the code page given, UTF-8, or else as plain Greek."""
    stated = _marked(raw) or code_page
    try:
        return _newlines(raw.decode(stated or "utf-8"))
    except UnicodeError as error:
        if not stated and (text := greek_text(raw)):
            return _newlines(text)
        line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
        cause = f"this is not {stated} text" if stated else "this is not UTF-8, nor plainly Greek"
        raise BadInput(f"{path}:{line}: {cause}; save it as UTF-8{advice}") from None
    except (LookupError, ValueError):
        raise BadInput(f"{path}: there is no encoding {stated}") from None


def _is_utf8(raw: bytes) -> bool:
    return raw.decode(errors="ignore").encode() == raw


def _newlines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _marked(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    if b"\0" in raw[:2]:
        return "utf-16-be" if raw[0] == 0 else "utf-16-le"
    return None
