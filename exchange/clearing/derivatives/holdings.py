"""Opening and closing holdings, and booking the payments that they cause (D60, D90, D94)."""

from collections import Counter
from collections.abc import Iterator

from exchange.base.units import Cents, Price
from exchange.clearing import dating
from exchange.clearing.derivatives.state import Holder, Holding, Payment
from exchange.clearing.prices import worth
from exchange.clearing.state import ClearingState
from exchange.products.terms import Kind
from exchange.refdata.instruments import Instrument


def every(clearing: ClearingState) -> Iterator[Holding]:
    """All holdings, including flat ones that still have a gain or a loss to be marked."""
    for series in clearing.derivatives.holdings.values():
        yield from series.values()


def in_series(clearing: ClearingState, symbol: str) -> list[Holding]:
    return list(clearing.derivatives.holdings.get(symbol, {}).values())


def open_interest(clearing: ClearingState, symbol: str) -> int:
    return sum(max(each.quantity, 0) for each in in_series(clearing, symbol))


def net_positions(clearing: ClearingState, trading_member: str) -> dict[str, int]:
    net = Counter[str]()
    for each in every(clearing):
        if each.holder.trading_member == trading_member:
            net[each.symbol] += each.quantity
    return {symbol: quantity for symbol, quantity in net.items() if quantity}


def is_involved(clearing: ClearingState, name: str) -> bool:
    """Whether an account or a clearing member has holdings, or unsettled cash from them."""
    cash = clearing.derivatives.unpaid
    holders = (each.holder for each in every(clearing))
    return any(name in (each.member, each.account) for each in cash) or any(
        name in (each.member, each.account) for each in holders
    )


def value_of(instrument: Instrument, price: Price, quantity: int) -> Cents:
    """One contract is rounded, not the holding, so that longs and shorts cancel to the cent."""
    return worth(instrument, price, 1) * quantity


def open_at(
    clearing: ClearingState,
    holder: Holder,
    symbol: str,
    quantity: int,
    price: Price,
    *,
    hedge: int = 0,
) -> None:
    """Add futures at `price`, from which the next mark starts. `hedge` is part of `quantity`."""
    cost = value_of(clearing.setup.instruments[symbol], price, quantity)
    change(clearing, holder, symbol, quantity, hedge, cost)


def change(
    clearing: ClearingState,
    holder: Holder,
    symbol: str,
    quantity: int,
    hedge: int = 0,
    cost: Cents = 0,
) -> None:
    """A holding with nothing left is dropped."""
    held, key = clearing.derivatives.holdings, holder.key
    series = held.setdefault(symbol, {})
    holding = series.get(key) or series.setdefault(key, Holding(holder, symbol))
    holding.quantity += quantity
    holding.hedge += hedge
    holding.cost += cost
    clearing.touched_holdings.add((symbol, holder))
    if not (holding.quantity or holding.cost or holding.hedge):
        del series[key]
        if not series:
            del held[symbol]


def remove(clearing: ClearingState, holding: Holding) -> None:
    """Remove a holding. Mark a future first, or its gain since the last mark is lost."""
    change(
        clearing, holding.holder, holding.symbol, -holding.quantity, -holding.hedge, -holding.cost
    )


def owe(
    clearing: ClearingState, holder: Holder, amount: Cents, like: Payment | None = None
) -> None:
    """Book a payment to the holder, due on the next business day or on the dates of `like`.

    The caller must make sure that the day's amounts add up to zero.
    """
    day = like.trade_date if like else clearing.timeline.today
    payments = clearing.derivatives.payments
    key = f"{day} {holder.member} {holder.account}"
    if (payment := payments.get(key)) is None:
        due = like.settles if like else dating.next_day(clearing, day)
        payment = payments[key] = Payment(day, due, holder.member, holder.account)
    clearing.change_payment(payment, amount)
    if not payment.amount:
        del payments[key]


def mark(clearing: ClearingState, instrument: Instrument, price: Price) -> None:
    """D90: pay variation margin to `price`. A later mark pays only the change from it."""
    if instrument.type is Kind.FUTURE:
        for each in in_series(clearing, instrument.symbol):
            if gain := value_of(instrument, price, each.quantity) - each.cost:
                owe(clearing, each.holder, gain)
                change(clearing, each.holder, each.symbol, 0, 0, gain)
