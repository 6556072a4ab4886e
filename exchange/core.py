"""`Exchange.apply`: the one way in. The same commands always give the same events."""

from exchange import changes
from exchange.commands import (
    Accept,
    Amend,
    AskToCancel,
    Bust,
    Cancel,
    Command,
    Configure,
    Correct,
    Decline,
    Enter,
    Operate,
    Propose,
    Reassign,
    Withdraw,
)
from exchange.events import Answered, Event, Refused
from exchange.operator import catalogue
from exchange.refusal import Refusal
from exchange.trading import aftermath, amendment, consent, corrections, deals, entry, proposals
from exchange.venue import Venue, VenueState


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
            venue.run_to(command.time)
        elif command.time > timeline.now:
            timeline.now = command.time
        try:
            answer = self._carry_out(command)
        except Refusal as refusal:
            venue.events.append(Refused(refusal.reason, refusal.facts))
        else:
            floor = venue.floor
            if floor.fired or floor.incoming or floor.to_watch:
                aftermath.settle(floor)
            if timeline.next_due <= timeline.now:  # it set a timer of no length
                venue.run_to(timeline.now)
            if answer is not None:
                venue.events.append(Answered(answer))
        return self._take_events()

    def _carry_out(self, command: Command) -> str | None:
        venue = self.venue
        if isinstance(command, Enter):
            entry.enter(venue.floor, command)
        elif isinstance(command, Cancel):
            entry.cancel(venue.floor, command)
        elif isinstance(command, Amend):
            amendment.amend(venue.floor, command)
        elif isinstance(command, Withdraw):
            entry.withdraw(venue.floor, command)
        elif isinstance(command, Operate):
            answer = catalogue.run(venue, command.words, command.member)
            venue.follow_clearing()
            proposals.review(venue.floor, venue.deals)
            return answer
        elif isinstance(command, Configure):
            changes.reload(venue, command.document)
        else:
            self._negotiate(command)
        return None

    def _negotiate(self, command: Command) -> None:
        floor, undecided = self.venue.floor, self.venue.deals
        match command:
            case Propose():
                deals.propose(floor, undecided, command)
            case AskToCancel():
                consent.ask_to_cancel(floor, undecided, command)
            case Accept():
                consent.accept(floor, undecided, command)
            case Decline():
                consent.decline(floor, undecided, command)
            case Bust():
                corrections.bust(floor, undecided, command)
            case Correct():
                corrections.correct(floor, undecided, command)
            case Reassign():
                corrections.reassign(floor, command)

    def _found(self, command: Command) -> list[Event]:
        if not isinstance(command, Configure):
            raise ValueError("an exchange's first command must be Configure")
        try:
            self.venue = Venue.found(command.document, command.time, command.seed)
        except Refusal as refusal:
            return [Refused(refusal.reason, refusal.facts)]
        self.configured = True
        return self._take_events()

    def _take_events(self) -> list[Event]:
        events = self.venue.events.copy()
        self.venue.events.clear()
        return events
