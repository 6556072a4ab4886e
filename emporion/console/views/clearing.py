"""The first rows of the clearing house's reports. A download has them all."""

from collections.abc import Mapping
from pathlib import Path
from typing import Final

from emporion.console.views.rows import rows_of
from emporion.reports.catalogue import REPORTS
from emporion.store.records import reading

_MOST: Final = 200
_SHOWN: Final = {
    "obligations": REPORTS["obligations"]._replace(
        order="settlement_date, member, asset, trade_date"
    ),
    **{name: REPORTS[name] for name in ("margin", "fails", "fund-shares", "fund-size")},
}


def clearing(folder: Path, params: Mapping[str, str]) -> dict[str, object]:
    found: dict[str, object] = {}
    with reading(folder) as records:
        for name, report in _SHOWN.items():
            query = report.query(by_member=False, by_day=False)
            rows = rows_of(records, f"{query} LIMIT ?", _MOST + 1)
            found[name] = {"rows": rows[:_MOST], "more": len(rows) > _MOST}
    return found
