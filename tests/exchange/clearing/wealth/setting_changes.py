"""Changes by `set` and by a reload. Each is refused, or else leaves all wealth as it was."""

from fractions import Fraction


def _cycle(run):
    """A reload leaves the value of a `set` in force, unless the file has changed that key."""
    run.prices.cycle = run.market.venue.setup.instruments["AAA"].rules.settlement_days


def _credit_rate(run):
    run.credit_rates["AAA"] = Fraction(10, 100)


def _whole_deliveries(run):
    run.partial_delivery = False


def _must_be_refused(run):
    raise AssertionError("the bond's terms have changed under its holders or its open trades")


def _client_is_taken_over(run):
    raise AssertionError("a client's assets have become its member's")


def _actions_withdrawn(run):
    """An action whose record date has passed leaves the list, and is still paid."""
    if action := run.prices.gone_ex("AAA"):
        assert action.record_date < run.prices.today, "an action is withdrawn after its ex-date"
    else:
        run.prices.actions.pop("AAA", None)


def _bond_is_in_use(run):
    """Where delivery is assumed, the depository's balances stand for nothing."""
    now = run.statement
    held = not run.terms.assume_delivery and any(each["BND"] for each in now.held().values())
    return held or any(each.symbol == "BND" for each in now.positions.values())


CREDIT_RATE = "set instrument AAA credit_rate=10%"
CHANGES = {
    "set market EQ settlement_days=1": _cycle,
    "set market EQ settlement_days=3": _cycle,
    "markets.EQ.settlement_days = 2": _cycle,
    CREDIT_RATE: _credit_rate,
    "set instrument BND face_value=100": _must_be_refused,
    "instruments.BND.face_value = 10_000": _must_be_refused,
    "clearing.partial_delivery = false": _whole_deliveries,
    'accounts.XC.beneficiary = "own"': _client_is_taken_over,
    "set instrument AAA actions=[]": _actions_withdrawn,
    "clearing.operator_group_size = 2": None,
}


def change_setting(run, change):
    market, effect = run.market, CHANGES[change]
    if effect is _client_is_taken_over and not run.statement.money("collateral:XC"):
        return
    if effect is _must_be_refused and not _bond_is_in_use(run):
        return  # the model has one size for the bond
    events = market.operate(change) if change.startswith("set ") else market.reload(change)
    accepted = run.do(events, effect and (lambda: effect(run)), by_house=True)
    run.reach("setting changed" if accepted else "setting refused")
