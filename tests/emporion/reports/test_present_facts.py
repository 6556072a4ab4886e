"""Every record of a trade agrees with the obligations, after a re-dating or a give-up."""

import json

import pytest
from sqlite_utils import Database

from emporion.reports.catalogue import run_report
from emporion.store import schema
from emporion.store.batch import Batch
from emporion.store.sqlite import SqliteJournal
from emporion.store.tables.changes import Changes
from tests.support.clearing import clearing
from tests.support.cli import emporion
from tests.support.deals import accept, propose
from tests.support.market import Market

APRIL = """
[instruments.APR]
market = "EQ"
type = "future"
profile = "base"
delivery = "2027-04"
reference_price = "10.00"
"""
TWO_CLEARERS = """
    members.M3 = { clearer = "M1", credit_limit = "unlimited" }
    members.M4 = { collateral = 500000 }
    sub_accounts.S = { account = "M4", trading_members = ["M3"] }
    sessions.M3 = { member = "M3" }
    sessions.C1 = { role = "clearing", member = "M1" }
    sessions.C4 = { role = "clearing", member = "M4" }
"""


def column(folder, report, *names):
    with run_report(report, folder) as result:
        rows = [dict(zip(result.columns, row, strict=True)) for row in result.rows]
    return [" ".join(str(row[name]) for name in names) for row in rows]


@pytest.mark.rule("C10", "C12", "C58")
@pytest.mark.parametrize("commits", ["each", "first", "last"])
def test_trades_take_each_move_once_however_the_batches_fall(tmp_path, commits):
    market, store, numbers = Market(APRIL), SqliteJournal(tmp_path, sync=False), iter(range(1, 99))

    def commit():
        changes = Changes()
        changes.take(market.log)
        market.log.clear()
        store.commit(Batch(next(numbers)), changes.tables(clearing(market)))

    market.trade(1, "100.00")
    market.trade(1, "10.00", symbol="APR")
    for _ in range(2):
        propose(market, 10000, "100.00")
        accept(market)
    market.ask("settle-block 3")
    if commits != "last":
        commit()
    for line in ("holiday EQ 2027-03-08", "advance 1d", "suspend-clearing 2027-03-09"):
        market.ask(line)
        if commits == "each":
            commit()
    market.trade(1, "100.00")
    commit()
    store.close()

    days = [day[5:] for day in column(tmp_path, "trades", "settlement_date")]
    assert days == ["03-12", "03-10", "03-09", "03-12", "03-12"]
    assert set(column(tmp_path, "obligations", "settlement_date")) == {"2027-03-12"}


def test_an_upgrade_gives_open_trades_the_dates_of_their_positions(tmp_path):
    database = Database(tmp_path / "old.db")
    database.executescript(schema._STEPS[0])
    trade = {"trade_date": "2027-03-04", "settlement_date": "2027-03-09"}
    database["trades"].insert_all([trade | {"symbol": "AAA"}, trade | {"symbol": "BBB"}])
    database["positions"].insert(trade | {"symbol": "AAA", "settlement_date": "2027-03-10"})

    schema.upgrade(database, 1)

    days = [row["settlement_date"] for row in database["trades"].rows]
    database.close()
    assert days == ["2027-03-10", "2027-03-09"]


@pytest.mark.rule("C18", "C78")
async def test_reports_and_replays_follow_a_give_up_and_a_holiday(start_venue):
    venue = start_venue(TWO_CLEARERS)
    operator, giver, taker = (
        await venue.operator(),
        await venue.client("C1"),
        await venue.client("C4"),
    )
    await (await venue.trader("M3")).buy(100, "AAA", "10.00")
    await (await venue.trader("M2")).sell(100, "AAA", "10.00")

    def trades(messages):
        return [(each[571], each[64]) for each in messages if each[35] == "AE"]

    async def replay(client):
        await client.drain()
        client.send("AD", TradeRequestID="R", TradeRequestType=0)
        return trades(await client.drain())

    await operator.command("give-up 1B S wrong clearer")
    await operator.command("take-up 1B")
    assert trades(await taker.drain()) == [("1", "20270309")]
    await operator.command("holiday EQ 2027-03-08")
    assert [each[35] for each in await taker.drain()] == ["B"]

    assert (await replay(giver), await replay(taker)) == ([], [("1", "20270310")])
    held = ["M4 2027-03-10", "M2 2027-03-10"]
    assert column(venue.data, "legs", "member", "settlement_date") == held
    assert set(column(venue.data, "obligations", "member", "settlement_date")) == set(held)
    assert column(venue.data, "legs", "sub_account") == ["S", "M2"]

    await operator.command("cancel-trade 1 a fault")
    cancelled = [[m[571] for m in await each.drain() if m[35] == "AE"] for each in (giver, taker)]
    assert cancelled == [[], ["1-X"]]


@pytest.mark.rule("D86", "C10")
def test_cleared_files_drop_a_cancelled_price_and_skip_targets_holidays(tmp_path):
    head = "8=FIX.4.2|9=0|35=8|49=X|56=B|52=20270325-08:31:00"
    fill = "55=AAA|75=20270325|60=20270325-08:30:00|54=1|150=1"
    bodies = "17=a|20=0|31=10|32=100", "17=b|20=0|31=90|32=1", "17=c|20=1|19=b|31=90|32=1"
    (log := tmp_path / "log").write_text("".join(f"{head}|{fill}|{b}|10=000|\n" for b in bodies))

    def report(name):
        return json.loads(emporion("clear", log, "--report", name, "--format", "json").out)

    assert {row["mark_to_market"] for row in report("margin")} == {"0.00"}
    assert {row["settlement_date"] for row in report("obligations")} == {"2027-04-01"}
