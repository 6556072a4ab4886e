"""What a report is: a query, with the conditions that narrow it to a member or a day."""

from typing import NamedTuple


class Report(NamedTuple):
    about: str
    source: str  # a table, or a query in brackets
    order: str
    columns: str = "*"
    member: str = ""  # a condition on :member, if its rows belong to members
    day: str = ""  # the column of a date or a time, if its rows have one

    def query(self, *, by_member: bool, by_day: bool) -> str:
        conditions = [self.member] * by_member + [f"substr({self.day}, 1, 10) = :day"] * by_day
        where = " AND ".join(f"({each})" for each in conditions) or "TRUE"
        return f"SELECT {self.columns} FROM {self.source} WHERE {where} ORDER BY {self.order}"
