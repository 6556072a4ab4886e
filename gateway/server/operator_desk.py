"""Operators' messages. Each becomes a line of the one command table."""

from collections.abc import Sequence

import structlog

from exchange.commands import Operate
from exchange.events import Answered
from exchange.operator import catalogue
from exchange.operator.table import CommandTable, help_text, look_up, split_line
from gateway.fix import status, tags
from gateway.fix.codes import MsgType
from gateway.fix.message import Message
from gateway.fix.rejects import reply
from gateway.fix.session import Session
from gateway.fix.wire import fields
from gateway.server.engine import Engine
from gateway.server.publisher import Publisher

log = structlog.get_logger()

_OWN: CommandTable["OperatorDesk"] = CommandTable()  # the commands that the gateway carries out


class OperatorDesk:
    def __init__(self, engine: Engine, publisher: Publisher) -> None:
        self._engine = engine
        self._publish = publisher.publish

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
        if words[0].lower() in _OWN.declared:
            return _OWN.run(self, words)
        if declared.query:
            return catalogue.COMMANDS.run(engine.venue, words)
        log.info("operator command", user=user, line=" ".join(words))
        events = engine.apply(Operate(engine.now, user, tuple(words)))
        self._publish(events)
        answer = events[-1]
        assert isinstance(answer, Answered)
        return answer.text


@_OWN.command("help [COMMAND]", "List the commands, or explain one", query=True)
def _help(desk: OperatorDesk, command: str | None = None) -> str:
    return help_text([look_up(command, DECLARED)] if command else DECLARED.values())


DECLARED = catalogue.COMMANDS.declared | _OWN.declared
