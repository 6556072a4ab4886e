"""Commands on collateral."""

from exchange.admin.clearing.caller import Caller
from exchange.admin.clearing.margin import show_cover
from exchange.admin.groups import Group
from exchange.admin.table import CommandTable
from exchange.base.refusal import Reason, Refusal
from exchange.base.units import Cents, show_money
from exchange.clearing import ledger, segregation
from exchange.clearing.default import declaration
from exchange.clearing.models import model_of
from exchange.clearing.risk import borrowing, limits
from exchange.clearing.risk.collateral import (
    GUARANTEE,
    check_eligible,
    counted,
    in_use,
    value_of,
    valued,
)
from exchange.clearing.risk.concentration import show_part
from exchange.refdata.accounts import Account, Beneficiary
from exchange.trading.risk.credit import risk_in_cents
from exchange.venue.cover import lines_of, need

COMMANDS: CommandTable[Caller] = CommandTable(group=Group.MARGINING)


def _home(caller: Caller, account: Account, asset: str) -> str:
    """The ledger account in which the member keeps an asset that is not pledged."""
    if asset == GUARANTEE:
        return ledger.OUTSIDE
    is_security = asset in caller.clearing.setup.instruments
    return (ledger.securities if is_security else ledger.cash)(account.member)


@COMMANDS.command(
    "deposit ACCOUNT AMOUNT [ASSET]",
    "Pledge cash, securities or a guarantee. A member pledges from its own accounts, and the "
    "house records what has arrived from outside",
)
def deposit(caller: Caller, name: str, text: str, asset: str = "") -> str:
    """C30, C36: collateral counts, and raises the limits, as soon as it is deposited."""
    clearing, account = caller.clearing, caller.account(name)
    asset = asset or clearing.currency
    amount = caller.amount(text, asset)
    check_eligible(clearing, asset)
    source = ledger.OUTSIDE
    if caller.member:
        if asset == GUARANTEE:
            caller.check_house()  # C35: only the house can confirm a bank's guarantee
        source = _home(caller, account, asset)
        caller.check_spare(account.member, source, asset, amount)
        segregation.give_to_client(clearing, name, amount * (asset == clearing.currency))
    clearing.ledger.move(source, ledger.collateral(name), asset, amount, "collateral deposited")
    limits.refresh(clearing)
    declaration.review(clearing)
    return show_cover(caller, name)


@COMMANDS.command("withdraw ACCOUNT AMOUNT [ASSET]", "Take back collateral that covers no risk")
def withdraw(caller: Caller, name: str, text: str, asset: str = "") -> str:
    clearing, account = caller.clearing, caller.account(name)
    asset = asset or clearing.currency
    amount = caller.amount(text, asset)
    _release(caller, account, _home(caller, account, asset), asset, amount)
    return show_cover(caller, name)


@COMMANDS.command(
    "move-collateral FROM TO AMOUNT [ASSET]", "Let a member's own collateral back another account"
)
def move_collateral(caller: Caller, name: str, to: str, text: str, asset: str = "") -> str:
    """C37: a member's own collateral may back any of its accounts; a client's may not."""
    source, target = caller.account(name), caller.account(to)
    if source is target or source.member != target.member:
        raise Refusal(Reason.INVALID, f"{to} is not another account of {source.member}")
    if source.beneficiary is Beneficiary.CLIENT:
        raise Refusal(Reason.NOT_PERMITTED, f"the collateral of {name} is its client's")
    asset = asset or caller.clearing.currency
    _release(caller, source, ledger.collateral(to), asset, caller.amount(text, asset))
    return f"{show_cover(caller, name)}\n{show_cover(caller, to)}"


def _release(caller: Caller, account: Account, target: str, asset: str, amount: int) -> None:
    """Move collateral out. C40: the house first returns what it borrowed, if needed."""
    clearing, place = caller.clearing, ledger.collateral(account.name)
    there = clearing.ledger.balance(place, asset)
    if (held := there + clearing.ledger.balance(in_use(account.name), asset)) < amount:
        raise Refusal(Reason.QUANTITY, f"{place} holds only {caller.show(held, asset)}")
    check_release(caller, account, asset, amount)
    borrowing.give_back(clearing, account.name, asset, max(amount - there, 0))
    clearing.ledger.move(place, target, asset, amount, "collateral released")
    limits.refresh(clearing)


