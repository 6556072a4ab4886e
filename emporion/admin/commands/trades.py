"""Commands that cancel or correct a trade, which they first find in the store."""

from emporion.admin.caller import Caller
from exchange.admin.deals import read_id
from exchange.admin.groups import Group
from exchange.admin.table import CommandTable
from exchange.base import values
from exchange.base.units import Price, show_price
from exchange.model.commands import Bust, Correct, Reassign
from exchange.model.orders import BUY, SELL, Side
from gateway.codec import limits
from gateway.handlers.past_trades import find_trade, find_with_its_day

COMMANDS: CommandTable[Caller] = CommandTable(group=Group.TRADES)


def _side(word: str) -> Side:
    if (side := {"buy": BUY, "sell": SELL}.get(word.lower())) is None:
        raise ValueError(f"{word} is neither buy nor sell")
    return side


def _account(word: str) -> str:
    if len(word) > limits.FIELD_CHARACTERS or not word.isprintable():
        raise ValueError(f"give at most {limits.FIELD_CHARACTERS} printable characters")
    return word


@COMMANDS.command(
    "approve-cancel TRADE",
    "Cancel a trade that both its parties have asked to cancel",
    trade=read_id,
)
def approve_cancel(caller: Caller, trade_id: int) -> str:
    past = find_with_its_day(caller.engine, trade_id)
    caller.apply(Bust(caller.engine.now, past, "cancelled by consent", by_consent=True))
    return f"trade {trade_id} is cancelled"


@COMMANDS.command(
    "cancel-trade TRADE REASON...", "Cancel a trade without its parties' consent", trade=read_id
)
def cancel_trade(caller: Caller, trade_id: int, *reason: str) -> str:
    caller.apply(
        Bust(caller.engine.now, find_with_its_day(caller.engine, trade_id), " ".join(reason))
    )
    return f"trade {trade_id} is cancelled"


@COMMANDS.command(
    "correct-trade TRADE QUANTITY PRICE [REASON...]",
    "Give a trade another price or a lower quantity",
    trade=read_id,
    quantity=read_id,
    price=values.price,
)
def correct_trade(caller: Caller, trade_id: int, quantity: int, price: Price, *reason: str) -> str:
    past, why = find_with_its_day(caller.engine, trade_id), " ".join(reason)
    caller.apply(
        Correct(caller.engine.now, past, quantity, price, why or "corrected by the operator")
    )
    return f"trade {trade_id} is {quantity} @ {show_price(price)}"


@COMMANDS.command(
    "correct-account TRADE SIDE ACCOUNT",
    "Move the buy or sell side of today's trade to another account",
    trade=read_id,
    side=_side,
    account=_account,
)
def correct_account(caller: Caller, trade_id: int, side: Side, account: str) -> str:
    caller.apply(Reassign(caller.engine.now, find_trade(caller.engine, trade_id), side, account))
    return f"the {side.name.lower()} side of trade {trade_id} is in account {account}"
