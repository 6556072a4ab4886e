"""How large the fund and each fund share must be (C49-C52)."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from fractions import Fraction
from statistics import mean
from typing import Final

from exchange.base.calendar import add_months
from exchange.base.units import WHOLE, Cents, divide_half_up
from exchange.clearing import ledger
from exchange.clearing.derivatives import holdings
from exchange.clearing.derivatives.initial_margin import loss_on_a_move
from exchange.clearing.derivatives.state import Payment
from exchange.clearing.fund.state import Sample, Size
from exchange.clearing.prices import worth
from exchange.clearing.risk.collateral import collateral_value
from exchange.clearing.risk.margin import cents
from exchange.clearing.segregation import is_client
from exchange.clearing.state import ClearingState
from exchange.refdata.fund import FundRules

_WINDOW: Final = 4
_MARKET_FACTOR: Final = Fraction(4, 3)


def take_sample(clearing: ClearingState) -> None:
    fund, derivatives = clearing.fund, clearing.derivatives
    payments = [p for p in derivatives.payments.values() if p.trade_date == clearing.timeline.today]
    active = {each.holder.account for each in holdings.every(clearing)}
    active.update(each.account for each in payments)
    nets: dict[str, Counter[str]] = {}
    for name, account in clearing.structure.accounts.items():
        for symbol, flow in clearing.day.flows.get(name, {}).items():
            if flow.bought or flow.sold:
                active.add(name)
                if not flow.is_derivative:
                    nets.setdefault(account.member, Counter())[symbol] += flow.bought - flow.sold
    margins = {
        n: clearing.risk.opening.get(n, 0) for n in clearing.structure.accounts if n in active
    }
    today = {member: max((+net).total(), (-net).total()) for member, net in nets.items()}
    for member, owed in _owed(clearing, payments).items():
        today[member] = today.get(member, 0) + owed
    fund.heavier_sides = [*fund.heavier_sides, today][-_WINDOW:]
    sums = sum(map(Counter, fund.heavier_sides), Counter[str]())
    liquidity = max(sums.values(), default=0)
    fund.samples.append(Sample(clearing.timeline.today, margins, liquidity, _stress_loss(clearing)))


def _owed(clearing: ClearingState, payments: Iterable[Payment]) -> Counter[str]:
    """What the house must find for each member that fails. A client's gain does not lower it."""
    owed: Counter[str] = Counter()
    for each in payments:
        if each.member != ledger.HOUSE and (
            each.amount < 0 or not is_client(clearing, each.account)
        ):
            owed[each.member] -= each.amount
    return +owed


def _stress_loss(clearing: ClearingState) -> Cents:
    """C51: every net position moves against the member."""
    losses: Counter[str] = Counter()
    for name, account in clearing.structure.accounts.items():
        net: Counter[str] = Counter()
        for (day, symbol), exposure in clearing.positions.exposures(name).items():
            instrument = clearing.setup.instruments[symbol]
            price = clearing.close_as_traded(instrument, day)
            net[symbol] += worth(instrument, price, exposure.quantity)
        moved = divide_half_up(sum(map(abs, net.values())) * clearing.setup.fund.stress_move, WHOLE)
        moved += _stress_of_derivatives(clearing, name)
        cover = collateral_value(clearing, name)
        # A client's spare collateral cannot pay another account's loss (C37).
        losses[account.member] += (
            max(moved - cover, 0) if is_client(clearing, name) else moved - cover
        )
    return max([0, *losses.values()])


def _stress_of_derivatives(clearing: ClearingState, account: str) -> Cents:
    """The initial margin with `stress_move` as its rate, and the cash that is still unpaid."""
    unpaid, move = clearing.derivatives.unpaid, clearing.setup.fund.stress_move
    owed = -sum(each.amount for each in unpaid if each.account == account)
    return max(loss_on_a_move(clearing, account, move) + owed, 0)


def averages(samples: Sequence[Sample]) -> dict[str, Fraction]:
    """C50: each account's mean margin, over the days on which it took trades or had holdings."""
    seen: dict[str, list[Fraction]] = {}
    for sample in samples:
        for account, margin in sample.margins.items():
            seen.setdefault(account, []).append(Fraction(margin))
    return {account: mean(margins) for account, margins in seen.items()}


def size_of(
    samples: Sequence[Sample], average: Mapping[str, Fraction], rules: FundRules, day: date
) -> Size:
    """C50, C51: the fund's size is the largest of the market, liquidity and stress measures."""
    market = cents(_MARKET_FACTOR * sum(average.values()))
    needs = [Fraction(sample.liquidity) for sample in samples] or [Fraction()]
    usual = mean(needs)
    liquidity = cents(usual + mean(abs(need - usual) for need in needs))
    stress = max((sample.stress for sample in samples), default=0)
    total = max(market, liquidity - rules.fund_credit_line, stress)
    return Size(day, len(samples), market, liquidity, stress, total)


def least_fund_share(clearing: ClearingState, name: str) -> Cents:
    """C49: a fund share's minimum: its first contribution for a year, then a set amount."""
    rules = clearing.setup.fund
    account = clearing.structure.accounts[name]
    today = clearing.timeline.today
    general = account.is_main and clearing.structure.is_general(account.member)
    later = rules.general_share_floor if general else rules.share_floor
    if today >= add_months(joined(clearing, name), 12):
        return later
    ported = clearing.fund.ported.get(name)
    return rules.initial_share if ported is None else max(ported, later)


def joined(clearing: ClearingState, account: str) -> date:
    return clearing.opened.get(ledger.collateral(account), clearing.timeline.today)


def required_fund_shares(
    clearing: ClearingState, names: Sequence[str], size: Size, average: Mapping[str, Fraction]
) -> dict[str, Cents]:
    """C52: each account's part of the fund, by average margin, but at least its minimum.

    The minimums may take the sum above the fund's size. The sum is never below the size.
    """
    weights = average if any(average.values()) else dict.fromkeys(names, Fraction(1))
    whole = sum(weights.values(), Fraction())
    exact = {name: size.total * weights.get(name, 0) / whole for name in names}
    shares = {name: max(least_fund_share(clearing, name), cents(exact[name])) for name in names}
    rounded_down = sorted(names, key=lambda name: (shares[name] - exact[name], name))
    for name in rounded_down[: max(size.total - sum(shares.values()), 0)]:
        shares[name] += 1
    return shares
