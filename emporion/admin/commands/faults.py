"""Commands that make the venue misbehave towards one session."""

from emporion.admin.caller import Caller
from exchange.admin.groups import Group
from exchange.admin.table import CommandTable
from exchange.base import values
from exchange.base.refusal import Reason, Refusal
from exchange.base.timeline import NEVER
from exchange.base.units import Duration
from exchange.model.commands import Withdraw
from exchange.model.events import Removed
from gateway.session.session import Session
from gateway.session.settings import Role

COMMANDS: CommandTable[Caller] = CommandTable(group=Group.FAULTS)

_count = values.whole(1, 1_000_000)


def _reason(word: str) -> Reason:
    if word.upper() not in Reason.__members__:
        raise ValueError(f"{word} is not a refusal code such as CREDIT_LIMIT")
    return Reason(word.upper())


def _check_allowed(caller: Caller) -> None:
    if not caller.controls.file.server.faults:
        raise Refusal(Reason.NOT_PERMITTED, "faults need faults = true under [venue]")


def _victim(caller: Caller, name: str, *, present: bool = False, trader: bool = False) -> Session:
    _check_allowed(caller)
    session = caller.controls.session(name)
    if present and session.connection is None:
        raise Refusal(Reason.INVALID, f"{name} is not logged on")
    if trader and session.settings.role is not Role.TRADER:
        raise Refusal(Reason.INVALID, f"{name} is not a trader")
    return session


@COMMANDS.command("fault-drop SESSION", "Close a session's connection with no Logout")
def drop(caller: Caller, name: str) -> str:
    caller.controls.acceptor.disconnect(_victim(caller, name, present=True))
    return f"{name} was dropped"


@COMMANDS.command("fault-skip SESSION [COUNT]", "Skip outbound sequence numbers", count=_count)
def skip(caller: Caller, name: str, count: int = 1) -> str:
    session = _victim(caller, name)
    session.skip_numbers(count)
    return f"the next message to {name} is number {session.numbers.next_out}"


@COMMANDS.command(
    "fault-lose SESSION [COUNT]",
    "Store the next reports without sending them, so that the member must ask for a resend",
    count=_count,
)
def lose(caller: Caller, name: str, count: int = 1) -> str:
    caller.controls.faults.of(_victim(caller, name)).to_lose = count
    return f"the next {count} to {name} will be lost on the way"


@COMMANDS.command(
    "fault-duplicate SESSION [COUNT]",
    "Resend the last reports under their old sequence numbers, with PossDupFlag (43) Y",
    count=values.whole(1, 1000),
)
def duplicate(caller: Caller, name: str, count: int = 1) -> str:
    return f"resent {_victim(caller, name, present=True).repeat(count, anew=False)} to {name}"


@COMMANDS.command(
    "fault-repeat SESSION [COUNT]",
    "Send the last reports again, under new sequence numbers, with PossResend (97) Y",
    count=values.whole(1, 1000),
)
def repeat(caller: Caller, name: str, count: int = 1) -> str:
    return f"repeated {_victim(caller, name, present=True).repeat(count, anew=True)} to {name}"


@COMMANDS.command(
    "fault-delay SESSION DURATION",
    "Hold each report for a time on the venue's clock",
    duration=values.duration,
)
def delay(caller: Caller, name: str, duration: Duration) -> str:
    caller.controls.faults.of(_victim(caller, name)).delay = duration
    return f"reports to {name} are delayed"


@COMMANDS.command("fault-withhold SESSION", "Hold all reports until fault-clear")
def withhold(caller: Caller, name: str) -> str:
    caller.controls.faults.of(_victim(caller, name)).delay = NEVER
    return f"reports to {name} are withheld"


@COMMANDS.command("fault-mute SESSION", "Stop sending heartbeats, and stop answering test requests")
def mute(caller: Caller, name: str) -> str:
    caller.controls.faults.of(_victim(caller, name)).muted = True
    return f"{name} gets no heartbeats"


@COMMANDS.command("fault-refuse SESSION [CODE]", "Refuse the next new order", code=_reason)
def refuse(caller: Caller, name: str, code: Reason = Reason.NOT_PERMITTED) -> str:
    session = _victim(caller, name, trader=True)
    caller.controls.orders.refuse_next[session] = Refusal(
        code, "refused by an operator's fault command"
    )
    return f"the next order of {name} will be refused"


@COMMANDS.command(
    "fault-cancel SESSION [CLORDID]",
    "Cancel one or all of a session's orders, with no request from the member",
)
def cancel(caller: Caller, name: str, cl_ord_id: str = "") -> str:
    member = _victim(caller, name, trader=True).settings.member
    why = "cancelled by the venue"
    events = caller.apply(
        Withdraw(caller.engine.now, member, why, session=name, cl_ord_id=cl_ord_id)
    )
    if not (cancelled := sum(isinstance(event, Removed) for event in events)):
        raise Refusal(Reason.UNKNOWN_ORDER, f"{name} has no open order {cl_ord_id}".strip())
    return f"cancelled {cancelled}"


@COMMANDS.command("fault-clear [SESSION]", "End the faults, and send what was held")
def clear(caller: Caller, name: str | None = None) -> str:
    _check_allowed(caller)
    for session in (
        [caller.controls.session(name)] if name else caller.controls.acceptor.sessions.values()
    ):
        caller.controls.faults.clear(session)
        caller.controls.orders.refuse_next.pop(session, None)
    return "cleared"
