"""Comparing the house's totals for a day with the exchange's (C17)."""

from exchange.base.units import show_money
from exchange.clearing.capture_state import Totals
from exchange.clearing.state import ClearingState


def reconcile(clearing: ClearingState, symbol: str, theirs: Totals) -> bool:
    """Both legs come in one record, so buys always agree with sales."""
    ours = clearing.day.totals.get(symbol, Totals())
    if ours != theirs:
        facts = f"the exchange has {_show(theirs)}, and the house {_show(ours)}"
        clearing.tell("", f"{symbol} does not reconcile on {clearing.timeline.today}: {facts}")
    return ours == theirs


def _show(totals: Totals) -> str:
    return f"{totals.trades} trades of {totals.quantity} for {show_money(totals.value)}"
