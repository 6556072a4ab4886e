"""Clearing sessions' requests for their positions, collateral and trades (C78)."""

from collections.abc import Iterator
from typing import Final

from exchange.operator.clearing.caller import Caller
from exchange.refusal import Reason, Refusal
from exchange.setup.accounts import Account
from gateway.fix import collateral, tags, trade_requests
from gateway.fix.capture import may_see, trade_capture
from gateway.fix.codes import MsgType
from gateway.fix.message import Message
from gateway.fix.position_reports import (
    ALL_ACCOUNTS,
    check_position_request,
    position_reports,
    positions_ack,
)
from gateway.fix.rejects import reply
from gateway.fix.session import Session
from gateway.fix.trade_requests import ACCEPTED, COMPLETED, Wanted, trades_ack
from gateway.fix.wire import fields
from gateway.server.client_ids import ClientIds
from gateway.server.controls import Controls
from gateway.server.long_answers import PAGE, LongAnswers, Page, in_pages
from gateway.server.operator_desk import OperatorDesk
from gateway.server.past_trades import search_trades
from gateway.server.router import Handlers
from gateway.venue.sessions import Role

_SNAPSHOT: Final = "0"


class ClearingDesk:
    def __init__(self, controls: Controls, operators: OperatorDesk) -> None:
        self._controls = controls
        self._engine = controls.engine
        self._operators = operators
        self._ids = ClientIds(controls.engine)
        self.answers = LongAnswers()
        self.handlers: Handlers = {
            Role.CLEARING: {
                MsgType.TRADES_REQUEST: self.trades,
                MsgType.POSITIONS_REQUEST: self.positions,
                MsgType.COLLATERAL_INQUIRY: self.inquiry,
                MsgType.COLLATERAL_ASSIGNMENT: self.assignment,
            }
        }

    def trades(self, session: Session, request: Message) -> None:
        try:
            self.answers.check_free(session)
            wanted = trade_requests.read_wanted(request, self._engine.venue.setup)
        except Refusal as refusal:
            self._engine.refusals.note(session.name, request, refusal)
            body = trade_requests.trades_refused(request, refusal)
            reply(session, request, MsgType.TRADES_REQUEST_ACK, body)
            return
        reply(session, request, MsgType.TRADES_REQUEST_ACK, trades_ack(request, ACCEPTED))
        self.answers.start(session, request, self._trade_pages(session, request, wanted))

    def positions(self, session: Session, request: Message) -> None:
        venue, name = self._engine.venue, self._engine.unique_id()
        try:
            accounts = self._accounts(session, request)
            check_position_request(request, venue.timeline.today)
            symbol = trade_requests.read_any_symbol(request, venue.setup)
        except Refusal as refusal:
            self._engine.refusals.note(session.name, request, refusal)
            reply(session, request, MsgType.POSITIONS_ACK, positions_ack(request, name, refusal))
            return
        reports = position_reports(request, name, venue.house.books, accounts, symbol)
        replies = [(MsgType.POSITIONS_ACK, positions_ack(request, name, len(reports)))]
        replies += ((MsgType.POSITION_REPORT, body) for body in reports)
        self.answers.start(session, request, in_pages(replies))

    def inquiry(self, session: Session, request: Message) -> None:
        kind, books = MsgType.COLLATERAL_INQUIRY_ACK, self._engine.venue.house.books
        try:
            accounts = self._accounts(session, request)
        except Refusal as refusal:
            self._engine.refusals.note(session.name, request, refusal)
            reply(session, request, kind, collateral.inquiry_ack(request, refusal))
            return
        reports = collateral.collateral_reports(request, self._engine.unique_id(), books, accounts)
        replies = [(kind, collateral.inquiry_ack(request, len(reports)))]
        replies += ((MsgType.COLLATERAL_REPORT, body) for body in reports)
        self.answers.start(session, request, in_pages(replies))

    def assignment(self, session: Session, request: Message) -> None:
        outcome: str | Refusal
        try:
            outcome = self._assign_once(session, request)
        except Refusal as refusal:
            self._engine.refusals.note(session.name, request, refusal)
            outcome = refusal
        engine = self._engine
        body = collateral.assignment_response(request, engine.unique_id(), engine.time, outcome)
        reply(session, request, MsgType.COLLATERAL_RESPONSE, body)

    def _assign_once(self, session: Session, request: Message) -> str:
        name, member = request[tags.COLL_ASGN_ID], session.settings.member
        owner = f"{session.name}\x01{MsgType.COLLATERAL_ASSIGNMENT}"
        if used := self._ids.claim(owner, name, resent=request.get(tags.POSS_RESEND) == "Y"):
            if request.possibly_sent_before and not used.refused:
                return "it was carried out when first sent"
            raise Refusal(Reason.DUPLICATE_ID, f"CollAsgnID {name} has been used already")
        try:
            self._controls.check_clears(member)
            words = collateral.assignment_command(request, self._engine.venue.setup)
            with self._controls.acting_for(member):
                answer = self._operators.run(session.name, words, " ".join(words))
        except Refusal:
            self._ids.add(owner, name, None, refused=True)
            raise
        self._ids.add(owner, name, None, refused=False)
        return answer

    def _accounts(self, session: Session, request: Message) -> list[Account]:
        member, name = session.settings.member, request.get(tags.ACCOUNT)
        self._controls.check_clears(member)
        self.answers.check_free(session)
        if request.get(tags.SUBSCRIPTION_REQUEST_TYPE, _SNAPSHOT) != _SNAPSHOT:
            raise Refusal(Reason.UNSUPPORTED, "SubscriptionRequestType (263) must be 0")
        return Caller(self._engine.venue, member).accounts(None if name == ALL_ACCOUNTS else name)

    def _trade_pages(self, session: Session, request: Message, wanted: Wanted) -> Iterator[Page]:
        viewer, count = session.settings.member, 0
        asked = fields((tags.TRADE_REQUEST_ID, request[tags.TRADE_REQUEST_ID]))
        for found, last in search_trades(self._engine, wanted, PAGE):
            replies = [
                (
                    MsgType.TRADE_CAPTURE_REPORT,
                    asked + trade_capture(session.version, trade, settles, viewer, again=True),
                )
                for trade, settles in found
                if may_see(viewer, trade)
            ]
            count += len(replies)
            if last:
                replies.append((MsgType.TRADES_REQUEST_ACK, trades_ack(request, COMPLETED, count)))
            yield Page(replies, last)
