"""`Exchange.apply`: the one way in. The same commands always give the same events."""

from msgspec.structs import replace

from exchange import changes
from exchange.clearing import give_ups, membership
from exchange.clearing.capture_state import Offer
from exchange.commands import (
    Accept,
    Amend,
    AskForQuote,
    AskToCancel,
    Bust,
    Cancel,
    CancelQuotes,
    Command,
    Configure,
    Correct,
    Decline,
    Enter,
    GiveUp,
    Operate,
    Propose,
    Quote,
    Reassign,
    Tick,
    Withdraw,
)
from exchange.events import Answered, Event, Refused
from exchange.operator import catalogue
from exchange.operator.makers import check_products
from exchange.orders import BUY, Ticket
from exchange.refusal import Refusal
from exchange.trading import (
    aftermath,
    amendment,
    consent,
    corrections,
    deals,
    entry,
    makers_day,
    proposals,
    quotes,
)
from exchange.units import Time
from exchange.venue import Venue
from exchange.venue_state import VenueState


class Exchange:
    venue: Venue  # set by the first command, which must be Configure

    def __init__(self, state: VenueState | None = None) -> None:
        self.configured = state is not None
        if state is not None:
            self.venue = Venue(state)

    def apply(self, command: Command) -> list[Event]:
        """Fire the timers that the command's time has reached, then carry it out or refuse it."""
        if not self.configured:
            return self._found(command)
        venue = self.venue
        timeline = venue.timeline
        if command.time >= timeline.next_due:
            self._run_to(command.time)
        elif command.time > timeline.now:
            timeline.now = command.time
        try:
            if type(command) is Enter:
                entry.enter(venue.floor, command)
                answer = None
            else:
                answer = self._carry_out(command)
        except Refusal as refusal:
            venue.events.append(Refused(refusal.reason, refusal.facts))
        else:
            floor = venue.floor
            if floor.fired or floor.incoming or floor.to_watch:
                aftermath.settle(floor)
            if timeline.next_due <= timeline.now:  # it set a timer of no length
                self._run_to(timeline.now)
            if answer is not None:
                venue.events.append(Answered(answer))
        events = venue.events.copy()
        venue.events.clear()
        return events

    def _run_to(self, moment: Time) -> None:
        """Makers are looked at whenever timers have fired, as any may have changed a phase."""
        venue = self.venue
        while (due := venue.timeline.next_due) <= moment:
            seen = len(venue.events)
            venue.run_to(due)
            makers_day.review(venue.floor, seen)
        venue.run_to(moment)

    def _carry_out(self, command: Command) -> str | None:
        venue = self.venue
        if isinstance(command, Cancel):
            entry.cancel(venue.floor, command)
        elif isinstance(command, Amend):
            if venue.floor.making.quotes:
                quotes.check_not_quoted(venue.floor, command.order_id, command.ticket.member)
            amendment.amend(venue.floor, command)
        elif isinstance(command, Withdraw):
            entry.withdraw(venue.floor, command)
        elif isinstance(command, Quote):
            quotes.quote(venue.floor, command)
        elif isinstance(command, CancelQuotes):
            quotes.cancel(venue.floor, command)
        elif isinstance(command, AskForQuote):
            quotes.ask_for_quote(venue.floor, command)
        elif isinstance(command, Operate):
            seen = len(venue.events)
            answer = catalogue.run(venue, command.words, command.member)
            venue.send_totals(seen)
            venue.follow_clearing()
            proposals.review(venue.floor, venue.deals)
            makers_day.review(venue.floor, seen)
            return answer
        elif isinstance(command, GiveUp):
            offer = Offer(command.trade, command.side, command.sub_account, command.reason)
            answer = give_ups.give_up(venue.house.books, offer, command.member)
            venue.follow_clearing()
            return answer
        elif isinstance(command, Configure):
            seen = len(venue.events)
            check_products(command.document)
            changes.reload(venue, command.document)
            makers_day.review(venue.floor, seen)
        else:
            self._negotiate(command)
        return None

    def _negotiate(self, command: Command) -> None:
        floor, undecided = self.venue.floor, self.venue.deals
        match command:
            case Propose():
                self._check_cleared(command.buy if command.proposer is BUY else command.sell)
                deals.propose(floor, undecided, command)
            case AskToCancel():
                consent.ask_to_cancel(floor, undecided, command)
            case Accept():
                if (deal := undecided.open.get(command.deal_id)) and not deal.cancels:
                    self._check_cleared(command.ticket)
                consent.accept(
                    floor, undecided, replace(command, ticket=floor.routed(command.ticket))
                )
            case Decline():
                consent.decline(floor, undecided, command)
            case Bust():
                corrections.bust(floor, undecided, command)
            case Correct():
                corrections.correct(floor, undecided, command)
            case Reassign():
                corrections.reassign(floor, command)

    def _check_cleared(self, ticket: Ticket) -> None:
        """C3, C4: a limit of zero stops orders, but a deal may use no credit."""
        line = self.venue.floor.routed(ticket).line or ticket.member
        if pair := self.venue.setup.structure.lines.get(line):
            membership.check_clears_today(self.venue.house.books, pair)

    def _found(self, command: Command) -> list[Event]:
        if not isinstance(command, Configure):
            raise ValueError("an exchange's first command must be Configure")
        try:
            check_products(command.document)
            self.venue = Venue.found(command.document, command.time, command.seed)
        except Refusal as refusal:
            return [Refused(refusal.reason, refusal.facts)]
        self.configured = True
        makers_day.review(self.venue.floor, 0)
        return self.apply(Tick(command.time))  # which hands over the events of the founding
