"""The one place where a user's file becomes text."""

import codecs
from pathlib import Path
from typing import Final

from gateway.errors import BadInput

_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
OR_NAME_IT: Final = ", or name its code page with --encoding (Greek: cp1253, iso-8859-7 or cp737)"


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise BadInput(f"{path}: {error.strerror}") from None


def read_text(path: Path, code_page: str | None = None, advice: str = "") -> str:
    """Decode by the byte-order mark, or as UTF-8, with every line ending as a newline.

    Nothing in a file says which code page it uses, so one is never guessed.
    """
    raw = read_bytes(path)
    encoding = _marked(raw) or code_page or "utf-8"
    try:
        text = raw.decode(encoding)
    except LookupError:
        raise BadInput(f"--encoding: there is no encoding {encoding}") from None
    except UnicodeError as error:
        line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
        cause = f"this is not {encoding} text; save it as UTF-8{advice}"
        raise BadInput(f"{path}:{line}: {cause}") from None
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _marked(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    if b"\0" in raw[:2]:
        return "utf-16-be" if raw[0] == 0 else "utf-16-le"
    return None
