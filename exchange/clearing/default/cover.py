"""The house makes good what a member has failed to do (C64-C70).

It takes the position over as its own, and trades the other way through a cover broker. That trade
is made outside the venue's books, so its securities and cash come from and go to `outside`.
"""

from exchange.clearing import ledger
from exchange.clearing.books import Books
from exchange.clearing.default.fails import Fail, Lack
from exchange.clearing.default.standing import is_blocked
from exchange.clearing.default.state import Default
from exchange.clearing.ledger import ADVANCE, HOUSE, OUTSIDE
from exchange.clearing.positions import BatchKey, Position
from exchange.clearing.prices import worth
from exchange.clearing.settlement import naming
from exchange.clearing.settlement.state import Tally
from exchange.orders import BUY
from exchange.units import Cents, Price, show_money, show_price


def cover(books: Books, position: Position, quantity: int, price: Price) -> Cents:
    """C67, C68: a buy-in for a sale, or a sell-out for a buy. Returns the loss."""
    member, account, symbol = position.member, position.account, position.symbol
    original = position.value_of(quantity)
    ours = {"member": HOUSE, "account": HOUSE, "sub_account": HOUSE, "operator": "", "depot": HOUSE}
    taken = books.positions.split(position, quantity, original, **ours)
    buying = taken.side is not BUY
    unsaleable = not buying and symbol in books.prices.suspended  # C68
    amount = 0 if unsaleable else worth(books.setup.instruments[symbol], price, quantity)
    memo = f"{'buy-in' if buying else 'sell-out'} for {member} through {_next_broker(books)}"
    books.ledger.move(ADVANCE, OUTSIDE, books.currency, amount if buying else -amount, memo)
    if buying:
        books.ledger.move(OUTSIDE, ledger.securities(HOUSE), symbol, quantity, memo)
        naming.block(books, taken)
    loss = amount - original if buying else original - amount
    _bear(books, member, account, loss, f"{memo}: {quantity} {symbol} at {show_price(price)}")
    return loss


def compensate(books: Books, fail: Fail) -> Cents:
    """C69: cancel the delivery and its payment, and pay the buyers who are left short."""
    sale, quantity, given_up = fail.position, fail.quantity, fail.value
    assert fail.lack is Lack.SECURITIES
    instrument = books.setup.instruments[sale.symbol]
    price = max(
        books.prices.close(instrument, sale.trade_date)[1],
        books.close_as_traded(instrument, sale.trade_date, on=sale.settles),
    )
    batch = books.positions.batches[BatchKey(sale.trade_date, sale.settles)].values()
    buys = [p for p in batch if p.side is BUY and p.symbol == sale.symbol and not p.block]
    books.positions.change(sale, -quantity, -given_up)
    loss, difference = 0, -given_up
    for buy in sorted(buys, key=lambda buy: (buy.quantity, -buy.id)):
        if part := min(quantity, buy.quantity):
            unpaid = buy.value_of(part)
            owed = max(worth(instrument, price, part) - unpaid, 0)
            memo = f"compensation for {part} {sale.symbol}"
            books.ledger.move(ADVANCE, ledger.cash(buy.settler), books.currency, owed, memo)
            books.positions.change(buy, -part, -unpaid)
            quantity, loss, difference = quantity - part, loss + owed, difference + unpaid
    # The cancelled buys may have been at other prices, and the house makes the batch whole.
    tallies = books.settlement.of(sale.trade_date, sale.settles).tallies
    tallies.setdefault(HOUSE, Tally()).bought += difference
    what = f"cash compensation for {fail.quantity} {sale.symbol}"
    _bear(books, sale.member, sale.account, loss + difference, what)
    return loss + difference


def _bear(books: Books, member: str, account: str, loss: Cents, what: str) -> None:
    losses = books.defaults.members.setdefault(member, Default(books.timeline.today)).losses
    losses[account] = losses.get(account, 0) + loss
    books.tell(member, f"{what}, a loss of {show_money(loss)}")


def _next_broker(books: Books) -> str:
    """C65: in turn, skipping blocked firms."""
    members = books.setup.members
    listed = sorted(books.rules.cover_brokers or members)
    able = [name for name in listed if not is_blocked(books, members[name].clearer)]
    books.defaults.covers += 1
    return able[(books.defaults.covers - 1) % len(able)] if able else "an outside broker"
