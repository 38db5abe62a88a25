"""Columns of numbers from a delimited text file, as spreadsheets and loggers save it.

The header is the first row that names the columns wanted. It gives the delimiter and the units.
"""

import csv
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from railcab.errors import InputError
from railcab.reading.hints import show, suggest
from railcab.reading.quantities import UNITS, Range, scale
from railcab.reading.text import read_text

MAX_TITLE_LINES = 100
MAX_ROWS = 1_000_000  # a day at 10 Hz has 864,000
MAX_COLUMNS = 1000  # that are searched for those wanted
MAX_LINE = 100_000  # characters
MAX_CELL_LINES = 50  # of one quoted cell; a quote that stays open for longer is taken for a stray one
_DELIMITERS = ("\t", ";", ",", "|", " ")
_SPELLINGS = {
    "m/s": ("mps", "m_s", "ms-1"),
    "km/h": ("kmh", "kph", "km_h", "kmph"),
    "s": ("sec", "secs", "seconds"),
    "ms": ("msec", "milliseconds"),
    "m": ("metres", "meters"),
    "ft": ("feet",),
    "mi": ("miles",),
    "%": ("percent", "pct"),
    "‰": ("permil", "per_mille", "per mille", "promille", "o/oo"),
}
_BARE = ("-", "1", "m/m", "fraction")  # ways to say that a ratio has no unit
_BLANK = ("", "-", "nan", "na", "n/a", "null", "none", "lost", "inf", "infinity")
_REMARK = re.compile(r"```|#(?!N/A$|[A-Z/0]+[!?]$)")  # but a spreadsheet's #DIV/0! is a cell, and a bad one
_OPEN_QUOTE = re.compile(r'(?:^|[\t;,|]) *"(?:[^"]|"")*+$')
_PLAIN = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,30})?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}(?P<mark>[.,])[0-9]{3}((?P=mark)[0-9]{3})*")


@dataclass(frozen=True, slots=True)
class Column:
    """`names` are the headers that it goes by; the first is its own."""

    names: tuple[str, ...]
    range: Range
    required: bool = True
    gaps: bool = False  # a cell may be blank, and is then None
    ambiguity: str = ""  # if set, a number with no unit is refused, since it "could be" this


@dataclass(frozen=True, slots=True)
class Table:
    path: Path
    header_line: int
    lines: list[int]
    values: dict[str, list[float | None]]  # SI, for each column found
    units: dict[str, str | None]  # as the header gives them
    unitless: list[str]  # the columns that have numbers with no unit, in the header or beside them
    others: list[str]  # the headers of the columns that were not wanted

    def place(self, row: int | None = None) -> str:
        return f"{self.path}:{self.header_line if row is None else self.lines[row]}"

    def numbers(self, name: str) -> list[float]:
        """A column that has no gaps."""
        return [value for value in self.values[name] if value is not None]

    def check_rising(self, name: str) -> None:
        values = self.numbers(name)
        for row in range(1, len(values)):
            if values[row] <= values[row - 1]:
                raise InputError(
                    f"{self.place(row)}: {name} must rise from row to row, but here it does not."
                )


