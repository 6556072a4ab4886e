"""Security lists, status and news."""

import pytest

from exchange.base.refusal import Refusal
from exchange.base.units import parse_price
from exchange.model import events as ev
from exchange.model.activity import Activity
from tests.support.feed import FedMarket

VERSIONS = ["4.2", "4.4", "5.0sp2"]
DEBT = """
markets.DEBT = { rules = "standard" }
instruments.AAA.isin = "US0378331005"
instruments.BBB.tick = { "0" = "0.001", "0.50" = "0.01" }
[instruments.GOV]
market = "DEBT"
type = "bond"
reference_price = "99.00"
coupon = "4%"
maturity = 2030-06-15
face_value = 1000
[instruments.TB]
market = "DEBT"
type = "bill"
reference_price = "99.00"
maturity = 2027-09-15
"""


def symbols(messages):
    return [value for message in messages for tag, value in message.pairs if tag == "55"]


@pytest.mark.parametrize("fix", VERSIONS)
def test_instruments_are_listed_by_symbol_market_or_type(fix):
    market = FedMarket(DEBT, fix=fix)

    def ask(by, fields=""):
        if fix == "4.2":
            return market.send("c", f"320=r 321=3 {fields}")
        return market.send("x", f"320=r 559={by} {fields}")

    assert symbols(ask(4)) == ["GOV", "TB", "AAA", "BBB"]
    assert symbols(ask(3, "336=EQ")) == ["AAA", "BBB"]
    [bond], [share] = ask(1, "167=CORP"), ask(0, "48=US0378331005 22=4")
    assert (bond["55"], bond["231"], bond["15"]) == ("GOV", "10", "EUR")
    assert bond["58"] == "type=bond tick=0.01 maturity=2030-06-15 face_value=1000 coupon=4%"
    assert (share["55"], share["48"], share["167"]) == ("AAA", "US0378331005", "CS")
    assert ask(0, "55=BBB")[0]["58"] == "type=share tick=0.00:0.001,0.50:0.01"
    [nothing] = ask(0, "55=ZZZ")
    assert (nothing.get("323"), nothing.get("560")) in (("6", None), (None, "2"))


def test_a_long_list_comes_in_fragments():
    line = 'instruments.S{} = {{ market = "EQ", reference_price = "1.00" }}'
    market = FedMarket("\n".join(map(line.format, range(248))))

    parts = market.send("x", "320=r 559=4")

    assert [(part["393"], part["146"], part["893"]) for part in parts] == [
        ("250", "100", "N"),
        ("250", "100", "N"),
        ("250", "50", "Y"),
    ]
    assert len(set(symbols(parts))) == 250


@pytest.mark.parametrize("fix", VERSIONS)
def test_an_instruments_status_has_its_limits_and_follows_changes(fix):
    market = FedMarket(fix=fix, schedule="open")

    def news():
        return [(m["324"], m["326"], m["333"], m["332"]) for m in market.take() if m["35"] == "f"]

    [status] = market.send("e", "324=s 55=AAA 263=1")
    assert (status["326"], status["333"], status["332"]) == ("17", "70.00", "130.00")
    market.operate("halt AAA")
    assert news() == [("s", "2", "70.00", "130.00")]
    market.reload('instruments.AAA.daily_limit = "10%"')
    assert news() == [("s", "2", "90.00", "110.00")]
    market.send("e", "324=s 55=AAA 263=2")
    market.operate("resume AAA")
    assert news() == []
    with pytest.raises(Refusal, match="UNKNOWN_SYMBOL"):
        market.send("e", "324=s 55=ZZZ 263=0")


@pytest.mark.rule("T11")
@pytest.mark.parametrize("fix", VERSIONS)
def test_a_share_that_trades_without_its_dividend_is_flagged(fix):
    dividend = 'instruments.AAA.actions = [{ record_date = 2027-03-05, dividend = "1.00" }]'
    market = FedMarket(dividend, fix=fix, schedule="open")

    assert market.send("e", "324=s 55=AAA 263=0")[0]["292"] == "A"
    assert "292" not in market.send("e", "324=s 55=BBB 263=0")[0]


@pytest.mark.rule("D102")
@pytest.mark.parametrize("fix", VERSIONS)
def test_news_reaches_everyone_but_a_breach_only_its_member_and_the_operators(fix):
    market = FedMarket(fix=fix)
    now, day = market.now, market.venue.timeline.today

    market.feed.observe(
        [
            ev.Announced(now, "Trading is extended\nuntil\x0118:00"),
            ev.LimitsMoved(now, "AAA", parse_price("60"), parse_price("130")),
            ev.ConductMeasured(now, day, "M1", "AAA", Activity(1, 1, 1, 1), False),
            ev.ConductMeasured(now, day, "M2", "AAA", Activity(2000, 2000, 1, 1), True),
        ]
    )

    public = ["Trading is extended", "The daily limits of AAA are now 60.00 to 130.00"]
    private = [*public, "M2 exceeded the order-to-trade ratio in AAA on 2027-03-04"]
    heard = [[news["148"] for news in market.take(name)] for name in ("M1", "M2", "OPS")]
    assert heard == [public, private, private]
