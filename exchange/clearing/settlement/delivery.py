"""One multilateral cycle's movements of securities (C56)."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from typing import Final

from sortedcontainers import SortedList

from exchange.base.units import Cents
from exchange.clearing import ledger
from exchange.clearing.position_state import Position
from exchange.clearing.settlement.state import BatchState, Tally
from exchange.clearing.state import ClearingState
from exchange.model.orders import BUY

_PRIME: Final = 2**61 - 1


@dataclass(slots=True)
class BatchTotals:
    """One participant's totals in one batch. The sums are of what is still open."""

    tally: Tally
    buys: list[Position] = field(default_factory=list)  # the named ones
    named_buys: Cents = 0
    named_sales: Cents = 0  # only the reserved part counts as named
    all_buys: Cents = 0
    all_sales: Cents = 0
    # Behind a ring fence, each client account's part of these totals.
    clients: dict[str, "BatchTotals"] = field(default_factory=dict)

    @property
    def credit(self) -> Cents:
        """What its sales and its payments so far leave for further buys of any account."""
        tally = self.tally
        credit = tally.sold + self.named_sales + tally.paid_in - tally.bought
        return credit - sum(self.fenced_credit.values()) if self.clients else credit

    @property
    def fenced_credit(self) -> dict[str, Cents]:
        """By client account, the credit that only its own buys may use."""
        return {name: max(client.credit, 0) for name, client in self.clients.items()}

    def add(self, position: Position) -> None:
        if position.side is BUY:
            self.all_buys += position.value
            if position.securities_account:
                self.named_buys += position.value
                self.buys.append(position)
        else:
            self.all_sales += position.value
            self.named_sales += position.value_of(position.reserved)
        if client := self.clients.get(position.account):
            client.add(position)


class Capacity:
    """C56: how much each participant can still pay for."""

    def __init__(self, totals: dict[str, BatchTotals], cash: dict[str, Cents]) -> None:
        self.common = {name: each.credit + cash[name] for name, each in totals.items()}
        self._fenced = {name: each.fenced_credit for name, each in totals.items()}

    def of(self, buy: Position) -> Cents:
        return max(self.common[buy.settler] + self._fenced[buy.settler].get(buy.account, 0), 0)

    def spend(self, buy: Position, value: Cents) -> None:
        if buy.account in (fenced := self._fenced[buy.settler]):
            own = min(fenced[buy.account], value)
            fenced[buy.account] -= own
            value -= own
        self.common[buy.settler] -= value


def totals_by_participant(
    batch: BatchState, positions: Iterable[Position]
) -> dict[str, BatchTotals]:
    """Does not change the batch, so a query may call it. See `open_tallies`."""

    def opened(participant: str, tally: Tally) -> BatchTotals:
        unpaid = batch.fenced.get(participant, {})
        return BatchTotals(tally, clients={n: BatchTotals(Tally(net)) for n, net in unpaid.items()})

    found = {
        participant: opened(participant, tally) for participant, tally in batch.tallies.items()
    }
    for position in positions:
        if position.block_trade:
            continue
        if (totals := found.get(position.settler)) is None:
            totals = found[position.settler] = opened(position.settler, Tally())
        totals.add(position)
    return found


def open_tallies(batch: BatchState, positions: Iterable[Position]) -> None:
    for position in positions:
        if not position.block_trade and position.settler not in batch.tallies:
            batch.tallies[position.settler] = Tally()


def _holder(position: Position) -> tuple[str, str, str]:
    return position.settler, position.investor or position.trading_member, position.symbol


