"""Commands that make the venue misbehave towards one session."""

from exchange.commands import Withdraw
from exchange.events import Removed
from exchange.operator.table import CommandTable
from exchange.refusal import Reason, Refusal
from exchange.setup import values
from exchange.timeline import NEVER
from exchange.units import Duration
from gateway.fix.session import Session
from gateway.server.controls import Controls
from gateway.venue.sessions import Role

COMMANDS: CommandTable[Controls] = CommandTable()

_count = values.whole(1, 1_000_000)


def _reason(word: str) -> Reason:
    if word.upper() not in Reason.__members__:
        raise ValueError(f"{word} is not a refusal code such as CREDIT_LIMIT")
    return Reason(word.upper())


def _check_allowed(venue: Controls) -> None:
    if not venue.file.server.faults:
        raise Refusal(Reason.NOT_PERMITTED, "faults need faults = true under [venue]")


def _victim(venue: Controls, name: str, *, present: bool = False, trader: bool = False) -> Session:
    _check_allowed(venue)
    session = venue.session(name)
    if present and session.connection is None:
        raise Refusal(Reason.INVALID, f"{name} is not logged on")
    if trader and session.settings.role is not Role.TRADER:
        raise Refusal(Reason.INVALID, f"{name} is not a trader")
    return session


@COMMANDS.command("fault-drop SESSION", "Close a session's connection with no Logout")
def drop(venue: Controls, name: str) -> str:
    venue.acceptor.disconnect(_victim(venue, name, present=True))
    return f"{name} was dropped"


@COMMANDS.command("fault-skip SESSION [COUNT]", "Skip outbound sequence numbers", count=_count)
def skip(venue: Controls, name: str, count: int = 1) -> str:
    session = _victim(venue, name)
    session.skip_numbers(count)
    return f"the next message to {name} is number {session.numbers.next_out}"


@COMMANDS.command(
    "fault-lose SESSION [COUNT]",
    "Number and store the next reports but do not send them, so that they must be asked for",
    count=_count,
)
def lose(venue: Controls, name: str, count: int = 1) -> str:
    venue.faults.of(_victim(venue, name)).to_lose = count
    return f"the next {count} to {name} will be lost on the way"


@COMMANDS.command(
    "fault-duplicate SESSION [COUNT]",
    "Resend the last reports unasked, under their old numbers with 43=Y",
    count=values.whole(1, 1000),
)
def duplicate(venue: Controls, name: str, count: int = 1) -> str:
    return f"resent {_victim(venue, name, present=True).repeat(count, anew=False)} to {name}"


@COMMANDS.command(
    "fault-repeat SESSION [COUNT]",
    "Send the last reports again, under new numbers with 97=Y",
    count=values.whole(1, 1000),
)
def repeat(venue: Controls, name: str, count: int = 1) -> str:
    return f"repeated {_victim(venue, name, present=True).repeat(count, anew=True)} to {name}"


@COMMANDS.command(
    "fault-delay SESSION DURATION",
    "Hold each report for a time on the venue's clock",
    duration=values.duration,
)
def delay(venue: Controls, name: str, duration: Duration) -> str:
    venue.faults.of(_victim(venue, name)).delay = duration
    return f"reports to {name} are delayed"


@COMMANDS.command("fault-withhold SESSION", "Hold all reports until fault-clear")
def withhold(venue: Controls, name: str) -> str:
    venue.faults.of(_victim(venue, name)).delay = NEVER
    return f"reports to {name} are withheld"


@COMMANDS.command("fault-mute SESSION", "Stop heartbeats, and answers to test requests")
def mute(venue: Controls, name: str) -> str:
    venue.faults.of(_victim(venue, name)).muted = True
    return f"{name} gets no heartbeats"


@COMMANDS.command("fault-refuse SESSION [CODE]", "Refuse the next new order", code=_reason)
def refuse(venue: Controls, name: str, code: Reason = Reason.NOT_PERMITTED) -> str:
    session = _victim(venue, name, trader=True)
    venue.orders.refuse_next[session] = Refusal(code, "refused by an operator's fault command")
    return f"the next order of {name} will be refused"


@COMMANDS.command("fault-cancel SESSION [CLORDID]", "Cancel one or all of its orders unasked")
def cancel(venue: Controls, name: str, client_id: str = "") -> str:
    member = _victim(venue, name, trader=True).settings.member
    why = "cancelled by the venue"
    events = venue.apply(Withdraw(venue.engine.now, member, why, session=name, client_id=client_id))
    if not (cancelled := sum(isinstance(event, Removed) for event in events)):
        raise Refusal(Reason.UNKNOWN_ORDER, f"{name} has no open order {client_id}".strip())
    return f"cancelled {cancelled}"


@COMMANDS.command("fault-clear [SESSION]", "End the faults, and send what was held")
def clear(venue: Controls, name: str | None = None) -> str:
    _check_allowed(venue)
    for session in [venue.session(name)] if name else venue.acceptor.sessions.values():
        venue.faults.clear(session)
        venue.orders.refuse_next.pop(session, None)
    return "cleared"
