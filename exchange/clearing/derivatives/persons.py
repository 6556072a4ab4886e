"""The person behind a holding, to whom limits, reports and declarations apply (D7, D72)."""

from exchange.clearing.books import Books
from exchange.clearing.derivatives import holdings
from exchange.clearing.derivatives.state import Holder, Holding
from exchange.setup.accounts import Investor
from exchange.setup.members import Category


def name_of(books: Books, holder: Holder) -> str:
    """A declared investor is one person at every member. Any other code is its member's alone."""
    member, code = holder.trading_member, holder.investor
    if not code or code == member:
        return member
    investor = books.structure.investors.get(code)
    is_client = code not in books.setup.members and code not in books.structure.operators
    if investor and is_client and investor.trades_through(member):
        return code
    return f"{member}/{code}"


def declared(books: Books, name: str) -> Investor | None:
    return books.structure.investors.get(name)


def category_of(books: Books, holder: Holder) -> Category:
    """A code that the venue file does not declare counts as its member does."""
    investor = declared(books, name_of(books, holder)) or declared(books, holder.trading_member)
    return investor.category if investor else Category.OTHER_FINANCIAL


def holdings_by_person(books: Books, symbol: str) -> dict[tuple[str, str], list[Holding]]:
    """By name and clearing member."""
    found: dict[tuple[str, str], list[Holding]] = {}
    for each in holdings.in_series(books, symbol):
        found.setdefault((name_of(books, each.holder), each.holder.member), []).append(each)
    return dict(sorted(found.items()))
