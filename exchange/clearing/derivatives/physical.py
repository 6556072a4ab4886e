"""Physical delivery of a month, which a holder may choose as well as cash settlement (D93)."""

from datetime import date

from exchange.clearing.derivatives import persons
from exchange.clearing.derivatives.exercise_state import Delivery, Intent
from exchange.clearing.state import ClearingState
from exchange.products.delivery import MONTH, megawatt_hours
from exchange.products.futures import Future
from exchange.refdata.instruments import Instrument


def last_day(instrument: Instrument) -> date | None:
    """The day at whose close declarations end. None if there is no physical delivery."""
    terms = instrument.terms
    if not isinstance(terms, Future) or terms.delivery.months != MONTH:
        return None
    return instrument.calendar.before(terms.delivery.first, instrument.rules.physical_deadline)


def register(clearing: ClearingState, instrument: Instrument) -> None:
    """Register each declared delivery, reduced to the position that its holder has now."""
    terms, symbol = instrument.terms, instrument.symbol
    if not isinstance(terms, Future) or not (declared := clearing.exercise.take(symbol)):
        return
    people = persons.holdings_by_person(clearing, symbol)
    for (name, member), intents in declared.items():
        net = sum(each.quantity for each in people.get((name, member), ()))
        for intent, wanted in intents.items():
            side, open_ = ("buy", net) if intent is Intent.TAKE else ("sell", -net)
            if quantity := min(wanted, max(open_, 0)):
                energy = quantity * megawatt_hours(terms.load, terms.delivery)
                what = terms.profile, str(terms.delivery), side, quantity, energy
                day = clearing.timeline.today
                clearing.exercise.unstored.append(Delivery(day, symbol, member, name, *what))
            facts = f"{quantity} of {wanted} {symbol} registered for physical delivery"
            clearing.tell(member, f"{name}: {facts}")
