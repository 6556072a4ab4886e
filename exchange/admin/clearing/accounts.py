"""Commands on membership, give-ups and the suspension of clearing."""

from datetime import date, timedelta
from typing import Final

from exchange.admin.clearing import opening
from exchange.admin.clearing.caller import Caller
from exchange.admin.groups import Group
from exchange.admin.table import CommandTable
from exchange.base import values
from exchange.base.refusal import Reason, Refusal
from exchange.clearing import capture, dating, give_ups
from exchange.clearing.capture_state import Offer
from exchange.venue import leg_moves

COMMANDS: CommandTable[Caller] = CommandTable(opening.COMMANDS, group=Group.ACCOUNTS)

_NOTICE: Final = timedelta(days=30)  # C4
_LONGEST_SUSPENSION: Final = timedelta(days=366)


@COMMANDS.command("clearing-members", "List clearing members and their accounts", query=True)
def clearing_members(caller: Caller) -> str:
    structure, state, lines = caller.clearing.structure, caller.clearing.membership, []
    for member in (each.name for each in caller.accounts() if each.is_main):
        accounts = " ".join(each.name for each in structure.accounts_of(member))
        traders = [name for name in caller.clearing.setup.members if structure.clears(member, name)]
        line = f"{member} {'general' if structure.is_general(member) else 'direct'}"
        line += f", accounts {accounts}, clears for {' '.join(traders)}"
        if member in state.leaving:
            line += f", resigns on {state.leaving[member]}"
        lines.append(line + ", resigned" * (member in state.resigned))
    return "\n".join(lines) or "none"


@COMMANDS.command("clear-for MEMBER TRADER...", "Declare the trading members that it clears today")
def clear_for(caller: Caller, name: str, *traders: str) -> str:
    clearing, member = caller.clearing, caller.clearing_member(name)
    if not clearing.setup.members[member].declares_daily:
        facts = f"members.{member}.declares_daily is off, so its declarations stand"
        raise Refusal(Reason.INVALID, facts)
    for trader in traders:
        if not clearing.structure.clears(member, trader):
            raise Refusal(Reason.UNKNOWN_MEMBER, f"no account of {member} serves {trader}")
    declared = clearing.day.declared
    declared += [(member, t) for t in dict.fromkeys(traders) if (member, t) not in declared]
    clearing.changed()
    return f"{member} clears for {' '.join(t for m, t in declared if m == member)} today"


@COMMANDS.command(
    "resign MEMBER [DATE]", "Give notice of resignation; the house may put it off", date=values.day
)
def resign(caller: Caller, name: str, day: date | None = None) -> str:
    clearing, member = caller.clearing, caller.clearing_member(name)
    state = clearing.membership
    if member in state.resigned or (member in state.leaving and not day):
        raise Refusal(Reason.INVALID, f"{member} has given notice already")
    earliest = state.leaving.get(member, clearing.timeline.today + _NOTICE)
    if day:
        caller.check_house()
        if day < earliest:
            raise Refusal(Reason.INVALID, f"it cannot take effect before {earliest}")
    state.leaving[member] = day or earliest
    clearing.tell(member, answer := f"{member} resigns on {state.leaving[member]}")
    return answer


def _offer(caller: Caller, leg: str, *, giver_too: bool = False) -> Offer:
    if (offer := caller.clearing.day.offers.get(leg.upper())) is not None:
        giver, taker = _parties(caller, offer)
        if caller.may_act_for(taker, giver if giver_too else taker):
            return offer
    raise Refusal(Reason.UNKNOWN_TRADE, f"leg {leg} is not on offer to you")


def _parties(caller: Caller, offer: Offer) -> tuple[str, str]:
    giver = capture.account_of(caller.clearing, offer.trade, offer.side)
    return giver.member, caller.clearing.structure.account_of(offer.sub_account).member


@COMMANDS.command(
    "give-ups", "List the legs that wait for another member", group=Group.ALLOCATION, query=True
)
def list_give_ups(caller: Caller) -> str:
    offers = caller.clearing.day.offers.values()
    seen = (each for each in offers if caller.may_act_for(*_parties(caller, each)))
    return "\n".join(map(give_ups.describe, seen)) or "none"


@COMMANDS.command(
    "take-up LEG",
    "Accept a leg that another member has given up, such as 17B",
    group=Group.ALLOCATION,
)
def take_up(caller: Caller, leg: str) -> str:
    return leg_moves.move(caller.venue, _offer(caller, leg))


@COMMANDS.command(
    "decline-give-up LEG",
    "Decline a leg that is on offer, or withdraw the offer",
    group=Group.ALLOCATION,
)
def decline_give_up(caller: Caller, leg: str) -> str:
    offer = _offer(caller, leg, giver_too=True)
    del caller.clearing.day.offers[leg.upper()]
    for member in _parties(caller, offer):
        caller.clearing.tell(member, f"not moved: {give_ups.describe(offer)}")
    return f"leg {leg.upper()} stays where it is"


@COMMANDS.command(
    "suspend-clearing DATE",
    "Suspend clearing and settlement through a date",
    group=Group.SETTLEMENT,
    date=values.day,
)
def suspend_clearing(caller: Caller, through: date) -> str:
    caller.check_house()
    today = caller.clearing.timeline.today
    if not today <= through <= today + _LONGEST_SUSPENSION:
        raise Refusal(Reason.INVALID, f"DATE: {through} is not within a year from {today}")
    return _suspend(caller, through, f"clearing is suspended through {through}")


@COMMANDS.command("resume-clearing", "End a suspension of clearing early", group=Group.SETTLEMENT)
def resume_clearing(caller: Caller) -> str:
    caller.check_house()
    if caller.clearing.timeline.today not in caller.clearing.membership.suspended_days:
        raise Refusal(Reason.PHASE, "clearing is not suspended")
    return _suspend(caller, None, "clearing has resumed")


def _suspend(caller: Caller, through: date | None, text: str) -> str:
    caller.clearing.tell("", text, regulator=True)
    for account in caller.accounts():
        if account.is_main:
            caller.clearing.tell(account.member, text)
    dating.suspend(caller.clearing, through)
    return text
