"""Commands on exercise, physical delivery and position limits."""

from datetime import date

from exchange.admin.clearing.caller import Caller
from exchange.admin.groups import Group
from exchange.admin.table import CommandTable
from exchange.base import values
from exchange.base.refusal import Reason, Refusal
from exchange.base.units import Duration
from exchange.clearing.derivatives import oversight, persons, physical
from exchange.clearing.derivatives.exercise_state import Declaration, Demand, Intent
from exchange.clearing.risk import limits
from exchange.model.events import Phase
from exchange.products.terms import Kind
from exchange.refdata.instruments import Instrument
from exchange.trading.phases import timetable
from exchange.venue.cover import need

COMMANDS: CommandTable[Caller] = CommandTable(group=Group.DERIVATIVES)

_count = values.whole(0, 10**12 - 1)


@COMMANDS.command(
    "exercise SYMBOL HOLDER QUANTITY [MEMBER]",
    "Exercise options today, whatever their worth; 0 withdraws",
    quantity=_count,
)
def exercise(caller: Caller, symbol: str, name: str, quantity: int, member: str = "") -> str:
    return _on_option(caller, Declaration(symbol, name, member, Intent.EXERCISE, quantity))


@COMMANDS.command(
    "opt-out SYMBOL HOLDER QUANTITY [MEMBER]",
    "Keep options out of today's automatic exercise; 0 withdraws",
    quantity=_count,
)
def opt_out(caller: Caller, symbol: str, name: str, quantity: int, member: str = "") -> str:
    return _on_option(caller, Declaration(symbol, name, member, Intent.OPT_OUT, quantity))


def _on_option(caller: Caller, declaration: Declaration) -> str:
    """D95: check and record a declaration to exercise an option, or to opt out."""
    symbol, name, intent = declaration.symbol, declaration.holder, declaration.intent
    listing, today = caller.venue.matcher.listing(symbol), caller.clearing.timeline.today
    instrument = listing.instrument
    if instrument.type is not Kind.OPTION or instrument.life is None:
        raise Refusal(Reason.INVALID, f"{symbol} is not an option")
    if today < (expiry := instrument.life.expiry):
        raise Refusal(Reason.PHASE, f"{symbol} can be exercised only on {expiry}")
    _check_in_time(caller, instrument, expiry, instrument.rules.exercise_deadline)
    if declaration.quantity and listing.state.suspended:  # D87
        raise Refusal(Reason.HALTED, f"{symbol} is suspended, so it will be paid in cash")
    member, quantities = _position(caller, symbol, name, declaration.member)
    free = sum(max(each, 0) for each in quantities) - sum(
        each.quantity
        for each in _in_force(caller, symbol, name, member)
        if each.intent is not intent
    )
    if declaration.quantity > (free := max(free, 0)):
        raise Refusal(Reason.QUANTITY, f"{name} has bought only {free} {symbol} to declare")
    return _declare(caller, Declaration(symbol, name, member, intent, declaration.quantity), intent)


@COMMANDS.command(
    "physical SYMBOL HOLDER QUANTITY [MEMBER]",
    "Choose physical delivery for contracts of a month; 0 withdraws",
    quantity=_count,
)
def deliver(caller: Caller, symbol: str, name: str, quantity: int, member: str = "") -> str:
    """D93: a holder in the day-ahead market may choose physical delivery of a month."""
    instrument = caller.venue.matcher.listing(symbol).instrument
    if (last_day := physical.last_day(instrument)) is None:
        raise Refusal(Reason.INVALID, f"{symbol} is not a month's future")
    _check_in_time(caller, instrument, last_day, 0)
    member, quantities = _position(caller, symbol, name, member)
    investor, net = persons.declared(caller.clearing, name), sum(quantities)
    if quantity and not (investor and investor.day_ahead):
        raise Refusal(Reason.NOT_PERMITTED, f"{name} does not take part in the day-ahead market")
    if quantity > abs(net):
        raise Refusal(Reason.QUANTITY, f"{name} holds only {abs(net)} {symbol}")
    declaration = Declaration(
        symbol, name, member, Intent.TAKE if net > 0 else Intent.MAKE, quantity
    )
    return _declare(caller, declaration, Intent.TAKE, Intent.MAKE)


