"""Commands on collateral and margin."""

from exchange.clearing import ledger
from exchange.clearing.default import standing
from exchange.clearing.risk import limits
from exchange.clearing.risk.collateral import check_eligible, pledged, value_of, valued
from exchange.operator.clearing.caller import Caller
from exchange.operator.table import CommandTable
from exchange.refusal import Reason, Refusal
from exchange.risk.credit import risk_in_cents
from exchange.setup.accounts import Account
from exchange.timeline import Alarm
from exchange.units import show_money

COMMANDS: CommandTable[Caller] = CommandTable()


def _home(caller: Caller, account: Account, asset: str) -> str:
    """Where the member keeps an asset that is not pledged."""
    is_security = asset in caller.books.setup.instruments
    return (ledger.securities if is_security else ledger.cash)(account.member)


@COMMANDS.command(
    "deposit ACCOUNT AMOUNT [ASSET]",
    "Pledge cash, securities or a guarantee. A member pledges from its own accounts, and the "
    "house records what has arrived from outside",
)
def deposit(caller: Caller, name: str, text: str, asset: str = "") -> str:
    """C30, C36: it counts at once."""
    books, account = caller.books, caller.account(name)
    asset = asset or books.currency
    amount = caller.amount(text, asset)
    check_eligible(books, asset)
    source = ledger.OUTSIDE
    if caller.member and not books.rules.assume_delivery:
        caller.check_balance(source := _home(caller, account, asset), asset, amount)
    books.ledger.move(source, ledger.collateral(name), asset, amount, "collateral deposited")
    limits.refresh(books)
    standing.review(books)
    return _cover(caller, name)


@COMMANDS.command("withdraw ACCOUNT AMOUNT [ASSET]", "Take back collateral that covers no risk")
def withdraw(caller: Caller, name: str, text: str, asset: str = "") -> str:
    books, account = caller.books, caller.account(name)
    asset = asset or books.currency
    amount = caller.amount(text, asset)
    caller.check_balance(ledger.collateral(name), asset, amount)
    check_release(caller, account, asset, amount)
    home = _home(caller, account, asset)
    books.ledger.move(ledger.collateral(name), home, asset, amount, "collateral released")
    limits.refresh(books)
    return _cover(caller, name)


def check_release(caller: Caller, account: Account, asset: str, amount: int) -> None:
    """C38"""
    books, name = caller.books, account.name
    if account.member in books.defaults.members:
        raise Refusal(Reason.NOT_PERMITTED, f"{account.member} is in default")
    before = pledged(books, name)
    after = [valued(books, asset, p.amount - amount) if p.asset == asset else p for p in before]
    left = value_of(books, after)
    floor = books.rules.general_member_collateral
    if account.is_main and books.structure.is_general(account.member) and left < floor:
        raise Refusal(Reason.CREDIT_LIMIT, f"a general clearing member keeps {show_money(floor)}")
    committed = 0
    for line, pair in books.structure.lines.items():
        if books.structure.account_of(pair.sub_account) is account:
            allocation = books.risk.allocations.get(line)
            used = risk_in_cents(caller.venue.floor.credit[line].risk)
            committed += max(used, (allocation and allocation.amount) or 0)
    latest = books.risk.margins.get(name)
    needed = max(books.risk.opening.get(name, 0) + committed, latest.total if latest else 0)
    if (cover := limits.cover(books, name) - value_of(books, before) + left) < needed:
        facts = f"cover would be {show_money(cover)}, below the {show_money(needed)} in use"
        raise Refusal(Reason.CREDIT_LIMIT, facts)


def _cover(caller: Caller, account: str) -> str:
    books = caller.books
    margin = books.risk.margins.get(account)
    call = limits.shortfall(books, account) if account in books.risk.calls else 0
    return (
        f"{account}: cover {show_money(limits.cover(books, account))}, "
        f"margin {show_money(margin.total if margin else 0)}, "
        f"limit {show_money(limits.account_limit(books, account))}, call {show_money(call)}"
    )


@COMMANDS.command("margin [ACCOUNT]", "Show cover, margin, limit and any call", query=True)
def margin(caller: Caller, name: str | None = None) -> str:
    return "\n".join(_cover(caller, account.name) for account in caller.accounts(name))


@COMMANDS.command("risk", "Work out margin now, with today's trades, and call for what is lacking")
def risk(caller: Caller) -> str:
    """C27"""
    caller.check_house()
    books = caller.books
    due = books.timeline.now + books.rules.intraday_call_deadline
    limits.run_risk(books, with_today=True, due=due)
    books.timeline.set(Alarm.CALL_DUE, str(due), due)
    return margin(caller)
