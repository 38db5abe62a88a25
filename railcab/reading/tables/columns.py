"""What a reader wants of a table, what a user may say about one, and how a header's cell names a column."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from railcab.reading.errors import InputError
from railcab.reading.hints import show, suggest
from railcab.reading.quantities import UNITS, Range

ONE_IN = "1 in"  # a gradient as the run for each unit of rise
DEGREES = "deg"
DAYS = "days"  # as a spreadsheet counts time
CLOCK, HOURS_MINUTES, MINUTES_SECONDS = "hh:mm:ss", "hh:mm", "mm:ss"
PACKED_CLOCK = "hhmmss"  # a clock time with no colons, as satellite receivers write it

_METRES = ("metre", "metres", "meter", "meters")
_KILOMETRES = tuple(f"kilo{name}" for name in _METRES)
_SPELLINGS = {
    "m/s": ("mps", "m_s", "ms-1", "m/sec", *(f"{name} per second" for name in _METRES)),
    "km/h": ("kmh", "kph", "kmph", "km/hr", "kmh-1", *(f"{name} per hour" for name in _KILOMETRES)),
    "mph": ("mi/h", "miles per hour"),
    "ft/s": ("fps", "feet per second"),
    "kn": ("knots", "kts"),
    "s": ("sec", "secs", "second", "seconds"),
    "ms": ("msec", "msecs", "millis", "milliseconds"),
    "us": ("usec", "μsec", "micros", "microseconds"),
    "ns": ("nsec", "nanos", "nanoseconds"),
    "min": ("mins", "minutes"),
    "h": ("hr", "hrs", "hours"),
    DAYS: ("day",),
    "m": _METRES,
    "km": _KILOMETRES,
    "ft": ("feet",),
    "yd": ("yds", "yards"),
    "ch": ("chains",),
    "mi": ("mile", "miles"),
    "%": ("percent", "pct"),
    "‰": ("permil", "promille", "o/oo", "m/km"),
    "": ("-", "1", "m/m", "fraction"),  # ways to say that a ratio has no unit
    ONE_IN: ("1 in n", "1 in x", "1:n", "1:x", "1/n", "1/x", "one in"),
    DEGREES: ("°", "degrees"),
    CLOCK: ("h:mm:ss", "hh:mm:ss.sss", "hh:mm:ss.fff", "utc", "gmt", "iso", "iso 8601"),
}
_FORM_UNITS = {
    "slope": ("", ONE_IN, DEGREES),
    "time": (DAYS, CLOCK, HOURS_MINUTES, MINUTES_SECONDS, PACKED_CLOCK),
}
_BRACKETED = re.compile(r"([^(\[]*)[(\[](?:in )?(.*)[)\]]")
_SEPARATORS = re.compile(r"[\s_,.:\u200b\ufeff-]")


def fold(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().strip()


def squash(text: str) -> str:
    """Without what people vary in writing a name."""
    return _SEPARATORS.sub("", fold(text))


def is_unit(text: str) -> bool:
    """Of anything that a table may hold."""
    units = [unit for kind in ("", "m", "s", "m/s") for unit in UNITS[kind][1]] + [DEGREES, DAYS]
    return any(fold(text) == fold(name) for unit in units for name in (unit, *_SPELLINGS.get(unit, ())))


@dataclass(frozen=True, eq=False)
class Column:
    """`names` are the headers that it goes by; the first is its own."""

    names: tuple[str, ...]
    range: Range
    form: Literal["number", "position", "slope", "time", "word"] = "number"  # what else a cell may look like
    required: bool = True
    fallbacks: tuple[str, ...] = ()  # headers that count only if none of `names` is there
    implied: Mapping[str, str] = field(default_factory=dict)  # headers that are their own unit
    blank: Literal["refused", "missing", "carried"] = "refused"  # the last two are read as None
    words: Mapping[str, float | None] = field(default_factory=dict)  # that may stand for a number, squashed
    ambiguity: str = ""  # if set, a number with no unit is refused, since it "could be" this

    @property
    def name(self) -> str:
        return self.names[0]

    @cached_property
    def units(self) -> dict[str, str]:
        """By each spelling."""
        units = (*UNITS[self.range.unit][1], *_FORM_UNITS.get(self.form, ()))
        return {fold(name): unit for unit in units for name in (unit, *_SPELLINGS.get(unit, ())) if name}

    def unit(self, written: str) -> str | None:
        return self.units.get(fold(written), self._squashed_units.get(squash(written)))

    def need_unit(self, written: str, place: str) -> str:
        if (unit := self.unit(written)) is None:
            kind, known = UNITS[self.range.unit][0], [unit or "m/m" for unit in self.units.values()]
            advice = suggest("", dict.fromkeys(known))
            raise InputError(f"{place}: {show(written)} is not a unit for {kind}. {advice}")
        return unit

    def recognise(self, header: str) -> tuple[str, str | None] | None:
        """Which of its names a header has, and the unit as written there."""
        text = fold(header)
        if bracketed := _BRACKETED.fullmatch(text):
            name, unit = self._headers.get(squash(bracketed[1]), ("", None))
            return (name, bracketed[2].strip() or unit) if name else None
        # `delays` is a plural, and not a delay in seconds.
        if re.search("[a-z]s$", text) and (found := self._headers.get(squash(text)[:-1])) and not found[1]:
            return found
        return self._headers.get(squash(text))

    def unit_in(self, header: str) -> str | None:
        """As written at the end of a header of any name."""
        text = fold(header)
        if bracketed := _BRACKETED.fullmatch(text):
            return bracketed[2].strip() or None
        if found := self.recognise(header):
            return found[1]
        endings = (text[start.start() :] for start in re.finditer(r"^|(?<=[\s_,/])", text))
        return next((ending for ending in endings if squash(ending) in self._squashed_units), None)

    @cached_property
    def _squashed_units(self) -> dict[str, str]:
        return {squash(name): unit for name, unit in self.units.items() if name not in ("-", "1")}

    @cached_property
    def _headers(self) -> dict[str, tuple[str, str | None]]:
        names = (*self.fallbacks, *self.names)
        with_unit: dict[str, tuple[str, str | None]] = {
            f"{squash(name)}{link}{unit}": (name, unit)
            for name in names
            for unit in self._squashed_units
            for link in ("", "in", "/")
            if self.form != "word"
        }
        return with_unit | {squash(name): (name, self.implied.get(name)) for name in names}


@dataclass(frozen=True, slots=True)
class Layout:
    """What the user says of a table. Both mappings go by a column's own name."""

    sheet: str | int | None = None  # a name, or a number from 1
    columns: Mapping[str, str | int | None] = field(
        default_factory=dict
    )  # a header, a number from 1, or none
    units: Mapping[str, str] = field(default_factory=dict)

    def check(self, columns: Sequence[Column], source: str) -> None:
        known = {column.name: column for column in columns}
        for key, given in (("columns", self.columns), ("units", self.units)):
            for name in given:
                if name not in known:
                    raise InputError(
                        f"{source}: {key}: unknown quantity {show(name)}. {suggest(name, known)}"
                    )
        for column in columns:
            if column.required and self.declines(column):
                raise InputError(f"{source}: columns: the {column.name} is needed. Name its column.")

    def declines(self, column: Column) -> bool:
        """Whether the user says that the table has no such column."""
        return fold(str(self.columns.get(column.name, ""))) == "none"


AS_FOUND = Layout()


def ask_for_column(name: str) -> str:
    return f"'columns: {{{name}: HEADER}}' in a scenario, or --column {name}=HEADER for a plan's track"


def ask_for_unit(name: str, *units: str) -> str:
    headers = " or ".join(f"'{name} ({unit})'" for unit in units)
    return f"Write the header as {headers}, or give the file 'units: {{{name}: {units[0]}}}'."
