"""Commands that take, review and lift measures against members (D103-D107)."""

from enum import StrEnum
from typing import Final

from exchange.admin.groups import Group
from exchange.admin.table import CommandTable
from exchange.base import values
from exchange.base.calendar import add_months
from exchange.base.refusal import Reason, Refusal
from exchange.base.units import Cents, show_money
from exchange.trading import measures
from exchange.trading.measures import Kind, Measure
from exchange.venue.venue import Venue

COMMANDS: CommandTable[Venue] = CommandTable(group=Group.MEMBERS)

_LEAST_PENALTY: Final[Cents] = 300_00
_MOST_PENALTY: Final[Cents] = 150_000_00
_DETAILS: Final = {Kind.PENALTY: "an amount", Kind.TRADER_BAR: "the trader's PartyID"}
_number = values.whole(1, 10**9)
_kind = values.one_of(Kind)


class Outcome(StrEnum):
    UPHELD = "upheld"
    QUASHED = "quashed"


@COMMANDS.command(
    "measure MEMBER KIND [DETAIL]",
    "Give notice of a disciplinary measure, which becomes final after five days",
    kind=_kind,
)
def notify(venue: Venue, member: str, kind: Kind, detail: str = "") -> str:
    return measures.tell(venue.matcher, _take(venue, member, kind, detail))


@COMMANDS.command(
    "urgent-measure MEMBER KIND [DETAIL]",
    "Take a disciplinary measure that is final at once",
    kind=_kind,
)
def take_urgently(venue: Venue, member: str, kind: Kind, detail: str = "") -> str:
    measure = _take(venue, member, kind, detail)
    return measures.make_final(venue.matcher, venue.measures, measure, venue.timeline.today)


def _take(venue: Venue, member: str, kind: Kind, detail: str) -> Measure:
    venue.matcher.credit_line(member)
    if kind is Kind.RESIGNATION:
        raise Refusal(Reason.INVALID, "a resignation is no measure; use accept-resignation")
    if bool(detail) != (kind in _DETAILS):
        raise Refusal(Reason.INVALID, f"{kind} takes {_DETAILS.get(kind, 'no detail')}")
    taken, today = venue.measures.taken, venue.timeline.today
    if kind is Kind.MAKER_REMOVAL and not any(
        (each.member, each.kind) == (member, Kind.MAKER_WARNING)
        and each.in_force
        and add_months(each.notified, 1) <= today
        for each in taken
    ):
        raise Refusal(Reason.NOT_PERMITTED, f"{member} has had no maker-warning for a month")
    amount = _penalty(detail) if kind is Kind.PENALTY else 0
    trader = detail if kind is Kind.TRADER_BAR else ""
    taken.append(Measure(len(taken) + 1, member, kind, today, trader, amount))
    return taken[-1]


def _penalty(text: str) -> Cents:
    try:
        amount = values.money(text)
    except ValueError as error:
        raise Refusal(Reason.INVALID, f"the penalty: {error}") from None
    if not _LEAST_PENALTY <= amount <= _MOST_PENALTY:
        scale = f"{show_money(_LEAST_PENALTY)} to {show_money(_MOST_PENALTY)}"
        raise Refusal(Reason.INVALID, f"a penalty is from {scale}")
    return amount


def _open(venue: Venue, number: int) -> Measure:
    if number > len(venue.measures.taken):
        raise Refusal(Reason.INVALID, f"there is no measure {number}")
    if (measure := venue.measures.taken[number - 1]).ended:
        raise Refusal(Reason.TOO_LATE, str(measure))
    return measure


@COMMANDS.command(
    "review-measure ID", "Record that the member has asked for a review of a measure", id=_number
)
def review(venue: Venue, number: int) -> str:
    if (measure := _open(venue, number)).final or measure.under_review:
        raise Refusal(Reason.TOO_LATE, str(measure))
    measure.under_review = True
    return measures.tell(venue.matcher, measure)


@COMMANDS.command(
    "decide-measure ID OUTCOME",
    "End the review of a measure; OUTCOME is upheld or quashed",
    id=_number,
    outcome=values.one_of(Outcome),
)
def decide(venue: Venue, number: int, outcome: Outcome) -> str:
    if not (measure := _open(venue, number)).under_review:
        raise Refusal(Reason.INVALID, f"measure {number} is not under review")
    if outcome is Outcome.QUASHED:
        return measures.end(venue.matcher, venue.measures, measure, outcome.value)
    return measures.make_final(venue.matcher, venue.measures, measure, venue.timeline.today)


@COMMANDS.command("lift-measure ID", "Lift a measure", id=_number)
def lift(venue: Venue, number: int) -> str:
    measure = _open(venue, number)
    if measure.kind is Kind.MAKER_REMOVAL and measure.final:  # D106
        earliest = add_months(measure.final, 3)
        if venue.timeline.today < earliest:
            raise Refusal(Reason.NOT_PERMITTED, f"it cannot be lifted before {earliest}")
    return measures.end(venue.matcher, venue.measures, measure, "lifted")


@COMMANDS.command("penalty-paid ID", "Record that a penalty has been paid", id=_number)
def paid(venue: Venue, number: int) -> str:
    if (measure := _open(venue, number)).due is None:
        raise Refusal(Reason.INVALID, f"measure {number} is not a final penalty")
    return measures.end(venue.matcher, venue.measures, measure, "paid")


@COMMANDS.command(
    "accept-resignation MEMBER",
    "Accept the resignation of a member with no open orders, positions or unpaid penalties",
)
def accept_resignation(venue: Venue, member: str) -> str:
    """D107: a member may resign once it has no open order, open position or unpaid penalty."""
    venue.matcher.credit_line(member)
    taken, today = venue.measures.taken, venue.timeline.today
    for pending, what in (
        (venue.matcher.orders_of[member], "open orders"),
        (any(venue.house.net_positions(member).values()), "open positions"),
        (any(m.member == member and m.amount and not m.ended for m in taken), "an unpaid penalty"),
    ):
        if pending:
            raise Refusal(Reason.NOT_PERMITTED, f"{member} has {what}")
    taken.append(Measure(len(taken) + 1, member, Kind.RESIGNATION, today))
    return measures.make_final(venue.matcher, venue.measures, taken[-1], today)


@COMMANDS.command("measures [MEMBER]", "Show the measures taken against members", query=True)
def show(venue: Venue, member: str = "") -> str:
    if member:
        venue.matcher.credit_line(member)
    return "\n".join(str(m) for m in venue.measures.taken if member in ("", m.member)) or "none"
