"""A column of dates or clock times, as seconds from its first row."""

import contextlib
import re
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import NamedTuple

from railcab.reading.errors import InputError
from railcab.reading.hints import show
from railcab.reading.tables.cells import DAY
from railcab.reading.tables.columns import HOURS_MINUTES, MINUTES_SECONDS

_MOMENT = re.compile(
    r"(?i)(?:(?P<date>.{6,24}?)(?:,? +|T))?"
    r"(?P<hours>[0-9]{1,4}):(?P<minutes>[0-5][0-9])(?::(?P<seconds>[0-5][0-9]|60))?(?P<fraction>[.,][0-9]{1,12})?"
    r" ?(?P<half>[AP]M)? ?(?P<zone>Z|UTC|GMT|[-+][0-9]{2}(?::?[0-9]{2})?)?"
)
_COMPACT = re.compile(r"^([0-9]{4})([0-9]{2})([0-9]{2})T([0-9]{2})([0-9]{2})([0-9]{2})")
_DATES = (
    *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%d.%m.%Y", "%d.%m.%y"),
    *(
        f"{a}{mark}{b}{mark}{year}"
        for a, b in (("%d", "%m"), ("%m", "%d"))
        for mark in "/-"
        for year in ("%Y", "%y")
    ),
    *(
        form.replace("M", month)
        for form in ("%d M %Y", "%d-M-%Y", "%d-M-%y", "M %d, %Y")
        for month in ("%b", "%B")
    ),
)


class _Moment(NamedTuple):
    date: str | None
    seconds: float  # from midnight; in UTC if there is a zone
    zoned: bool


def is_moment(text: str) -> bool:
    return ":" in text or _COMPACT.match(text) is not None


def with_colons(text: str) -> str:
    """A time written as hhmmss, which may have lost its leading zeros."""
    if (parts := re.fullmatch(r"([0-9]{1,6})([.,][0-9]+)?", text)) is None:
        return text
    digits = parts[1].zfill(6)
    return f"{digits[:2]}:{digits[2:4]}:{digits[4:]}{parts[2] or ''}"


def read_moments(
    texts: Sequence[str], unit: str | None, place: Callable[[int], str], notes: list[str]
) -> list[float]:
    """`place` names a row and the column."""
    moments: list[_Moment] = []
    for row, text in enumerate(texts):
        try:
            moments.append(moment := _moment(text, unit))
        except ValueError as error:
            raise InputError(f"{place(row)}: {error}") from None
        if (bool(moment.date), moment.zoned) != (bool(moments[0].date), moments[0].zoned):
            raise InputError(
                f"{place(row)}: {show(text)} is not written like {show(texts[0])}. "
                "Give every row a date and a time zone, or none."
            )
    notes.append(f"Times count from the first row's, {texts[0]}.")
    if moments[0].date:
        days = _days([moment.date or "" for moment in moments], place)
    else:
        days = [0]
        for row in range(1, len(moments)):
            midnight = moments[row - 1].seconds - moments[row].seconds > DAY / 2
            days.append(days[-1] + midnight)
            if midnight:
                notes.append(f"The clock is taken to pass midnight before {texts[row]}.")
    return [
        DAY * day + moment.seconds - moments[0].seconds for day, moment in zip(days, moments, strict=True)
    ]


def _moment(text: str, unit: str | None) -> _Moment:
    parts = _MOMENT.fullmatch(" ".join(_COMPACT.sub(r"\1-\2-\3T\4:\5:\6", text).split()))
    if parts is None or ((parts["date"] or parts["half"]) and int(parts["hours"]) > 24):
        raise ValueError(f"expected a time such as 2024-05-01T10:00:00 or 10:00:00, but found {show(text)}.")
    hours, minutes, seconds = (int(parts[key] or 0) for key in ("hours", "minutes", "seconds"))
    if not (parts["seconds"] or parts["date"] or parts["half"] or unit == HOURS_MINUTES):
        if unit != MINUTES_SECONDS and not parts["fraction"]:
            raise ValueError(
                f"{show(text)} is ambiguous. Write the header as 'time ({MINUTES_SECONDS})' or "
                f"'time ({HOURS_MINUTES})'."
            )
        hours, minutes, seconds = 0, hours, minutes
    if parts["half"]:
        hours = hours % 12 + 12 * (parts["half"].upper() == "PM")
    if (zone := (parts["zone"] or "").replace(":", "")).startswith(("+", "-")):
        minutes -= int(zone[0] + "1") * (60 * int(zone[1:3]) + int(zone[3:] or 0))
    fraction = float("0." + (parts["fraction"] or ".0")[1:])
    return _Moment(parts["date"], 3600 * hours + 60 * minutes + seconds + fraction, bool(zone))


def _days(dates: list[str], place: Callable[[int], str]) -> list[int]:
    """From the first date. Whether the day or the month comes first matters only if the two readings differ."""
    distinct = list(dict.fromkeys(dates))
    readings, understood = set(), 0
    for form in _DATES:
        days = []
        with contextlib.suppress(ValueError):
            for date in distinct:
                days.append(datetime.strptime(date, form).toordinal())
            readings.add(tuple(day - days[0] for day in days))
        understood = max(understood, len(days))
    if len(readings) != 1:
        date = distinct[1 if readings else understood]
        cause = "could have the day or the month first" if readings else "is not understood"
        raise InputError(
            f"{place(dates.index(date))}: the date {show(date)} {cause}. Write it as 2024-05-01."
        )
    by_date = dict(zip(distinct, readings.pop(), strict=True))
    return [by_date[date] for date in dates]
