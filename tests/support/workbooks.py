"""Writes .xlsx files for tests."""

from datetime import date, datetime, time

from xlsxwriter import Workbook

_FORMATS = {datetime: "yyyy-mm-dd hh:mm", date: "d mmm yy", time: "hh:mm"}


def workbook(path, **sheets):
    """A cell is a value, a value and its format, or a formula and its saved result."""
    with Workbook(path) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            if title == "Hidden":
                sheet.hide()
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    value, more = cell if isinstance(cell, tuple) else (cell, None)
                    if str(value).startswith("="):
                        sheet.write_formula(row, column, value, None, more)
                    else:
                        shown = more or _FORMATS.get(type(value), "General")
                        sheet.write(row, column, value, book.add_format({"num_format": shown}))
    return path
