"""Traders' order messages: from ClOrdIDs to the exchange's commands, and the replies."""

from collections.abc import Callable

from msgspec.structs import replace

from exchange.commands import Amend, Cancel, Enter, Withdraw
from exchange.events import Amended, Event, Refused, Removed
from exchange.orders import Order, Ticket
from exchange.refusal import Reason, Refusal
from gateway.fix import tags
from gateway.fix.codes import ExecType, MsgType
from gateway.fix.executions import STATUS_EXEC_ID, execution, no_order, refusal_fields
from gateway.fix.labels import Labels, reversed_route
from gateway.fix.message import Message
from gateway.fix.orders_in import read_ticket
from gateway.fix.rejects import reject_cancel, reply
from gateway.fix.session import Session
from gateway.fix.versions import FIX42, Version
from gateway.fix.wire import fields
from gateway.server.audience import Audience
from gateway.server.client_ids import ClientIds
from gateway.server.engine import Engine
from gateway.server.publisher import Publisher
from gateway.server.rights import check_rights
from gateway.server.router import Handlers, reject
from gateway.store.batch import ClientId
from gateway.venue.sessions import Role


class OrderDesk:
    def __init__(self, engine: Engine, audience: Audience, publisher: Publisher) -> None:
        self._engine = engine
        self._audience = audience
        self._publisher = publisher
        self._decided: list[tuple[Session, Message, list[Event]]] = []
        self.ids = ClientIds(engine)
        self.handlers: Handlers = {
            Role.TRADER: {
                MsgType.NEW_ORDER: self.enter,
                MsgType.CANCEL: self.change,
                MsgType.REPLACE: self.change,
                MsgType.STATUS_REQUEST: self.status,
            }
        }
        self.refuse_next: dict[Session, Refusal] = {}  # set by a fault command

    def look_ahead(self, session: Session, run: list[Message]) -> None:
        if len(run) > 1 and self.ids.are_scattered(session.name):
            self.ids.look_up(session.name, [each.get(tags.CL_ORD_ID, "") for each in run])

    def enter(self, session: Session, request: Message) -> None:
        """Its answer waits for `report`. Deciding a run, then reporting it, keeps both hot."""
        engine, ids, name = self._engine, self.ids, session.name
        client_id, venue = request[tags.CL_ORD_ID], engine.exchange.venue
        if used := ids.claim(name, client_id, resent=request.get(tags.POSS_RESEND) == "Y"):
            self.report()
            self._answer_repeat(session, request, used)
            return
        try:
            if session in self.refuse_next:
                raise self.refuse_next.pop(session)
            ticket = read_ticket(request, session.settings, venue.setup)
            check_rights(session.settings, venue.floor, ticket)
            events = engine.apply(Enter(engine.now, ticket))
        except Refusal as refusal:
            events = [Refused(refusal.reason, refusal.facts)]
        refused = type(events[-1]) is Refused
        ids.add(name, client_id, None if refused else venue.floor.last_order_id, refused)
        self._decided.append((session, request, events))

    def report(self) -> None:
        decided, self._decided = self._decided, []
        for session, request, events in decided:
            try:
                try:
                    self._publisher.publish(events)
                except Refusal as refusal:
                    self._refuse(session, request, None, refusal)
            except Exception as error:
                reject(self._engine.refusals, session, request, error)

    def change(self, session: Session, request: Message) -> None:
        """A cancel or a replace."""
        client_id = request[tags.CL_ORD_ID]
        order, named_by = self._find(session, request, tags.ORIG_CL_ORD_ID)
        if used := self.ids.claim(
            session.name, client_id, resent=request.get(tags.POSS_RESEND) == "Y"
        ):
            if request.possibly_sent_before and not used.refused:
                self._answer_repeat(session, request, used)
            else:
                self._refuse_change(session, request, order, _duplicate(client_id))
            return
        try:
            self._change(session, request, _changeable(request, order, named_by))
            refused = False
        except Refusal as refusal:
            self._refuse_change(session, request, order, refusal)
            refused = True
        self.ids.add(session.name, client_id, order.id if order else None, refused)

    def status(self, session: Session, request: Message) -> None:
        self._send_status(session, request, self._find(session, request, tags.CL_ORD_ID)[0])

    def use_id(self, session: Session, request: Message) -> None:
        """For a request that names no one order."""
        client_id, resent = request[tags.CL_ORD_ID], request.get(tags.POSS_RESEND) == "Y"
        if self.ids.claim(session.name, client_id, resent=resent):
            raise _duplicate(client_id)
        self.ids.add(session.name, client_id, None, refused=False)

    def session_left(self, session: Session) -> None:
        if session.settings.cancel_on_disconnect:
            member, why = session.settings.member, "cancelled on disconnect"
            self._publisher.publish(
                self._engine.apply(Withdraw(self._engine.now, member, why, session.name))
            )

    def _change(self, session: Session, request: Message, order: Order) -> None:
        engine, sender, before = self._engine, session.settings, order.ticket
        moves = before.session != sender.name
        if request[tags.MSG_TYPE] == MsgType.CANCEL:
            client_id = request[tags.CL_ORD_ID]
            events = engine.apply(
                Cancel(engine.now, order.id, sender.name, sender.member, client_id)
            )
            route = reversed_route(request) or (() if moves else before.route)
            if route != before.route:
                events = [_rerouted(event, order.id, route) for event in events]
        else:
            ticket = read_ticket(request, sender, engine.exchange.venue.setup, before)
            check_rights(sender, engine.exchange.venue.floor, ticket)
            events = engine.apply(Amend(engine.now, order.id, ticket))
        self._publisher.publish(events)
        if moves:
            changes = (each for each in events if isinstance(each, Amended | Removed))
            self._tell_previous_owner(before, next(c for c in changes if c.order.id == order.id))

    def _tell_previous_owner(self, before: Ticket, change: Amended | Removed) -> None:
        """An order moves to the session of the same member that last changed it."""
        owner, order = self._audience.sessions.get(before.session), change.order
        if owner is not None and owner.settings.member == before.member:
            exec_type = ExecType.CANCELED if isinstance(change, Removed) else ExecType.REPLACED
            text = f"by session {order.ticket.session}"
            more = fields((tags.ORIG_CL_ORD_ID, before.client_id), (tags.TEXT, text))
            body = execution(owner.version, order, exec_type, self._engine.unique_id(), more)
            owner.send(MsgType.EXECUTION_REPORT, fields(*before.route) + body)

    def _find(
        self, session: Session, request: Message, tag: str
    ) -> tuple[Order | None, ClientId | None]:
        """By this session's ClOrdID, then by OrderID, then by the member's other sessions' ids."""
        member, client_id = session.settings.member, request.get(tag, "")
        used = self.ids.find(session.name, client_id)
        order_id = used and used.order_id
        given = request.get(tags.ORDER_ID, "")
        if not order_id and given.isascii() and given.isdigit() and len(given) < 19:
            used, order_id = None, int(given)
        elif used is None:
            others = (self.ids.taken(s.name, client_id) for s in self._audience.traders[member])
            if len(found := [each for each in others if each and each.order_id]) == 1:
                used, order_id = found[0], found[0].order_id
        order = self._engine.order(order_id) if order_id else None
        return (order, used) if order and order.ticket.member == member else (None, None)

    def _answer_repeat(self, session: Session, request: Message, used: ClientId) -> None:
        """A possible resend gets the order's status; any other reuse of an id is refused."""
        order = self._engine.order(used.order_id) if used.order_id else None
        if order is not None and order.ticket.member != session.settings.member:
            order = None
        if request.possibly_sent_before:
            self._send_status(session, request, order)
        else:
            same = order if order and order.ticket.client_id == used.client_id else None
            self._refuse(session, request, same, _duplicate(used.client_id))

    def _refuse_change(
        self, session: Session, request: Message, order: Order | None, refusal: Refusal
    ) -> None:
        self._engine.refusals.note(session.name, request, refusal)
        reject_cancel(session, request, order, refusal)

    def _refuse(
        self, session: Session, request: Message, order: Order | None, refusal: Refusal
    ) -> None:
        """For a duplicate, the report shows how the order that owns the id stands."""
        self._engine.refusals.note(session.name, request, refusal)
        exec_id, now = self._engine.unique_id(), self._engine.time

        def spell(version: Version) -> str:
            more = refusal_fields(version, refusal)
            if order is None:
                return no_order(version, request, ExecType.REJECTED, exec_id, now, more)
            return execution(version, order, ExecType.REJECTED, exec_id, more)

        self._answer(session, request, spell)

    def _send_status(self, session: Session, request: Message, order: Order | None) -> None:
        now = self._engine.time

        def spell(version: Version) -> str:
            asked = None if version is FIX42 else request.get(tags.ORD_STATUS_REQ_ID)
            more = fields((tags.ORD_STATUS_REQ_ID, asked))
            if order is not None:
                return execution(version, order, ExecType.STATUS, STATUS_EXEC_ID, more)
            more += refusal_fields(version, _unknown(request, tags.CL_ORD_ID))
            return no_order(version, request, ExecType.STATUS, STATUS_EXEC_ID, now, more)

        self._answer(session, request, spell)

    def _answer(self, session: Session, request: Message, spell: Callable[[Version], str]) -> None:
        reply(session, request, MsgType.EXECUTION_REPORT, spell(session.version))
        for copy in self._audience.drop_copies.get(session.settings.member, ()):
            copy.send(MsgType.EXECUTION_REPORT, spell(copy.version))


