"""Commands on the depository's accounts, and on running settlement."""

from exchange.admin.clearing.caller import Caller
from exchange.admin.groups import Group
from exchange.admin.table import CommandTable
from exchange.base import values
from exchange.base.refusal import Reason, Refusal
from exchange.base.units import Cents
from exchange.clearing import ledger, segregation, timetable
from exchange.clearing.default import declaration
from exchange.clearing.default.fails import spare_cash
from exchange.clearing.position_state import Position
from exchange.clearing.risk import funding
from exchange.clearing.settlement import block_trades, naming

COMMANDS: CommandTable[Caller] = CommandTable(group=Group.SETTLEMENT)

read_number = values.whole(1, 10**18)


def _place(caller: Caller, holder: str, asset: str) -> str:
    if asset in caller.clearing.setup.instruments:
        today = caller.clearing.timeline.today
        if any(
            a.symbol == asset and a.record_date < today for a in caller.clearing.actions.pending
        ):
            facts = f"settlement is closed, and the holders of {asset} wait for an entitlement"
            raise Refusal(Reason.PHASE, facts)
        return ledger.securities(caller.securities_account(holder).name)
    return ledger.cash(caller.participant(holder))


@COMMANDS.command(
    "pay-in HOLDER AMOUNT [ASSET]", "Record cash or securities that have come to the depository"
)
def pay_in(caller: Caller, holder: str, text: str, asset: str = "") -> str:
    caller.check_house()
    asset = asset or caller.clearing.currency
    amount = caller.amount(text, asset)
    caller.clearing.ledger.move(
        ledger.OUTSIDE, _place(caller, holder, asset), asset, amount, "paid in"
    )
    declaration.review(caller.clearing)
    return balances(caller, holder)


@COMMANDS.command("pay-out HOLDER AMOUNT [ASSET]", "Take cash or securities out of the depository")
def pay_out(caller: Caller, holder: str, text: str, asset: str = "") -> str:
    clearing = caller.clearing
    asset = asset or clearing.currency
    amount, place = caller.amount(text, asset), _place(caller, holder, asset)
    if holder in clearing.defaults.members:  # C60
        raise Refusal(Reason.NOT_PERMITTED, f"{holder} is in default")
    caller.check_spare(holder, place, asset, amount)
    if asset == clearing.currency:
        check_not_needed_for_losses(caller, holder, amount)
    clearing.ledger.move(place, ledger.OUTSIDE, asset, amount, "paid out")
    if asset == clearing.currency:
        segregation.note_passed_on(clearing, holder, amount)
    return balances(caller, holder)


def check_not_needed_for_losses(caller: Caller, member: str, amount: Cents) -> None:
    """Cash stays while it is all that stands behind a loss on futures and options."""
    clearing = caller.clearing
    free = max(spare_cash(clearing, member) - funding.uncovered_losses(clearing, member), 0)
    if amount > free:
        facts = f"losses above the cover need all but {caller.show(free, clearing.currency)}"
        raise Refusal(Reason.NOT_PERMITTED, facts)


@COMMANDS.command(
    "balances HOLDER", "Show the balances of a depository participant or an investor", query=True
)
def balances(caller: Caller, holder: str) -> str:
    caller.securities_account(holder)
    places = {
        ledger.cash(holder): "",
        ledger.securities(holder): "",
        ledger.reserved(holder): " blocked",
    }
    held = [
        caller.show(amount, asset) + note
        for place, note in places.items()
        for asset, amount in caller.clearing.ledger.holdings(place).items()
    ]
    return f"{holder}: {', '.join(held) or 'nothing'}"


def check_running(caller: Caller) -> None:
    caller.check_house()
    _check_can_settle(caller)


def _check_not_suspended(caller: Caller) -> None:
    paused = caller.clearing.settlement.paused_until
    if paused is not None and caller.clearing.timeline.today <= paused:
        raise Refusal(Reason.PHASE, f"clearing is suspended through {paused}")


