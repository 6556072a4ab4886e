"""The simulation. Each turn waits for its replies, so one seed always gives the same orders."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from math import inf
from random import Random
from typing import Final

from exchange.events import Phase
from exchange.setup.members import Member
from exchange.setup.reading import suggestion
from gateway.errors import BadInput
from gateway.harness.replay.tally import Tally
from gateway.harness.simulation.choice import ask_operator, choose_instruments
from gateway.harness.simulation.desk import BUY, SELL, Desk, Working
from gateway.harness.simulation.prices import Outlook
from gateway.harness.target import Target
from gateway.venue.sessions import Role

_LEVELS: Final = 5
_TAKING: Final = 0.4  # the share of turns with a taker's order
_LOT: Final = 10
_AUCTION_ORDERS: Final = 3  # the most that one taker rests in one call
_IDLE_SECONDS: Final = 0.05
_STOPPED: Final = (Phase.CLOSED, Phase.HALTED)


def choose_sessions(target: Target, chosen: Sequence[str] = ()) -> list[str]:
    """Those named SIM..., or else the last two that can trade. The first is left for the user."""
    file, traders = target.file, target.sessions(Role.TRADER)
    for name in chosen:
        if name not in traders:
            hint = suggestion(name, traders)
            raise BadInput(f"{file.path}: there is no trader session {name}{hint}")
    members = file.setup.members
    able = [name for name in traders[1:] if _has_credit(members[file.sessions[name].member])]
    names = chosen or [name for name in traders if name.upper().startswith("SIM")] or able[-2:]
    if not names:
        raise BadInput(f"{file.path}: no trader session is spare; add one, or give --session")
    return list(dict.fromkeys(names))


async def simulate(
    target: Target,
    *,
    sessions: Sequence[str] = (),
    symbols: Sequence[str] = (),
    seed: int = 1,
    rate: float = 10,
    duration: float | None = None,
    orders: int | None = None,
    password: str | None = None,
    stop: asyncio.Event | None = None,
) -> Tally:
    """Trade until a bound is met, `stop` is set or the task is cancelled; then pull every order.

    `rate` is turns a second, or 0 for full speed. `duration` is in seconds.
    """
    outlooks = {each.symbol: Outlook(each) for each in await choose_instruments(target, symbols)}
    tally, stop = Tally(), stop or asyncio.Event()
    logins = [target.login(name, password) for name in choose_sessions(target, sessions)]
    desks = [Desk(login, outlooks, tally) for login in logins]
    desks[0].follows_phases = True
    crowd = _Crowd(desks, Random(seed), inf if orders is None else orders)
    clock = asyncio.get_running_loop().time
    try:
        for desk in desks:
            await desk.link.log_on(reset=True)
        await _look_up(target, list(outlooks.values()))
        end = inf if duration is None else clock() + duration
        while crowd.orders_left > 0 and clock() < end and not stop.is_set():
            pause = 1 / rate if rate else 0
            if not await crowd.turn(list(outlooks.values())):
                pause = max(pause, _IDLE_SECONDS)
            with suppress(TimeoutError):
                await asyncio.wait_for(stop.wait(), min(pause, end - clock()))
    finally:
        for desk in desks:
            if desk.link.logged_on:
                await desk.link.sync()
                for client_id in list(desk.working):
                    desk.cancel(client_id)
                await desk.link.sync()
                await desk.link.log_out()
    return tally


async def _look_up(target: Target, outlooks: list[Outlook]) -> None:
    """Prices may have moved since the venue file was written. If no operator is free, use it."""
    answers = await ask_operator(target, [f'status "{each.symbol}"' for each in outlooks])
    for each, answer in zip(outlooks, answers, strict=False):
        each.read_status(answer)


class _Crowd:
    """The desks make and take by turns: the first makes, the second takes. A lone one does both."""

    def __init__(self, desks: list[Desk], random: Random, orders: float) -> None:
        self.orders_left = orders
        self._desks = desks
        self._makers, self._takers = desks[::2], desks[1::2] or desks
        self._random = random
        self._phases: dict[str, Phase] = {}  # as each instrument was last quoted

    async def turn(self, outlooks: list[Outlook]) -> bool:
        """False if nothing can be traded."""
        for each in outlooks:
            if self._phases.get(each.symbol) is not each.phase:
                self._phases[each.symbol] = each.phase
                await self._quote(each)
        if not (trading := [each for each in outlooks if each.phase not in _STOPPED]):
            await self._settle()
            return False
        outlook = self._random.choice(trading)
        if self._random.random() < _TAKING:
            await self._take(outlook)
        if outlook.phase is Phase.CONTINUOUS:
            outlook.wander(self._random)
        await self._quote(outlook)
        return True

    async def _quote(self, outlook: Outlook) -> None:
        """Stale quotes go first, so that the new ones never meet them."""
        ladders = {BUY: outlook.ladder(-1, _LEVELS), SELL: outlook.ladder(1, _LEVELS)}
        if outlook.phase in _STOPPED:
            ladders = {BUY: [], SELL: []}
        if outlook.phase is Phase.CONTINUOUS or outlook.phase in _STOPPED:
            for desk in self._desks:
                for client_id, order in desk.orders_in(outlook.symbol).items():
                    if desk not in self._makers or order.price not in ladders[order.side]:
                        desk.cancel(client_id)
            await self._settle()
        for desk in self._makers:
            quoted = {(each.side, each.price) for each in desk.orders_in(outlook.symbol).values()}
            for side, prices in ladders.items():
                for level, price in enumerate(prices, 1):
                    if (side, price) not in quoted:
                        quantity = _LOT * self._random.randint(5, 20 + 10 * level)
                        self._enter(desk, Working(outlook.symbol, side, price, quantity))
            await desk.link.sync()

    async def _take(self, outlook: Outlook) -> None:
        random = self._random
        desk, (side, sign) = random.choice(self._takers), random.choice(((BUY, 1), (SELL, -1)))
        price, quantity = outlook.reach(sign, random.randint(1, 2)), _LOT * random.randint(1, 20)
        immediate = outlook.phase is Phase.CONTINUOUS
        most = _AUCTION_ORDERS + 2 * _LEVELS * (desk in self._makers)
        if immediate or len(desk.orders_in(outlook.symbol)) < most:
            self._enter(desk, Working(outlook.symbol, side, price, quantity), immediate)
            await desk.link.sync()
            await self._settle()

    def _enter(self, desk: Desk, order: Working, immediate: bool = False) -> None:
        if self.orders_left > 0:
            self.orders_left -= 1
            desk.enter(order, immediate=immediate)

    async def _settle(self) -> None:
        await asyncio.gather(*(desk.link.sync() for desk in self._desks))


def _has_credit(member: Member) -> bool:
    return member.limit_from_clearing or member.credit_limit != 0
