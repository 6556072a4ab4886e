"""What the house does when an instrument is suspended, or its prices are corrected (D86, D87)."""

from collections.abc import Sequence

from exchange.base.units import Price
from exchange.clearing.derivatives import trades
from exchange.clearing.risk import limits
from exchange.clearing.state import ClearingState
from exchange.model.dropcopy import ClosingPrice


def note_suspension(clearing: ClearingState, symbol: str, suspended: bool) -> bool:
    """D87: keep a series' last price before a suspension. Returns whether this was news."""
    prices, kept = clearing.prices, clearing.derivatives.before_suspension
    if suspended == (symbol in prices.suspended):
        return False
    if suspended:
        prices.suspended.append(symbol)
        if trades.is_derivative(clearing, symbol):
            day, kept[symbol] = prices.close(clearing.setup.instruments[symbol])
            prices.suspended_after[symbol] = day
    else:
        prices.suspended.remove(symbol)
        prices.suspended_after.pop(symbol, None)
        kept.pop(symbol, None)
    return True


def revise(
    clearing: ClearingState, symbol: str, last: Price | None, closes: Sequence[ClosingPrice]
) -> None:
    """D86: variation margin that was paid on an old price is put right by the next mark."""
    prices, kept = clearing.prices, clearing.derivatives.before_suspension
    prices.set_last(symbol, last)
    history = prices.closes.get(symbol, {})
    for close in closes:
        if close.day in history:
            # Edition 1 did not record the day, so the price is compared too.
            same_day = prices.suspended_after.get(symbol, close.day) == close.day
            if same_day and kept.get(symbol) == history[close.day]:
                kept[symbol] = close.price
            history[close.day] = close.price
    if closes and trades.is_derivative(clearing, symbol):
        trades.catch_up(clearing, symbol)
    if closes or clearing.risk.with_today:
        limits.reassess(clearing, symbol)
    if trades.is_derivative(clearing, symbol):
        limits.allow_for_losses(clearing, symbol)
