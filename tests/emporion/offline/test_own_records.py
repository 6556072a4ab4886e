"""Whatever a venue writes of its trades clears to the venue's own obligations."""

import pytest

from tests.support.cli import emporion


@pytest.mark.parametrize("version", ["4.2", "4.4", "5.0sp2"])
async def test_each_log_and_the_trades_report_agree_with_the_venue(start_venue, tmp_path, version):
    fix = {"M1": version, "M2": version, "HOUSE": version.replace("4.2", "4.4")}
    venue = start_venue("".join(f'sessions.{name}.fix = "{v}"\n' for name, v in fix.items()))
    buyer, seller = await venue.trader("M1"), await venue.trader("M2")
    operator = await venue.operator()
    for quantity in (100, 200, 300):
        for client, side in ((seller, 2), (buyer, 1)):
            order = {"ClOrdID": f"o{quantity}", "Symbol": "AAA", "Side": side, "OrdType": 2}
            terms = {"OrderQty": quantity, "Price": "10.00", "TransactTime": "20270304-08:00:00"}
            client.send("D", *(order | terms).items(), (21, 1))
            await client.receive("new", ClOrdID=f"o{quantity}")
    await operator.command("cancel-trade 1 mistake")
    await operator.command("correct-trade 2 150 10.05")
    await operator.command("correct-trade 2 120 10.05")

    def saved(name, *command):
        (tmp_path / name).write_text(emporion(*command, "--data", venue.data).out)
        return tmp_path / name

    house, m1, m2 = (saved(f"{s}.log", "log", s, "--raw") for s in ("HOUSE", "M1", "M2"))
    table = saved("trades.csv", "report", "trades", "--format", "csv")
    expected = emporion("report", "obligations", "--data", venue.data).out
    assert "-4206.00" in expected  # 120 at 10.05 and 300 at 10.00
    for files in ([house], [m1, m2], [table], [table, m2, house, m1, house]):
        assert emporion("clear", *files)[:2] == (0, expected)