def read_table(path: Path, columns: Sequence[Column], max_rows: int = MAX_ROWS) -> Table:
    lines = _read_lines(path)
    start, delimiter, found = _find_header(path, lines, columns)
    if sum(map(bool, lines[start + 1 :])) > max_rows:
        raise InputError(f"{path}: the table passes the limit of {max_rows:,} rows. Thin it out, or cut it.")
    _join_quoted(lines, start + 1, delimiter)
    header = _split(lines[start].lstrip("# "), delimiter)
    width = len(header)
    rows = [(n + 1, _split(line, delimiter)) for n, line in enumerate(lines) if n > start and line]
    rows = [(n, cells) for n, cells in rows if any(cells) and not _REMARK.match(cells[0])]
    if rows and not any(re.search("[0-9]", cell.replace("s-1", "")) for cell in rows[0][1]):
        given = rows.pop(0)[1]  # a row of units under the names
        for column, (index, unit) in found.items():
            written = given[index].strip("()[] ") if index < len(given) else ""
            if not written or (written == "-" and (unit is not None or column.range.unit)):
                continue  # a dash only fills the cell, unless it marks a ratio
            place = f"{path}:{start + 2}"
            found[column] = index, _unit(written, column, place)
            if unit not in (None, found[column][1]):
                raise InputError(f"{place}: {column.names[0]}: {show(written)} is not the header's unit.")
    if not rows:
        raise InputError(f"{path}:{start + 1}: there are no rows under this header.")
    for number, cells in rows:
        if any(cells[width:]):
            hint = " With decimal commas, separate the columns by semicolons." if delimiter == "," else ""
            raise InputError(f"{path}:{number}: this row has more cells than the header's {width}.{hint}")
    texts = {c: [cells[i] if i < len(cells) else "" for _, cells in rows] for c, (i, _) in found.items()}
    decimal = _decimal_mark([text for cells in texts.values() for text in cells], delimiter)
    if decimal is None and delimiter == ";":
        _refuse_grouped(path, texts, [number for number, _ in rows])
    values = {
        column.names[0]: [
            _number(text, column, found[column][1], decimal, f"{path}:{number}")
            for text, (number, _) in zip(cells, rows, strict=True)
        ]
        for column, cells in texts.items()
    }
    units = {column.names[0]: unit for column, (_, unit) in found.items()}
    unitless = [
        column.names[0]
        for column, cells in texts.items()
        if found[column][1] is None and any(text[-1:].isdigit() for text in cells)
    ]
    taken = {index for index, _ in found.values()}
    others = [name for index, name in enumerate(header) if name and index not in taken]
    return Table(path, start + 1, [number for number, _ in rows], values, units, unitless, others)


def _read_lines(path: Path) -> list[str]:
    lines = read_text(path).split("\n")
    if len(longest := max(lines, key=len)) > MAX_LINE:
        raise InputError(
            f"{path}:{lines.index(longest) + 1}: this line passes the limit of {MAX_LINE:,} characters."
        )
    return lines


def _join_quoted(lines: list[str], first: int, delimiter: str) -> None:
    """Moves the rest of a cell with line breaks up to its row. Every row keeps the number of its line."""
    for number in range(first, len(lines)):
        line = lines[number]
        if line.count('"') % 2 == 0 or not _OPEN_QUOTE.search(line) or _REMARK.match(line):
            continue
        for last in range(number + 1, min(number + MAX_CELL_LINES, len(lines))):
            if lines[last].count('"') % 2:
                # Two stray quotes must not swallow the rows between them, so this one has to end a cell.
                if re.match(rf'(?:[^"]|"")*+" *($|{re.escape(delimiter)})', lines[last]):
                    lines[number : last + 1] = [" ".join(lines[number : last + 1])] + [""] * (last - number)
                break


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return re.sub(r"\s+(?=[(\[])", "", line).split()
    try:
        return [
            cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        ]
    except csv.Error:
        return [line]


_Found = dict[Column, tuple[int, str | None]]  # each column's index and unit


def _find_header(path: Path, lines: list[str], columns: Sequence[Column]) -> tuple[int, str, _Found]:
    required = [column for column in columns if column.required]
    best: tuple[int, int, list[Column]] = (0, 0, required)
    for number, line in enumerate(lines[:MAX_TITLE_LINES]):
        for delimiter in _DELIMITERS:
            cells = _split(line.lstrip("# "), delimiter)[:MAX_COLUMNS]
            matches = [(c, i, unit) for i, cell in enumerate(cells) for c, unit in _named(cell, columns)]
            missing = [c for c in required if all(c is not match[0] for match in matches)]
            if missing or len(matches) < 2 or (delimiter == " " and not _numbers_follow(lines, number)):
                best = max(best, (len(matches), -number, missing), key=lambda entry: entry[:2])
                continue
            place, found = f"{path}:{number + 1}", {}
            for column, index, unit in matches:
                if column in found:
                    raise InputError(f"{place}: two columns give the {column.names[0]}. Keep one.")
                found[column] = index, None if unit is None else _unit(unit, column, place)
            return number, delimiter, found
    wanted = best[2] or [column for column in columns if not column.required]
    names = (" and " if best[2] else " or ").join(repr(column.names[0]) for column in wanted)
    raise InputError(f"{path}:{1 - best[1]}: expected a header row with a column {names}.")


