"""FIX on the wire: cutting a stream into frames, and frames to and from text."""

import re
from functools import lru_cache
from typing import Final
from zlib import adler32

from exchange.base.units import SECOND, Time, to_datetime
from gateway.codec import limits

SOH: Final = "\x01"

_START: Final = b"8=FIX"
_HEAD: Final = re.compile(rb"8=FIX[T.0-9]{0,6}\x019=([0-9]{1,18})\x01")
_LONGEST_HEAD: Final = 34
_TRAILER: Final = re.compile(rb"\x0110=[0-9]{3}\x01")
TRAILER_LENGTH: Final = 7
_TRAILERS: Final = [b"10=%03d\x01" % total for total in range(256)]

# Bytes that are not UTF-8 stand in text as private-use characters, one each, so that text in
# any code page is stored safely and goes back out exactly as it came.
_ESCAPE_BASE: Final = 0xF700
_ESCAPE: Final = {byte: _ESCAPE_BASE + byte for byte in range(128, 256)}
_ESCAPED: Final = re.compile("([\uf780-\uf7ff]+)")


class FrameTooLong(Exception):
    pass


class Framer:
    """Collects bytes and hands out whole frames. It steps over anything garbled."""

    def __init__(self, longest: int = limits.FRAME_BYTES) -> None:
        self.garbled = 0
        self._longest = longest
        self._buffer = b""
        self._at = 0

    def __len__(self) -> int:
        return len(self._buffer) - self._at

    def feed(self, data: bytes) -> None:
        self._buffer = self._buffer[self._at :] + data
        self._at = 0

    def next(self) -> bytes | None:
        return next(iter(self.take(1)), None)

    def put_back(self, frames: list[bytes]) -> None:
        self._buffer = b"".join([*frames, self._buffer[self._at :]])
        self._at = 0

    def take(self, most: int, most_garbled: int | None = None) -> list[bytes]:
        """Raises FrameTooLong once the frames before the long one have been taken."""
        buffer, at, size = self._buffer, self._at, len(self._buffer)
        frames: list[bytes] = []
        head_at, trailer_at = _HEAD.match, _TRAILER.match
        while at < size and most and self.garbled != most_garbled:
            if head := head_at(buffer, at):
                length = int(head[1])
                end = head.end() + length + TRAILER_LENGTH
                if length > self._longest and not frames:
                    raise FrameTooLong(f"BodyLength {length} is above the limit {self._longest}")
                if length > self._longest or end > size:
                    break
                if trailer_at(buffer, end - TRAILER_LENGTH - 1):
                    frames.append(buffer[at:end])
                    at, most = end, most - 1
                    continue
            elif size - at < _LONGEST_HEAD and _START.startswith(buffer[at : at + len(_START)]):
                break
            self.garbled += 1
            start = buffer.find(_START, at + 1)
            at = start if start >= 0 else max(at + 1, size - len(_START) + 1)
        self._at = at
        return frames


def frames_in(data: bytes) -> list[bytes]:
    framer = Framer(longest=len(data))
    framer.feed(data)
    return framer.take(len(data))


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


def checksum(data: bytes) -> int:
    # Adler-32's low half is one more than the byte sum, as long as that stays under 65,521.
    if len(data) <= 256 or (len(data) <= 512 and data.isascii()):
        return (adler32(data) - 1) & 0xFF
    return sum(data) & 0xFF


def encode_frame(begin_string: bytes, content: bytes) -> bytes:
    """Add BeginString, BodyLength and CheckSum to everything from MsgType on."""
    frame = b"8=%b\x019=%d\x01%b" % (begin_string, len(content), content)
    return frame + _TRAILERS[(adler32(frame) - 1) & 0xFF if len(frame) <= 256 else checksum(frame)]


def fields(*pairs: tuple[str, object]) -> str:
    """Encode fields, leaving out those with no value."""
    return "".join([f"{tag}={value}\x01" for tag, value in pairs if value not in (None, "")])


def template(*tags: str) -> str:
    """A run of fields to fill with the % operator, which is the quick way to encode them."""
    return "".join(f"{tag}=%s\x01" for tag in tags)


@lru_cache(maxsize=64)
def timestamp(time: Time) -> str:
    second, fraction = divmod(time, SECOND)
    return f"{_whole_second(second)}.{fraction // 1000:03}"


@lru_cache(maxsize=64)
def _whole_second(second: int) -> str:
    return f"{to_datetime(second * SECOND):%Y%m%d-%H:%M:%S}"


def printable(text: str) -> str:
    """For a terminal or a report: control characters and bytes that were not UTF-8, as escapes."""
    if text.isprintable():
        return text
    shown = to_bytes(text).decode(errors="backslashreplace")
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in shown)
