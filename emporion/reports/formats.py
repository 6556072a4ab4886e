"""Writing a report as a table, CSV or JSON. In each, a member's text stays text."""

import csv
import json
import re
from enum import StrEnum
from typing import Final, TextIO

from emporion.files.formulas import guarded
from emporion.reports.catalogue import Result
from gateway.codec.wire import printable

_NUMBER: Final = re.compile(r"-?[0-9]+(\.[0-9]+)?")


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def write(result: Result, style: Format, out: TextIO) -> None:
    {Format.TABLE: _table, Format.CSV: _csv, Format.JSON: _json}[style](result, out)


def _cell(value: object) -> str:
    return "" if value is None else printable(str(value))


def _table(result: Result, out: TextIO) -> None:
    rows = [[_cell(value) for value in row] for row in result.rows]
    columns = list(zip(result.columns, *rows, strict=True))
    widths = [max(map(len, column)) for column in columns]
    numeric = [all(not c or _NUMBER.fullmatch(c) for c in column[1:]) for column in columns]
    for row in [result.columns, ["-" * width for width in widths], *rows]:
        cells = (
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(row, widths, numeric, strict=True)
        )
        out.write("  ".join(cells).rstrip() + "\n")


def _csv(result: Result, out: TextIO) -> None:
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(result.columns)
    writer.writerows([_never_a_formula(_cell(value)) for value in row] for row in result.rows)


def _never_a_formula(cell: str) -> str:
    return cell if _NUMBER.fullmatch(cell) else guarded(cell)


def _json(result: Result, out: TextIO) -> None:
    """Prices and money stay strings, so that no reader turns them into floats."""
    separator = "\n"
    out.write("[")
    for row in result.rows:
        out.write(separator + json.dumps(dict(zip(result.columns, row, strict=True))))
        separator = ",\n"
    out.write("\n]\n")
