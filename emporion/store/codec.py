"""Commands, events and snapshots as JSON. Their shapes are part of the store's format."""

from typing import Final

import msgspec

from exchange.model.commands import Command
from exchange.model.events import Event
from exchange.model.orders import Order
from exchange.venue.snapshot import VenueSnapshot

encode: Final = msgspec.json.Encoder().encode
decode_commands: Final = msgspec.json.Decoder(list[Command]).decode
decode_events: Final = msgspec.json.Decoder(list[Event]).decode
decode_order: Final = msgspec.json.Decoder(Order).decode
decode_snapshot: Final = msgspec.json.Decoder(VenueSnapshot).decode
