"""Following trades' settlement dates through several `Redated` events."""

from collections.abc import Iterator
from datetime import date
from typing import TypeAlias

from msgspec.structs import replace

from exchange.model.dropcopy import TradeRecord
from exchange.model.events import DateMove, Redated

_Key: TypeAlias = tuple[date, str, date, int]  # a trade date, a symbol, a due date, a block trade


class DateMoves:
    """The sum of some events: each move leads from the date before the first to the latest."""

    def __init__(self) -> None:
        self._moves: dict[_Key, DateMove] = {}

    def __iter__(self) -> Iterator[DateMove]:
        return iter(self._moves.values())

    def add(self, event: Redated) -> None:
        new = {(m.trade_date, m.symbol, m.was, m.block_trade): m for m in event.moves}
        for key, move in self._moves.items():
            if onward := new.get((move.trade_date, move.symbol, move.settles, move.block_trade)):
                self._moves[key] = replace(move, settles=onward.settles)
        self._moves = new | self._moves

    def date_of(self, trade: TradeRecord, was: date) -> date:
        if move := self._moves.get((trade.trade_date, trade.symbol, was, trade.id)):
            return move.settles
        move = self._moves.get((trade.trade_date, trade.symbol, was, 0))
        return move.settles if move and (move.with_negotiated or not trade.negotiated) else was
