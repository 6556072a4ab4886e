"""Clearing commands about one trade, which they first find in the store."""

from emporion.admin.caller import Caller
from exchange.admin.deals import read_id
from exchange.admin.groups import Group
from exchange.admin.table import CommandTable
from exchange.model.commands import GiveUp
from exchange.model.events import Answered
from exchange.model.orders import BUY, SELL, Side
from gateway.handlers.past_trades import find_trade

COMMANDS: CommandTable[Caller] = CommandTable(group=Group.ALLOCATION)


def _leg(word: str) -> tuple[int, Side]:
    if (side := {"B": BUY, "S": SELL}.get(word[-1:].upper())) is None:
        raise ValueError(f"{word} is not a trade's id and then B or S, such as 17B")
    return read_id(word[:-1]), side


@COMMANDS.command(
    "give-up LEG ACCOUNT REASON...",
    "Move one side of today's trade, such as 17B (the buy of trade 17), to another account",
    leg=_leg,
)
def give_up(caller: Caller, leg: tuple[int, Side], sub_account: str, *reason: str) -> str:
    trade_id, side = leg
    trade = find_trade(caller.engine, trade_id).trade
    command = GiveUp(caller.engine.now, trade, side, sub_account, " ".join(reason), caller.member)
    answer = caller.apply(command)[-1]
    assert isinstance(answer, Answered)
    return answer.text
