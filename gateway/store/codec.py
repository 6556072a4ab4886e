"""Commands, events and snapshots as JSON. Their shapes are part of the store's format."""

from typing import Final

import msgspec

from exchange.commands import Command
from exchange.events import Event
from exchange.orders import Order
from exchange.venue_state import VenueState

encode: Final = msgspec.json.Encoder().encode
decode_commands: Final = msgspec.json.Decoder(list[Command]).decode
decode_events: Final = msgspec.json.Decoder(list[Event]).decode
decode_order: Final = msgspec.json.Decoder(Order).decode
decode_state: Final = msgspec.json.Decoder(VenueState).decode
