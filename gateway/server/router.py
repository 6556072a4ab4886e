"""Which role may send which message, and who handles it."""

from collections import Counter
from collections.abc import Callable
from typing import TypeAlias

import structlog

from exchange.refusal import Reason, Refusal
from gateway.fix import tags
from gateway.fix.codes import MsgType
from gateway.fix.message import Message
from gateway.fix.orders_in import check_lengths
from gateway.fix.rejects import reject_business
from gateway.fix.session import Session
from gateway.server.refusals import Refusals
from gateway.venue.sessions import Role

log = structlog.get_logger()

Handler: TypeAlias = Callable[[Session, Message], None]
Handlers: TypeAlias = dict[Role, dict[str, Handler]]  # by role and message type


class Router:
    def __init__(self, refusals: Refusals, *desks: Handlers) -> None:
        self._refusals = refusals
        self.handlers: Handlers = {
            role: {kind: handler for desk in desks for kind, handler in desk.get(role, {}).items()}
            for role in Role
        }
        self._rejects: Counter[str] = Counter()  # by session

    def deliver(self, session: Session, message: Message) -> None:
        """Whatever goes wrong, the sender is told and the venue carries on."""
        handler = self.handlers[session.settings.role].get(message[tags.MSG_TYPE], self._other)
        try:
            if message.flat is not None:
                check_lengths(message)
            handler(session, message)
        except Refusal as refusal:
            self._reject(session, message, refusal)
        except Exception:
            log.exception("a message could not be handled", session=session.name)
            fault = Refusal(Reason.INTERNAL, "the venue could not finish handling this message")
            self._reject(session, message, fault)

    def _reject(self, session: Session, message: Message, refusal: Refusal) -> None:
        self._refusals.note(session.name, message, refusal)
        reject_business(session, message, refusal)

    def _other(self, session: Session, message: Message) -> None:
        kind, role = message[tags.MSG_TYPE], session.settings.role
        if kind == MsgType.BUSINESS_REJECT:  # to reject a reject could go on for ever
            self._note_reject(session.name, message.get(tags.TEXT, "")[:200])
        elif any(kind in handlers for handlers in self.handlers.values()):
            raise Refusal(Reason.NOT_PERMITTED, f"the {role} role may not send 35={kind}")
        else:
            raise Refusal(Reason.UNSUPPORTED, f"the venue does not take 35={kind[:20]}")

    def _note_reject(self, name: str, text: str) -> None:
        """The 1st, 2nd, 4th, 8th and so on, so that a stream of them cannot fill the log."""
        self._rejects[name] += 1
        if (count := self._rejects[name]).bit_count() == 1:
            log.warning("a member rejected our message", session=name, text=text, count=count)
