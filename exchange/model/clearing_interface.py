"""All that passes between trading and clearing. Neither imports the other."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from exchange.base.units import Cents, Price
from exchange.model.dropcopy import ClosingPrice, GoneEx, TradeRecord


class ClearingInterface(Protocol):
    """The clearing house as the matching engine sees it."""

    def capture(self, trade: TradeRecord) -> None:
        """Take in a trade."""

    def reverse(self, trade: TradeRecord) -> None:
        """Take a captured trade back. Raises Refusal, and changes nothing, if it has settled."""

    def uses_credit(self, trade: TradeRecord) -> bool:
        """D60: whether the house guarantees a captured trade, by the rules it was made under."""

    def mark(self, close: ClosingPrice) -> None:
        """Take in a closing price."""

    def revise_prices(
        self, symbol: str, last: Price | None, closes: Sequence[ClosingPrice]
    ) -> None:
        """D86: after a trade is cancelled or corrected, the prices of the trades that stand.

        `last` is the last trade since the latest close. `closes` are those that have changed.
        """

    def set_suspended(self, symbol: str, suspended: bool) -> None:
        """Take in a suspension or its end, as it happens. Repeating it changes nothing."""

    def go_ex(self, action: GoneEx) -> None:
        """Take in a corporate action, before the first trade without its entitlement."""

    @property
    def limits(self) -> Mapping[str, Cents]:
        """The credit limits that the house grants, by credit line."""

    @property
    def blocked(self) -> Mapping[str, Mapping[str, int]]:
        """C61: the clearing members that are blocked, each with what it has failed to deliver."""

    def net_positions(self, member: str) -> Mapping[str, int]:
        """D103: a trading member's contracts in each series, long less short."""

    def open_interest(self, symbol: str) -> int:
        """The contracts of a series that are open."""
