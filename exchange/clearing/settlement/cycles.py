"""Running a settlement cycle over everything that is due (C55, C56)."""

from typing import Final

from exchange.clearing import ledger
from exchange.clearing.derivatives import cash
from exchange.clearing.position_state import BatchKey, Position
from exchange.clearing.settlement import block_trades, naming, ring_fence
from exchange.clearing.settlement.delivery import Cycle, totals_by_participant
from exchange.clearing.settlement.instructions import run_instructions
from exchange.clearing.settlement.pair_off import pair_off
from exchange.clearing.settlement.payments import cash_needed, pay, unpaid_buys
from exchange.clearing.settlement.state import BatchState
from exchange.clearing.state import ClearingState
from exchange.model.orders import SELL

_MOST_PASSES: Final = 10  # one unit could otherwise go round two sellers a million times


def due_batches(clearing: ClearingState) -> list[BatchState]:
    """Oldest first. A batch stays until its last payment has been made."""
    state, today = clearing.settlement, clearing.timeline.today
    for key in sorted(clearing.positions.batches):
        if key.settles <= today:
            state.of(*key)
    due = [batch for batch in state.batches if batch.settles <= today]
    return sorted(due, key=lambda batch: (batch.settles, batch.trade_date))


def open_in(clearing: ClearingState, batch: BatchState) -> list[Position]:
    return list(
        clearing.positions.batches.get(BatchKey(batch.trade_date, batch.settles), {}).values()
    )


def run_cycle(
    clearing: ClearingState,
    *,
    with_cash: bool = True,
    last: bool = False,
    overdue_only: bool = False,
) -> None:
    clearing.positions.finalise(settling_by=clearing.timeline.today)
    if with_cash:
        ring_fence.protect_income(clearing)
    run_instructions(clearing, with_cash=with_cash)
    if with_cash and not overdue_only:
        cash.settle(clearing, last=False)  # first, as what it pays out can settle purchases
    if batches := [batch for batch in due_batches(clearing) if batch.overdue or not overdue_only]:
        if last or overdue_only:
            # Before anyone is found to fail, what has just arrived may go on to the next buyer.
            for fall_back in (False, True):
                _repeat(clearing, batches, fall_back)
        else:
            for batch in batches:
                _run_batch(clearing, batch, with_cash, batch.overdue, batch.overdue)
        for batch in batches:
            batch.overdue, batch.had_cycle = batch.overdue or last, True
            if not open_in(clearing, batch) and not any(_unpaid(batch)):
                clearing.settlement.batches.remove(batch)
        block_trades.forget_requests(clearing)
        clearing.changed()
    if with_cash:
        if not overdue_only:
            cash.settle(clearing, last=last)
        cash.collect_arrears(clearing)
    run_instructions(clearing, with_cash=with_cash)
    sweep_house(clearing)


def _repeat(clearing: ClearingState, batches: list[BatchState], fall_back: bool) -> None:
    for _ in range(_MOST_PASSES):
        before = clearing.ledger.state.last_entry
        for batch in batches:
            _run_batch(clearing, batch, True, True, fall_back)
        if clearing.ledger.state.last_entry == before:
            return


def _unpaid(batch: BatchState) -> list[int]:
    return [tally.sold - tally.bought + tally.paid_in for tally in batch.tallies.values()]


def _run_batch(
    clearing: ClearingState, batch: BatchState, with_cash: bool, last: bool, fall_back: bool
) -> None:
    for position in open_in(clearing, batch):
        _prepare(clearing, position, last)
    if fall_back:
        for position in open_in(clearing, batch):
            _take_back_undelivered(clearing, position)
    if with_cash:
        for buy, sale in block_trades.pairs(open_in(clearing, batch)):
            block_trades.settle_block_trade(clearing, buy, sale)
    _settle(clearing, batch, with_cash)
    if fall_back and with_cash and _take_back_unpaid(clearing, batch):
        _settle(clearing, batch, with_cash)


def _prepare(clearing: ClearingState, position: Position, last: bool) -> None:
    if position.securities_account:
        naming.reserve(clearing, position)
    elif clearing.rules.name_accounts:
        naming.name_by_default(clearing, position)
    if last and not position.securities_account:  # C48
        if not clearing.rules.name_accounts:
            missed = f"no securities account was named for position {position.id}"
            clearing.tell(position.member, missed, regulator=True)
        position.participant = ""
        naming.name(clearing, position, position.member)
    if position.securities_account and not position.in_cycle:
        position.in_cycle = True
        clearing.positions.touched.add(position.id)


def _take_back_undelivered(clearing: ClearingState, position: Position) -> None:
    """C45, C60: the member's own securities make up what the named account lacks."""
    if (
        position.side is SELL
        and not position.block_trade
        and position.securities_account != position.member
    ):
        own = clearing.ledger.balance(ledger.securities(position.member), position.symbol)
        missing = position.quantity - position.reserved
        if quantity := missing if position.participant else min(missing, own):
            naming.fall_back(clearing, position, quantity)


def _settle(clearing: ClearingState, batch: BatchState, with_cash: bool) -> None:
    positions = open_in(clearing, batch)
    ring_fence.review(clearing, batch, with_cash=with_cash)
    if with_cash:
        ring_fence.fund_clients(clearing, batch, positions)
        for participant, totals in totals_by_participant(batch, positions).items():
            _provide(clearing, participant, cash_needed(totals))
    with ring_fence.counting(clearing, batch, positions):
        pair_off(clearing, batch, positions, with_cash=with_cash)
    positions = open_in(clearing, batch)
    with ring_fence.counting(clearing, batch, positions):
        Cycle(clearing, batch, positions, with_cash=with_cash).run()
    if with_cash:
        pay(clearing, batch, totals_by_participant(batch, open_in(clearing, batch)))


def _provide(clearing: ClearingState, participant: str, needed: int) -> None:
    account, currency = ledger.cash(participant), clearing.currency
    if participant == ledger.HOUSE:  # C66
        lacking = max(needed - clearing.cash_of(participant), 0)
        clearing.ledger.move(ledger.ADVANCE, account, currency, lacking, "funds for a cover")
    elif clearing.rules.assume_delivery:
        clearing.ledger.top_up(account, currency, needed, "assumed payment")


def _take_back_unpaid(clearing: ClearingState, batch: BatchState) -> bool:
    """C45: the buys of a participant that is short of cash return to their members."""
    returned = [
        (buy, quantity)
        for participant, totals in totals_by_participant(batch, open_in(clearing, batch)).items()
        for buy, quantity in unpaid_buys(totals, clearing.cash_of(participant))
        if buy.participant
    ]
    for buy, quantity in returned:
        naming.fall_back(clearing, buy, quantity)
    return bool(returned)


def sweep_house(clearing: ClearingState) -> None:
    """Empty the house's accounts: deliver its sell-outs, and repay its advance with the cash."""
    account = ledger.securities(ledger.HOUSE)
    for symbol, quantity in clearing.ledger.holdings(account).items():
        kept = sum(lot.quantity for lot in clearing.defaults.unsold if lot.symbol == symbol)
        sold = max(quantity - kept, 0)
        clearing.ledger.move(account, ledger.OUTSIDE, symbol, sold, "delivery of a sell-out")
    takings = clearing.cash_of(ledger.HOUSE)
    clearing.ledger.move(
        ledger.cash(ledger.HOUSE), ledger.ADVANCE, clearing.currency, takings, "repaid"
    )
