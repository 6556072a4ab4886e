"""The venue of the wealth test: who trades, in which accounts, and what is listed.

A and B are *careful*: the test gives them whatever they must deliver or pay. X and Y have little.
N is a trading member that X clears for, and that A also clears for in the sub-account NA.
Investor I trades through A, and settles at the custodian BANK.
"""

from datetime import date
from typing import NamedTuple

START = date(2027, 3, 11)  # a Thursday
DELIVERY = date(2027, 4, 1)  # of the future. The options expire four trading days before
TARGET_CLOSED = (date(2027, 3, 26), date(2027, 3, 29))  # Easter, when the markets still trade

CAREFUL, CARELESS = ("A", "B"), ("X", "Y")
PARTIES = (*CAREFUL, *CARELESS, "BANK")
ACCOUNTS = {"A": "A", "AC": "A", "B": "B", "X": "X", "XC": "X", "XO": "X", "Y": "Y", "YC": "Y"}
NEW_ACCOUNT = "BC"  # which B may open
MEMBER_OF = ACCOUNTS | {NEW_ACCOUNT: "B"}
CLIENTS = ("AC", "XC", "YC")
PARTY_OF = MEMBER_OF | {"BANK": "BANK", "I": "BANK", "N": "X"}  # by the name in a ledger account


class Route(NamedTuple):
    """How an order reaches clearing."""

    trader: str
    code: str  # the order's Account
    account: str

    def party(self, symbol):
        """A custodian settles only securities."""
        return "BANK" if self.code == "I" and symbol in SECURITIES else MEMBER_OF[self.account]


ROUTES = {
    **{name: Route(member, name * (name != member), name) for name, member in ACCOUNTS.items()},
    "I": Route("A", "I", "A"),
    "N": Route("N", "", "X"),
    "NA": Route("N", "NA", "A"),
}

SHARES, SECURITIES = ("AAA", "BBB"), ("AAA", "BBB", "BND")
STRIKE, OPTIONS, SERIES = 10_000, ("CALL", "PUT"), ("FUT", "CALL", "PUT")
# Prices are in cents. A unit is worth its price times its size.
FIRST_PRICE = {"AAA": 10_000, "BBB": 2_500, "BND": 10_000, "FUT": 10_000, "CALL": 400, "PUT": 400}
SIZE = {"AAA": 1, "BBB": 1, "BND": 10, **dict.fromkeys(SERIES, 30 * 24)}
COUPON = 600
OWN_FUNDS, GUARANTEE, LEVY_UNTIL = 150_000, 8_000, 18_010


class Terms(NamedTuple):
    """What differs from one example to the next."""

    model: str
    cycle: int
    assume_delivery: bool
    coupon_date: date
    matures: bool  # on the coupon date, or else a year later


def venue_file(terms):
    maturity = terms.coupon_date.replace(year=2027 if terms.matures else 2028)
    market = """
        schedule = { open = "10:00", close = "17:00" }
        timezone = "Europe/Athens"
        daily_limit = "none"
        vi_static = "none"
        vi_dynamic = "none"
    """
    series = 'market = "PW", profile = "base", delivery = "2027-04"'
    option = f'{series}, type = "option", strike = "100", reference_price = "4"'
    return f"""
        venue = {{ timezone = "Europe/Athens", clock = "manual" }}
        [markets.EQ]
        rules = "standard"
        settlement_days = {terms.cycle}
        {market}
        [markets.PW]
        rules = "henex"
        deal_uses_credit = false
        dsp_window = "1m"
        dsp_max_spread = "0%"
        {market}
        [instruments]
        AAA = {{ market = "EQ", reference_price = "100.00" }}
        BBB = {{ market = "EQ", reference_price = "25.00", specific_risk = "30%" }}
        FUT = {{ {series}, type = "future", reference_price = "100" }}
        CALL = {{ {option}, right = "call" }}
        PUT = {{ {option}, right = "put" }}
        [instruments.BND]
        market = "EQ"
        type = "bond"
        reference_price = "100"
        face_value = 1000
        coupon = "6%"
        maturity = {maturity}
        [clearing]
        model = "{terms.model}"
        assume_delivery = {str(terms.assume_delivery).lower()}
        [fund]
        initial_share = 10_000
        share_floor = 10_000
        general_share_floor = 10_000
        basic_contribution = 10_000
        basic_guarantee = {GUARANTEE}
        levy_until = {LEVY_UNTIL}
        bank_line = 5_000
        usual_own_funds = {OWN_FUNDS // 4}
        debt_interest = "0%"
        [members]
        A = {{ cash = 90_000_000, collateral = 900_000 }}
        B = {{ cash = 90_000_000, collateral = 900_000 }}
        X = {{ cash = 9_000, collateral = 90_000, holdings = {{ AAA = 105, BND = 7 }} }}
        Y = {{ collateral = 30_000, holdings = {{ BBB = 333 }} }}
        N = {{ clearer = "X" }}
        [accounts]
        AC = {{ member = "A", collateral = 200_000, share = 17_000 }}
        XC = {{ member = "X", collateral = 80_000 }}
        XO = {{ member = "X", collateral = 20_000, beneficiary = "own" }}
        YC = {{ member = "Y", collateral = 60_000 }}
        [sub_accounts]
        NA = {{ account = "A", trading_members = ["N"] }}
        [operators]
        BANK = {{ cash = 90_000_000 }}
        [investors]
        I = {{ operator = "BANK", holdings = {{ AAA = 51 }} }}
    """
