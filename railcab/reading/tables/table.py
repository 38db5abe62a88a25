"""From a file to columns in SI, with notes on all that was left out or assumed."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from railcab.reading.errors import InputError
from railcab.reading.foreign import WORKBOOK, identify
from railcab.reading.hints import show, suggest
from railcab.reading.tables.cells import CellReader, decimal_mark, is_bare, is_value
from railcab.reading.tables.columns import (
    AS_FOUND,
    CLOCK,
    HOURS_MINUTES,
    MINUTES_SECONDS,
    PACKED_CLOCK,
    Column,
    Layout,
    ask_for_unit,
    fold,
)
from railcab.reading.tables.delimited import Delimited
from railcab.reading.tables.grid import MAX_ROWS, Row, listed, name_lines
from railcab.reading.tables.header import Header, Match, choose_columns, find_header
from railcab.reading.tables.rows import Sorter, is_comment, quote
from railcab.reading.tables.times import is_moment, read_moments, with_colons
from railcab.reading.text import read_bytes, to_text

TABLES = "A table can be CSV or other delimited text, or an Excel workbook (.xlsx)."


@dataclass(frozen=True, slots=True)
class Table:
    """Its mappings go by each column's own name. Whoever reads on adds to `notes`."""

    source: str
    header_line: int
    lines: list[int]
    values: dict[str, list[float | None]]  # SI, for each column found
    headers: dict[str, str]
    units: dict[str, str | None]  # as the header or the user gives them
    unitless: list[str]  # the columns that have numbers with no unit. Their reader refuses or notes that
    unused: dict[str, list[str]]  # the cells of the other columns, by their header as it is shown
    notes: list[str]

    def place(self, row: int | None = None) -> str:
        return f"{self.source}:{self.header_line if row is None else self.lines[row]}"

    def name_rows(self, rows: Sequence[int]) -> str:
        return name_lines([self.lines[row] for row in rows])

    def numbers(self, name: str) -> list[float]:
        """A column without its blanks."""
        return [value for value in self.values[name] if value is not None]

    def interpolated(self, name: str, along: Sequence[float]) -> list[float]:
        """A column with its blanks filled in. `along` rises."""
        import numpy as np

        values = self.values[name]
        for row in (0, -1):
            if values[row] is None:
                raise InputError(f"{self.place(row)}: {name}: the first and the last row need one.")
        if blanks := [row for row, value in enumerate(values) if value is None]:
            self.notes.append(f"Blank cells of {name} are interpolated: {self.name_rows(blanks)}.")
        known = [at for at, value in zip(along, values, strict=True) if value is not None]
        return list(np.interp(along, known, self.numbers(name)).tolist())


def read_table(
    path: Path, columns: Sequence[Column], layout: Layout = AS_FOUND, max_rows: int = MAX_ROWS
) -> Table:
    """The first of `columns` is the key, such as the time, which every row of data has."""
    layout.check(columns, str(path))
    notes: list[str] = []
    header = _open(path, columns, layout, notes)
    grid, ((line, names), _, delimiter) = header.grid, header.heading
    if header.is_data:
        names = [""] * len(names)
    if title := grid.above(line):
        notes.append(f"Left out as a title: {listed([quote(row) for row in title])}.")
    rows = grid.below(line - header.is_data, delimiter, max_rows)
    found = choose_columns(header, rows, layout)
    used = {column: found[column].at for column in columns if column in found}
    units = _units(header, found, rows, layout, notes)
    sorter = Sorter(grid.source, names, used)
    rows = sorter.without_text(rows)
    if not rows:
        raise InputError(f"{header.place}: there are no rows under this header.")
    _check_widths(header, rows, notes)
    decimal = decimal_mark((row.cell(at) for row in rows for at in used.values()), delimiter)
    readers = {column: CellReader(column, units[column], decimal, delimiter == ";") for column in used}
    rows = sorter.without_totals(sorter.without_repeats(rows), readers)
    notes += sorter.notes
    unused = _unused(names, rows, set(used.values()))
    if columns[0].form == "time":
        _join_dates(rows, used[columns[0]], unused)
    if unused:
        notes.append(f"Columns that are not used: {', '.join(unused)}.")
    table = Table(grid.source, line, [row.line for row in rows], {}, {}, {}, [], unused, notes)
    for column, at in used.items():
        texts = [row.cell(at) for row in rows]
        table.headers[column.name], table.units[column.name] = names[at], units[column]
        table.values[column.name] = _values(table, texts, readers[column])
        if units[column] is None and column.range.unit and any(map(is_bare, texts)):
            table.unitless.append(column.name)
            _check_mentions(table, column, [*title, *sorter.comments])
    return table