def _changeable(request: Message, order: Order | None, named_by: ClientId | None) -> Order:
    if order is None:
        raise _unknown(request, tags.ORIG_CL_ORD_ID)
    if not order.leaves:
        raise Refusal(Reason.TOO_LATE, f"order {order.id} is already {order.status}")
    # A refused request's id still leads to the order: a member may have chained on it unawares.
    if named_by and not named_by.refused and named_by.client_id != order.ticket.client_id:
        facts = f"{named_by.client_id} was replaced by {order.ticket.client_id}"
        raise Refusal(Reason.UNKNOWN_ORDER, facts)
    return order


def _rerouted(event: Event, order_id: int, route: Labels) -> Event:
    """A cancel is answered along its own route, which the order does not keep."""
    if not (isinstance(event, Removed) and event.order.id == order_id):
        return event
    order = replace(event.order, ticket=replace(event.order.ticket, route=route))
    return replace(event, order=order)


def _unknown(request: Message, tag: str) -> Refusal:
    named = request.get(tag) or request.get(tags.ORDER_ID) or "without an id"
    return Refusal(Reason.UNKNOWN_ORDER, f"you have no order {named}")


def _duplicate(client_id: str) -> Refusal:
    return Refusal(Reason.DUPLICATE_ID, f"ClOrdID {client_id} has been used already")
