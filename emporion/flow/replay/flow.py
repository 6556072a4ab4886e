"""A flow: the instructions of an order file, whatever its format."""

from collections.abc import Sequence
from typing import NamedTuple

from emporion_testkit.blotter import Request


class Instruction(NamedTuple):
    line: int
    seconds: float | None  # from any origin; None where the file gives no time
    sender: str  # as the file names it
    kind: str
    fields: Sequence[tuple[str, str]]

    def get(self, tag: str) -> str | None:
        return next((value for each, value in self.fields if each == tag), None)


class Flow(NamedTuple):
    instructions: list[Instruction]
    notes: list[str]  # what the file holds that is not played

    @property
    def senders(self) -> list[str]:
        return list(dict.fromkeys(each.sender for each in self.instructions))


def instruction(line: int, seconds: float | None, sender: str, request: Request) -> Instruction:
    return Instruction(line, seconds, sender, request.kind, tuple(request.fields.items()))
