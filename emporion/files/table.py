"""The one reader of the tables that users write. Its errors say file:line:column."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Final, NamedTuple, TypeAlias, TypeVar

from emporion.errors import BadInput
from emporion.files import cells
from emporion.files.cells import Mark
from emporion.files.formulas import unguarded
from emporion.files.text import read_data
from exchange.base.notation import Ambiguous, DateOrder
from exchange.base.settings import suggestion

T = TypeVar("T")
Columns: TypeAlias = Mapping[str, Sequence[str]]  # each name, and its other headings
_Line: TypeAlias = tuple[int, list[str]]

_SEPARATORS: Final = ",;\t|"
_DECLARED: Final = re.compile(r'\s*"?sep=(.)"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)
_TITLE_ROWS: Final = 10
_MOMENT: Final = re.compile(r"(?:(.+?)[-T\s]\s*)??(\d\d?:.*?)Z?")


class Habits(NamedTuple):
    """What a file cannot say about itself: --encoding, --decimal and --dates."""

    encoding: str | None = None
    decimal: Mark | None = None
    dates: DateOrder | None = None
    option: str = "--{} {}"  # how the user would state one


UNSTATED: Final = Habits()


@dataclass(frozen=True)
class Table:
    path: Path
    habits: Habits
    separator: str
    places: dict[str, int]  # of the columns that it has
    ignored: list[str]  # the headings that mean nothing to us
    lines: list[_Line]

    def __iter__(self) -> Iterator["Row"]:
        return (Row(self, *line) for line in self.lines)

    @cached_property
    def mark(self) -> Mark | None:
        places = self.places.values()
        texts = (row[at] for _, row in self.lines for at in places if at < len(row))
        return cells.evident_mark(text.rstrip("% \xa0") for text in texts)


class Row(NamedTuple):
    """An empty cell is an error to every reader but `get`."""

    table: Table
    line: int
    values: list[str]

    def get(self, column: str) -> str:
        at = self.table.places.get(column, len(self.values))
        return self.values[at] if at < len(self.values) else ""

    def fault(self, column: str, cause: object) -> BadInput:
        at = self.table.places.get(column)
        place = f"{self.table.path}:{self.line}" + ("" if at is None else f":{at + 1}")
        return BadInput(f"{place}: {column}: {cause}")

    def read(self, column: str, reader: Callable[[str], T]) -> T:
        if not (text := self.get(column)):
            raise self.fault(column, "a value is needed")
        try:
            return reader(text)
        except Ambiguous as error:
            options = (self.table.habits.option.format(error.habit, c) for c in error.choices)
            raise self.fault(column, f"{error}, or give {' or '.join(options)}") from None
        except ValueError as error:
            raise self.fault(column, error) from None

    def text(self, column: str) -> str:
        if not (text := self.read(column, str)).isprintable():
            raise self.fault(column, f"{text!r} holds a control character")
        return text

    def choice(self, column: str, choices: Mapping[str, T]) -> T:
        """The keys of `choices` are in lower case."""
        if (word := self.text(column).lower()) not in choices:
            hint = suggestion(word, choices) or f"; use {', '.join(choices)}"
            raise self.fault(column, f"{self.get(column)} is not known{hint}")
        return choices[word]

    def whole(self, column: str) -> int:
        table = self.table
        return self.read(column, lambda text: cells.whole(text, table.habits.decimal, table.mark))

    def decimal(self, column: str, unit: str = "") -> Decimal:
        table, mark = self.table, self.table.mark
        if mark is None and table.separator == "," and "," not in self.get(column):
            mark = Mark.POINT  # those who write decimal commas separate with something else
        return self.read(
            column,
            lambda text: cells.number(text.removesuffix(unit).strip(), table.habits.decimal, mark),
        )

    def day(self, column: str) -> date:
        return self.read(column, lambda text: cells.day(text, self.table.habits.dates))

    def time_of_day(self, column: str) -> time:
        return self.read(column, cells.time_of_day)

    def moment(self, column: str, default_day: date) -> datetime:
        """A time, with or without a date before it."""

        def reader(text: str) -> datetime:
            match = _MOMENT.fullmatch(text)
            first, second = match.groups() if match else ("", text)
            day = cells.day(first, self.table.habits.dates) if first else default_day
            return datetime.combine(day, cells.time_of_day(second))

        return self.read(column, reader)


def read_table(
    path: Path,
    columns: Columns,
    required: Collection[str],
    habits: Habits = UNSTATED,
    *,
    strict: bool = False,
) -> Table:
    """A table with a header, which may stand below a title. `strict` refuses other columns."""
    text, separators = _text(path, habits)
    names = {_plain(each): name for name, more in columns.items() for each in (name, *more)}
    candidates = [(sep, *line) for sep in separators for line in _first_lines(text, sep)]
    if not candidates:
        raise BadInput(f"{path}:1: the file holds no table")
    separator, start, header = max(candidates, key=lambda c: sum(_plain(h) in names for h in c[2]))
    places: dict[str, int] = {}
    for at, heading in enumerate(header):
        if (name := names.get(_plain(heading))) and places.setdefault(name, at) != at:
            raise BadInput(f"{path}:{start}:{at + 1}: there are two columns for {name}")
        if strict and heading and not name and _plain(heading):
            hint = suggestion(heading, columns)
            raise BadInput(f"{path}:{start}:{at + 1}: {heading}: unknown column{hint}")
    if missing := [name for name in required if name not in places]:
        cause = f"the header lacks {', '.join(missing)}; the columns are {', '.join(columns)}"
        raise BadInput(f"{path}:{start}: {cause}")
    ignored = [heading for heading in header if heading and _plain(heading) not in names]
    lines = _body(path, text, separator, start + 1, len(header))
    return Table(path, habits, separator, places, ignored, [e for e in lines if e[1] != header])


def read_bare_table(path: Path, columns: Sequence[str], habits: Habits = UNSTATED) -> Table | None:
    """A table of numbers in a fixed order, below any title. None if the file is not one."""
    text, separators = _text(path, habits)
    for separator in separators:
        for start, row in _first_lines(text, separator):
            if sum(bool(cells.readings(each)) for each in row) >= len(columns) - 1:
                margin = next(at for at, each in enumerate(row) if each)
                margin = min(margin, max(len(row) - len(columns), 0))
                places = {name: at for at, name in enumerate(columns, margin)}
                lines = _body(path, text, separator, start, max(len(row), len(columns)))
                return Table(path, habits, separator, places, [], lines)
    return None


def _text(path: Path, habits: Habits) -> tuple[str, str]:
    text = unicodedata.normalize("NFC", read_data(path, habits.encoding, habits.option))
    declared = _DECLARED.match(text)
    return text, declared[1] if declared else _SEPARATORS


def _plain(heading: str) -> str:
    return "".join(filter(str.isalnum, heading.casefold()))


def _first_lines(text: str, separator: str) -> list[_Line]:
    """Each read by itself, so that a stray quote in a title does no harm."""
    lines = enumerate(text[: csv.field_size_limit() - 1].split("\n"), 1)
    filled = [each for each in lines if each[1].strip(_SEPARATORS + " ")][:_TITLE_ROWS]
    rows = (
        (n, csv.reader([line], delimiter=separator, skipinitialspace=True)) for n, line in filled
    )
    return [(n, [cell.strip() for cell in next(row)]) for n, row in rows]


def _body(path: Path, text: str, separator: str, start: int, width: int) -> list[_Line]:
    below = "".join(text.split("\n", start - 1)[start - 1 :])
    reader = csv.reader(io.StringIO(below), delimiter=separator, skipinitialspace=True)
    lines, line = [], start
    try:
        for row in reader:
            values = [unguarded(cell.strip()) for cell in row]
            if any(values[width:]):
                cause = f"there are more than {width} cells; quote a value that holds {separator!r}"
                raise BadInput(f"{path}:{line}:{width + 1}: {cause}")
            if any(values):
                lines.append((line, values))
            line = start + reader.line_num
    except csv.Error as error:
        raise BadInput(f"{path}:{line}: {error}; is a quote left open?") from None
    return lines
