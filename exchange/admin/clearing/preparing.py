"""Commands that prepare positions for settlement."""

from typing import Final

from exchange.admin.clearing.caller import Caller
from exchange.admin.deals import read_id
from exchange.admin.groups import Group
from exchange.admin.table import CommandTable
from exchange.base import values
from exchange.base.refusal import Reason, Refusal
from exchange.base.units import Cents, show_money
from exchange.clearing.position_state import Position
from exchange.clearing.settlement import preparation

COMMANDS: CommandTable[Caller] = CommandTable(group=Group.ALLOCATION)

_MOST_SHOWN: Final = 200


def _show(position: Position) -> str:
    notes = (
        position.investor and f"investor {position.investor}",
        position.fees and f"gross {show_money(position.gross)}",
        position.participant and f"operator {position.participant}",
        position.securities_account and f"named {position.securities_account}",
        position.reserved and f"{position.reserved} blocked",
        position.block_trade and "block trade",
        not position.final and "provisional",
    )
    terms = (
        f"{position.id} {position.trade_date} {position.settles} {position.sub_account} "
        f"{position.side.name.lower()} {position.quantity} {position.symbol} "
        f"for {show_money(position.value)}"
    )
    return ", ".join([terms, *(str(note) for note in notes if note)])


def _as_member(caller: Caller, number: int) -> Position:
    position = caller.position(number)
    if not caller.may_act_for(position.member):
        raise Refusal(Reason.NOT_PERMITTED, f"only {position.member} may do this")
    return position


def _as_settler(caller: Caller, number: int) -> Position:
    position = caller.position(number)
    if not caller.may_act_for(position.settler):
        raise Refusal(Reason.NOT_PERMITTED, f"{position.settler} settles position {number}")
    return position


@COMMANDS.command(
    "positions [ACCOUNT] [FROM]",
    "List open positions, of one account or of *, starting at a position's number",
    query=True,
    **{"from": read_id},  # type: ignore[arg-type]
)
def positions(caller: Caller, name: str = "*", first: int = 0) -> str:
    account = "" if name == "*" else caller.account(name).name
    found = [
        each
        for each in caller.clearing.positions
        if each.id >= first
        and account in ("", each.account)
        and caller.may_act_for(each.member, each.settler)
    ]
    found.sort(key=lambda each: each.id)
    lines = [_show(each) for each in found[:_MOST_SHOWN]]
    if rest := found[_MOST_SHOWN:]:
        lines.append(f"and {len(rest)} more: positions {name} {rest[0].id}")
    return "\n".join(lines) or "none"


@COMMANDS.command(
    "set-investor POSITION CODE",
    "Change a position's investor code",
    position=read_id,
    code=values.name,
)
def set_investor(caller: Caller, number: int, code: str) -> str:
    return _show(preparation.set_investor(caller.clearing, _as_member(caller, number), code))


@COMMANDS.command(
    "set-fees POSITION AMOUNT",
    "Give the fees that a position's gross amount includes",
    position=read_id,
    amount=values.money,
)
def set_fees(caller: Caller, number: int, fees: Cents) -> str:
    return _show(preparation.set_fees(caller.clearing, _as_member(caller, number), fees))


@COMMANDS.command(
    "split-position POSITION QUANTITY [CODE]",
    "Make a part of a position a new one, for the same investor or another",
    position=read_id,
    quantity=read_id,
    code=values.name,
)
def split_position(caller: Caller, number: int, quantity: int, code: str = "") -> str:
    position = _as_member(caller, number)
    part = preparation.split(caller.clearing, position, quantity, code or position.investor)
    return f"{_show(position)}\n{_show(part)}"


@COMMANDS.command(
    "merge-positions POSITION OTHER...",
    "Add other positions to the first",
    position=read_id,
    other=read_id,
)
def merge_positions(caller: Caller, *numbers: int) -> str:
    first, *others = (_as_member(caller, number) for number in numbers)
    preparation.merge(caller.clearing, first, others)
    return _show(first)


@COMMANDS.command(
    "hand-over POSITION OPERATOR",
    "Hand a position's settlement to a depository participant",
    position=read_id,
)
def hand_over(caller: Caller, number: int, participant: str) -> str:
    return _show(preparation.allocate(caller.clearing, _as_member(caller, number), participant))


@COMMANDS.command(
    "take-back POSITION",
    "Revoke a hand-over, for the part that the participant has not yet supplied",
    position=read_id,
)
def take_back(caller: Caller, number: int) -> str:
    return _show(preparation.revoke(caller.clearing, caller.position(number)))


@COMMANDS.command(
    "name-account POSITION INVESTOR",
    "Name the securities account that a position settles in",
    position=read_id,
)
def name_account(caller: Caller, number: int, investor: str) -> str:
    position = _as_settler(caller, number)
    preparation.name_account(caller.clearing, position, caller.securities_account(investor))
    return _show(position)


@COMMANDS.command(
    "cancel-naming POSITION",
    "Cancel the naming of a securities account, and release what was reserved",
    position=read_id,
)
def cancel_naming(caller: Caller, number: int) -> str:
    preparation.cancel_naming(caller.clearing, _as_settler(caller, number))
    return _show(caller.position(number))
