"""A table as rows of text, before any cell has a meaning."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

from railcab.reading.errors import InputError
from railcab.reading.hints import MAX_LISTED

MAX_TITLE_LINES = 100
MAX_ROWS = 1_000_000  # a day at 10 Hz has 864,000
MAX_COLUMNS = 1000  # among which those wanted must be


class Exact(str):
    """A cell that a workbook holds as a number, so that its point is surely a decimal one."""

    __slots__ = ()


class Row(NamedTuple):
    line: int  # from 1
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


class Heading(NamedTuple):
    """One way to read a line as the header."""

    row: Row
    following: Row  # the next that is not empty
    delimiter: str  # of the rows below; empty in a workbook


class Grid(Protocol):
    source: str  # the file, and the sheet if it has any

    def headings(self) -> Iterator[Heading]:
        """From the top, and for each line the likeliest first."""

    def above(self, line: int) -> list[Row]:
        """The rows before `line` that are not empty."""

    def below(self, line: int, delimiter: str, max_rows: int) -> list[Row]:
        """The rows after `line` that are not empty."""


def check_length(source: str, rows: int, max_rows: int) -> None:
    if rows > max_rows:
        raise InputError(
            f"{source}: the table passes the limit of {max_rows:,} rows. Thin it out, or cut it."
        )


def name_lines(lines: Sequence[int]) -> str:
    """Such as 'line 4' or 'lines 4, 9'."""
    return f"line{'s' * (len(lines) > 1)} {listed([str(line) for line in lines])}"


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - MAX_LISTED:,} more" if len(names) > MAX_LISTED else ""
    return ", ".join(names[:MAX_LISTED]) + more
