"""Pipelined orders a second: Emporion beside the stock acceptor, turn about."""

import argparse
from statistics import median

from gateway.harness.load import run_load
from tools.benchmark.servers import emporion, flow, stock_acceptor

WINDOW = 5000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=50_000)
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    ratios = []
    for _ in range(options.rounds):
        with stock_acceptor() as login:
            stock = run_load([login], flow(), options.orders, WINDOW)
        with emporion() as venue:
            ours = run_load([venue.login("T0")], flow(), options.orders, WINDOW)
        assert not ours.refused, "a refused order is cheaper, and would flatter the result"
        ratios.append(ours.rate / stock.rate)
        print(
            f"stock {stock.rate:,.0f}/s, Emporion {ours.rate:,.0f}/s with {ours.fills // 2:,} "
            f"trades: {ratios[-1]:.2f} times (generator {ours.busy:.0%} busy)"
        )
    print(f"median: {median(ratios):.2f} times the stock acceptor")


main()
