"""The messages in a FIX log, whatever separates their fields and whatever surrounds them."""

import re
from collections.abc import Collection, Iterator
from functools import lru_cache
from pathlib import Path
from typing import Final, NamedTuple

from emporion.errors import BadInput
from emporion.files.greek import greek_text
from emporion.files.line_count import BLANK, CONTINUED, LineCount
from emporion.files.text import LONGEST_LINE, check_lines, is_workbook, read_log
from gateway.codec import tags
from gateway.codec.glossary import field_label, glossary
from gateway.codec.message import DATA_AFTER, Message, from_flat
from gateway.codec.wire import to_text

# The separator is an escape for SOH, or whatever stands between BeginString and the next field.
_START: Final = re.compile(
    rb"8=(?<![0-9]8=)FIXT?\.\d\.\d(?:SP\d)?"
    rb"(\\x01|\\u0001|\\001|&#x?0?1;|%01|[^0-9=]{1,8})(?=[0-9]{1,9}=)",
    re.IGNORECASE,
)
_FRAGMENT: Final = re.compile(rb"35=(?<![0-9]35=)\w{1,2}[^\w\n]{1,3}[0-9]{1,9}=")
_FIELD: Final = re.compile(r"\s*0*([0-9]{1,9})=(.*)", re.DOTALL | re.ASCII)
_WRAPPER: Final = "n"  # XMLnonFIX: some drop copies put each report in the XmlData of one
# These must be readable text. Any other field keeps its bytes.
_NAMES: Final = frozenset(
    {tags.SENDER_COMP_ID, tags.TARGET_COMP_ID, tags.ACCOUNT, tags.PARTY_ID, tags.SYMBOL}
    | {tags.SECURITY_ID, tags.CL_ORD_ID, tags.ORIG_CL_ORD_ID}
)


class Log(NamedTuple):
    messages: list[tuple[int, Message]]  # each with its line
    lines: LineCount


class _Frame(NamedTuple):
    line: int
    body: bytes  # without its data fields
    separator: bytes
    kind: str
    whole: bool


def is_fix_log(path: Path, encoding: str | None = None) -> bool:
    if is_workbook(path):
        return False
    raw = read_log(path, encoding)
    return bool(_START.search(raw) or _FRAGMENT.search(raw.partition(b"\n")[0]))


def read_fix_log(
    path: Path, encoding: str | None, kinds: Collection[str], helpful: Collection[str] = ()
) -> Log:
    """The messages of these kinds, and the `helpful` ones that are whole.

    Logs get edited, so BodyLength and CheckSum need not be right. Other kinds may hold anything.
    """
    count, found = LineCount(str(path)), []
    for frame in _frames(path, read_log(path, encoding), count):
        if frame.kind in kinds or not frame.kind or (frame.whole and frame.kind in helpful):
            if not frame.whole:
                cause = "the message is cut short: it does not end with CheckSum (10)"
                raise BadInput(f"{path}:{frame.line}: {cause}")
            if not frame.kind:
                raise BadInput(f"{path}:{frame.line}: the message has no MsgType (35)")
            found.append((frame, _fields(path, frame)))
        else:
            count.skip(frame.line, kind_label(frame.kind))
    _decode(path, [each for each in found if not each[0].body.isascii()], kinds, encoding)
    return Log([(frame.line, from_flat(flat, b"")) for frame, flat in found], count)


def kind_label(kind: str) -> str:
    return f"{glossary().meanings[tags.MSG_TYPE].get(kind, 'message')}, 35={kind}"


def _frames(path: Path, raw: bytes, count: LineCount) -> Iterator[_Frame]:
    """Also counts the lines. A line with several messages counts once for each."""
    at, line, start = 0, 1, _START.search(raw)
    if start is None:
        check_lines(path, raw)
        raise BadInput(f"{path}:1: no message in this log starts with BeginString, as in 8=FIX.4.4")
    while start:
        between = raw[at : start.start()]
        _count_between(path, between, line, count, after_message=at > 0)
        if at and b"\n" not in between:
            count.unit = "messages or line"
        line += between.count(b"\n")
        frame, at, following = _frame(raw, start, line)
        if at - start.start() > LONGEST_LINE:
            raise BadInput(f"{path}:{line}: the message is longer than {LONGEST_LINE:,} bytes")
        for _ in range(raw.count(b"\n", start.start(), at)):
            line, count.read = line + 1, count.read + 1
            count.skip(line, CONTINUED)
        count.read, start = count.read + 1, following
        yield frame
    _count_between(path, raw[at:].removesuffix(b"\n") + b"\n", line, count, after_message=True)


