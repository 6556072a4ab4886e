"""What members and participants do to a final position before it settles (C41-C47)."""

from collections.abc import Sequence
from typing import Final

from exchange.base.refusal import Reason, Refusal
from exchange.base.units import Cents
from exchange.clearing import ledger, segregation
from exchange.clearing.position_state import Position
from exchange.clearing.settlement import naming
from exchange.clearing.state import ClearingState
from exchange.model.orders import SELL
from exchange.refdata.accounts import Investor

# Each field of a position, and what a refusal calls it.
_SAME_TO_MERGE: Final = {
    "trade_date": "trade date",
    "settles": "settlement date",
    "sub_account": "sub account",
    "symbol": "symbol",
    "side": "side",
    "participant": "operator",
}


def set_investor(clearing: ClearingState, position: Position, code: str) -> Position:
    """C41: the investor code may change until the position has settled."""
    _check_final(position)
    _check_may_deliver(clearing, position, code)
    if position.participant and not position.securities_account:
        _check_linked(clearing, position, code, position.participant)
    return clearing.positions.amend(position, investor=code)


def set_fees(clearing: ClearingState, position: Position, fees: Cents) -> Position:
    _check_final(position)
    return clearing.positions.amend(position, fees=fees)


def split(clearing: ClearingState, position: Position, quantity: int, investor: str) -> Position:
    """C42: the part is priced pro rata, and the rest keeps the odd cent."""
    _check_divisible(position)
    if not 0 < quantity < position.quantity:
        raise Refusal(Reason.QUANTITY, f"{quantity} is not a part of {position.quantity}")
    _check_may_deliver(clearing, position, investor)
    if position.participant:
        _check_linked(clearing, position, investor, position.participant)
    return clearing.positions.split(
        position, quantity, position.value_of(quantity), investor=investor
    )


def merge(clearing: ClearingState, first: Position, others: Sequence[Position]) -> None:
    """C42: the result has the first one's investor code."""
    if len({first.id, *(each.id for each in others)}) <= len(others):
        raise Refusal(Reason.INVALID, "a position is given twice")
    for each in (first, *others):
        _check_divisible(each)
        for name, what in _SAME_TO_MERGE.items():
            if getattr(each, name) != getattr(first, name):
                raise Refusal(Reason.INVALID, f"position {each.id} has another {what}")
    for each in others:
        first.fees += each.fees
        clearing.positions.change(first, each.quantity, each.value)
        clearing.positions.change(each, -each.quantity, -each.value)


def allocate(clearing: ClearingState, position: Position, participant: str) -> Position:
    """C43: hand a position's settlement to a participant that has linked its investor code."""
    _check_in_time(clearing, position)
    _check_unnamed(position)
    if position.participant:
        raise Refusal(
            Reason.INVALID, f"position {position.id} is with {position.participant} already"
        )
    if participant == position.member:
        raise Refusal(Reason.INVALID, f"{participant} settles position {position.id} already")
    _check_linked(clearing, position, position.investor, participant)
    return clearing.positions.amend(position, participant=participant, recalled=False)


def revoke(clearing: ClearingState, position: Position) -> Position:
    """C44: take back what the participant has not supplied, and return that part.

    Reserved securities count as supplied.
    """
    if not position.participant:
        raise Refusal(Reason.INVALID, f"position {position.id} is not with an operator")
    if not clearing.rules.partial_delivery:
        _check_unnamed(position)
    if not (quantity := position.quantity - position.reserved):
        raise Refusal(Reason.TOO_LATE, f"{position.participant} has supplied all of it")
    back = {"participant": "", "securities_account": "", "in_cycle": False, "recalled": True}
    if position.reserved:
        return clearing.positions.split(position, quantity, position.value_of(quantity), **back)
    return clearing.positions.amend(position, **back)


def name_account(clearing: ClearingState, position: Position, account: Investor) -> None:
    """C46, C47: name the securities account, once, before the cut-off."""
    _check_in_time(clearing, position)
    _check_unnamed(position)
    if account.participant != position.settler:
        raise Refusal(Reason.NOT_PERMITTED, f"{position.settler} does not operate {account.name}")
    _check_may_deliver(clearing, position, account.name)
    if not naming.may_name(clearing, position, account.name):
        held = clearing.ledger.balance(ledger.securities(account.name), position.symbol)
        raise Refusal(Reason.QUANTITY, f"{account.name} holds only {held} {position.symbol}")
    naming.name(clearing, position, account.name)
    if (
        position.investor in clearing.structure.investors and position.investor != account.name
    ):  # C77
        told = (
            f"position {position.id} of investor {position.investor} is to settle in {account.name}"
        )
        clearing.tell(position.member, told, regulator=True)


def cancel_naming(clearing: ClearingState, position: Position) -> None:
    """C46: cancel a naming in full. This is possible only until its first cycle starts."""
    if not position.securities_account:
        raise Refusal(Reason.INVALID, f"position {position.id} has no account named")
    started = ((batch.trade_date, batch.settles) for batch in clearing.settlement.batches)
    due = position.settles <= clearing.timeline.today
    if position.in_cycle or (due and (position.trade_date, position.settles) in started):
        raise Refusal(Reason.TOO_LATE, f"settlement of position {position.id} has started")
    if position.side is SELL:
        naming.release(clearing, position)
    clearing.positions.amend(position, securities_account="")


def _check_may_deliver(clearing: ClearingState, position: Position, code: str) -> None:
    """C37: a segregated client's securities never settle the sale of another account."""
    investor = clearing.structure.investors.get(code)
    if position.side is SELL and investor and investor.sub_account and code != position.investor:
        owner = clearing.structure.account_of(investor.sub_account).name
        if owner != position.account and segregation.is_client(clearing, owner):
            facts = f"{code} belongs to {owner}, and position {position.id} to {position.account}"
            raise Refusal(Reason.NOT_PERMITTED, facts)


def _check_final(position: Position) -> None:
    if not position.final:
        raise Refusal(Reason.PHASE, f"position {position.id} is not final yet")


def _check_unnamed(position: Position) -> None:
    if position.securities_account:
        raise Refusal(Reason.TOO_LATE, f"position {position.id} has its account named already")


def _check_divisible(position: Position) -> None:
    _check_final(position)
    _check_unnamed(position)
    if position.block_trade:
        raise Refusal(Reason.NOT_PERMITTED, f"position {position.id} is a block trade")


def _check_in_time(clearing: ClearingState, position: Position) -> None:
    _check_final(position)
    day, clock = position.settles, clearing.rules.cut_off_at
    # A suspension puts off the cut-off of a batch that had started, and so kept its date.
    while day in clearing.membership.suspended_days:
        day = clearing.setup.settlement_calendar.after(day)
    if clearing.timeline.now > clearing.setup.calendar.at(day, clock):
        raise Refusal(Reason.TOO_LATE, f"the cut-off was at {clock:%H:%M} on {day}")


def _check_linked(clearing: ClearingState, position: Position, code: str, participant: str) -> None:
    investor, trader = clearing.structure.investors.get(code), position.trading_member
    if (
        investor is None
        or investor.participant != participant
        or not investor.trades_through(trader)
    ):
        facts = f"{participant} has not linked the investor code {code!r} to {trader}"
        raise Refusal(Reason.NOT_PERMITTED, facts)
