"""Applying dividends, coupons, splits and redemptions, each on its day (T11, C26, C39)."""

from datetime import date, timedelta
from fractions import Fraction

from exchange.base.units import Cents, show_price
from exchange.clearing import dating, ledger
from exchange.clearing.corporate import holders, open_trades
from exchange.clearing.corporate.conversion import Conversion
from exchange.clearing.corporate.state import ex_price
from exchange.clearing.default import cover
from exchange.clearing.settlement import block_trades, instruction_matching, naming
from exchange.clearing.state import ClearingState
from exchange.model.dropcopy import GoneEx
from exchange.products.debt import Debt


def go_ex(clearing: ClearingState, action: GoneEx) -> None:
    if not any(_is_same(each, action) for each in clearing.actions.pending):
        clearing.actions.pending.append(action)
        eve = action.ex_date - timedelta(days=1)
        clearing.prices.closes.setdefault(action.symbol, {eve: action.cum_price})


def apply_due(clearing: ClearingState) -> bool:
    """Apply each action whose record date has passed. Returns whether there was any.

    An action is applied sooner if a trade without its entitlement is about to settle, since that
    trade is in the new units, and its buyer must not get the entitlement.
    """
    today, state = clearing.timeline.today, clearing.actions
    state.pending = [each for each in state.pending if each.symbol in clearing.setup.instruments]
    if not clearing.settles_today:
        return False
    due = [each for each in state.pending if each.record_date < today or _is_needed(clearing, each)]
    for each in due:
        apply_through(clearing, each.symbol, each.ex_date)
    return bool(due)


def apply_through(clearing: ClearingState, symbol: str, day: date) -> None:
    """Apply now the actions that a trade of that day is without."""
    for each in list(clearing.actions.pending):
        if each.symbol == symbol and each.ex_date <= day:
            _apply(clearing, each)


def redeem_matured(clearing: ClearingState) -> None:
    """Repay the holders of each matured bond or bill. A failed trade in it ends in cash."""
    if not clearing.settles_today:
        return
    today = clearing.timeline.today
    for symbol, instrument in clearing.setup.instruments.items():
        terms = instrument.terms
        if isinstance(terms, Debt) and terms.maturity <= today and _is_held(clearing, symbol):
            name = f"redemption at {show_price(terms.redeemed_at)}"
            conversion = Conversion(instrument, name, terms.redeemed_at, Fraction(0), 0)
            _convert(clearing, conversion, today, with_holdings=True)


def _is_same(one: GoneEx, other: GoneEx) -> bool:
    return (one.symbol, one.record_date, one.name) == (other.symbol, other.record_date, other.name)


def _is_held(clearing: ClearingState, symbol: str) -> bool:
    issued = clearing.ledger.balance(ledger.OUTSIDE, symbol)
    return bool(issued) or any(each.symbol == symbol for each in clearing.positions)


def _is_needed(clearing: ClearingState, action: GoneEx) -> bool:
    today = clearing.timeline.today
    return dating.settles(clearing, action.symbol, today) <= today or any(
        each.symbol == action.symbol and each.trade_date >= action.ex_date and each.settles <= today
        for each in clearing.positions
    )


def _apply(clearing: ClearingState, action: GoneEx) -> None:
    state, instrument = clearing.actions, clearing.setup.instruments[action.symbol]
    price = clearing.latest_as_traded(instrument, action.ex_date)
    ratio = Fraction(action.new, action.old)
    with_holdings = action not in state.trades_only
    conversion = Conversion(instrument, action.name, action.cash, ratio, price)
    _convert(clearing, conversion, action.ex_date, with_holdings=with_holdings)
    closes = clearing.prices.closes.get(action.symbol, {})
    for day in closes:
        if day < action.ex_date:
            closes[day] = ex_price(action, closes[day])
    state.pending.remove(action)
    if not with_holdings:
        state.trades_only.remove(action)


def _convert(
    clearing: ClearingState, conversion: Conversion, ex_date: date, *, with_holdings: bool
) -> None:
    """Convert the holdings, and the open trades from before the ex-date."""
    symbol = conversion.symbol
    positions = [p for p in clearing.positions if p.symbol == symbol and p.trade_date < ex_date]
    reserved = [
        each
        for each in clearing.positions
        if each.reserved and each.symbol == symbol and conversion.ratio != 1
    ]
    for sale in reserved:
        naming.release(clearing, sale)
    units = open_trades.new_quantities(clearing, positions, conversion, converted=not with_holdings)
    received = holders.convert_holdings(clearing, conversion) if with_holdings else 0
    received += open_trades.transform(clearing, positions, units, conversion)
    for sale in reserved:
        naming.reserve(clearing, sale)
    # The house keeps what belongs to lots that it has yet to sell. The rest is its cover brokers'.
    passed_on = received - _convert_unsold(clearing, conversion)
    clearing.ledger.move(
        ledger.ADVANCE, ledger.OUTSIDE, clearing.currency, passed_on, conversion.memo
    )
    if conversion.ratio != 1:
        _cancel_instructions(clearing, conversion, ex_date)
    block_trades.forget_requests(clearing)
    clearing.actions.applied[symbol] = ex_date
    clearing.changed()


def _convert_unsold(clearing: ClearingState, conversion: Conversion) -> Cents:
    """C68: the cash lowers the cost of each lot that the house holds for a defaulter."""
    kept = 0
    for lot in [each for each in clearing.defaults.unsold if each.symbol == conversion.symbol]:
        units = conversion.units(lot.quantity)
        kept += (cash := conversion.cash_for(lot.quantity, units))
        lot.quantity = units
        if units and cash < lot.cost:
            lot.cost -= cash
            continue
        cover.realise(clearing, lot, cash, conversion.memo)
        if not units:
            clearing.defaults.unsold.remove(lot)
    return kept


def _cancel_instructions(clearing: ClearingState, conversion: Conversion, ex_date: date) -> None:
    """C59d: a bilateral instruction in the old units can no longer settle as it was agreed."""
    for each in list(clearing.instructions.by_id.values()):
        if each.is_open and each.symbol == conversion.symbol and each.trade_date < ex_date:
            instruction_matching.cancel(clearing, each, f"by the {conversion.name}")