class Cycle:
    def __init__(
        self,
        clearing: ClearingState,
        batch: BatchState,
        positions: list[Position],
        *,
        with_cash: bool,
    ) -> None:
        self._clearing = clearing
        open_tallies(batch, positions)
        self._totals = totals_by_participant(batch, positions)
        self._cash = {
            participant: min(clearing.cash_of(participant), each.named_buys) if with_cash else 0
            for participant, each in self._totals.items()
        }
        self._capacity = Capacity(self._totals, self._cash)
        self._with_cash = with_cash
        self._sales = [each for each in positions if each.reserved]
        self._salt = clearing.timeline.draw(_PRIME - 1) + 1

    def run(self) -> None:
        self._within_investors()
        self._across_participants()

    def _at_random(self, number: int) -> int:
        return pow(number + self._salt, 3, _PRIME) * self._salt % _PRIME

    def _within_investors(self) -> None:
        """Phase A: a buy that the same investor's sale at the same participant can meet."""
        own: dict[tuple[str, str, str], list[Position]] = defaultdict(list)
        for sale in self._sales:
            own[_holder(sale)].append(sale)
        offers = {key: _Offers(sales) for key, sales in own.items()}
        buys = (buy for each in self._totals.values() for buy in each.buys)
        matched = [buy for buy in buys if _holder(buy) in offers]
        for buy in sorted(matched, key=lambda buy: self._at_random(buy.id)):
            self._settle(buy, offers[_holder(buy)])

    def _across_participants(self) -> None:
        """Phase B: participants with the most cash or capacity first, then their largest buys."""
        by_symbol: dict[str, list[Position]] = defaultdict(list)
        for sale in self._sales:
            if sale.reserved:
                by_symbol[sale.symbol].append(sale)
        offers = {symbol: _Offers(sales) for symbol, sales in by_symbol.items()}
        strength = self._cash if self._with_cash else self._capacity.common
        lots = {name: self._at_random(place) for place, name in enumerate(sorted(strength))}
        participants = iter(sorted(strength, key=lambda name: (-strength[name], lots[name])))
        while group := list(islice(participants, self._clearing.rules.operator_group_size)):
            buys = [buy for name in group for buy in self._totals[name].buys if buy.quantity]
            for buy in sorted(buys, key=lambda buy: (-buy.quantity, buy.id)):
                if buy.symbol in offers:
                    self._settle(buy, offers[buy.symbol])

    def _settle(self, buy: Position, offers: "_Offers") -> None:
        """Settle whole units of a buy, while its participant's capacity lasts."""
        clearing, participant = self._clearing, buy.settler
        capacity = self._capacity.of(buy)
        affordable = buy.quantity if buy.value <= capacity else capacity * buy.quantity // buy.value
        if not (quantity := min(affordable, offers.total)):
            return
        left = quantity
        while left:
            sale = offers.take_closest(left)
            left -= self._deliver(sale, buy, min(left, sale.reserved))
            offers.put_back(sale)
        value = buy.value_of(quantity)
        self._capacity.spend(buy, value)
        self._totals[participant].tally.bought += value
        clearing.positions.change(buy, -quantity, -value)

    def _deliver(self, sale: Position, buy: Position, quantity: int) -> int:
        clearing = self._clearing
        source = ledger.reserved(sale.securities_account)
        target = ledger.securities(buy.securities_account)
        clearing.ledger.move(
            source, target, sale.symbol, quantity, f"position {sale.id} to {buy.id}"
        )
        value = sale.value_of(quantity)
        self._totals[sale.settler].tally.sold += value
        sale.reserved -= quantity
        clearing.positions.change(sale, -quantity, -value)
        return quantity


class _Offers:
    """Reserved sales of one security, by size and then age."""

    def __init__(self, sales: list[Position]) -> None:
        self.total = sum(sale.reserved for sale in sales)
        self._by_id = {sale.id: sale for sale in sales}
        self._sizes = SortedList((sale.reserved, sale.id) for sale in sales)

    def take_closest(self, quantity: int) -> Position:
        sizes = self._sizes
        nearest = list(islice(sizes.irange(minimum=(quantity, 0)), 1))
        if not nearest or nearest[0][0] != quantity:
            for below, _ in islice(sizes.irange(maximum=(quantity, 0), reverse=True), 1):
                nearest += islice(sizes.irange(minimum=(below, 0)), 1)
        chosen = min(nearest, key=lambda each: (abs(each[0] - quantity), each[1]))
        sizes.remove(chosen)
        self.total -= chosen[0]
        return self._by_id[chosen[1]]

    def put_back(self, sale: Position) -> None:
        if sale.reserved:
            self._sizes.add((sale.reserved, sale.id))
            self.total += sale.reserved
