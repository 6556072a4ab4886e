"""Detects the format of an order file, and reads the whole file."""

import re
from pathlib import Path

from emporion.errors import BadInput
from emporion.files.fix_log import is_fix_log
from emporion.files.securities import NAMING_TAGS
from emporion.files.table import UNSTATED, Habits, read_bare_table, read_table
from emporion.flow.replay import lobster, order_list
from emporion.flow.replay.flow import Flow
from emporion.flow.replay.logged import read_logged
from gateway.codec import tags


def read_flow(
    path: Path, symbol: str | None = None, habits: Habits = UNSTATED, *, keep_ids: bool = False
) -> Flow:
    """With `symbol`, every order is for that instrument. Raises BadInput."""
    if is_fix_log(path, habits.encoding):
        flow = read_logged(path, habits.encoding, keep_ids=keep_ids)
    else:
        flow = _read_table(path, symbol, habits)
    if not flow.instructions:
        raise BadInput(f"{path}: it holds no orders")
    if symbol:
        for at, each in enumerate(flow.instructions):
            kept = [pair for pair in each.fields if pair[0] not in NAMING_TAGS]
            flow.instructions[at] = each._replace(fields=[*kept, (tags.SYMBOL, symbol)])
    return flow


def _read_table(path: Path, symbol: str | None, habits: Habits) -> Flow:
    try:
        table = read_table(path, order_list.COLUMNS, order_list.REQUIRED, habits)
    except BadInput:
        # A seventh column names the participant, or is null.
        bare = read_bare_table(path, lobster.COLUMNS, habits, spare=1)
        if bare is None or len([*filter(None, bare.lines[0][1])]) > len(lobster.COLUMNS) + 1:
            raise
        # LOBSTER names a file as in AAPL_2012-06-21_34200000_57600000_message_1.csv.
        named = re.search(r"([A-Za-z.]+)[-_]\d{4}-\d\d-\d\d", path.name)
        if not (symbol := symbol or (named[1].upper() if named else None)):
            raise BadInput(f"{path}: a LOBSTER file names no instrument; give --symbol") from None
        return lobster.read_lobster(bare, symbol)
    if not symbol:
        order_list.check_symbols(table)
    return order_list.read_orders(table)
