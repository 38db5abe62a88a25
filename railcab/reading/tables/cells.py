"""The number in a cell."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from railcab.reading.hints import show
from railcab.reading.quantities import UNITS, parse_quantity, scale
from railcab.reading.tables.columns import DAYS, DEGREES, ONE_IN, Column, squash
from railcab.reading.tables.grid import Exact

DAY = 86_400  # s

_BLANK = ("", "nan", "na", "null", "<na>", "\\n", "-", "--", "–", "—", "n/a", "n.a.")
_PLAIN = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,30})?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}(?P<mark>[.,])[0-9]{3}((?P=mark)[0-9]{3})*")
_NUMERIC = re.compile(r"(?i)(km? ?|[pk][kp] ?)?[-+−(]?[.,]?\d|.*\d:\d\d")
_CHAINAGE = re.compile(r"(?i)(?:km?|[pk][kp])? ?(-?[0-9]{1,7}) ?\+ ?([0-9]+)(\.[0-9]+)?")
_RATIO = re.compile(r"(?i)([-+]?)1 ?(?:in|:|/) ?([-+]?[0-9.]+)")
_NEGATIVE = re.compile(r"\(([0-9][0-9.,]*)\)|([0-9][0-9.,]*) ?-")  # as accountants write it
_WITH_UNIT = re.compile(r"(.*[0-9]\.?)\s*([^0-9.]*)")


def is_blank(text: str) -> bool:
    return text.casefold() in _BLANK


def is_value(text: str, column: Column) -> bool:
    """Whether a cell is meant as a value of this column, be it a sound one or not."""
    return (column.form != "word" and _NUMERIC.match(text) is not None) or _word(text) in column.words


def _word(text: str) -> str:
    return text.replace(",", ".") if text[-1:].isdigit() else squash(text)


def is_bare(text: str) -> bool:
    """Whether a cell is a number that says nothing of its unit."""
    return text.rstrip(".")[-1:].isdigit() and not re.search(r"[0-9] ?(\+|:|/|in)", text)


def decimal_mark(texts: Iterable[str], delimiter: str) -> str | None:
    """The point or the comma, if any number shows which of them the file uses."""
    marked = [t for t in texts if ("." in t or "," in t) and ":" not in t and not isinstance(t, Exact)]
    marked = [text for text in marked if _NUMERIC.match(text)]
    marks = {max(",.", key=text.rfind) for text in marked if not _GROUPED.fullmatch(text)}
    if not marks and delimiter == ";" and not any("." in text for text in marked):
        return ","
    return marks.pop() if len(marks) == 1 else None


@dataclass(frozen=True, slots=True)
class CellReader:
    """Gives a cell in SI, or None for a blank. Raises ValueError with a message for the user."""

    column: Column
    unit: str | None  # of the column
    decimal: str | None
    points_may_group: bool  # where semicolons part the columns, a point often groups thousands

    def __call__(self, text: str) -> float | None:
        column, allowed = self.column, self.column.range
        factor = UNITS[allowed.unit][1].get(self.unit or "")
        if factor and _PLAIN.fullmatch(text) and (self.decimal == "." or "." not in text):
            number = scale(text, factor)  # most cells of a long table
            if allowed.low <= number <= allowed.high:
                return number
        if column.words and (word := _word(text)) in column.words:
            return column.words[word]
        if is_blank(text):
            if column.blank == "refused":
                raise ValueError(
                    f"this cell is {show(text) if text else 'blank'}. Fill it in, or delete the row."
                )
            return None
        if column.form == "word":
            raise ValueError(f"expected one of {', '.join(column.words)}, but found {show(text)}.")
        return self._number(text if isinstance(text, Exact) else self._plain(text))

    def _plain(self, text: str) -> str:
        """With a decimal point, and without grouping."""
        text = re.sub("[\uff01-\uff5e]", lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
        text = re.sub(r"(?<=[0-9])[\s'’](?=[0-9]{3}\b)", "", text.replace("−", "-"))
        if negative := _NEGATIVE.fullmatch(text):
            text = f"-{negative[1] or negative[2]}"
        if self.decimal is not None:
            grouping = "." if self.decimal == "," else ","
            if grouping in text and _GROUPED.fullmatch(text.partition(self.decimal)[0]):
                text = text.replace(grouping, "")
            return text.replace(self.decimal, ".")
        if self.points_may_group and "." in text and _GROUPED.fullmatch(text):
            raise ValueError(
                f"the point in {text!r} is ambiguous: it could mark thousands or decimals. "
                f"Write {text.replace('.', '')}, or {text}0 for decimals."
            )
        return text

    def _number(self, text: str) -> float:
        column, unit = self.column, self.unit
        if column.form == "position" and (chainage := _CHAINAGE.fullmatch(text)):
            return self._chainage(chainage)
        if column.form == "slope" and (ratio := _RATIO.fullmatch(text)):
            return self._one_in(ratio[2]) * (-1.0 if ratio[1] == "-" else 1.0)
        if (parts := _WITH_UNIT.fullmatch(text)) and (own := column.unit(parts[2])):
            text, unit = parts[1], own
        elif column.form == "slope" and text.endswith("m/m"):
            text, unit = text.removesuffix("m/m"), ""
        elif not is_bare(text):
            return column.range.as_written(text)
        if unit == ONE_IN:
            return self._one_in(text)
        if unit == DAYS:
            return DAY * parse_quantity(text, "")
        if unit == DEGREES:
            return column.range(math.tan(parse_quantity(f"{text} deg", "rad")))
        if column.ambiguity and unit is None and re.fullmatch(r"[-+0.,]*[1-9][-+0-9.,eE]*", text):
            raise ValueError(f"{text} is ambiguous: it could be {column.ambiguity}.")
        return column.range.as_written(f"{text} {unit}" if unit else text)

    def _one_in(self, run: str) -> float:
        """Gradient tables write level track as 1 in 0."""
        number = parse_quantity(run, "")
        return self.column.range(1.0 / number) if number else 0.0

    def _chainage(self, parts: re.Match[str]) -> float:
        """1+250 is kilometres and metres. 12+50 is hundreds and units, mostly of feet."""
        digits = "".join(parts.groups(""))
        if len(parts[2]) == 3 and self.unit in (None, "m", "km"):
            return self.column.range(f"{digits} m")
        if len(parts[2]) == 2 and self.unit in ("m", "ft"):
            return self.column.range(f"{digits} {self.unit}")
        raise ValueError(
            f"{show(parts[0])} is ambiguous. Write kilometres and metres as 1+250. For stations of 100 feet, "
            f"such as 12+50, write the header as '{self.column.name} (ft)'."
        )
