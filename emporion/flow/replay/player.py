"""Sends a flow in its file's order, without waiting for each reply."""

import asyncio
from collections.abc import Callable, Mapping
from typing import Final

from emporion.flow.replay.flow import Flow
from emporion.flow.replay.tally import Tally
from gateway.codec import tags
from gateway.codec.message import Message
from gateway.codec.wire import fields
from gateway.harness.connection import Initiator
from gateway.harness.received import Received
from gateway.harness.target import Target

_IN_FLIGHT: Final = 500
_IDS: Final = (tags.CL_ORD_ID, tags.ORIG_CL_ORD_ID)


async def replay(
    flow: Flow,
    target: Target,
    seats: Mapping[str, str],
    *,
    speed: float | None = None,
    prefix: str = "",
    password: str | None = None,
    progress: Callable[[int], None] = lambda sent: None,
) -> Tally:
    """`seats` gives each sender's session, and `prefix` goes before every ClOrdID."""
    tally = Tally()

    def deliver(message: Message) -> None:
        if tally.instructions:  # what comes at logon is owed from before
            tally.note(Received(message))

    links = {name: Initiator(target.login(name, password), deliver) for name in seats.values()}
    try:
        for link in links.values():
            await link.log_on(reset=True)
            await link.sync()
        clock = asyncio.get_running_loop().time
        began, last = clock(), link
        origin = next((e.seconds for e in flow.instructions if e.seconds is not None), 0)
        for each in flow.instructions:
            link = links[seats[each.sender]]
            # Two sockets keep no order between them.
            if link is not last or tally.instructions % _IN_FLIGHT == 0:
                await last.sync()
            if speed and each.seconds is not None:
                await asyncio.sleep(began + (each.seconds - origin) / speed - clock())
            body = fields(*((t, prefix + v if t in _IDS else v) for t, v in each.fields))
            link.send(each.kind, body)
            tally.instructions, last = tally.instructions + 1, link
            progress(tally.instructions)
        for link in (last, *links.values()):
            await link.sync()
    finally:
        for link in links.values():
            await link.log_out()
    return tally
