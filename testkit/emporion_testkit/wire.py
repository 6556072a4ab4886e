"""FIX on the wire, as a client needs it. It shares no code with the venue that it tests."""

import re
from datetime import UTC, datetime
from time import time_ns
from typing import Final

SOH: Final = "\x01"

_HEAD: Final = re.compile(rb"8=FIX[T.0-9]{0,6}\x019=([0-9]{1,9})\x01")
_TRAILER: Final = re.compile(rb"\x0110=[0-9]{3}\x01")
_TRAILER_LENGTH: Final = 7

# In text, each byte that is not UTF-8 is a private-use character, as it is in the venue's reports.
_ESCAPE_BASE: Final = 0xF700
_ESCAPE: Final = {byte: _ESCAPE_BASE + byte for byte in range(128, 256)}
_ESCAPED: Final = re.compile("([\uf780-\uf7ff]+)")


class Message(dict[str, str]):
    """Values by tag. A repeated tag shows its last value; `pairs` has them all, in order."""

    __slots__ = ("frame", "pairs")

    def __init__(self, frame: bytes) -> None:
        """The venue sends no data fields, so every SOH ends a field."""
        if frame.isascii():
            texts = frame.decode().split(SOH)
        else:
            texts = [to_text(field) for field in frame.split(SOH.encode())]
        self.frame = frame
        self.pairs = [field.partition("=")[::2] for field in texts[:-1]]
        super().__init__(self.pairs)


def split_frames(data: bytes) -> tuple[list[bytes], bytes]:
    """The whole frames, and the bytes after them. It skips anything garbled."""
    frames: list[bytes] = []
    at = 0
    while head := _HEAD.search(data, at):
        end = head.end() + int(head[1]) + _TRAILER_LENGTH
        if end > len(data):
            return frames, data[head.start() :]
        if _TRAILER.match(data, end - _TRAILER_LENGTH - 1):
            frames.append(data[head.start() : end])
            at = end
        else:
            at = head.end()
    return frames, data[at:]


def encode_frame(begin_string: bytes, content: bytes) -> bytes:
    """Add BeginString, BodyLength and CheckSum to everything from MsgType on."""
    frame = b"8=%b\x019=%d\x01%b" % (begin_string, len(content), content)
    return b"%b10=%03d\x01" % (frame, sum(frame) % 256)


def fields(*pairs: tuple[str, object]) -> str:
    """Encode fields, leaving out those with no value."""
    return "".join([f"{tag}={value}\x01" for tag, value in pairs if value not in (None, "")])


def utc_now() -> str:
    """The present time as a FIX UTCTimestamp, with milliseconds."""
    second, millisecond = divmod(time_ns() // 10**6, 1000)
    return f"{datetime.fromtimestamp(second, UTC):%Y%m%d-%H:%M:%S}.{millisecond:03}"


def to_text(raw: bytes) -> str:
    try:
        if not _ESCAPED.search(text := raw.decode()):
            return text
    except UnicodeDecodeError:
        pass
    return raw.decode("latin-1").translate(_ESCAPE)


def to_bytes(text: str) -> bytes:
    if text.isascii():
        return text.encode()
    return b"".join(
        bytes(ord(each) - _ESCAPE_BASE for each in part) if index % 2 else part.encode()
        for index, part in enumerate(_ESCAPED.split(text))
    )


def printable(text: str) -> str:
    """For a terminal: control characters, and bytes that were not UTF-8, become escapes."""
    if text.isprintable():
        return text
    shown = to_bytes(text).decode(errors="backslashreplace")
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in shown)
