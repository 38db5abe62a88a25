"""A recorded run: speed against time."""

from pathlib import Path
from typing import Self

from pydantic import Field, model_validator

from railcab.reading.quantities import Range
from railcab.reading.schema import Model
from railcab.reading.table import Column, read_table
from railcab.scenario.fields import MAX_SPEED, Speed, Time, check_series

MAX_SAMPLES = 500_000  # so that a cab's setup fits one message
_TIME = Column(("time", "t", "timestamp", "elapsed", "seconds"), Range("s", 0.0, 1e13))
_SPEED = Column(("speed", "v", "velocity"), Range("m/s", 0.0, MAX_SPEED))


class SpeedTrace(Model):
    times: list[Time] = Field(min_length=1, max_length=MAX_SAMPLES)
    speeds: list[Speed]

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        check_series(self.times, self.speeds, "speeds")
        return self


def read_speed_trace(path: Path) -> dict[str, object]:
    """Times count from the first row."""
    table = read_table(path, (_TIME, _SPEED), MAX_SAMPLES)
    table.check_rising("time")
    times = table.numbers("time")
    return {"times": [round(time - times[0], 6) for time in times], "speeds": table.numbers("speed")}