def _numbers_follow(lines: list[str], number: int) -> bool:
    """Tells a header with spaces between its names from a title that happens to use them."""
    following = next((line for line in lines[number + 1 : number + 20] if line.strip()), "0 0")
    return bool(re.match(r"\s*[-+]?[0-9.,]+\s+\S", following))


def _spellings(column: Column) -> dict[str, str]:
    units = UNITS[column.range.unit][1]
    known = {name: unit for unit in units for name in (unit.casefold(), *_SPELLINGS.get(unit, ()))}
    return known | dict.fromkeys(_BARE if not column.range.unit else (), "")


def _named(cell: str, columns: Sequence[Column]) -> Iterator[tuple[Column, str | None]]:
    """The column that a header cell names, with the unit as written."""
    text = unicodedata.normalize("NFKC", cell).casefold().strip()
    bracketed = re.fullmatch(r"([^(\[]*)[(\[](.*)[)\]]", text)
    for column in columns:
        readings: list[tuple[str, str | None]] = [(text, None)]
        if bracketed:
            readings = [(bracketed[1], bracketed[2].strip())]
        else:
            endings = [unit for unit in _spellings(column) if text.endswith(unit)]
            readings += [(re.sub(r"\bin $", "", text.removesuffix(unit)), unit) for unit in endings]
        names = {name.replace("_", "") for name in column.names}
        for name, unit in readings:
            if re.sub(r"[\s_/,.:-]", "", name) in names:
                yield column, unit
                return


def _unit(written: str, column: Column, place: str) -> str:
    known = _spellings(column)
    if written.casefold() not in known:
        kind = UNITS[column.range.unit][0]
        raise InputError(f"{place}: {show(written)} is not a unit for {kind}. {suggest(written, known)}")
    return known[written.casefold()]


def _decimal_mark(texts: list[str], delimiter: str) -> str | None:
    """The point or the comma, if any number shows which of them the file uses."""
    marks = {
        max(",.", key=text.rfind)
        for text in texts
        if re.search("[,.]", text) and not _GROUPED.fullmatch(text)
    }
    if not marks and delimiter == ";" and not any("." in text for text in texts):
        return ","
    return marks.pop() if len(marks) == 1 else None


def _refuse_grouped(path: Path, texts: dict[Column, list[str]], lines: list[int]) -> None:
    """Where semicolons part the columns, a point often groups thousands."""
    for column, cells in texts.items():
        for text, number in zip(cells, lines, strict=True):
            if "." in text and _GROUPED.fullmatch(text):
                raise InputError(
                    f"{path}:{number}: {column.names[0]}: the point in {text!r} is ambiguous: it could mark "
                    f"thousands or decimals. Write {text.replace('.', '')}, or {text}0 for decimals."
                )


def _number(text: str, column: Column, unit: str | None, decimal: str | None, place: str) -> float | None:
    if unit and _PLAIN.fullmatch(text) and (decimal == "." or "." not in text):  # most cells of a long table
        number = scale(text, UNITS[column.range.unit][1][unit])
        if column.range.low <= number <= column.range.high:
            return number
    if column.gaps and text.casefold() in _BLANK:
        return None
    text = re.sub("[\uff01-\uff5e]", lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
    text = re.sub(r"(?<=[0-9])[\s'’](?=[0-9]{3}\b)", "", text)
    if decimal is not None:
        grouping = "." if decimal == "," else ","
        if grouping in text and _GROUPED.fullmatch(text.partition(decimal)[0]):
            text = text.replace(grouping, "")
        text = text.replace(decimal, ".")
    if column.ambiguity and unit is None and re.fullmatch(r"[-+−0.,]*[1-9][-+0-9.,eE]*", text):
        raise InputError(f"{place}: {column.names[0]}: {text} is ambiguous: it could be {column.ambiguity}.")
    try:
        return column.range(f"{text} {unit}" if unit and text[-1:].isdigit() else text)
    except ValueError as error:
        raise InputError(f"{place}: {column.names[0]}: {error}") from None
