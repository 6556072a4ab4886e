"""The points at which the margin model and the net-value model differ."""

from collections.abc import Callable
from typing import Final, NamedTuple

from exchange.clearing.books import Books
from exchange.clearing.default.waterfall import absorb_losses
from exchange.clearing.fund import guarantee, net_value
from exchange.clearing.risk.collateral import collateral_value
from exchange.clearing.risk.margin import Marked, three_day_risk
from exchange.clearing.risk.state import Margin
from exchange.setup.clearing import Model
from exchange.units import Cents


class RiskModel(NamedTuple):
    margin: Callable[[list[Marked]], Margin]
    cover: Callable[[Books, str], Cents]  # of an account
    makes_calls: bool
    absorb_losses: Callable[[Books, str], None]  # of a member


def _share_and_collateral(books: Books, account: str) -> Cents:
    """C28"""
    return books.share_of(account) + collateral_value(books, account)


_MODELS: Final = {
    Model.MARGIN: RiskModel(three_day_risk, _share_and_collateral, True, absorb_losses),
    Model.NET_VALUE: RiskModel(
        net_value.total_risk, net_value.cover, False, guarantee.absorb_losses
    ),
}


def model_of(books: Books) -> RiskModel:
    return _MODELS[books.rules.model]
