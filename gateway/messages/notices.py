"""The clearing house's notices, as News (B)."""

from exchange.model.events import Noticed
from gateway.codec import tags
from gateway.codec.wire import fields, printable, timestamp


def notice(event: Noticed, *, named: bool) -> str:
    """With `named`, the headline starts with the member, for a reader of all members' notices."""
    lines = [printable(line) for line in event.text.splitlines() if line]
    headline = f"{event.member}: {lines[0]}" if named and event.member else lines[0]
    return fields(
        (tags.ORIG_TIME, timestamp(event.time)),
        (tags.HEADLINE, headline),
        (tags.NO_LINES_OF_TEXT, len(lines)),
        *((tags.TEXT, line) for line in lines),
    )
