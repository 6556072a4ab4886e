"""Runs every measure, or those named, and prints a table. Exits with 1 if a target is missed."""

import argparse
import os
import platform
import re
import sqlite3
import sys
from pathlib import Path
from typing import Final

from emporion.build import COMPILED
from tools.benchmark import (
    clearing,
    console,
    core,
    core_auction,
    core_depth,
    jetstream,
    latency,
    long_day,
    rates,
)
from tools.benchmark.measure import Measure, Row, Scale, note

MEASURES: Final[dict[str, Measure]] = {
    "rate": rates.rate,
    "uncompiled": rates.uncompiled,
    "sessions": rates.sessions,
    "console": console.console,
    "jetstream": jetstream.jetstream,
    "round-trip": latency.round_trip,
    "tail": latency.tail,
    "core": core.core,
    "depth": core_depth.depth,
    "order-memory": core_depth.order_memory,
    "memory": long_day.memory,
    "restart": long_day.restart,
    "auction": core_auction.auction,
    "clearing": clearing.clearing,
}


def table(rows: list[Row]) -> str:
    lines = [
        f"| {row.measure} | {row.target} | {row.result} | {'met' if row.met else '**missed**'} |"
        for row in rows
    ]
    return "\n".join(["| Measure | Target | Result | |", "|---|---|---|---|", *lines])


def hardware() -> str:
    details = Path("/proc/cpuinfo")
    model = details.exists() and re.search(r"model name\s*: (.+)", details.read_text())
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return (
        f"{os.cpu_count()} cores of {model[1] if model else platform.machine()}, "
        f"{memory / 2**30:.0f} GiB, {platform.system()}, Python {platform.python_version()}, "
        f"SQLite {sqlite3.sqlite_version}, {'compiled' if COMPILED else 'not compiled'}."
    )


def main() -> int:
    parser = argparse.ArgumentParser("python -m tools.benchmark", description=__doc__)
    parser.add_argument("measures", nargs="*", metavar="MEASURE", help=", ".join(MEASURES))
    parser.add_argument("--quick", action="store_true", help="small sizes, which prove little")
    options = parser.parse_args()
    if unknown := [name for name in options.measures if name not in MEASURES]:
        parser.error(f"there is no measure {unknown[0]}; choose from {', '.join(MEASURES)}")
    if not COMPILED:
        note("This build is not compiled. `make bench` compiles it, and measures that.")
    rows = []
    for name in options.measures or MEASURES:
        note(f"== {name}")
        rows += MEASURES[name](Scale(options.quick))
    print(f"{table(rows)}\n\n{hardware()}{' A quick run.' * options.quick}")
    return 0 if options.quick or all(row.met for row in rows) else 1


if __name__ == "__main__":
    sys.exit(main())
