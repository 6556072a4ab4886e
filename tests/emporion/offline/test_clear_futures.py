import json

import pytest

from tests.support.cli import emporion

VENUE = """
markets.POWER = { rules = "standard", allow_nonpositive_prices = true }
members = { M1 = {}, M2 = {} }
sessions.M1 = { role = "trader", member = "M1" }
[instruments.MAR]
market = "POWER"
type = "future"
profile = "base"
delivery = "2027-03"
reference_price = "95.00"
"""
TRADES = """trade_id,time,symbol,price,quantity,buyer,seller
1,2027-03-04 10:30,MAR,-1.00,10,M1,M2
2,2027-03-04 10:31,MAR,0.00,4,M2,M1
"""


@pytest.mark.rule("D90")
def test_futures_from_a_file_give_holdings_margin_and_cash(tmp_path):
    (venue := tmp_path / "venue.toml").write_text(VENUE)
    (trades := tmp_path / "trades.csv").write_text(TRADES)

    def column(report, name):
        options = "--venue", venue, "--report", report, "--format", "json"
        status, out, err = emporion("clear", trades, *options)
        assert status == 0, err
        return [row[name] for row in json.loads(out)]

    assert column("obligations", "amount") == ["7430.00", "-7430.00"]
    assert column("obligations", "settlement_date") == ["2027-03-05"] * 2
    assert column("holdings", "quantity") == [6, -6]
    assert column("statement", "item")[:2] == ["obligation", "holding"]
