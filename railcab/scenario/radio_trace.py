"""A measured link: when each message was sent, and how long it took."""

import re
from pathlib import Path
from statistics import median
from typing import Self

from pydantic import Field, model_validator

from railcab.reading.errors import InputError
from railcab.reading.quantities import Range
from railcab.reading.schema import Model, Text
from railcab.reading.tables import AS_FOUND, MAX_ROWS, Column, Layout, Table, read_table
from railcab.reading.tables.columns import ask_for_unit
from railcab.scenario.fields import MAX_LATENCY, Latency, Time, check_series
from railcab.scenario.trace_times import read_times, time_column

# With no unit, a typical delay above the first, or step from the second, was probably meant in milliseconds.
_LIKELY_DELAY, _UNLIKELY_STEP = 2.0, 10.0  # s; assumed

_YES = ("1", "1.0", "true", "yes", "y", "t", "x", "ja", "wahr")
_NO = ("0", "0.0", "false", "no", "n", "f", "nein", "falsch")
_LOST = ("lost", "loss", "dropped", "drop", "timeout", "timedout", "failed", "fail", "missed", "missing")
_ARRIVED = ("received", "delivered", "success", "ok", "acked", "ack", "arrived")
_FATES = dict.fromkeys(_LOST, 1.0) | dict.fromkeys(_ARRIVED, 0.0)
_ABOUT_LOSS = re.compile(
    r"(?i)(?<!path)(?<!path.)los[st]|drop|fail|time.?out|miss|err|deliver|rec[ev]|succe|valid|\b[rt]x"
)
_ABOUT_FATE = re.compile(r"(?i)'((n_?|packets?[ _]?)?(los[st]|drop)|status|result|outcome)")


def _loss_column(names: tuple[str, ...], lost: tuple[str, ...], arrived: tuple[str, ...]) -> Column:
    """It is read as 1 for a message that was lost."""
    words = dict.fromkeys(lost, 1.0) | dict.fromkeys(arrived, 0.0) | _FATES
    longer = tuple(f"{start}_{name}" for start in ("is", "was", "packet", "message") for name in names)
    return Column(names, Range("", 0.0, 1.0), "word", False, longer, blank="missing", words=words)


_TIME = time_column("t", "pub_time", "sent", "send_time", "timestamp", fallbacks=("tx_time", "elapsed"))
_DELAY = Column(
    ("delay", "latency", "rtt", "round_trip"),
    Range("s", -1e12, 1e12),  # a lost message may have any number
    fallbacks=("one_way_delay", "round_trip_time", "ping"),
    blank="missing",
    words=dict.fromkeys((*_LOST, "none", "inf", "infinity", "∞")),
)
_LOSSES = (
    _loss_column((*_LOST[:5], "timed_out", "failed", "missed", "missing"), _YES, _NO),
    _loss_column(_ARRIVED, _NO, _YES),
    _loss_column(("status", "result", "outcome"), (), ()),  # here 0 and 1 could mean either
)


class RadioTrace(Model):
    times: list[Time] = Field(min_length=1, max_length=MAX_ROWS)
    delays: list[Latency | None]  # None for a message that was lost
    notes: list[Text] = Field(default_factory=list)  # from reading the file that it came from

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        check_series(self.times, self.delays, "delays")
        return self


def read_radio_trace(path: Path, layout: Layout = AS_FOUND) -> dict[str, object]:
    table = read_table(path, (_TIME, _DELAY, *_LOSSES), layout)
    times = read_times(table, _UNLIKELY_STEP)
    delays = _delays(table)
    if not any(column.name in table.values or layout.declines(column) for column in _LOSSES):
        _check_unused(table, delays)
    if "delay" in table.unitless:
        if (typical := median([delay for delay in delays if delay is not None] or [0.0])) > _LIKELY_DELAY:
            raise InputError(
                f"{table.place()}: the delay has no unit, and is typically {typical:g}. "
                f"{ask_for_unit('delay', 'ms', 's')}"
            )
        table.notes.append("The delay has no unit, and is read in seconds.")
    for row, delay in enumerate(delays):
        if delay is not None and not 0.0 <= delay <= MAX_LATENCY:
            raise InputError(
                f"{table.place(row)}: delay: {delay:g} s is out of range. Use 0 to {MAX_LATENCY:g} s, "
                "and leave the cell blank for a lost message."
            )
    if instant := [row for row, delay in enumerate(delays) if delay == 0.0]:
        table.notes.append(
            f"Messages with a delay of 0 arrive at once, and are not lost: {table.name_rows(instant)}."
        )
    return {"times": times, "delays": delays, "notes": table.notes}


def _delays(table: Table) -> list[float | None]:
    delays = list(table.values["delay"])
    if blanks := [row for row, delay in enumerate(delays) if delay is None]:
        table.notes.append(f"Messages with no delay are lost: {table.name_rows(blanks)}.")
    for name in (column.name for column in _LOSSES if column.name in table.values):
        flags = table.values[name]
        for row, flag in enumerate(flags):
            if flag is None and name != "lost" and delays[row] is not None:
                raise InputError(
                    f"{table.place(row)}: {name}: this cell is blank. Say whether the message arrived."
                )
            if flag:
                delays[row] = None
        if lost := [row for row, flag in enumerate(flags) if flag]:
            table.notes.append(
                f"By the column {table.headers[name]!r}, messages are lost: {table.name_rows(lost)}."
            )
    return delays


def _check_unused(table: Table, delays: list[float | None]) -> None:
    """Refuses a column that may mark lost messages: by its name, its words, or singling out those that took no time."""
    for header, cells in table.unused.items():
        pairs = [(cell, delay) for cell, delay in zip(cells, delays, strict=False) if delay is not None]
        instant, slower = (
            {cell for cell, delay in pairs if (delay <= 0.0) == at_once} for at_once in (True, False)
        )
        singles_out = (
            len(instant) == 1 and slower and not instant & slower and (len(slower) == 1 or "" in instant)
        )
        kinds = instant | slower
        flags = len(kinds) == 2 and not any(re.search("[0-9].*[1-9]", cell) for cell in kinds)
        counts = len(kinds) > 1 and _ABOUT_FATE.match(header)
        says_lost = any(cell.casefold() in _LOST for cell in kinds)
        if singles_out or counts or says_lost or (flags and _ABOUT_LOSS.search(header)):
            raise InputError(
                f"{table.place()}: {header} may say which messages were lost. If it holds 0 and 1, or yes and no, "
                "name it with 'columns: {lost: HEADER}' or 'columns: {received: HEADER}'. "
                "To leave it out, give the file 'columns: {lost: none}'."
            )
