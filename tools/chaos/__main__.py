"""`python -m tools.chaos` simulates seed after seed; --kills and --failovers use real servers."""

import argparse
import asyncio
import logging
import sys
from collections import Counter
from functools import partial

import structlog

from emporion.errors import Failure
from tools.chaos.crowd import Outcome
from tools.chaos.kills import kill_rounds
from tools.chaos.simulator import simulate


def _play(options: argparse.Namespace, seed: int) -> Outcome:
    if options.kills:
        return asyncio.run(kill_rounds(options.kills, seed))
    if options.failovers:
        from tools.chaos.failover import failover_rounds  # needs the nats extra

        return asyncio.run(failover_rounds(options.failovers, seed, partial(print, flush=True)))
    return simulate(seed, options.days)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.chaos", description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="the first seed")
    parser.add_argument("--runs", type=int, help="how many seeds: 20, or 1 with real servers")
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument("--days", type=int, default=8, help="the fewest days in a simulated run")
    kind.add_argument("--kills", type=int, help="kill a real server this many times instead")
    kind.add_argument(
        "--failovers", type=int, help="fail a primary or a NATS node this many times instead"
    )
    options = parser.parse_args()
    counts = options.runs, options.days, options.kills, options.failovers
    if any(n is not None and n < 1 for n in counts):
        parser.error("--runs, --days, --kills and --failovers must be at least 1")
    structlog.configure(wrapper_class=structlog.make_filtering_bound_logger(logging.ERROR))
    total: Counter[str] = Counter()
    runs = options.runs or (1 if options.kills or options.failovers else 20)
    for seed in range(options.seed, options.seed + runs):
        try:
            outcome = _play(options, seed)
        except Failure as failure:
            sys.exit(f"seed {seed} failed: {failure}")
        if findings := outcome.findings:
            sys.exit("\n  ".join([f"seed {seed} has {len(findings)} findings:", *findings[:20]]))
        print(f"seed {seed}: nothing lost or doubled ({outcome.fingerprint})", flush=True)
        total += outcome.tally
    for name, count in sorted(total.items()):
        print(f"{count:>10,} {name}")


if __name__ == "__main__":
    main()
