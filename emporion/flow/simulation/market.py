"""The simulation. Each turn waits for its replies, so one seed always gives the same orders."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from math import inf
from random import Random
from typing import Final

from emporion.errors import BadInput
from emporion.flow.replay.tally import Tally
from emporion.flow.simulation.choice import ask_operator, choose_instruments
from emporion.flow.simulation.prices import Outlook
from emporion.flow.simulation.trader import BUY, SELL, SimulatedTrader, Working
from emporion.flow.target import Target, target_of
from emporion_testkit import PrivateVenue
from exchange.base.settings import suggestion
from exchange.model.events import Phase
from exchange.refdata.members import Member
from gateway.session.settings import Role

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
    target: Target | PrivateVenue,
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
    """Trade until a bound is met, `stop` is set or the task is cancelled; then cancel all.

    `rate` is turns a second, or 0 for full speed. `duration` is in seconds.
    """
    target = target_of(target)
    outlooks = {each.symbol: Outlook(each) for each in await choose_instruments(target, symbols)}
    tally, stop = Tally(), stop or asyncio.Event()
    logins = [target.login(name, password) for name in choose_sessions(target, sessions)]
    traders = [SimulatedTrader(login, outlooks, tally) for login in logins]
    traders[0].follows_phases = True
    crowd = _Crowd(traders, Random(seed), inf if orders is None else orders)
    clock = asyncio.get_running_loop().time
    try:
        for trader in traders:
            await trader.connection.log_on(reset=True)
        await _look_up(target, list(outlooks.values()))
        end = inf if duration is None else clock() + duration
        while crowd.orders_left > 0 and clock() < end and not stop.is_set():
            pause = 1 / rate if rate else 0
            if not await crowd.turn(list(outlooks.values())):
                pause = max(pause, _IDLE_SECONDS)
            with suppress(TimeoutError):
                await asyncio.wait_for(stop.wait(), min(pause, end - clock()))
    finally:
        for trader in traders:
            if trader.connection.logged_on:
                await trader.connection.sync()
                for cl_ord_id in list(trader.working):
                    trader.cancel(cl_ord_id)
                await trader.connection.sync()
                await trader.connection.log_out()
    return tally


async def _look_up(target: Target, outlooks: list[Outlook]) -> None:
    """Prices may have moved since the venue file was written. If no operator is free, use it."""
    answers = await ask_operator(target, [f'status "{each.symbol}"' for each in outlooks])
    for each, answer in zip(outlooks, answers, strict=False):
        each.read_status(answer)


class _Crowd:
    """The sessions are makers and takers in turn. A single session is both."""

    def __init__(self, traders: list[SimulatedTrader], random: Random, orders: float) -> None:
        self.orders_left = orders
        self._traders = traders
        self._makers, self._takers = traders[::2], traders[1::2] or traders
        self._random = random
        self._phases: dict[str, Phase] = {}  # as each instrument was last quoted

    async def turn(self, outlooks: list[Outlook]) -> bool:
        """False if nothing can be traded."""
        for each in outlooks:
            if self._phases.get(each.symbol) is not each.phase:
                self._phases[each.symbol] = each.phase
                await self._quote(each)
        if not (trading := [each for each in outlooks if each.phase not in _STOPPED]):
            await self._await_replies()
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
            for trader in self._traders:
                for cl_ord_id, order in trader.orders_in(outlook.symbol).items():
                    if trader not in self._makers or order.price not in ladders[order.side]:
                        trader.cancel(cl_ord_id)
            await self._await_replies()
        for trader in self._makers:
            quoted = {(each.side, each.price) for each in trader.orders_in(outlook.symbol).values()}
            for side, prices in ladders.items():
                for level, price in enumerate(prices, 1):
                    if (side, price) not in quoted:
                        quantity = _LOT * self._random.randint(5, 20 + 10 * level)
                        self._enter(trader, Working(outlook.symbol, side, price, quantity))
            await trader.connection.sync()

    async def _take(self, outlook: Outlook) -> None:
        random = self._random
        trader, (side, sign) = random.choice(self._takers), random.choice(((BUY, 1), (SELL, -1)))
        price, quantity = outlook.reach(sign, random.randint(1, 2)), _LOT * random.randint(1, 20)
        immediate = outlook.phase is Phase.CONTINUOUS
        most = _AUCTION_ORDERS + 2 * _LEVELS * (trader in self._makers)
        if immediate or len(trader.orders_in(outlook.symbol)) < most:
            self._enter(trader, Working(outlook.symbol, side, price, quantity), immediate)
            await trader.connection.sync()
            await self._await_replies()

    def _enter(self, trader: SimulatedTrader, order: Working, immediate: bool = False) -> None:
        if self.orders_left > 0:
            self.orders_left -= 1
            trader.enter(order, immediate=immediate)

    async def _await_replies(self) -> None:
        await asyncio.gather(*(trader.connection.sync() for trader in self._traders))


def _has_credit(member: Member) -> bool:
    return member.limit_from_clearing or member.credit_limit != 0
