"""The clearing house's reports (C77-C79)."""

from typing import Final

from emporion.reports.report import Report
from exchange.model.dropcopy import Party, TradeRecord

_OWN: Final = "member = :member"
_BY_HOLDER: Final = "day, symbol, member, holder"
_HELD: Final = "(SELECT account FROM holders WHERE member = :member)"


def _leg(side: str, party: str) -> str:
    """A trade's record is a JSON array, and so is each party in it."""

    def part(name: str) -> str:
        places = TradeRecord.__struct_fields__.index(party), Party.__struct_fields__.index(name)
        return "json_extract(record, '$[{}][{}]')".format(*places)

    return (
        "SELECT trades.trade_id, trade_date, settlement_date,"
        f" coalesce(moved.member, {part('clearer')}) AS member, coalesce(moved.sub_account,"
        f" nullif({part('sub_account')}, ''), {part('clearer')}) AS sub_account,"
        f" {party} AS trading_member, {part('account')} AS investor,"
        f" {part('cl_ord_id')} AS client_id, symbol, '{side}' AS side, quantity, price, value,"
        " negotiated FROM trades LEFT JOIN given_up AS moved"
        f" ON (moved.trade_id, moved.side) = (trades.trade_id, '{side}')"
    )


# Each gives a member, an account, a date, an asset and an amount. No asset is the venue's currency.
_STATEMENT: Final = {
    "obligation": "member, NULL, settlement_date, asset, amount FROM obligations",
    "undelivered": "member, account, settlement_date, symbol, CAST(quantity AS TEXT) FROM fails"
    " WHERE lacks = 'securities'",
    "unpaid": "member, account, settlement_date, NULL, value FROM fails WHERE lacks = 'cash'",
    "arrear": "member, account, settlement_date, NULL, amount FROM arrears",
    "holding": "member, account, NULL, symbol, CAST(sum(quantity) AS TEXT) FROM holdings"
    " GROUP BY member, account, symbol HAVING sum(quantity)",
    "balance": "member, account, NULL, asset, amount FROM balances JOIN holders USING (account)",
    **{
        column.replace("_", " "): f"member, account, NULL, NULL, {column} FROM margin"
        for column in ("cover", "margin", "credit_limit", "call")
    },
    "fund due": "member, account, due_date, NULL, amount FROM fund_dues",
    "debt": "member, NULL, since, NULL, debt FROM defaults",
}
_LINES: Final = " UNION ALL ".join(
    f"SELECT {place}, '{item}', {rows}" for place, (item, rows) in enumerate(_STATEMENT.items())
)

CLEARING_REPORTS: Final = {
    "legs": Report(
        "Each side of every trade that stands, with nothing netted, under its present member",
        f"({_leg('buy', 'buyer')} UNION ALL {_leg('sell', 'seller')})",
        "trade_id, side",
        member=":member IN (member, trading_member)",
        day="trade_date",
    ),
    "positions": Report(
        "Unsettled purchases and sales, with who settles them",
        "positions",
        "position_id",
        member=":member IN (member, trading_member, operator)",
        day="trade_date",
    ),
    "holdings": Report(
        "Open futures and options, with the part that is flagged as a hedge; short is negative",
        "holdings",
        "member, account, trading_member, investor, symbol",
        member=":member IN (member, trading_member)",
    ),
    "obligations": Report(
        "Everything not yet settled, netted per clearing member; a positive amount is received",
        "obligations",
        "trade_date, settlement_date, member, asset",
        member=_OWN,
        day="trade_date",
    ),
    "margin": Report("Each account's margin, cover and call", "margin", "account", member=_OWN),
    "margin-days": Report(
        "The parts of each account's margin, by trade day",
        "margin_days",
        "account, trade_date",
        member=_OWN,
        day="trade_date",
    ),
    "limits": Report(
        "The credit limits that clearing has sent to the exchange",
        "limits",
        "line",
        member=":member IN (member, trading_member)",
    ),
    "collateral": Report(
        "What is pledged, with its price and its haircut in percent",
        "collateral",
        "account, asset",
        member=_OWN,
    ),
    "fund-shares": Report(
        "Each account's part of the fund; required is for its cash and guarantee together",
        "fund_shares",
        "account",
        member=_OWN,
    ),
    "fund-dues": Report(
        "What members must pay into the fund", "fund_dues", "number", member=_OWN, day="due_date"
    ),
    "fund-size": Report("The fund's latest size, and what set it", "fund_size", "day"),
    "fund-periods": Report("The fund's accounts by half-year and year", "fund_periods", "period"),
    "fails": Report(
        "What is overdue, and what it lacks", "fails", "position_id", member=_OWN, day="trade_date"
    ),
    "arrears": Report(
        "Variation margin, premiums and market claims that are overdue",
        "arrears",
        "trade_date, member, account",
        member=_OWN,
        day="trade_date",
    ),
    "defaults": Report("Members in default, and their debts", "defaults", "member", member=_OWN),
    "instructions": Report(
        "Bilateral instructions that are open or have lately finished",
        "instructions",
        "instruction_id",
        member="operator = :member",
        day="trade_date",
    ),
    "balances": Report(
        "What each ledger account holds", "balances", "account, asset", member=f"account IN {_HELD}"
    ),
    "ledger": Report(
        "Every movement of money or securities",
        "ledger",
        "entry",
        member=f"source IN {_HELD} OR target IN {_HELD}",
        day="time",
    ),
    "declarations": Report(
        "What holders have declared for exercise and delivery",
        "declarations",
        "symbol, holder, member, intent",
        member=_OWN,
    ),
    **{
        name: Report(about, name.replace("-", "_"), _BY_HOLDER, member=_OWN, day="day")
        for name, about in (
            ("exercises", "Options that were exercised, assigned or left to lapse"),
            ("deliveries", "Physical deliveries, as passed on to the day-ahead market"),
            ("daily-positions", "Each holder's net contracts by day, for the regulator"),
        )
    },
    "weekly-positions": Report(
        "The public weekly position report, by category of holder",
        "weekly_positions",
        "day, product, category, purpose",
        day="day",
    ),
    "notices": Report("All that the house has said", "notices", "notice", member=_OWN, day="time"),
    "regulator": Report(
        "The notices that must go to the regulator",
        "(SELECT * FROM notices WHERE regulator)",
        "notice",
        "notice, time, member, text",
        member=_OWN,
        day="time",
    ),
    "statement": Report(
        "How each member stands: obligations, fails, balances, margin and debts",
        f"(WITH lines (place, item, member, account, date, asset, amount) AS ({_LINES})"
        " SELECT * FROM lines)",
        "member, place, account, date, asset",
        "member, item, account, date, asset, amount",
        member=_OWN,
    ),
}
