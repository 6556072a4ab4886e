"""Plays a scenario against a venue.

A step is a run of actions and the checks after it. After each action the player sends a
TestRequest on every session, and the answers show that nothing more is on its way. So checks,
including those for what must not arrive, never need to sleep.
"""

import asyncio
from collections import Counter
from contextlib import suppress
from decimal import Decimal
from typing import Final, NamedTuple, Protocol

from gateway.errors import Failure
from gateway.fix import tags
from gateway.fix.codes import MsgType
from gateway.harness.blotter import Blotter, Request
from gateway.harness.client import Operator
from gateway.harness.connection import Disconnected
from gateway.harness.pattern import Pattern
from gateway.harness.received import Received
from gateway.harness.scenario import lines as said
from gateway.harness.scenario.lines import Due, Line, Scenario
from gateway.harness.scenario.phrases import VARIABLE
from gateway.harness.target import Target

_ID_TAGS: Final = (tags.CL_ORD_ID, tags.ORIG_CL_ORD_ID)
_SHOWN: Final = 10  # messages listed in a failure


class ScenarioFailed(Failure):
    def __init__(self, scenario: Scenario, line: Line, details: list[str]) -> None:
        super().__init__("\n  ".join([f"{scenario.path}:{line.number}: {line.text}", *details]))


class Watcher(Protocol):
    def played(self, line: Line, matched: Received | None) -> None: ...


class _Mismatch(Exception):
    pass


class _Party:
    """One session, and what it has received in the present step."""

    def __init__(self, client: Operator) -> None:
        self.client = client
        self.blotter = Blotter()
        self.arrived: list[_Arrival] = []
        self.claimed: set[Received] = set()
        self.read_to = 0

    def collect(self, cause: Line) -> None:
        self.arrived += (_Arrival(message, cause) for message in self.client.inbox)
        self.client.inbox = []

    def unclaimed(self) -> list["_Arrival"]:
        return [each for each in self.arrived if each.message not in self.claimed]

    def start_step(self) -> None:
        self.arrived, self.claimed, self.read_to = [], set(), 0


class _Arrival(NamedTuple):
    message: Received
    cause: Line


