"""The series that a venue file's products list, worked out without running it."""

from datetime import UTC, datetime

from emporion.config.venue_file import VenueFile
from exchange.base.units import to_time
from exchange.refdata.instruments import Instrument
from exchange.refdata.series import Listings, Register
from exchange.refdata.setup import read_setup


def first_instruments(file: VenueFile) -> dict[str, Instrument]:
    """The instruments that a new venue would list, at its manual clock's start or else today."""
    setup = file.setup
    if not setup.products:
        return setup.instruments
    today = setup.calendar.trade_date(file.start_time or to_time(datetime.now(UTC)))
    prices = {symbol: each.reference_price for symbol, each in setup.instruments.items()}
    listings = Listings(file.document, setup, Register(), prices, today)
    return read_setup(listings.revise(lambda _: False)).instruments
