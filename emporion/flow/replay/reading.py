"""Detects the format of an order file, and reads the whole file."""

import re
from pathlib import Path

from emporion.errors import BadInput
from emporion.files.fix_log import is_fix_log
from emporion.files.table import UNSTATED, Habits, read_bare_table, read_table
from emporion.flow.replay import lobster, order_list
from emporion.flow.replay.flow import Flow
from emporion.flow.replay.logged import read_logged
from gateway.codec import tags


def read_flow(path: Path, symbol: str | None = None, habits: Habits = UNSTATED) -> Flow:
    """With `symbol`, every order is for that instrument. Raises BadInput."""
    flow = _read(path, symbol, habits)
    if not flow.instructions:
        raise BadInput(f"{path}: it holds no orders")
    if symbol:
        other_names = (tags.SYMBOL, tags.SECURITY_ID, tags.SECURITY_ID_SOURCE)
        for at, each in enumerate(flow.instructions):
            kept = [pair for pair in each.fields if pair[0] not in other_names]
            flow.instructions[at] = each._replace(fields=[*kept, (tags.SYMBOL, symbol)])
    return flow


def _read(path: Path, symbol: str | None, habits: Habits) -> Flow:
    if is_fix_log(path, habits.encoding):
        return read_logged(path, habits.encoding)
    try:
        table = read_table(path, order_list.COLUMNS, order_list.REQUIRED, habits)
    except BadInput:
        bare = read_bare_table(path, lobster.COLUMNS, habits)
        if bare is None or len([*filter(None, bare.lines[0][1])]) > len(lobster.COLUMNS):
            raise
        # LOBSTER names a file as in AAPL_2012-06-21_34200000_57600000_message_1.csv.
        named = re.search(r"([A-Za-z.]+)[-_]\d{4}-\d\d-\d\d", path.name)
        if not (symbol := symbol or (named[1].upper() if named else None)):
            raise BadInput(f"{path}: a LOBSTER file names no instrument; give --symbol") from None
        return lobster.read_lobster(bare, symbol)
    return order_list.read_orders(table)
