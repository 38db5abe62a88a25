"""A measured link: when each message was sent, and how long it took."""

from pathlib import Path
from statistics import median
from typing import Self

from pydantic import Field, model_validator

from railcab.errors import InputError
from railcab.reading.quantities import Range
from railcab.reading.schema import Model
from railcab.reading.table import MAX_ROWS, Column, read_table
from railcab.scenario.fields import Latency, Time, check_series

_TIME = Column(("time", "t", "pub_time", "sent", "send_time", "timestamp"), Range("s", 0.0, 1e13))
_DELAY = Column(("delay", "latency", "rtt", "round_trip"), Range("s", 0.0, 600.0), gaps=True)
_LIKELY_DELAY = 2.0  # s; a typical delay above this, with no unit, was probably meant in milliseconds


class RadioTrace(Model):
    times: list[Time] = Field(min_length=1, max_length=MAX_ROWS)
    delays: list[Latency | None]  # None for a message that was lost

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        check_series(self.times, self.delays, "delays")
        return self


def read_radio_trace(path: Path) -> dict[str, object]:
    table = read_table(path, (_TIME, _DELAY))
    table.check_rising("time")
    delays = table.numbers("delay")
    if table.units["delay"] is None and delays and median(delays) > _LIKELY_DELAY:
        raise InputError(
            f"{table.place()}: the delay has no unit, and is typically {median(delays):g}. "
            "Write the header as 'delay (ms)' or 'delay (s)'."
        )
    times = table.numbers("time")
    return {"times": [round(time - times[0], 6) for time in times], "delays": table.values["delay"]}
