"""Finding a table's header, and which of its columns gives each quantity."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from railcab.reading.errors import InputError
from railcab.reading.hints import show
from railcab.reading.tables.cells import is_blank, is_value
from railcab.reading.tables.columns import Column, Layout, ask_for_column, squash
from railcab.reading.tables.grid import MAX_COLUMNS, Grid, Heading, Row, listed

SAMPLE = 200  # rows that show what a column holds


class Match(NamedTuple):
    column: Column
    at: int  # the index of its cells
    unit: str | None  # as written
    fallback: bool = False
    numbered: bool = False


@dataclass(frozen=True, slots=True)
class Header:
    """The line of a grid that is most like a header. It may lack what is needed."""

    grid: Grid
    heading: Heading
    matches: list[Match]
    missing: list[Column]

    @property
    def complete(self) -> bool:
        return not self.missing and len({match.column for match in self.matches}) > 1

    @property
    def place(self) -> str:
        return f"{self.grid.source}:{self.heading.row.line}"

    @property
    def is_data(self) -> bool:
        """A table whose columns the user numbers needs no header."""
        return all(match.numbered for match in self.matches) and self._has_values(self.heading.row)

    @property
    def above_data(self) -> bool:
        return self._has_values(self.heading.following)

    @property
    def likeness(self) -> tuple[bool, int, bool]:
        names, below = self.heading.row.cells, self.heading.following.cells
        aligned = 1 < len(names) == len(below) and any(re.match(r"[-+]?[0-9]", cell) for cell in below)
        return self.complete, len(self.matches), aligned

    def _has_values(self, row: Row) -> bool:
        return any(is_value(row.cell(m.at), m.column) for m in self.matches if m.column.required)

    def refusal(self, columns: Sequence[Column], layout: Layout) -> InputError:
        wanted = self.missing or [column for column in columns if not column.required]
        names = [show(str(layout.columns.get(column.name, column.name))) for column in wanted]
        found = listed([show(cell) for cell in self.heading.row.cells if cell]) or "none"
        accepted = (f"Names accepted for {c.name}: {', '.join(c.names + c.fallbacks)}." for c in wanted)
        return InputError(
            "\n".join(
                [
                    f"{self.place}: expected a header row with a column "
                    f"{(' and ' if self.missing else ' or ').join(names)}. Columns found: {found}.",
                    *accepted,
                    f"Rename a column, or name yours with {ask_for_column(wanted[0].name)}.",
                ]
            )
        )


def find_header(grid: Grid, columns: Sequence[Column], layout: Layout) -> Header:
    best = Header(grid, Heading(Row(1, []), Row(2, []), ""), [], [c for c in columns if c.required])
    for heading in grid.headings():
        matches = _match(heading.row.cells, columns, layout)
        needed = (c for c in columns if c.required or (c.name in layout.columns and not layout.declines(c)))
        header = Header(
            grid, heading, matches, [c for c in needed if all(m.column is not c for m in matches)]
        )
        settled = header.complete and (header.above_data or header.is_data)
        if matches and all(match.numbered for match in matches) and not settled:
            continue  # any line has a first and a second cell
        # Of two that are complete, the first is the header, and the second may be a row of units.
        compared = 2 if best.complete else 3
        if header.likeness[:compared] > best.likeness[:compared] or not best.heading.row.cells:
            best = header
        if settled:
            break
    return best


def _match(cells: list[str], columns: Sequence[Column], layout: Layout) -> list[Match]:
    named = [
        match
        for column in columns
        if column.name in layout.columns and not layout.declines(column)
        for match in _match_named(cells, column, str(layout.columns[column.name]))
    ]
    taken = {match.at for match in named}
    return named + [
        Match(column, at, found[1], found[0] in column.fallbacks)
        for at, cell in enumerate(cells)
        if at not in taken and re.search(r"[^\W\d]", cell)
        for column in columns
        if column.name not in layout.columns and (found := column.recognise(cell))
    ]


def _match_named(cells: list[str], column: Column, name: str) -> list[Match]:
    if re.fullmatch("[1-9][0-9]{0,5}", name.strip()):
        at = int(name) - 1
        return [Match(column, at, column.unit_in(cell), numbered=True) for cell in cells[at : at + 1]]
    whole = [at for at, cell in enumerate(cells) if cell and squash(cell) == squash(name)]
    stems = [
        at for at, cell in enumerate(cells) if cell and squash(re.split(r"[(\[]", cell)[0]) == squash(name)
    ]
    return [Match(column, at, column.unit_in(cells[at])) for at in whole or stems]


def choose_columns(header: Header, rows: Sequence[Row], layout: Layout) -> dict[Column, Match]:
    """One for each quantity. A header such as `station` or `to` may stand over names, and then gives none."""
    chosen = {}
    for column in dict.fromkeys(match.column for match in header.matches):
        matches = [match for match in header.matches if match.column is column]
        fitting = [match for match in matches if _holds_values(match, rows)]
        doubtful = column.form in ("word", "position") or all(match.fallback for match in matches)
        if doubtful and not (fitting or column.required or column.name in layout.columns):
            continue
        matches = fitting or matches  # if none fits, the cells' reader explains why
        first, *others = [match for match in matches if not match.fallback] or matches
        if others:
            both = " and ".join(show(header.heading.row.cells[match.at]) for match in (first, others[0]))
            raise InputError(
                f"{header.place}: two columns give the {column.name}: {both}. "
                f"Keep one, or choose with {ask_for_column(column.name)}."
            )
        if first.at >= MAX_COLUMNS:
            raise InputError(
                f"{header.place}: the {column.name} is in column {first.at + 1:,}, past the limit of "
                f"{MAX_COLUMNS:,} columns. Move it to the left."
            )
        chosen[column] = first
    return chosen


def _holds_values(match: Match, rows: Sequence[Row]) -> bool:
    cells = [cell for row in rows[:SAMPLE] if not is_blank(cell := row.cell(match.at))]
    values = sum(is_value(cell, match.column) for cell in cells)
    return 2 * values >= len(cells) and (values > 0 or match.column.form == "word")
