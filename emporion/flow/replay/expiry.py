"""Ends orders by the file's own times, as the clock of a private venue stands still."""

from datetime import UTC, date, datetime, time
from heapq import heappop, heappush
from typing import Final

from emporion.flow.replay.flow import Flow, Instruction
from gateway.codec import tags
from gateway.codec.codes import MsgType

_DAY: Final = 86_400  # seconds
_NIGHT: Final = 4 * 3600  # a shorter pause over midnight is within one trading day
_FOR_THE_DAY: Final = "0"
_TILL_CANCELLED: Final = "1"
_TILL_DATE: Final = "6"
_DATED: Final = (tags.TIME_IN_FORCE, tags.EXPIRE_DATE, tags.EXPIRE_TIME)


def with_expiries(flow: Flow) -> Flow:
    """A dated order becomes good till cancelled. A cancel is added when an order's time is up."""
    orders, instructions, previous = _OpenOrders(), [], None
    for each in flow.instructions:
        if (now := each.seconds) is not None:
            overnight = previous is not None and now - previous > _NIGHT
            instructions += orders.ended(each, now, overnight)
            previous = now
        orders.follow(each)
        if each.get(tags.TIME_IN_FORCE) == _TILL_DATE:
            kept = [pair for pair in each.fields if pair[0] not in _DATED]
            each = each._replace(fields=[*kept, (tags.TIME_IN_FORCE, _TILL_CANCELLED)])
        instructions.append(each)
    if not any(each.expiry for each in instructions):
        return flow._replace(instructions=instructions)
    note = "day orders and dated orders are cancelled when the file's times pass their end"
    return Flow(instructions, [*flow.notes, note])


class _OpenOrders:
    def __init__(self) -> None:
        self._ends: dict[tuple[str, str], tuple[float, bool]] = {}  # by sender and ClOrdID
        self._latest: dict[tuple[str, str], Instruction] = {}
        self._due: dict[bool, list[tuple[float, tuple[str, str]]]] = {False: [], True: []}

    def follow(self, each: Instruction) -> None:
        replaced = (each.sender, each.get(tags.ORIG_CL_ORD_ID) or "")
        end = self._ends.pop(replaced, None)
        self._latest.pop(replaced, None)
        if each.kind == MsgType.NEW_ORDER or each.get(tags.TIME_IN_FORCE):
            end = _end(each, end)
        if end and each.kind != MsgType.CANCEL:
            key = (each.sender, each.get(tags.CL_ORD_ID) or "")
            self._ends[key], self._latest[key] = end, each
            heappush(self._due[end[1]], (end[0], key))

    def ended(self, following: Instruction, now: float, overnight: bool) -> list[Instruction]:
        cancels = []
        for due in (self._due[False], self._due[True]) if overnight else (self._due[False],):
            while due and due[0][0] <= now:
                if order := self._latest.pop(key := heappop(due)[1], None):
                    named = [e for e in order.fields if e[0] in (tags.SYMBOL, tags.SIDE)]
                    ids = [
                        (tags.CL_ORD_ID, f"end#{order.line}#{key[1]}"),
                        (tags.ORIG_CL_ORD_ID, key[1]),
                    ]
                    cancel = (following.line, now, order.sender, MsgType.CANCEL, ids + named)
                    cancels.append(Instruction(*cancel, expiry=True))
        return cancels


def _end(order: Instruction, before: tuple[float, bool] | None) -> tuple[float, bool] | None:
    """When it ends, and whether it then lasts until the trading day is over."""
    time_in_force = order.get(tags.TIME_IN_FORCE) or _FOR_THE_DAY
    if time_in_force == _FOR_THE_DAY and order.seconds is not None:
        return (order.seconds // _DAY + 1) * _DAY, True
    if time_in_force != _TILL_DATE:
        return None
    if moment := order.get(tags.EXPIRE_TIME):
        return datetime.fromisoformat(moment).replace(tzinfo=UTC).timestamp(), False
    if day := order.get(tags.EXPIRE_DATE):
        return datetime.combine(date.fromisoformat(day), time(), UTC).timestamp() + _DAY, True
    return before
