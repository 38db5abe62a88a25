"""Telling rows of data from comments, labels, totals and repeats. Each row that is left out gets a note."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from railcab.reading.errors import InputError
from railcab.reading.hints import show
from railcab.reading.tables.cells import CellReader, is_blank, is_value
from railcab.reading.tables.columns import Column, squash
from railcab.reading.tables.grid import Row, listed

_COMMENT = re.compile(
    r"```|//|% |#(?!N/A$|[A-Z/0]+[!?]$)"
)  # but a spreadsheet's #DIV/0! is a cell, and a bad one
_TOTAL = re.compile(
    r"(?i)(?:^|[\W_])(?:(?:sub|grand)?tota(?:l[set]?|al|ux)|sum(?:s|m?a|me|mary)?|somm[ae]|overall|altogether"
    r"|(?:line|route|track) length"
    r"|(?:ins)?gesamt\w*|\w+summe|average|avg|mean|median|mittel(?:wert)?|durchschnitt|moyenne|razem|celkem"
    r"|итого|всего|разом|всього|усього|сума|сумма|[合总總小][计計]|[Σ∑]|^tot|^all$|^(?:max|min)(?:imum)?$|^count$"
    r")(?:$|[\W_])"
)
_FOOTNOTE = re.compile(r"\W*[^\W\d]{3}")


def is_comment(row: Row) -> bool:
    return bool(_COMMENT.match(row.cells[0]))


def quote(row: Row) -> str:
    return f"line {row.line} ({show(' '.join(filter(None, row.cells)))})"


@dataclass(frozen=True, slots=True)
class _Numbers:
    """One column, with None for a bad cell, which is refused later."""

    at: int
    read: CellReader

    def of(self, row: Row) -> float | None:
        try:
            return self.read(row.cell(self.at))
        except ValueError:
            return None

    def is_sum(self, row: Row, above: list[Row]) -> bool:
        if (total := self.of(row)) is None:
            return False
        terms = list(filter(None, map(self.of, above)))
        return len(terms) > 1 and math.isclose(total, sum(terms))

    def goes_on(self, row: Row, above: list[Row]) -> bool:
        """In the direction that the rows above have taken."""
        first, before, here = map(self.of, (above[0], above[-1], row))
        return first is None or before is None or here is None or (here - before) * (before - first) > 0.0


class Sorter:
    """`used` has the index of each column that is read. The first is the key: the position or the time."""

    def __init__(self, source: str, header: list[str], used: Mapping[Column, int]) -> None:
        self._source = source
        self._header = header
        self._used = used
        self._key, self._at = next(iter(used.items()))
        self._left_out: dict[str, list[Row]] = defaultdict(list)
        self._remarks: list[str] = []

    @property
    def comments(self) -> list[Row]:
        return self._left_out.get("a comment", [])

    @property
    def notes(self) -> list[str]:
        return [
            f"Left out as {reason}: {listed([quote(row) for row in rows])}."
            for reason, rows in self._left_out.items()
        ] + self._remarks

    def without_text(self, rows: list[Row]) -> list[Row]:
        """Those that have a key, or that should have one."""
        keyed = [is_value(row.cell(self._at), self._key) for row in rows]
        last = max((row.line for row, has in zip(rows, keyed, strict=True) if has), default=math.inf)
        kept = []
        for row, has_key in zip(rows, keyed, strict=True):
            if reason := None if has_key else self._why_text(row, below_data=row.line > last):
                self._left_out[reason].append(row)
            else:
                kept.append(row)
        if marked := [quote(row) for row in kept if is_comment(row)]:
            self._remarks.append(f"Read as data, and not as a comment: {listed(marked)}.")
        return kept

    def _why_text(self, row: Row, below_data: bool) -> str | None:
        key, *others = (row.cell(at) for at in self._used.values())
        if is_comment(row):
            return "a comment"
        if [squash(cell.lstrip("#")) for cell in row.cells] == [squash(cell) for cell in self._header]:
            return "a repeat of the header"
        if _is_total(row):
            return "a total"
        if all(map(is_blank, others)) and (not key.strip("-=_: ") or (below_data and _FOOTNOTE.match(key))):
            return "text with no values"
        return "a rule" if not "".join(row.cells).strip("-=_:+ ") else None

    def without_totals(self, rows: list[Row], readers: Mapping[Column, CellReader]) -> list[Row]:
        """Without those that have a number for a key, and so could pass for data."""
        key, *others = (_Numbers(self._used[column], readers[column]) for column in self._used)
        named = [len(row.cells) > len(self._used) and _is_total(row) for row in rows]
        end = max((index + 1 for index, total in enumerate(named) if not total), default=0)
        kept: list[Row] = []
        for index, row in enumerate(rows):
            if not named[index] or end < 2 or len(kept) < 2:
                kept.append(row)
            # In the midst of the table, `Total Oil siding` is a place if the next row goes on from it.
            elif index < end and key.goes_on(row, kept) and key.goes_on(rows[index + 1], [kept[0], row]):
                self._remarks.append(f"Read as data, and not as a total: {quote(row)}.")
                kept.append(row)
            elif index < end or not key.goes_on(row, kept) or key.is_sum(row, kept):
                self._left_out["a total"].append(row)
            else:
                raise self._doubt(row, "is named like a total", "rename it")
        if len(kept) == len(rows) > 3:
            self._check_last(rows[-1], rows[:-1], key, others)
        return kept

    def _check_last(self, last: Row, above: list[Row], key: _Numbers, others: list[_Numbers]) -> None:
        """A total in a language that we do not know, or with no name at all, still adds up."""
        # Keys rise, so the last two rule most tables out without the work of adding all.
        if sum(key.of(row) or 0.0 for row in above[-2:]) > (key.of(last) or 0.0) * 1.001 or not key.is_sum(
            last, above
        ):
            return
        labelled = any(_FOOTNOTE.match(cell) for cell in last.cells)
        given = [column for column in others if column.of(last)]
        # In 0, 1, 2, 3, the last is the sum of the others by chance.
        first, second, third = (key.of(row) or 0.0 for row in (*above[-2:], last))
        uneven = not math.isclose(third - second, second - first)
        adds_up = bool(given) and all(column.is_sum(last, above) for column in given)
        if adds_up and (labelled or (uneven and self._key.form == "position")):
            raise self._doubt(last, "is the sum of those above", "put one more row before it")
        if uneven and (labelled or adds_up):
            self._remarks.append(
                f"Read as data, though its {self._key.name} is the sum of those above: {quote(last)}."
            )

    def without_repeats(self, rows: list[Row]) -> list[Row]:
        kept = rows[:1]
        for row in rows[1:]:
            if all(row.cell(at) == kept[-1].cell(at) for at in self._used.values()):
                self._left_out["a repeat of the row above"].append(row)
            else:
                kept.append(row)
        return kept

    def _doubt(self, row: Row, sign: str, remedy: str) -> InputError:
        return InputError(
            f"{self._source}:{row.line}: this row {sign}, but could be data. "
            f"If it is a total, delete it. If it is data, {remedy}."
        )


def _is_total(row: Row) -> bool:
    return any(_TOTAL.search(cell) for cell in row.cells if not cell.lstrip("+-")[:1].isdigit())
