from tests.support.cli import emporion


async def test_the_log_follows_an_order_through_its_replaces(venue):
    trader = await venue.trader("M1")
    first = await trader.buy(10, "AAA", "9.90", ClOrdID="A")
    await trader.buy(10, "AAA", "9.80", ClOrdID="OTHER")
    await trader.replace("A", 20, ClOrdID="B")
    await trader.cancel("B", ClOrdID="C")

    def log(*options):
        return emporion("log", "M1", "--data", venue.data, *options).out.splitlines()

    story = log("--order", "C")
    assert [line.split()[1] for line in story] == ["in", "out"] * 3
    assert "NewOrderSingle" in story[0]
    assert "Side=1 (Buy)" in story[0]
    assert log("--order", "A") == log("--order", first["OrderID"]) == story
    assert len(log("--type", "newordersingle,F")) == 3
    assert "|35=D|" in log("--raw", "--type", "D")[0]
    assert "m1-secret" not in "".join(log("--raw"))
    assert log("--since", "2001-01-01") == log()
    assert log("--until", "2001-01-01T10:00") == []
    for bad in (["M9"], ["M1", "--since", "noon"], ["M1", "--type", "Nonsense"]):
        assert emporion("log", *bad, "--data", venue.data).status == 2
