"""The simulation's view of one instrument: its phase, its fair price and the prices to quote."""

import re
from random import Random
from typing import Final

from exchange.base.units import WHOLE, Price, Rate, parse_price
from exchange.model.events import Phase
from exchange.refdata.instruments import Instrument
from exchange.trading.book.bands import Band, around, overlap

_STEPS_IN_PRICE: Final = 2000  # so quotes stand five basis points apart, or one tick
_STATUS: Final = re.compile(r".* is (\S+), reference (-?[\d.]+), last (-?[\d.]+|none),.*")
_STATIC: Final = re.compile(r"static band (-?[\d.]+)-(-?[\d.]+)")


class Outlook:
    def __init__(self, instrument: Instrument) -> None:
        self.symbol = instrument.symbol
        self.market = instrument.market
        self.rules = instrument.rules
        self.phase = Phase.CONTINUOUS  # until the venue says otherwise
        self.start_from(instrument.reference_price)

    def start_from(self, reference: Price) -> None:
        # The tick of the highest price in reach is also on the grid below it.
        by_reference = self.rules.tick_by_reference
        tick = self.tick = self.rules.tick.at(reference if by_reference else 2 * reference)
        self.reference = self.auction_price = self.last = reference
        self.fair = reference // tick * tick
        self._step = max(reference // _STEPS_IN_PRICE // tick, 1) * tick

    def read_status(self, answer: str) -> None:
        """The answer to the operator's `status SYMBOL`."""
        if found := _STATUS.match(answer):
            self.phase = Phase(found[1])
            self.start_from(parse_price(found[2]))
            if found[3] != "none":
                self.last = parse_price(found[3])
                self.fair = self.last // self.tick * self.tick
            if static := _STATIC.search(answer):
                self.auction_price = (parse_price(static[1]) + parse_price(static[2])) // 2

    def traded(self, price: Price) -> None:
        self.last = price
        if self.phase is not Phase.CONTINUOUS:
            self.auction_price = price

    def moved(self, phase: Phase) -> None:
        self.phase = phase
        if phase is Phase.CLOSED:
            self.start_from(self.last)

    def wander(self, random: Random) -> None:
        """Stays well inside the bands, so that the quotes around it can trade."""
        low, high = self._inside(WHOLE // 2)
        moved = self.fair + random.choice((-1, 0, 0, 0, 0, 1)) * self._step
        if low <= high:
            self.fair = min(max(moved, low), high)

    def ladder(self, sign: int, levels: int) -> list[Price]:
        """Best first: bids for a sign of -1, and offers for 1."""
        low, high = around(self.reference, self.rules.daily_limit)
        prices = (self.fair + sign * level * self._step for level in range(1, levels + 1))
        return [price for price in prices if max(low, 1) <= price <= high]

    def reach(self, sign: int, levels: int) -> Price:
        """A price that takes that many levels, but starts no volatility auction."""
        low, high = self._inside(WHOLE)
        return min(max(self.fair + sign * levels * self._step, low), high)

    def _inside(self, share: Rate) -> Band:
        rules = self.rules
        band = Band(self.tick, 10**29)
        for centre, width in (
            (self.reference, rules.daily_limit),
            (self.auction_price, rules.vi_static),
            (self.last, rules.vi_dynamic),
        ):
            band = overlap(band, around(centre, width and width * share // WHOLE))
        return Band(band.low + -band.low % self.tick, band.high - band.high % self.tick)