def check_release(caller: Caller, account: Account, asset: str, amount: int) -> None:
    """C38: refuse to release collateral that covers margin or an allocated limit."""
    clearing, name = caller.clearing, account.name
    if account.member in clearing.defaults.members:
        raise Refusal(Reason.NOT_PERMITTED, f"{account.member} is in default")
    before = counted(clearing, name)
    after = [valued(clearing, asset, p.amount - amount) if p.asset == asset else p for p in before]
    left = value_of(clearing, after)
    minimum = clearing.rules.general_member_collateral
    if (
        account.is_main
        and clearing.structure.is_general(account.member)
        and left < min(minimum, value_of(clearing, before))
    ):
        raise Refusal(Reason.CREDIT_LIMIT, f"a general clearing member keeps {show_money(minimum)}")
    pledges = model_of(clearing).collateral
    cover = limits.cover(clearing, name) - pledges(clearing, before) + pledges(clearing, after)
    if cover < (needed := _in_use(caller, name)):
        facts = f"cover would be {show_money(cover)}, below the {show_money(needed)} in use"
        raise Refusal(Reason.CREDIT_LIMIT, facts)
    lines = limits.lines_by_account(clearing).get(name, [])
    limit = cover - clearing.risk.opening.get(name, 0)
    for line, given in limits.divide(clearing, limit, lines).items():
        used = risk_in_cents(caller.venue.matcher.credit[line].risk)
        if given < min(used, clearing.risk.limits[line]):
            facts = f"{line} would have {show_money(given)}, below the {show_money(used)} in use"
            raise Refusal(Reason.CREDIT_LIMIT, facts)


def _in_use(caller: Caller, account: str) -> Cents:
    """The highest of what the account needs now, its last margin, and what it has allocated."""
    risk = caller.clearing.risk
    committed = risk.opening.get(account, 0)
    for line in lines_of(caller.venue, account):
        allocation = risk.allocations.get(line.name)
        committed += max(risk_in_cents(line.risk), (allocation and allocation.amount) or 0)
    latest = risk.margins.get(account)
    return max(need(caller.venue, account).present, latest.total if latest else 0, committed)


@COMMANDS.command("collateral [ACCOUNT]", "Show what is pledged, and how it is valued", query=True)
def collateral(caller: Caller, name: str | None = None) -> str:
    """C36: show each pledge with its market value and haircut."""
    lines = [
        f"{account.name}: {caller.show(each.amount, each.asset)} worth "
        f"{show_money(each.market_value)}, less {show_part(each.haircut)}: {show_money(each.value)}"
        for account in caller.accounts(name)
        for each in counted(caller.clearing, account.name)
    ]
    return "\n".join(lines) or "nothing is pledged"


@COMMANDS.command(
    "use-collateral ACCOUNT AMOUNT [ASSET]", "Borrow pledged cash or securities for the house"
)
def use_collateral(caller: Caller, name: str, text: str, asset: str = "") -> str:
    """C40: the house may borrow pledged cash or securities, and must tell the member."""
    caller.check_house()
    clearing, member = caller.clearing, caller.account(name).member
    asset = asset or clearing.currency
    amount = caller.amount(text, asset)
    if asset == GUARANTEE:
        raise Refusal(Reason.INVALID, "only cash and securities can be used")
    if member in clearing.defaults.members:
        raise Refusal(Reason.NOT_PERMITTED, f"{member} is in default")
    caller.check_balance(ledger.collateral(name), asset, amount)
    clearing.tell(member, told := f"the house uses {caller.show(amount, asset)} pledged for {name}")
    borrowing.borrow(clearing, name, asset, amount)
    return told


@COMMANDS.command(
    "return-collateral ACCOUNT AMOUNT [ASSET]", "Return collateral that the house borrowed"
)
def return_collateral(caller: Caller, name: str, text: str, asset: str = "") -> str:
    caller.check_house()
    clearing, member = caller.clearing, caller.account(name).member
    asset = asset or clearing.currency
    amount = caller.amount(text, asset)
    caller.check_balance(in_use(name), asset, amount)
    borrowing.give_back(clearing, name, asset, amount)
    clearing.tell(member, told := f"the house returns {caller.show(amount, asset)} to {name}")
    return told
