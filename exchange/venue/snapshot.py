"""All that a snapshot keeps."""

from typing import Any

from msgspec import Struct, field

from exchange.base.timeline import TimelineState
from exchange.clearing.snapshot import ClearingSnapshot
from exchange.model.negotiation import Negotiations
from exchange.refdata.series import Register
from exchange.trading.measures import Measures
from exchange.trading.snapshot import MatchingSnapshot


class VenueSnapshot(Struct):
    """A snapshot. It shares objects with the running venue, so encode it at once."""

    filed: dict[str, Any]  # the venue file as last loaded
    document: dict[str, Any]  # the same, with operators' changes
    timeline: TimelineState
    matcher: MatchingSnapshot = field(name="floor")
    house: ClearingSnapshot
    deals: Negotiations
    register: Register = field(default_factory=Register)
    measures: Measures = field(default_factory=Measures)
