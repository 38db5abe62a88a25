"""The sheets of an Excel workbook as grids, with each cell as the text that means the same."""

import datetime
import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import pairwise
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries

from railcab.reading.errors import InputError
from railcab.reading.tables.grid import MAX_TITLE_LINES, Heading, Row, check_length
from railcab.reading.tables.number_formats import as_shown

MAX_UNPACKED = 512 * 2**20  # a million rows of ten numbers take about 400 MiB
_LAST_ROW = 2**20  # of any sheet
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"')
_UNSAVED = "(a formula with no saved result)"


class Workbook:
    def __init__(self, source: str, data: bytes) -> None:
        self.source = source
        self._data = data
        with _opening(source):
            self.archive = zipfile.ZipFile(io.BytesIO(data))
            if sum(member.file_size for member in self.archive.infolist()) > MAX_UNPACKED:
                raise InputError(f"{source}: unpacked, this passes the limit of {MAX_UNPACKED // 2**20} MiB.")
            self.written = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
            self.sheets = [Sheet(self, sheet.title) for sheet in self.written.worksheets]

    @cached_property
    def results(self) -> openpyxl.Workbook:
        """With each formula's last result in its place."""
        return openpyxl.load_workbook(io.BytesIO(self._data), read_only=True, data_only=True)


class Sheet:
    def __init__(self, book: Workbook, name: str) -> None:
        self.name = name
        self.source = f"{book.source}[{name}]"
        self.hidden = book.written[name].sheet_state != "visible"
        self._book = book

    def headings(self) -> Iterator[Heading]:
        for row, following in pairwise([*self._top, Row(0, [])]):
            yield Heading(row, following, "")

    def above(self, line: int) -> list[Row]:
        return [row for row in self._top if row.line < line]

    def below(self, line: int, delimiter: str, max_rows: int) -> list[Row]:
        rows = self._read(line + 1, _LAST_ROW)
        check_length(self.source, len(rows), max_rows)
        with _opening(self.source):
            self._fill_merged(rows)
        return rows

    @cached_property
    def _top(self) -> list[Row]:
        return self._read(1, MAX_TITLE_LINES)

    def _read(self, first: int, last: int) -> list[Row]:
        rows = []
        formulas: dict[int, tuple[Row, list[int]]] = {}
        with _opening(self.source):
            for line, cells in self._cells(self._book.written, first, last):
                row = Row(line, [_text(cell) for cell in cells])
                if computed := [index for index, cell in enumerate(cells) if cell.data_type == "f"]:
                    formulas[line] = row, computed
                if any(row.cells):
                    rows.append(row)
            for line, cells in self._cells(self._book.results, first, max(formulas)) if formulas else ():
                if line in formulas:
                    row, computed = formulas[line]
                    for index in computed:
                        unsaved = cells[index].value is None and cells[index].data_type != "str"
                        row.cells[index] = _UNSAVED if unsaved else _text(cells[index])
        return [row for row in rows if any(row.cells)]

    def _cells(self, book: openpyxl.Workbook, first: int, last: int) -> Iterator[tuple[int, Any]]:
        sheet: Any = book[self.name]
        sheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
        return zip(range(first, last + 1), sheet.iter_rows(min_row=first), strict=False)

    def _fill_merged(self, rows: list[Row]) -> None:
        """A number in a cell that spans several rows holds for each. Streaming, openpyxl lists no such cells."""
        sheet: Any = self._book.written[self.name]
        lines = [row.line for row in rows]
        for span in _MERGED.findall(self._book.archive.read(sheet._worksheet_path)):
            left, top, _, bottom = (bound or 0 for bound in range_boundaries(span.decode()))
            spanned = rows[bisect_left(lines, top) : bisect_right(lines, bottom)]
            if spanned and spanned[0].line == top:
                for row in spanned[1:]:
                    row.cells.extend([""] * (left - len(row.cells)))
                    row.cells[left - 1] = spanned[0].cell(left - 1)


@contextmanager
def _opening(source: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"{source}: this workbook is damaged ({error}). Save it again as .xlsx.") from None


def _text(cell: Any) -> str:
    match value := cell.value:
        case None:
            return ""
        case bool():
            return str(value)
        case int() | float():
            return as_shown(value, cell.number_format or "")
        case datetime.timedelta():
            minutes, seconds = divmod(value.total_seconds(), 60)
            return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
        case _:
            return " ".join(str(value).split())
