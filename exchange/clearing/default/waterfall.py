"""Who bears a defaulter's losses (C71-C73)."""

from exchange.clearing import ledger
from exchange.clearing.books import Books
from exchange.clearing.ledger import ADVANCE, OUTSIDE
from exchange.clearing.pro_rata import pro_rata_capped
from exchange.clearing.risk.collateral import pledged, valued
from exchange.setup.accounts import Beneficiary
from exchange.setup.clearing import Pledge
from exchange.units import Cents, show_money


def absorb_losses(books: Books, member: str) -> None:
    default = books.defaults.members[member]
    own = _own_accounts(books, member)
    sizes = {name: books.share_of(name) for name in books.structure.accounts if name not in own}
    if not (pool := _bear_alone(books, member)):
        return
    # Another defaulter's share answers for its own loss before it helps with this one.
    for name, other in books.defaults.members.items():
        if other.losses and (rest := _bear_alone(books, name)):
            other.losses = {name: rest}
    left = {name: books.share_of(name) for name in sizes}
    for account, part in pro_rata_capped(pool, sizes, left).items():  # step 5
        if part:
            pool -= use_share(books, account, part, member)
            default.owed_to_shares[account] = default.owed_to_shares.get(account, 0) + part
    default.uncovered += pool
    if pool:
        books.tell("", f"{show_money(pool)} of {member}'s loss is uncovered", regulator=True)


def _own_accounts(books: Books, member: str) -> list[str]:
    accounts = books.structure.accounts_of(member)
    return [each.name for each in accounts if each.beneficiary is Beneficiary.OWN]


def _bear_alone(books: Books, member: str) -> Cents:
    """Steps 1 to 4. Returns the loss that is left."""
    default, own = books.defaults.members[member], _own_accounts(books, member)
    losses, default.losses = default.losses, {}
    pool = 0
    for account, loss in losses.items():
        if account in own or account not in books.structure.accounts:
            pool += loss
        elif loss < 0:  # a client's gain is the client's
            _return(books, ledger.collateral(account), -loss, member)
        else:  # steps 1 and 2
            loss -= use_collateral(books, account, loss, member)
            pool += loss - use_share(books, account, loss, member)
    if pool < 0:
        _return(books, ledger.cash(member), -pool, member)
        return 0
    for use in (use_collateral, use_share):  # steps 3 and 4
        for account in own:
            pool -= use(books, account, pool, member)
    return pool


def _return(books: Books, target: str, amount: Cents, member: str) -> None:
    """C66"""
    books.ledger.move(ADVANCE, target, books.currency, amount, f"surplus from {member}'s default")


def use_share(books: Books, account: str, needed: Cents, defaulter: str) -> Cents:
    return _use(books, account, "share", min(needed, books.share_of(account)), defaulter)


def use_collateral(books: Books, account: str, needed: Cents, defaulter: str) -> Cents:
    """C73: sell no more than is needed, in the set order. Any change stays as cash collateral."""
    place, currency = ledger.collateral(account), books.currency
    raised = 0
    order = books.rules.liquidation_order
    for each in sorted(pledged(books, account), key=lambda each: order.index(each.kind)):
        if raised >= needed or each.market_value <= 0 or each.asset in books.prices.suspended:
            continue
        units = min(each.amount, -((raised - needed) * each.amount // each.market_value))
        proceeds = valued(books, each.asset, units).market_value
        if each.kind is not Pledge.CASH:
            books.ledger.move(place, OUTSIDE, each.asset, units, "collateral realised")
            books.ledger.move(OUTSIDE, place, currency, proceeds, "collateral realised")
        raised += proceeds
    return _use(books, account, "collateral", min(needed, raised), defaulter)


def _use(books: Books, account: str, what: str, amount: Cents, defaulter: str) -> Cents:
    if amount:
        source = (ledger.share if what == "share" else ledger.collateral)(account)
        books.ledger.move(source, ADVANCE, books.currency, amount, f"loss of {defaulter}")
        told = f"the {what} of {account} pays {show_money(amount)} of {defaulter}'s loss"
        books.tell(books.structure.accounts[account].member, told)
    return amount
