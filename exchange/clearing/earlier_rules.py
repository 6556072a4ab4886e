"""A trade keeps the rules that it was booked under, so that a correction finds its legs."""

from exchange.clearing.capture_state import EarlierRules
from exchange.clearing.state import ClearingState
from exchange.model.dropcopy import TradeRecord
from exchange.refdata.setup import Setup


def keep(clearing: ClearingState, new: Setup, last_trade: int) -> None:
    """Call before `new` is adopted. Note the rules that it changes for trades up to that one."""
    old, today = clearing.setup, clearing.timeline.today
    changed = [
        symbol
        for symbol in old.instruments
        if symbol in new.instruments and _booking(old, symbol) != _booking(new, symbol)
    ]
    traded = (
        {each.symbol for each in clearing.positions}.union(clearing.day.totals) if changed else ()
    )
    for symbol in changed:
        if symbol in traded:
            rules = EarlierRules(last_trade, today, *_booking(old, symbol))
            clearing.earlier_rules.setdefault(symbol, []).append(rules)


def of(clearing: ClearingState, trade: TradeRecord) -> EarlierRules | None:
    """None if the trade was made under the present rules."""
    for each in clearing.earlier_rules.get(trade.symbol, ()):
        if trade.id <= each.last_trade:
            return each
    return None


def forget_settled(clearing: ClearingState) -> None:
    """At the end of a day, drop the rules under which no trade is open any more."""
    oldest = min((batch.trade_date for batch in clearing.positions.batches), default=None)
    clearing.earlier_rules = {
        symbol: kept
        for symbol, history in clearing.earlier_rules.items()
        if (kept := [each for each in history if oldest and oldest <= each.changed_on])
    }


def _booking(setup: Setup, symbol: str) -> tuple[int, bool, bool]:
    rules = setup.instruments[symbol].rules
    return rules.settlement_days, rules.deal_uses_credit, setup.clearing.assume_delivery