@COMMANDS.command("declarations", "Show the declarations of exercise and delivery", query=True)
def declarations(caller: Caller) -> str:
    own = [
        each for each in caller.clearing.exercise.declarations if caller.may_act_for(each.member)
    ]
    return "\n".join(map(_show, own)) or "none"


@COMMANDS.command(
    "cut-position HOLDER PRODUCT MWH [DAYS]",
    "Demand that a position be cut to MWH by the end of the next business day, or in DAYS",
    mwh=_count,
    days=values.whole(0, 250),
)
def cut_position(caller: Caller, name: str, product: str, most: int, days: int = 1) -> str:
    """D72: the house may demand that a holder reduce a position by a deadline."""
    caller.check_house()
    clearing = caller.clearing
    if abs(net := oversight.exposure(clearing, name, product)) <= most:
        raise Refusal(Reason.QUANTITY, f"{name} is only {net:+} MWh in {product}, without hedges")
    day = clearing.setup.calendar.after(clearing.timeline.today, days)
    others = [e for e in clearing.exercise.demands if (e.holder, e.product) != (name, product)]
    clearing.exercise.demands = [*others, Demand(name, product, most, day)]
    text = f"{name} must cut {product} from {net:+} to {most} MWh by the end of {day}"
    oversight.tell_about(clearing, name, product, text)
    return text


def _check_in_time(caller: Caller, instrument: Instrument, day: date, grace: Duration) -> None:
    """Refuse later than `grace` after the day's close, or after midnight with no timetable."""
    matcher, timeline = caller.venue.matcher, caller.clearing.timeline
    market = matcher.markets[instrument.market]
    close = timetable.published_times(matcher, market).get(Phase.CLOSED)
    over = close is not None and market.phase is Phase.CLOSED and timeline.now >= close + grace
    ended = instrument.symbol in caller.clearing.derivatives.expired
    if ended or timeline.today > day or (timeline.today == day and over):
        raise Refusal(Reason.TOO_LATE, f"declarations for {instrument.symbol} ended on {day}")


def _position(caller: Caller, symbol: str, name: str, member: str) -> tuple[str, list[int]]:
    """The clearing member, and the holder's quantity in each of its accounts there."""
    member = caller.clearing_member(member) if member else caller.member
    people = persons.holdings_by_person(caller.clearing, symbol)
    found = {clearer for holder, clearer in people if holder == name}
    found |= {e.member for e in _in_force(caller, symbol, name, "")}
    if not (members := sorted(found & {member} if member else found)):
        raise Refusal(Reason.INVALID, f"{name} has no position in {symbol}")
    if len(members) > 1:
        raise Refusal(Reason.INVALID, f"{name} clears through {' and '.join(members)}; name one")
    return members[0], [each.quantity for each in people.get((name, members[0]), ())]


def _in_force(caller: Caller, symbol: str, name: str, member: str) -> list[Declaration]:
    return [
        each
        for each in caller.clearing.exercise.declarations
        if (each.symbol, each.holder) == (symbol, name) and member in ("", each.member)
    ]


def _declare(caller: Caller, declaration: Declaration, *replaces: Intent) -> str:
    """A member cannot declare what its cover would not meet, nor anything while in default."""
    venue, clearing, state = caller.venue, caller.clearing, caller.clearing.exercise
    on_option = caller.member and declaration.intent in (Intent.EXERCISE, Intent.OPT_OUT)
    if on_option and declaration.quantity and caller.member in clearing.defaults.members:
        raise Refusal(Reason.BLOCKED, f"{caller.member} is in default")
    needs = {each.name: need(venue, each.name) for each in caller.accounts()} if on_option else {}
    kept = list(state.declarations)
    for each in _in_force(caller, declaration.symbol, declaration.holder, declaration.member):
        if each.intent in replaces:
            state.declarations.remove(each)
    if declaration.quantity:
        state.declarations.append(declaration)
    for name, before in needs.items():
        if need(venue, name).outgrows(before, limits.cover(clearing, name)):
            state.declarations = kept
            raise Refusal(Reason.CREDIT_LIMIT, f"the cover of {name} would not meet its margin")
    caller.clearing.changed()
    return (
        _show(declaration)
        if declaration.quantity
        else f"{declaration.holder}: withdrawn for {declaration.symbol}"
    )


def _show(each: Declaration) -> str:
    return f"{each.holder} at {each.member}: {each.intent} {each.quantity} {each.symbol}"
