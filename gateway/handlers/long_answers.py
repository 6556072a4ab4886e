"""Answers that go out a page at a time, so that a long one cannot hold up trading."""

from collections.abc import Iterator
from typing import Final, NamedTuple, TypeAlias

import structlog

from exchange.base.refusal import Reason, Refusal
from gateway.codec.message import Message
from gateway.messages.rejects import reject_business, reply
from gateway.session.session import Session

log = structlog.get_logger()

PAGE: Final = 500  # messages

Reply: TypeAlias = tuple[str, str]  # a message's type and body


class Page(NamedTuple):
    replies: list[Reply]
    last: bool


def in_pages(replies: list[Reply]) -> Iterator[Page]:
    for start in range(0, len(replies), PAGE):
        yield Page(replies[start : start + PAGE], start + PAGE >= len(replies))


class LongAnswers:
    def __init__(self) -> None:
        self._under_way: dict[Session, tuple[Message, Iterator[Page]]] = {}

    def check_free(self, session: Session) -> None:
        if session in self._under_way:
            raise Refusal(Reason.THROTTLE, "your last request is still being answered")

    def start(self, session: Session, request: Message, pages: Iterator[Page]) -> None:
        if not _send_page(session, request, pages):
            self._under_way[session] = request, pages

    def carry_on(self) -> None:
        """Send the next page of each unfinished answer."""
        under_way, self._under_way = self._under_way, {}
        for session, (request, pages) in under_way.items():
            try:
                self.start(session, request, pages)
            except Exception:  # the router is not there to keep this from stopping the venue
                log.exception("an answer could not be finished", session=session.name)
                fault = Refusal(Reason.INTERNAL, "the venue could not finish this answer")
                reject_business(session, request, fault)

    def session_left(self, session: Session) -> None:
        self._under_way.pop(session, None)


def _send_page(session: Session, request: Message, pages: Iterator[Page]) -> bool:
    page = next(pages)
    for kind, body in page.replies:
        reply(session, request, kind, body)
    return page.last