class Player:
    def __init__(
        self, scenario: Scenario, target: Target, id_prefix: str, watcher: Watcher | None = None
    ) -> None:
        self._scenario = scenario
        self._target = target
        self._id_prefix = id_prefix  # keeps a second run on one venue from repeating ClOrdIDs
        self._watcher = watcher
        self._parties: dict[str, _Party] = {}
        self._variables: dict[str, str] = {}

    async def play(self) -> None:
        """Raises ScenarioFailed at the first line that does not hold."""
        lines = self._scenario.steps
        try:
            await self._log_on(lines)
            checking = False
            for line in lines:
                if isinstance(line.meaning, said.Action) and checking:
                    self._end_step()
                if not isinstance(line.meaning, said.Heading):
                    checking = isinstance(line.meaning, said.Check)
                await self._play(line)
            self._end_step()
        finally:
            await asyncio.gather(*(party.client.log_out() for party in self._parties.values()))

    async def _log_on(self, lines: list[Line]) -> None:
        """Everyone named is there from the start, but for those whose first act is to log on."""
        for line in lines:
            meaning = line.meaning
            if isinstance(meaning, said.Heading) or meaning.session in self._parties:
                continue
            client = Operator(self._target.login(meaning.session))
            self._parties[meaning.session] = _Party(client)
            if not (isinstance(meaning, said.Link) and meaning.move.startswith("logon")):
                try:
                    await client.log_on(reset=True)
                except (Failure, TimeoutError) as error:
                    raise ScenarioFailed(self._scenario, line, [str(error)]) from None
                client.inbox.clear()

    async def _play(self, line: Line) -> None:
        meaning, matched = line.meaning, None
        try:
            if isinstance(meaning, said.Action):
                await self._act(self._parties[meaning.session], meaning, line)
            elif not isinstance(meaning, said.Heading):
                matched = await self._check(self._parties[meaning.session], meaning, line)
        except _Mismatch as mismatch:
            raise ScenarioFailed(self._scenario, line, list(mismatch.args)) from None
        except (Failure, TimeoutError) as error:
            raise ScenarioFailed(self._scenario, line, [str(error)]) from None
        if self._watcher:
            self._watcher.played(line, matched)

    def _end_step(self) -> None:
        for name, party in self._parties.items():
            for message, cause in party.unclaimed():
                if message.kind == "refused" and name == getattr(cause.meaning, "session", None):
                    details = [f"refused: {message.get(tags.TEXT) or message}"]
                    details.append(f"if that is meant, follow it with: {name} gets refused")
                    raise ScenarioFailed(self._scenario, cause, details)
            party.start_step()

    async def _act(self, party: _Party, action: said.Action, line: Line) -> None:
        client = party.client
        match action:
            case said.Order():
                kind, fields = self._order(party.blotter, action)
                client.send(kind, *fields.items())
            case said.Send(_, kind, pairs):
                client.send(kind, *((tag, self._value(tag, value)) for tag, value in pairs))
            case said.Command(_, text):
                text = self._value(tags.TEXT, text)
                client.send(MsgType.COMMAND, (tags.USER_REQUEST_ID, line.number), (tags.TEXT, text))
            case said.Link(_, "logout"):
                await client.log_out()
            case said.Link(_, "disconnect"):
                client.disconnect()
            case said.Link(_, move):
                await client.log_on(reset=move == "logon reset" or client.link.next_out == 1)
        await self._sync(party)
        await asyncio.gather(*(self._sync(p) for p in self._parties.values() if p is not party))
        for each in self._parties.values():
            each.collect(line)

    @staticmethod
    async def _sync(party: _Party) -> None:
        with suppress(Disconnected):
            await party.client.link.sync()

    def _order(self, blotter: Blotter, order: said.Order) -> Request:
        more = {tag: self._value(tag, value) for tag, value in order.fields}
        quantity = order.quantity and self._value(tags.ORDER_QTY, order.quantity)
        price = order.price and self._value(tags.PRICE, order.price)
        if order.verb in ("buy", "sell"):
            symbol = self._value(tags.SYMBOL, order.subject)
            return blotter.new(order.verb, quantity or "", symbol, price, more)
        client_id = self._value(tags.CL_ORD_ID, order.subject)
        if order.verb == "replace":
            return blotter.replace(client_id, quantity, price, more)
        return (blotter.cancel if order.verb == "cancel" else blotter.status)(client_id, more)

    def _value(self, tag: str, written: str) -> str:
        if not VARIABLE.search(written):
            return self._id_prefix + written if tag in _ID_TAGS and written else written
        try:
            return VARIABLE.sub(lambda match: self._variables[match[1]], written)
        except KeyError as error:
            raise _Mismatch(
                f"${error.args[0]} was captured only on a line that was skipped"
            ) from None

    def _resolved(self, pattern: Pattern) -> Pattern:
        conditions = (c._replace(value=self._value(c.tag, c.value)) for c in pattern.conditions)
        return Pattern(pattern.kind, tuple(conditions))

    async def _check(self, party: _Party, check: said.Check, line: Line) -> Received | None:
        match check:
            case said.Gets():
                return await self._gets(party, check, line)
            case said.GetsNo(session, pattern):
                unwanted = self._resolved(pattern)
                for message, _ in party.unclaimed():
                    if unwanted.matches(message):
                        raise _Mismatch(f"{session} received: {message}")
            case said.Book(_, symbol, levels):
                answer = await party.client.command(f"book {symbol}")
                _compare(list(levels), [] if answer == "empty" else answer.splitlines())
            case said.Obligations(_, rows):
                actual = _dues(await party.client.command("obligations"), rows)
                _compare([_show(row) for row in rows], [_show(row) for row in actual])
        return None

    async def _gets(self, party: _Party, check: said.Gets, line: Line) -> Received:
        wanted = self._resolved(check.pattern)

        def position() -> int:
            party.collect(line)
            unread = enumerate(party.arrived[party.read_to :], party.read_to + 1)
            return next((after for after, each in unread if wanted.matches(each.message)), 0)

        with suppress(TimeoutError, Disconnected):
            await party.client.link.until(position, "", check.within)
        if not (after := position()):
            raise _Mismatch(*_explain(check.session, wanted, party))
        party.read_to = after
        message = party.arrived[after - 1].message
        party.claimed.add(message)
        self._variables |= {name: message[tag] for tag, name in check.captures}
        return message


def _explain(session: str, wanted: Pattern, party: _Party) -> list[str]:
    left = [each.message for each in party.unclaimed()]
    if not left:
        more = " more" if party.arrived else ""
        return [f"expected: {wanted}", f"{session} received nothing{more} in this step"]
    if any(map(wanted.matches, left)):
        return ["it came, but before the message of an earlier line; checks go in arrival order"]
    return [
        "no message matches; the closest differs where marked x",
        *wanted.beside(max(left, key=wanted.closeness)),
        f"{session} received in this step:",
        *(f"  {each.message}" for each in party.arrived[:_SHOWN]),
    ]


def _compare(expected: list[str], actual: list[str]) -> None:
    if Counter(expected) != Counter(actual):
        width = max(map(len, ["expected", *expected]))
        rows = [
            f"{' ' if row in expected and row in actual else 'x'} "
            f"{row * (row in expected):{width}}  {row * (row in actual)}".rstrip()
            for row in dict.fromkeys([*expected, *actual])
        ]
        raise _Mismatch(f"  {'expected':{width}}  received", *rows)


def _dues(answer: str, like: tuple[Due, ...]) -> list[Due]:
    """Added up by settlement date, or over all dates if the scenario gives none."""
    totals: dict[tuple[str, str, str], Decimal] = {}
    for row in [] if answer == "none" else answer.splitlines():
        _, settles, member, asset, amount = row.split()
        key = (member, asset, settles if not like or like[0].settles else "")
        totals[key] = totals.get(key, Decimal()) + Decimal(amount)
    return [
        Due(member, asset, total, day) for (member, asset, day), total in totals.items() if total
    ]


def _show(due: Due) -> str:
    settles = f" on {due.settles}" if due.settles else ""
    return f"{due.member} {due.asset} {due.amount.normalize():+f}{settles}"
