"""Small asyncio clients for tests: any session, a trader and an operator."""

from collections.abc import Iterable
from itertools import count
from typing import Final, Self

from emporion.errors import Failure
from gateway.codec import tags
from gateway.codec.codes import MsgType
from gateway.codec.glossary import code_of, tag_of
from gateway.codec.routing import ROUTING
from gateway.codec.wire import SOH, fields
from gateway.harness.blotter import Blotter, Number, Request, by_tag, format_value
from gateway.harness.connection import Initiator, Login
from gateway.harness.pattern import pattern
from gateway.harness.received import Received

_HEADER: Final = ROUTING | {tags.POSS_RESEND, tags.POSS_DUP_FLAG, tags.ORIG_SENDING_TIME}


class CommandRefused(Failure):
    pass


class Client:
    """Heartbeats, gaps and resends are handled for you. Other messages wait in `inbox`."""

    def __init__(self, login: Login) -> None:
        self.inbox: list[Received] = []
        self.link = Initiator(login, lambda message: self.inbox.append(Received(message)))

    async def __aenter__(self) -> Self:
        if not self.link.connected:
            await self.log_on(reset=True)
        return self

    async def __aexit__(self, *error: object) -> None:
        await self.log_out()

    async def log_on(self, *, reset: bool = False) -> None:
        """Without `reset`, carry on from the last sequence numbers and fetch what was missed."""
        await self.link.log_on(reset=reset)
        await self.link.sync()

    async def log_out(self) -> None:
        await self.link.log_out()

    def disconnect(self) -> None:
        """Close the socket with no Logout."""
        self.link.drop()

    def send(self, kind: str, /, *pairs: tuple[str | int, object], **named: object) -> None:
        """Send any message, by FIX name or type. Use `pairs` for raw tags and repeating groups."""
        given = [(tag_of(field), format_value(value)) for field, value in (*pairs, *named.items())]
        self._send(code_of(tags.MSG_TYPE, kind), ((t, code_of(t, value)) for t, value in given))

    async def receive(
        self, kind: str | None = None, /, timeout: float | None = None, **named: object
    ) -> Received:
        """Take the first message that matches out of the inbox, waiting for it if need be."""
        wanted = pattern(kind, {name: format_value(value) for name, value in named.items()})

        def first() -> Received | None:
            return next(filter(wanted.matches, self.inbox), None)

        try:
            await self.link.until(first, str(wanted), timeout)
        except TimeoutError as error:
            unread = "".join(f"\n  {message}" for message in self.inbox[-10:])
            raise TimeoutError(f"{error}; its inbox holds:{unread or ' nothing'}") from None
        found = first()
        assert found is not None
        self.inbox.remove(found)
        return found

    async def drain(self) -> list[Received]:
        """Empty the inbox of everything that the venue has sent up to now."""
        await self.link.sync()
        taken, self.inbox = self.inbox, []
        return taken

    def _send(self, kind: str, pairs: Iterable[tuple[str, str]]) -> None:
        header_first = sorted(pairs, key=lambda pair: pair[0] not in _HEADER)
        if any(SOH in value for _, value in header_first):
            raise ValueError("a field's value cannot hold the SOH character")
        self.link.send(kind, fields(*header_first))

    async def _ask(self, request: Request, id_tag: str) -> Received:
        """Send, and take the first reply: one with the request's id or number, or a status."""
        number, request_id, seen = str(self.link.next_out), request.fields[id_tag], len(self.inbox)
        self._send(request.kind, request.fields.items())

        def reply() -> Received | None:
            for message in self.inbox[seen:]:
                if (
                    message.kind == "status"
                    or message.get(tags.REF_SEQ_NUM) == number
                    or (
                        message.get(id_tag) == request_id
                        and message.kind not in ("fill", "expired")
                    )
                ):
                    return message
            return None

        await self.link.until(reply, f"a reply to {request_id}")
        found = reply()
        assert found is not None
        self.inbox.remove(found)
        return found


class Trader(Client):
    """Each call returns the venue's first reply. Extra FIX fields go by name: `Account="A1"`."""

    def __init__(self, login: Login) -> None:
        super().__init__(login)
        self._blotter = Blotter()

    async def buy(
        self, quantity: Number, symbol: str, price: Number | None = None, **named: object
    ) -> Received:
        """With no price it is a market order."""
        return await self._order(self._blotter.new("buy", quantity, symbol, price, by_tag(named)))

    async def sell(
        self, quantity: Number, symbol: str, price: Number | None = None, **named: object
    ) -> Received:
        return await self._order(self._blotter.new("sell", quantity, symbol, price, by_tag(named)))

    async def replace(
        self,
        order: Received | str,
        quantity: Number | None = None,
        price: Number | None = None,
        **named: object,
    ) -> Received:
        """`order` is its ClOrdID, or a report that carries it."""
        return await self._order(self._blotter.replace(_id(order), quantity, price, by_tag(named)))

    async def cancel(self, order: Received | str, **named: object) -> Received:
        return await self._order(self._blotter.cancel(_id(order), by_tag(named)))

    async def status(self, order: Received | str, **named: object) -> Received:
        return await self._order(self._blotter.status(_id(order), by_tag(named)))

    async def _order(self, request: Request) -> Received:
        return await self._ask(request, tags.CL_ORD_ID)


class Operator(Client):
    _numbers = count(1)

    async def command(self, line: str) -> str:
        """Run a command line and return its answer. Raises CommandRefused."""
        request = {tags.USER_REQUEST_ID: str(next(self._numbers)), tags.TEXT: line}
        reply = await self._ask(Request(MsgType.COMMAND, request), tags.USER_REQUEST_ID)
        if reply.kind != "answer":
            raise CommandRefused(reply.get(tags.TEXT) or str(reply))
        return reply[tags.TEXT]


def _id(order: Received | str) -> str:
    return order if isinstance(order, str) else order[tags.CL_ORD_ID]
