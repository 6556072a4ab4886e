"""The header's routing ids. A reply carries those of its request, reversed."""

from typing import Final, TypeAlias

from gateway.codec import limits, tags
from gateway.codec.message import Message

Labels: TypeAlias = tuple[tuple[str, str], ...]

_THERE: Final = {
    tags.SENDER_SUB_ID: tags.TARGET_SUB_ID,
    tags.SENDER_LOCATION_ID: tags.TARGET_LOCATION_ID,
    tags.ON_BEHALF_OF_COMP_ID: tags.DELIVER_TO_COMP_ID,
    tags.ON_BEHALF_OF_SUB_ID: tags.DELIVER_TO_SUB_ID,
    tags.ON_BEHALF_OF_LOCATION_ID: tags.DELIVER_TO_LOCATION_ID,
}
_REVERSED: Final = _THERE | {back: there for there, back in _THERE.items()}
ROUTING: Final = frozenset(_REVERSED)


def reversed_route(message: Message) -> Labels:
    if ROUTING.isdisjoint(message):
        return ()
    most = limits.FIELD_CHARACTERS
    return tuple((back, message[tag][:most]) for tag, back in _REVERSED.items() if tag in message)
