"""The ways in which a file might divide into rows and cells: by each separator, or by sheet."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Final, TypeAlias

from emporion.errors import BadInput
from emporion.files.formulas import unguarded
from emporion.files.line_count import BLANK, CONTINUED, HEADER, LineCount
from emporion.files.text import is_guessed, is_workbook, read_data

Line: TypeAlias = tuple[int, list[str]]

_SEPARATORS: Final = ",;\t|^"
_DECLARED: Final = re.compile(r'\s*"?sep=(.)"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)
_TITLE_ROWS: Final = 10


@dataclass(frozen=True)
class TextGrid:
    name: str
    text: str
    separator: str
    guessed: bool  # its code page
    title: str = ""

    def place(self, line: int, column: int | None = None) -> str:
        return f"{self.name}:{line}" + ("" if column is None else f":{column + 1}")

    def first_lines(self) -> list[Line]:
        """Each read by itself, so that a stray quote in a title does no harm."""
        lines = enumerate(self.text[: csv.field_size_limit() - 1].split("\n"), 1)
        filled = [each for each in lines if each[1].strip(_SEPARATORS + " ")][:_TITLE_ROWS]
        rows = (
            (n, csv.reader([line], delimiter=self.separator, skipinitialspace=True))
            for n, line in filled
        )
        return [(n, [cell.strip() for cell in next(row)]) for n, row in rows]

    def rows(self, start: int, count: LineCount) -> Iterator[Line]:
        below = "".join(self.text.split("\n", start - 1)[start - 1 :])
        reader = csv.reader(io.StringIO(below), delimiter=self.separator, skipinitialspace=True)
        line = start
        try:
            for row in reader:
                count.read = line
                yield line, [unguarded(cell.strip()) for cell in row]
                for further in range(line + 1, start + reader.line_num):
                    count.skip(further, CONTINUED)
                line = start + reader.line_num
        except csv.Error as error:
            raise BadInput(f"{self.place(line)}: {error}; is a quote left open?") from None
        count.read = line - 1
        if self.guessed:
            count.notes.append("it is not UTF-8, and was read as Greek; if not, give --encoding")


@dataclass(frozen=True)
class SheetGrid:
    name: str
    cells: list[list[str]]
    title: str
    others: list[str]  # the titles of the workbook's other sheets that hold something
    separator: str = ""

    def place(self, line: int, column: int | None = None) -> str:
        from emporion.files.workbook_parts import column_letters

        return f"{self.name}:{'' if column is None else column_letters(column)}{line}"

    def first_lines(self) -> list[Line]:
        return list(islice((e for e in enumerate(self.cells, 1) if any(e[1])), _TITLE_ROWS))

    def rows(self, start: int, count: LineCount) -> Iterator[Line]:
        count.read = len(self.cells)
        if self.others:
            count.notes.append(f"these sheets were not read: {', '.join(self.others)}")
        return enumerate(self.cells[start - 1 :], start)


Grid: TypeAlias = TextGrid | SheetGrid


def read_grids(path: Path, encoding: str | None, option: str) -> list[Grid]:
    if is_workbook(path):
        from emporion.files.workbook import read_sheets  # calamine is slow to import

        sheets = read_sheets(path)
        return [
            SheetGrid(e.place, e.rows, e.title, [other.title for other in sheets if other is not e])
            for e in sheets
            if e.offered
        ]
    text = unicodedata.normalize("NFC", read_data(path, encoding, option))
    declared = _DECLARED.match(text)
    guessed = not text.isascii() and is_guessed(path, encoding)
    separators = declared[1] if declared else _SEPARATORS
    return [TextGrid(str(path), text, each, guessed) for each in separators]


def body(grid: Grid, start: int, width: int, header: Line | None) -> tuple[list[Line], LineCount]:
    """The rows that hold something, from the line `start` on."""
    count, lines = LineCount(grid.name, start - 1), []
    filled = {line for line, _ in grid.first_lines()}
    for line in range(1, start):
        is_header = header is not None and line == header[0]
        count.skip(line, HEADER if is_header else "above the table" if line in filled else BLANK)
    for line, values in grid.rows(start, count):
        if any(values[width:]):
            advice = f"; quote a value that holds {grid.separator!r}" * bool(grid.separator)
            raise BadInput(f"{grid.place(line, width)}: there are more than {width} cells{advice}")
        if header and values == header[1]:
            count.skip(line, HEADER)
        elif any(values):
            lines.append((line, values))
        else:
            count.skip(line, BLANK)
    return lines, count
