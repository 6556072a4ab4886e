"""The messages in a FIX log, whatever separates their fields and whatever surrounds them."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Final

from emporion.errors import BadInput
from emporion.files.text import read_data
from gateway.codec import tags
from gateway.codec.message import Message, from_flat
from gateway.codec.wire import SOH

_START: Final = re.compile(r"(?<![0-9])8=FIXT?\.\d\.\d( ?\| ?|\x01|\^A|<SOH>|\\x01)", re.IGNORECASE)
_FIELD: Final = re.compile(r"([0-9]{1,9})=(.*)", re.DOTALL)


def is_fix_log(path: Path, encoding: str | None = None) -> bool:
    return _START.search(read_data(path, encoding)) is not None


def read_fix_log(path: Path, encoding: str | None = None) -> Iterator[tuple[int, Message]]:
    """Each with its line. Logs get edited, so BodyLength and CheckSum need not be right."""
    for line, text in enumerate(read_data(path, encoding).split("\n"), 1):
        starts = list(_START.finditer(text))
        for index, start in enumerate(starts, 1):
            end = starts[index].start() if index < len(starts) else len(text)
            try:
                yield line, _message(text[start.start() : end], start[1])
            except ValueError as error:
                raise BadInput(f"{path}:{line}: {error}") from None


def _message(text: str, separator: str) -> Message:
    flat: list[str] = []
    for piece in text.split(separator):
        if field := _FIELD.fullmatch(piece):
            flat += (str(int(field[1])), field[2])
            if flat[-2] == tags.CHECK_SUM:
                break
        elif separator != SOH:  # a value that holds the separator
            flat[-1] += separator + piece
    else:
        raise ValueError("the message is cut short: it does not end with CheckSum (10)")
    if tags.MSG_TYPE not in (message := from_flat(flat, b"")):
        raise ValueError("the message has no MsgType (35)")
    return message
