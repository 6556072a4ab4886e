"""Orders that arrive together are decided and reported in runs. No member can tell."""

from datetime import UTC, datetime
from random import Random

import pytest

from emporion.store.verify import verify
from tests.support.cli import serving, write_venue
from tests.support.raw import order, shown
from tests.support.sizes import slow

# Encoding the report of an order for 13 fails. No build compiles this class.
FAULTY_REPORT = """
from exchange.model.orders import Order
Order.average_price = property(lambda order: order.value // (order.filled * (order.filled != 13)))
"""


def mixed_requests(seed, count):
    """Mostly new orders, under ids in no order. Some are refused at each step of the way."""
    random, names = Random(seed), ["none"]
    for _ in range(count):
        name, old = f"{random.getrandbits(32):x}", random.choice(names)
        price = random.choice(["9.98", "9.99", "10.00", "10.01", "10.02"])
        terms = random.choice((1, 2)), random.randint(1, 30), price
        odd = [
            ("D", order(old, *terms), ""),
            ("D", order(names[-1], *terms), ""),
            ("D", order(names[-1], *terms), "97=Y"),
            ("D", order(name, price="99.00"), ""),
            ("D", order(name, quantity="1.5"), ""),
            ("D", order(name * 300), ""),
            ("D", order(name) + "|59=3", ""),
            ("D", order(name) + "|111=5", "50=DESK"),
            ("F", f"11={name}|41={old}", ""),
            ("G", f"41={old}|{order(name, *terms)}", ""),
            ("H", f"11={old}|55=AAA|54=1", ""),
        ]
        yield random.choice(odd) if random.random() < 0.2 else ("D", order(name, *terms), "")
        names.append(name)


def without_stamps(messages):
    """Sequence numbers count the barriers too, and an ExecID holds its batch's number."""
    return [{t: v for t, v in m.items() if t not in (9, 10, 17, 34, 45, 52)} for m in messages]


@pytest.mark.parametrize(("seed", "count"), [(1, 400), slow(2, 900), slow(3, 900)])
def test_requests_sent_together_get_the_answers_that_they_get_one_by_one(
    start_venue, log_on, seed, count
):
    requests, heard = list(mixed_requests(seed, count)), []
    for together in (1, 300):
        venue = start_venue()
        trader, copy, house = (log_on(venue, name) for name in ("M1", "M1COPY", "HOUSE"))
        answers = []
        for start in range(0, len(requests), together):
            part = requests[start : start + together]
            frames = [trader.frame(kind, body, route=route) for kind, body, route in part]
            trader.socket.sendall(b"".join(frames))
            answers += trader.drain()
        heard.append([without_stamps(each) for each in (answers, copy.drain(), house.drain())])

    assert heard[0] == heard[1]
    codes = {each[58].partition(":")[0] for each in heard[0][0] if 58 in each}
    assert codes >= {"DUPLICATE_ID", "PRICE_BAND", "QUANTITY", "INVALID", "TOO_LATE"}
    assert len(heard[0][2]) > 100


def test_ids_in_no_order_are_known_again_in_a_run_after_a_restart(venue, log_on):
    random = Random(1)
    old, new = ([f"{random.getrandbits(64):x}" for _ in range(200)] for _ in range(2))
    mixed = random.sample(old + new, 400)

    for names in (old, mixed):
        client = log_on(venue, "M1")
        client.drain()
        client.socket.sendall(b"".join(client.frame("D", order(n, quantity=1)) for n in names))
        refused = {each[11] for each in client.drain() if each[150] == "8"}
        venue.stop()
        venue.start()

    assert refused == set(old)


def test_a_fault_in_one_report_is_told_to_its_sender_and_spares_the_rest(tmp_path, log_on):
    write_venue(tmp_path)
    with serving(tmp_path, FAULTY_REPORT) as venue:
        m1, m2 = log_on(venue, "M1"), log_on(venue, "M2")
        m1.ask("D", order("bid", quantity=100))

        m2.socket.sendall(b"".join(m2.frame("D", order(f"s{n}", 2, n)) for n in (5, 13, 7)))

        assert shown(m2.drain(), 35, 11, 379, 150) == [
            *("35=8 11=s5 150=0", "35=8 11=s5 150=F"),
            *("35=8 11=s13 150=0", "35=j 379=s13"),
            *("35=8 11=s7 150=0", "35=8 11=s7 150=F"),
        ]
        m2.ask("D", order("s13"))
        assert verify(tmp_path / "data").orders == 4  # its id was used all the same
    assert "ZeroDivisionError" in (tmp_path / "log").read_text()


def test_a_refusal_on_a_wall_clock_has_the_time_of_its_turn(start_venue, log_on):
    client = log_on(start_venue('venue.clock = "wall"'), "M1")
    before = f"{datetime.now(UTC):%Y%m%d-%H:%M:%S.%f}"[:-3]

    answers = client.ask("D", order("a", quantity="1.5")) + client.ask("H", "11=b|55=AAA|54=1")

    assert [each[60] >= before for each in answers] == [True, True]


def test_whatever_breaks_a_run_of_orders_is_answered_in_its_place(venue, log_on):
    client = log_on(venue, "M1")
    frames, expected = [], []
    for round_, (kind, body, answer) in enumerate(
        [
            ("F", "11=X|41=0-69", "35=8 11=X"),
            ("1", "112=ping", "35=0"),
            ("D", order("BAD", quantity="ten"), "35=3"),
            ("5", "", "35=5"),
        ]
    ):
        for name in (f"{round_}-{number}" for number in range(70)):
            frames.append(client.frame("D", order(name, quantity=1)))
            expected.append(f"35=8 11={name}")
        frames.append(client.frame(kind, body))
        expected.append(answer)

    client.socket.sendall(b"".join(frames))

    assert shown(iter(client.read, None), 35, 11) == expected