def _open(path: Path, columns: Sequence[Column], layout: Layout, notes: list[str]) -> Header:
    data = read_bytes(path)
    if identify(data) == WORKBOOK:
        header = _choose_sheet(path, data, columns, layout, notes)
    else:
        header = find_header(Delimited(str(path), to_text(data, path, TABLES)), columns, layout)
        if layout.sheet is not None:
            raise InputError(f"{path}: this is not a workbook, so it has no sheets. Leave the sheet out.")
    if not header.complete:
        raise header.refusal(columns, layout)
    return header


def _choose_sheet(
    path: Path, data: bytes, columns: Sequence[Column], layout: Layout, notes: list[str]
) -> Header:
    from railcab.reading.tables.workbook import Workbook  # openpyxl is slow to load

    sheets = Workbook(str(path), data).sheets
    if not sheets:
        raise InputError(f"{path}: this workbook has no sheet of cells.")
    if layout.sheet is not None:
        known = {str(n): sheet for n, sheet in enumerate(sheets, 1)} | {fold(s.name): s for s in sheets}
        if (named := known.get(fold(str(layout.sheet)))) is None:
            advice = suggest("", [sheet.name for sheet in sheets])
            raise InputError(f"{path}: there is no sheet {show(layout.sheet)}. {advice}")
        return find_header(named, columns, layout)
    headers = {sheet: find_header(sheet, columns, layout) for sheet in sheets}
    fitting = [sheet for sheet in sheets if headers[sheet].complete]
    fitting = [sheet for sheet in fitting if not sheet.hidden] or fitting
    if len(fitting) > 1 or (not fitting and len(sheets) > 1):
        names = listed([show(sheet.name) for sheet in fitting or sheets])
        nearest = max(headers.values(), key=lambda header: header.likeness)
        raise InputError(
            f"{path}: {'several' if fitting else 'none of the'} sheets have the columns needed: {names}. "
            "Choose one with 'sheet: NAME' in a scenario, or --sheet NAME for a plan's track."
            + ("" if fitting else f"\n{nearest.refusal(columns, layout)}")
        )
    (chosen,) = fitting or sheets
    if others := [show(sheet.name) for sheet in sheets if sheet is not chosen]:
        notes.append(f"The sheet {show(chosen.name)} is read. Sheets that are not used: {listed(others)}.")
    return headers[chosen]


def _units(
    header: Header, found: Mapping[Column, Match], rows: list[Row], layout: Layout, notes: list[str]
) -> dict[Column, str | None]:
    """From the user, the header, or a row of units under it, which is taken out of `rows`."""
    under = next((row for row in rows if not is_comment(row)), Row(0, []))
    given = {c: under.cell(m.at).strip("()[] ") for c, m in found.items() if c.form != "word"}
    known = {column for column, text in given.items() if column.unit(text) is not None}
    is_units = any(given[column] != "1" for column in known) and not any(
        is_value(text, column) for column, text in given.items() if column not in known
    )
    if is_units:
        rows.remove(under)
    units: dict[Column, str | None] = {}
    for column, match in found.items():
        if (stated := layout.units.get(column.name)) is not None:
            units[column] = column.need_unit(str(stated), f"{header.grid.source}: units: {column.name}")
            if (own := match.unit or (is_units and given.get(column))) and column.unit(own) != units[column]:
                notes.append(
                    f"The {column.name} is read in {stated}, as asked, and not in the file's {show(own)}."
                )
            continue
        unit = (
            None
            if match.unit is None or column.form == "word"
            else column.need_unit(match.unit, header.place)
        )
        written = given.get(column, "") if is_units else ""
        # A dash only fills the cell, unless it marks a ratio.
        if written and not (written == "-" and (unit is not None or column.range.unit)):
            place = f"{header.grid.source}:{under.line}"
            if unit not in (None, unit := column.need_unit(written, place)):
                raise InputError(f"{place}: {column.name}: {show(written)} is not the header's unit.")
        units[column] = unit
    if absent := [name for name in layout.units if all(column.name != name for column in found)]:
        raise InputError(f"{header.place}: a unit is given for {absent[0]}, but no column is found for it.")
    return units


