"""Bringing the fund of a snapshot of edition 1 up to date."""

from exchange.clearing.fund.state import FundState
from exchange.clearing.ledger import GUARANTEE, Ledger, fund_share


def count_guarantees(fund: FundState, ledger: Ledger) -> FundState:
    """G1: edition 1 left the guarantee out of a fund share's required and reported size."""
    if not fund.counts_guarantees:
        fund.counts_guarantees = True
        for account in fund.required:
            if lodged := ledger.balance(fund_share(account), GUARANTEE):
                fund.required[account] += lodged
                fund.reported[account] = fund.reported.get(account, 0) + lodged
                fund.periods[max(fund.periods)].contributions += lodged
    return fund
