"""The person behind a holding, to whom limits, reports and declarations apply (D7, D72)."""

from exchange.clearing.derivatives import holdings
from exchange.clearing.derivatives.state import Holder, Holding
from exchange.clearing.state import ClearingState
from exchange.refdata.accounts import Investor
from exchange.refdata.members import Category


def name_of(clearing: ClearingState, holder: Holder) -> str:
    """A declared investor is one person at every member; any other code is MEMBER/CODE."""
    member, code = holder.trading_member, holder.investor
    if not code or code == member:
        return member
    investor = clearing.structure.investors.get(code)
    is_client = code not in clearing.setup.members and code not in clearing.structure.participants
    if investor and is_client and investor.trades_through(member):
        return code
    return f"{member}/{code}"


def declared(clearing: ClearingState, name: str) -> Investor | None:
    return clearing.structure.investors.get(name)


def category_of(clearing: ClearingState, holder: Holder) -> Category:
    """An investor code that the venue file does not declare has its member's category."""
    investor = declared(clearing, name_of(clearing, holder)) or declared(
        clearing, holder.trading_member
    )
    return investor.category if investor else Category.OTHER_FINANCIAL


def holdings_by_person(
    clearing: ClearingState, symbol: str
) -> dict[tuple[str, str], list[Holding]]:
    """The holdings of a series, by person and clearing member."""
    found: dict[tuple[str, str], list[Holding]] = {}
    for each in holdings.in_series(clearing, symbol):
        found.setdefault((name_of(clearing, each.holder), each.holder.member), []).append(each)
    return dict(sorted(found.items()))
