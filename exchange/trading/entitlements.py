"""Trading without an entitlement before its record date (T11)."""

from exchange.trading.floor import Floor
from exchange.trading.listing import Listing


def adjust_reference(floor: Floor, listing: Listing) -> None:
    """Called as a session starts, before the limits are set and carried orders are checked."""
    listing.state.adjusted_on = floor.timeline.today
