from random import Random


async def test_an_id_is_refused_exactly_when_it_was_used_across_restarts(venue):
    random, used = Random(1), set()
    for _ in range(3):
        ids = sorted(random.sample(range(1, 150), 40)) + random.sample(range(1, 150), 10)
        trader = await venue.trader("M2")
        for number in ids:
            report = await trader.buy(1, "AAA", "9.90", ClOrdID=str(number))
            assert (report.kind == "refused") == (number in used), number
            used.add(number)
        venue.kill()
        venue.start()
