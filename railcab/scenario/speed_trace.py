"""A recorded run: speed against time."""

from pathlib import Path
from typing import Self

from pydantic import Field, model_validator

from railcab.reading.quantities import Range
from railcab.reading.schema import Model, Text
from railcab.reading.tables import AS_FOUND, Column, Layout, read_table
from railcab.scenario.fields import MAX_SPEED, Speed, Time, check_series
from railcab.scenario.trace_times import read_times, time_column

MAX_SAMPLES = 500_000  # so that a cab's setup fits one message
# With no unit, samples this many seconds apart were probably timed in milliseconds. All three are assumed.
_FEW_SAMPLES = 20  # which may be written by hand, and far apart
_UNLIKELY_STEP, _UNLIKELY_STEP_BY_HAND = 20.0, 1000.0

_TIME = time_column("t", "timestamp", "elapsed", "seconds", fallbacks=("test_time", "elapsed_time"))
_IMPLIED = {"cycMps": "m/s", "mps": "m/s", "mph": "mph", "km/h": "km/h", "kmh": "km/h", "kph": "km/h"}
_SPEED = Column(
    ("speed", "v", "velocity"),
    Range("m/s", 0.0, MAX_SPEED),
    fallbacks=("target_speed", "vehicle_speed", "geschwindigkeit", *_IMPLIED),
    implied=_IMPLIED,
    blank="missing",
    words={"none": None},
)


class SpeedTrace(Model):
    times: list[Time] = Field(min_length=1, max_length=MAX_SAMPLES)
    speeds: list[Speed]
    notes: list[Text] = Field(default_factory=list)  # from reading the file that it came from

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        check_series(self.times, self.speeds, "speeds")
        return self


def read_speed_trace(path: Path, layout: Layout = AS_FOUND) -> dict[str, object]:
    """Times count from the first row."""
    table = read_table(path, (_TIME, _SPEED), layout, MAX_SAMPLES)
    times = read_times(table, _UNLIKELY_STEP if len(table.lines) > _FEW_SAMPLES else _UNLIKELY_STEP_BY_HAND)
    if "speed" in table.unitless:
        table.notes.append("The speed has no unit, and is read in m/s.")
    return {"times": times, "speeds": table.interpolated("speed", times), "notes": table.notes}
