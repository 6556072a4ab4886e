"""From margin and cover to calls and credit limits (C28-C31, C33)."""

from datetime import date

from exchange.clearing.books import Books
from exchange.clearing.models import model_of
from exchange.clearing.risk.margin import marked
from exchange.clearing.risk.state import Call
from exchange.units import WHOLE, Cents, Time, show_money


def cover(books: Books, account: str) -> Cents:
    return model_of(books).cover(books, account)


def account_limit(books: Books, account: str) -> Cents:
    """C30: all that is available. Today's trades use it up through intraday risk instead."""
    return max(cover(books, account) - books.risk.opening.get(account, 0), 0)


def shortfall(books: Books, account: str) -> Cents:
    margin = books.risk.margins.get(account)
    return max(margin.total - cover(books, account), 0) if margin else 0


def run_risk(books: Books, *, with_today: bool, due: Time | None = None) -> None:
    """Work out each account's margin, and call for what its cover lacks."""
    risk, model, today = books.risk, model_of(books), books.timeline.today
    before = date.max if with_today else today
    risk.margins = {
        name: model.margin(marked(books, name, before)) for name in books.structure.accounts
    }
    if not with_today:
        risk.opening = {name: margin.total for name, margin in risk.margins.items()}
    for name, account in books.structure.accounts.items():
        if model.makes_calls and name not in risk.calls and (short := shortfall(books, name)):
            risk.calls[name] = Call(due, today)
            books.tell(account.member, f"margin call: account {name} needs {show_money(short)}")
    refresh(books)


def refresh(books: Books) -> None:
    """Call after anything that changes cover. It drops met calls, and sends the new limits."""
    risk = books.risk
    for name in list(risk.calls):
        if name not in books.structure.accounts or not shortfall(books, name):
            del risk.calls[name]
    risk.limits = {}
    for account, lines in lines_by_account(books).items():
        risk.limits |= _share_out(books, account_limit(books, account), lines)
    books.changed()


def lines_by_account(books: Books) -> dict[str, list[str]]:
    """The credit lines whose limits come from clearing. A member's fixed limit is not one."""
    found: dict[str, list[str]] = {}
    for line, pair in books.structure.lines.items():
        if line != pair.trading_member or books.setup.members[line].limit_from_clearing:
            found.setdefault(books.structure.account_of(pair.sub_account).name, []).append(line)
    return found


def _share_out(books: Books, limit: Cents, lines: list[str]) -> dict[str, Cents]:
    """C31. Allocations shrink together if the limit has fallen; other lines split the rest."""
    asked = {
        line: limit * (allocation.part or 0) // WHOLE
        if allocation.amount is None
        else allocation.amount
        for line in lines
        if (allocation := books.risk.allocations.get(line))
    }
    total = sum(asked.values())
    given = {
        line: amount * limit // total if total > limit else amount for line, amount in asked.items()
    }
    others = [line for line in lines if line not in asked]
    return given | {line: max(limit - total, 0) // len(others) for line in others}
