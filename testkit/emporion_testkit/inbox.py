"""Shares a client's unread messages among the calls that wait for them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from emporion_testkit.received import Received


@dataclass(eq=False, slots=True)
class Claim:
    """One waiting call, and the message that is reserved for it."""

    wants: Callable[[Received], bool]
    is_request: bool
    message: Received | None = None


class Inbox:
    """A message is reserved as it arrives, so no other call can take it before its caller wakes.

    A request comes before any `receive`. Otherwise the call that began to wait first comes first.
    """

    def __init__(self) -> None:
        self.messages: list[Received] = []
        self._claims: list[Claim] = []

    def add(self, message: Received) -> None:
        self.messages.append(message)
        self._offer(message, self._claims)

    @contextmanager
    def claiming(self, claim: Claim) -> Iterator[None]:
        """Take the claim's message out at the end. After an error it stays, for another call."""
        if not claim.is_request:  # a reply cannot have come before its request
            claim.message = next(filter(claim.wants, self._unclaimed()), None)
        self._claims.append(claim)
        self._claims.sort(key=lambda each: not each.is_request)
        try:
            try:
                yield
            finally:
                self._claims.remove(claim)
        except BaseException:
            if claim.message:
                self._offer(claim.message, [each for each in self._claims if not each.is_request])
            raise
        if claim.message:
            with suppress(ValueError):  # the user may have emptied the list
                self.messages.remove(claim.message)

    def take_unclaimed(self) -> list[Received]:
        taken, claimed = list(self._unclaimed()), self._claimed()
        self.messages = [each for each in self.messages if each in claimed]
        return taken

    def _claimed(self) -> set[Received]:
        return {each.message for each in self._claims if each.message}

    def _unclaimed(self) -> Iterator[Received]:
        claimed = self._claimed()
        return (each for each in self.messages if each not in claimed)

    @staticmethod
    def _offer(message: Received, claims: list[Claim]) -> None:
        for claim in claims:
            if claim.message is None and claim.wants(message):
                claim.message = message
                return
