"""A text file as a grid. The header shows which delimiter it has."""

import csv
import re
from collections.abc import Iterator

from railcab.reading.errors import InputError
from railcab.reading.tables.grid import MAX_TITLE_LINES, Heading, Row, check_length

MAX_LINE = 100_000  # characters
MAX_CELL_LINES = 50  # of one quoted cell; a quote that stays open for longer is taken for a stray one
_OPEN_QUOTE = re.compile(r'(?:^|[\t;,|]) *"(?:[^"]|"")*+$')
# Where one name of several words ends, above columns that are parted by spaces. The first is for the
# driving schedules of the US EPA, whose names have the form `Name of it, unit`.
_NAME_ENDS = (re.compile(r"(,\s?[^\s,]+)\s+"), re.compile(r"([)\]]|\S(?=\s\s+[^\s(\[]))\s+"))


class Delimited:
    def __init__(self, source: str, text: str) -> None:
        self.source = source
        self._lines = text.split("\n")
        if len(longest := max(self._lines, key=len)) > MAX_LINE:
            line = self._lines.index(longest) + 1
            raise InputError(f"{source}:{line}: this line passes the limit of {MAX_LINE:,} characters.")

    def headings(self) -> Iterator[Heading]:
        for number, line in enumerate(self._lines[:MAX_TITLE_LINES], 1):
            if not (line := line.lstrip("# ")):
                continue
            after = next((text for text in self._lines[number : number + 20] if text.strip()), "0 0")
            words = Row(number + 1, _split(after, " "))
            # A title may happen to have the names among its words, but has no numbers under them.
            spaced = bool(re.match(r"\s*[-+]?[0-9][-+0-9.,:TZ]*\s+\S", after))
            for delimiter in "\t;":
                yield Heading(
                    Row(number, _split(line, delimiter)), Row(number + 1, _split(after, delimiter)), delimiter
                )
            for ends in _NAME_ENDS if spaced and not re.search(r"[;|]|,\s|\s,", after) else ():
                names = ends.sub("\\1\n", line.strip('" \t')).split("\n")
                if len(names) == len(words.cells):
                    yield Heading(Row(number, names), words, " ")
            for delimiter in ",| " if spaced else ",|":
                yield Heading(
                    Row(number, _split(line, delimiter)), Row(number + 1, _split(after, delimiter)), delimiter
                )

    def above(self, line: int) -> list[Row]:
        texts = (text.strip('\t;,|" ') for text in self._lines[: line - 1])
        return [Row(number, [text]) for number, text in enumerate(texts, 1) if text]

    def below(self, line: int, delimiter: str, max_rows: int) -> list[Row]:
        lines = self._lines[line:]
        check_length(self.source, sum(map(bool, lines)), max_rows)
        _join_quoted(lines, delimiter)
        rows = (Row(number, _split(text, delimiter)) for number, text in enumerate(lines, line + 1) if text)
        return [row for row in rows if any(row.cells)]


def _join_quoted(lines: list[str], delimiter: str) -> None:
    """Moves the rest of a cell with line breaks up to its row. Every row keeps the number of its line."""
    for number, line in enumerate(lines):
        if line.count('"') % 2 == 0 or not _OPEN_QUOTE.search(line) or line.startswith("# "):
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
