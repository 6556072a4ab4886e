"""Health and metrics, which anyone may read."""

from prometheus_client.parser import text_string_to_metric_families

from tests.support.console_api import WITH_CONSOLE, visiting


async def test_metrics_count_what_happened_and_name_nobody(start_venue):
    venue = start_venue(WITH_CONSOLE)
    buyer, seller = await venue.trader("M1"), await venue.trader("M2")
    await seller.sell(100, "AAA", "10.00")
    await buyer.buy(40, "AAA", "10.00")
    refused = await buyer.buy(40, "ZZZ", "10.00")
    async with visiting(venue.console_url) as web:
        assert await (await web.get("/healthz")).text() == "ok\n"
        text = await (await web.get("/metrics")).text()
    values = {
        (sample.name.removeprefix("emporion_"), *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }
    assert values["orders_total",] == 2
    assert values["trades_total",] == 1
    assert values["open_orders",] == 1
    assert values["sessions_connected",] == 2
    assert values["backlog_bytes",] == 0
    refusals = {key[1]: n for key, n in values.items() if key[0] == "refusals_total" and n}
    assert refusals == {refused[58].partition(":")[0]: 1}
    assert values["latency_seconds_count",] >= 5  # two logons and three orders, one at a time
    assert 0 < values["commit_seconds_sum",] < values["latency_seconds_sum",]
    assert not [name for name in venue.file.sessions if name in text]