def _count_between(
    path: Path, text: bytes, line: int, count: LineCount, *, after_message: bool
) -> None:
    """The lines between two messages. The last is the start of the next message's line."""
    check_lines(path, text, line)
    for number, each in enumerate(text.split(b"\n")[after_message:-1], line + after_message):
        count.read += 1
        if _FRAGMENT.search(each):
            count.skip(number, "with FIX fields but no BeginString (8=FIX), so NOT READ")
        else:
            count.skip(number, "with no FIX message" if each.strip() else BLANK)


@lru_cache(maxsize=16)
def _landmarks(separator: bytes) -> re.Pattern[bytes]:
    """Finds a MsgType, a CheckSum, or the length and tag of a data field."""
    gap, lengths = re.escape(separator), "|".join(DATA_AFTER).encode()
    return re.compile(
        rb"%b\s{0,8}(?:35=(?P<kind>[0-9A-Za-z]{1,8}?)(?=%b|\W|$)|(?P<end>10=)"
        rb"|(?P<tag>%b)=(?P<length>[0-9]{1,7})%b(?P<data>[0-9]+)=)" % (gap, gap, lengths, gap)
    )


def _frame(
    raw: bytes, start: re.Match[bytes], line: int
) -> tuple[_Frame, int, re.Match[bytes] | None]:
    """A message, where it ends, and the start of the next one."""
    separator, kind, kept = start[1], "", []
    begins = at = start.start()
    following = _START.search(raw, start.end())
    landmarks = _landmarks(separator)
    while mark := landmarks.search(raw, at, following.start() if following else len(raw)):
        at = mark.end()
        if mark["end"]:
            kept.append(raw[begins : mark.start()])
            return _Frame(line, b"".join(kept), separator, kind, True), at, following
        if mark["kind"]:
            if kind and raw.find(b"\n", begins, at) >= 0:
                break  # this is the tail of another message
            kind = kind or mark["kind"].decode()
        elif kind != _WRAPPER and (end := _end_of_data(raw, mark, separator)):
            kept.append(raw[begins : mark.start()])
            begins = at = end
            if following and following.start() < at:
                following = _START.search(raw, at)
    stop = following.start() if following else len(raw)
    end = raw.find(b"\n", begins, stop)
    return _Frame(line, b"", separator, kind, False), stop if end < 0 else end, following


def _end_of_data(raw: bytes, mark: re.Match[bytes], separator: bytes) -> int | None:
    """None if its stated length is wrong. It is then read as any other field."""
    end = mark.end() + int(mark["length"])
    paired = DATA_AFTER[mark["tag"].decode()] == mark["data"].decode()
    return end if paired and raw.startswith(separator, end) else None


def _fields(path: Path, frame: _Frame) -> list[str]:
    """Tag, value, tag, value... with one character for each byte."""
    separator = frame.separator.decode("latin-1")
    flat: list[str] = []
    rest: list[str] = []  # of a value that holds the separator
    for piece in [*frame.body.decode("latin-1").split(separator), f"{tags.CHECK_SUM}="]:
        if field := _FIELD.fullmatch(piece):
            if any(rest):
                flat[-1] = separator.join([flat[-1], *rest])
            flat += field.groups()
            rest.clear()
        else:
            rest.append(piece)
    if [flat[at + 1] for at in range(0, len(flat), 2) if flat[at] == tags.MSG_TYPE] != [frame.kind]:
        raise BadInput(f"{path}:{frame.line}: its MsgType (35) is garbled, or is given twice")
    return flat


def _decode(
    path: Path, found: list[tuple[_Frame, list[str]]], kinds: Collection[str], stated: str | None
) -> None:
    """Turn bytes into text, in place: as UTF-8, or else names as plain Greek."""
    names: dict[bytes, list[tuple[int, list[str], int]]] = {}
    prose: dict[bytes, None] = {}
    for frame, flat in found:
        for at in range(1, len(flat), 2):
            raw = flat[at].encode("latin-1")
            try:
                flat[at] = raw.decode()
            except UnicodeError:
                flat[at] = to_text(raw)
                if flat[at - 1] in _NAMES and frame.kind in kinds:
                    names.setdefault(raw, []).append((frame.line, flat, at))
                elif flat[at - 1] == tags.TEXT:
                    prose[raw] = None
    if not names:
        return
    samples = () if stated else (b"\0".join(names), b"\0".join([*names, *prose]))
    text = next(filter(None, map(greek_text, samples)), None)
    if text is None or any(b"\0" in each for each in names):
        line, flat, at = next(iter(names.values()))[0]
        cause = f"this is not {stated} text" if stated else "this is not UTF-8, nor plainly Greek"
        advice = "save the log as UTF-8, or name its code page, as in --encoding cp1253"
        raise BadInput(f"{path}:{line}: {field_label(flat[at - 1])}: {cause}; {advice}")
    for places, name in zip(names.values(), text.split("\0"), strict=False):
        for _, flat, at in places:
            flat[at] = name
