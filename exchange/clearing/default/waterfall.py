"""Who bears a defaulter's losses (C71-C73)."""

from exchange.base.units import Cents, show_money
from exchange.clearing import ledger
from exchange.clearing.ledger import ADVANCE, OUTSIDE
from exchange.clearing.pro_rata import pro_rata_capped
from exchange.clearing.risk.collateral import pledged, valued
from exchange.clearing.state import ClearingState
from exchange.refdata.accounts import Beneficiary
from exchange.refdata.clearing import Pledge


def absorb_losses(clearing: ClearingState, member: str) -> None:
    default = clearing.defaults.members[member]
    own = _own_accounts(clearing, member)
    sizes = {
        name: clearing.fund_share_of(name)
        for name in clearing.structure.accounts
        if name not in own
    }
    if not (pool := _bear_alone(clearing, member)):
        return
    # Another defaulter's fund share pays its own member's loss before any of this loss.
    for name, other in clearing.defaults.members.items():
        if other.losses and (rest := _bear_alone(clearing, name)):
            other.losses = {name: rest}
    left = {name: clearing.fund_share_of(name) for name in sizes}
    for account, part in pro_rata_capped(pool, sizes, left).items():  # step 5
        if part:
            pool -= use_fund_share(clearing, account, part, member)
            default.owed_to_shares[account] = default.owed_to_shares.get(account, 0) + part
    default.uncovered += pool
    if pool:
        clearing.tell("", f"{show_money(pool)} of {member}'s loss is uncovered", regulator=True)


def _own_accounts(clearing: ClearingState, member: str) -> list[str]:
    accounts = clearing.structure.accounts_of(member)
    return [each.name for each in accounts if each.beneficiary is Beneficiary.OWN]


def _bear_alone(clearing: ClearingState, member: str) -> Cents:
    """C71, steps 1 to 4: use the defaulter's collateral and fund shares. Returns the rest."""
    default, own = clearing.defaults.members[member], _own_accounts(clearing, member)
    losses, default.losses = default.losses, {}
    pool = 0
    for account, loss in losses.items():
        if account in own or account not in clearing.structure.accounts:
            pool += loss
        elif loss < 0:  # a client's gain is never pooled
            _return(clearing, ledger.collateral(account), -loss, member)
        else:  # steps 1 and 2
            loss -= use_collateral(clearing, account, loss, member)
            pool += loss - use_fund_share(clearing, account, loss, member)
    if pool < 0:
        _return(clearing, ledger.cash(member), -pool, member)
        return 0
    for use in (use_collateral, use_fund_share):  # steps 3 and 4
        for account in own:
            pool -= use(clearing, account, pool, member)
    return pool


def _return(clearing: ClearingState, target: str, amount: Cents, member: str) -> None:
    """C66: pay out a surplus that the cover trades left."""
    clearing.ledger.move(
        ADVANCE, target, clearing.currency, amount, f"surplus from {member}'s default"
    )


def use_fund_share(clearing: ClearingState, account: str, needed: Cents, defaulter: str) -> Cents:
    return _use(clearing, account, "share", min(needed, clearing.fund_share_of(account)), defaulter)


def use_collateral(clearing: ClearingState, account: str, needed: Cents, defaulter: str) -> Cents:
    """C73: sell no more than is needed, in the set order. Excess proceeds stay as collateral."""
    place, currency = ledger.collateral(account), clearing.currency
    raised = 0
    order = clearing.rules.liquidation_order
    for each in sorted(pledged(clearing, account), key=lambda each: order.index(each.kind)):
        if raised >= needed or each.market_value <= 0 or each.asset in clearing.prices.suspended:
            continue
        units = min(each.amount, -((raised - needed) * each.amount // each.market_value))
        proceeds = valued(clearing, each.asset, units).market_value
        if each.kind is not Pledge.CASH:
            clearing.ledger.move(place, OUTSIDE, each.asset, units, "collateral realised")
            clearing.ledger.move(OUTSIDE, place, currency, proceeds, "collateral realised")
        raised += proceeds
    return _use(clearing, account, "collateral", min(needed, raised), defaulter)


def _use(clearing: ClearingState, account: str, what: str, amount: Cents, defaulter: str) -> Cents:
    if amount:
        source = (ledger.fund_share if what == "share" else ledger.collateral)(account)
        clearing.ledger.move(source, ADVANCE, clearing.currency, amount, f"loss of {defaulter}")
        told = f"the {what} of {account} pays {show_money(amount)} of {defaulter}'s loss"
        clearing.tell(clearing.structure.accounts[account].member, told)
    return amount