def _check_widths(header: Header, rows: Sequence[Row], notes: list[str]) -> None:
    width, delimiter = len(header.heading.row.cells), header.heading.delimiter
    for row in rows if delimiter else ():  # a workbook's cells cannot slip sideways
        if any(row.cells[width:]):
            hint = " With decimal commas, separate the columns by semicolons." if delimiter == "," else ""
            raise InputError(
                f"{header.grid.source}:{row.line}: this row has more cells than the header's {width}.{hint}"
            )
    if delimiter == " " and (short := [row.line for row in rows if len(row.cells) < width]):
        notes.append(f"Rows with too few cells are taken to lack their last ones: {name_lines(short)}.")


def _unused(names: Sequence[str], rows: Sequence[Row], used: set[int]) -> dict[str, list[str]]:
    filled = {at for row in rows for at, cell in enumerate(row.cells) if cell}
    unused: dict[str, list[str]] = {}
    for at in sorted((filled | {at for at, name in enumerate(names) if name}) - used):
        name = show(names[at]) if at < len(names) and names[at] else ""
        cells = [row.cell(at) for row in rows] if at in filled else []
        unused[name if name and name not in unused else f"column {at + 1}"] = cells
    return unused


def _join_dates(rows: Sequence[Row], at: int, unused: dict[str, list[str]]) -> None:
    """Loggers often give the date a column of its own, beside the clock."""
    name = next((name for name in unused if name.casefold() in ("'date'", "'datum'")), "")
    if unused.get(name) and all(unused[name]) and all(re.match("[0-9]{1,2}:", row.cell(at)) for row in rows):
        for row, date in zip(rows, unused.pop(name), strict=True):
            row.cells[at] = (
                f"{date.removesuffix(' 00:00:00')} {row.cells[at]}"  # a workbook's date has a midnight
            )


def _values(table: Table, texts: Sequence[str], read: CellReader) -> list[float | None]:
    column = read.column

    def place(row: int) -> str:
        return f"{table.place(row)}: {column.name}"

    if read.unit == PACKED_CLOCK:
        texts = [with_colons(text) for text in texts]
    if column.form == "time" and (
        is_moment(texts[0]) or read.unit in (CLOCK, HOURS_MINUTES, MINUTES_SECONDS, PACKED_CLOCK)
    ):
        if is_moment(texts[0]):
            return list(read_moments(texts, read.unit, place, table.notes))
        raise InputError(
            f"{place(0)}: {show(texts[0])} is no clock time. {ask_for_unit(column.name, 's', 'ms')}"
        )
    values: list[float | None] = []
    for row, text in enumerate(texts):
        try:
            values.append(read(text))
        except ValueError as error:
            raise InputError(f"{place(row)}: {error}") from None
        if column.blank == "carried" and 0 < row < len(texts) - 1 and values[-1] is None and text:
            raise InputError(
                f"{place(row)}: {show(text)} could mean none, or the same as above. "
                "Write 'none' for the one, or leave the cell empty for the other."
            )
    return values


def _check_mentions(table: Table, column: Column, remarks: Sequence[Row]) -> None:
    """A column with no unit is not taken for SI if the title, a comment or a column of units names another."""
    texts = [" ".join(row.cells) for row in remarks]
    texts += [cells[0] for name, cells in table.unused.items() if cells and "unit" in name.casefold()]
    for word in re.findall(r"(?<![\w/])(?<![0-9] )[^\W\d]{2,}(?:/[hs])?(?![\w/])", " ".join(texts)):
        unit = column.units.get(word.casefold())
        # Short words in capitals are names, as in US06 or CH. Clock times are not in question here.
        if unit not in (None, column.range.unit, CLOCK) and (word.islower() or len(word) > 2):
            raise InputError(
                f"{table.place()}: the {column.name} has no unit, and the file mentions {show(word)}. "
                f"{ask_for_unit(column.name, unit or '', column.range.unit)}"
            )