def _check_can_settle(caller: Caller) -> None:
    _check_not_suspended(caller)
    if not caller.clearing.settles_today:
        raise Refusal(Reason.PHASE, f"settlement is closed on {caller.clearing.timeline.today}")


@COMMANDS.command("settle", "Run a settlement cycle now, over all that is due")
def settle(caller: Caller) -> str:
    check_running(caller)
    timetable.cycle(caller.clearing)
    return _still_due(caller)


@COMMANDS.command("day-end", "Run the last cycle, finalise today's trades and work out margin now")
def day_end(caller: Caller) -> str:
    caller.check_house()
    _check_not_suspended(caller)
    timetable.run_day_end(caller.clearing)
    return f"{_still_due(caller)}; {len(caller.clearing.risk.calls)} margin calls"


def _block_trade(caller: Caller, trade: int) -> tuple[Position, Position]:
    for buy, sale in block_trades.pairs(
        p for p in caller.clearing.positions if p.block_trade == trade
    ):
        if caller.may_act_for(buy.member, sale.member):
            return buy, sale
    raise Refusal(Reason.INVALID, f"there is no open block trade {trade}")


@COMMANDS.command(
    "settle-block TRADE",
    "Settle a block trade now. The house or both clearing members must ask",
    trade=read_number,
)
def settle_block_trade(caller: Caller, trade: int) -> str:
    """C58: a block trade may settle early, all or nothing, if both sides ask."""
    _check_can_settle(caller)
    clearing, (buy, sale) = caller.clearing, _block_trade(caller, trade)
    if not clearing.actions.is_cum(sale.symbol, sale.trade_date):
        facts = f"block trade {trade} is ex-entitlement, so it cannot settle before the record date"
        raise Refusal(Reason.NOT_PERMITTED, facts)
    other = sale.member if caller.member == buy.member else buy.member
    if not caller.may_act_for(other) and clearing.settlement.early.get(trade) != other:
        clearing.settlement.early[trade] = caller.member
        clearing.tell(other, f"{caller.member} asks to settle block trade {trade} now")
        return f"block trade {trade} waits for {other}"
    if not (clearing.rules.name_accounts or (buy.securities_account and sale.securities_account)):
        raise Refusal(Reason.NOT_PERMITTED, "both sides must name a securities account first")
    homes = [naming.home_of(clearing, p) for p in (buy, sale)]
    if not clearing.rules.assume_delivery:
        (payer, _), (_, securities_account) = homes
        held = clearing.ledger.balance(ledger.securities(securities_account), sale.symbol)
        if clearing.cash_of(payer) < buy.value or held < sale.quantity:  # balances are private
            lacking = "seller lacks securities" if held < sale.quantity else "buyer lacks cash"
            raise Refusal(Reason.QUANTITY, f"the {lacking} for block trade {trade}")
    for position, (participant, securities_account) in zip((buy, sale), homes, strict=True):
        position.participant = "" if participant == position.member else participant
        naming.name(clearing, position, securities_account)
    block_trades.settle_block_trade(clearing, buy, sale)
    clearing.changed()
    declaration.review(clearing)
    return f"block trade {trade} has settled"


@COMMANDS.command(
    "drop-block TRADE", "Abandon a block trade that has failed to settle", trade=read_number
)
def drop_block_trade(caller: Caller, trade: int) -> str:
    """C58: a block trade has no guarantee, so a failed one would stay open for ever."""
    caller.check_house()
    clearing, (buy, sale) = caller.clearing, _block_trade(caller, trade)
    if buy.settles >= clearing.timeline.today:
        raise Refusal(Reason.NOT_PERMITTED, f"block trade {trade} has until {buy.settles}")
    block_trades.close(clearing, buy, sale)
    for member in sorted({buy.member, sale.member}):
        clearing.tell(member, f"block trade {trade} will not settle", regulator=True)
    declaration.review(clearing)
    return f"block trade {trade} is dropped"


def _still_due(caller: Caller) -> str:
    clearing = caller.clearing
    batches = clearing.positions.batches.items()
    due = sum(len(batch) for key, batch in batches if key.settles <= clearing.timeline.today)
    return f"{due} positions are due and not settled"
