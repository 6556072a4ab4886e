"""Working out the corporate actions of a snapshot of edition 1, which kept no record of them."""

from collections.abc import Iterable
from datetime import date

from exchange.clearing.corporate.state import ActionsState
from exchange.clearing.position_state import Position
from exchange.clearing.prices import Prices
from exchange.products.shares import Share
from exchange.refdata.setup import Setup


def actions_of_edition_1(
    setup: Setup, today: date, prices: Prices, positions: Iterable[Position]
) -> ActionsState:
    """Edition 1 went ex two days before a record date, and never adjusted an open trade."""
    state, oldest = ActionsState(), dict[str, date]()
    for each in positions:
        oldest[each.symbol] = min(oldest.get(each.symbol, each.trade_date), each.trade_date)
    for symbol, instrument in setup.instruments.items():
        if not isinstance(terms := instrument.terms, Share):
            for action, ex_date, _ in instrument.gone_ex(today, today):  # a coupon
                price = prices.close(instrument, ex_date)[1]
                state.pending.append(action.gone_ex(symbol, ex_date, price))
            continue
        for action in terms.actions:
            ex_date = instrument.calendar.before(
                action.record_date, 7 if terms.goes_ex_early else 2
            )
            passed = action.record_date < today
            if ex_date <= today and (not passed or oldest.get(symbol, today) < ex_date):
                gone = action.gone_ex(symbol, ex_date, prices.close(instrument, ex_date)[1])
                state.pending.append(gone)
                state.trades_only += [gone] * passed
    return state
