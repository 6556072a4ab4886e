"""All that a snapshot keeps."""

from typing import Any

from msgspec import Struct, field

from exchange.clearing.house_state import HouseState
from exchange.measures import Measures
from exchange.negotiation import Negotiations
from exchange.series import Register
from exchange.timeline import TimelineState
from exchange.trading.floor_state import FloorState


class VenueState(Struct):
    """A snapshot. It shares objects with the running venue, so encode it at once."""

    filed: dict[str, Any]  # the venue file as last loaded
    document: dict[str, Any]  # the same, with operators' changes
    timeline: TimelineState
    floor: FloorState
    house: HouseState
    deals: Negotiations
    register: Register = field(default_factory=Register)
    measures: Measures = field(default_factory=Measures)
