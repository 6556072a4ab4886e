"""Operators' messages. Each becomes a line of the one command table."""

from collections.abc import Sequence

import structlog

from exchange.commands import Operate
from exchange.events import Answered
from exchange.operator import catalogue
from exchange.operator.table import look_up, split_line
from gateway.fix import status, tags
from gateway.fix.codes import MsgType
from gateway.fix.message import Message
from gateway.fix.rejects import reply
from gateway.fix.session import Session
from gateway.fix.wire import fields
from gateway.server.commands.catalogue import DECLARED, OWN
from gateway.server.controls import Controls
from gateway.server.router import Handlers
from gateway.venue.sessions import Role

log = structlog.get_logger()


class OperatorDesk:
    def __init__(self, controls: Controls) -> None:
        self._controls = controls
        self._engine = controls.engine
        self.handlers: Handlers = {
            Role.OPERATOR: {
                MsgType.TRADING_SESSION_STATUS: self.market_status,
                MsgType.SECURITY_STATUS: self.instrument_status,
                MsgType.COMMAND: self.command_line,
            }
        }

    def market_status(self, session: Session, request: Message) -> None:
        self.run(session.name, status.market_command(request, self._engine.venue.setup))

    def instrument_status(self, session: Session, request: Message) -> None:
        self.run(session.name, status.instrument_command(request, self._engine.venue.setup))

    def command_line(self, session: Session, request: Message) -> None:
        request_id = request[tags.USER_REQUEST_ID]
        answer = self.run(session.name, split_line(request[tags.TEXT]))
        body = fields((tags.USER_REQUEST_ID, request_id), (tags.TEXT, answer))
        reply(session, request, MsgType.COMMAND_ANSWER, body)

    def run(self, user: str, words: Sequence[str]) -> str:
        """Returns the answer, or raises the refusal."""
        engine = self._engine
        declared = look_up(words[0], DECLARED)
        if not declared.query:
            log.info("operator command", user=user, line=" ".join(words))
        if words[0].lower() in OWN.declared:
            return OWN.run(self._controls, words)
        if declared.query:
            return catalogue.COMMANDS.run(engine.venue, words)
        answer = self._controls.apply(Operate(engine.now, user, tuple(words)))[-1]
        assert isinstance(answer, Answered)
        self._controls.faults.release_due()  # it may have moved the clock
        return answer.text
