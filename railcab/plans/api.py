"""`railcab.plan`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from control_room import planning
from railcab.errors import InputError
from railcab.plans.inputs import (
    DURATION,
    POSITION,
    SPEED,
    Quantity,
    Source,
    find_stock,
    find_track,
    read_band,
    read_quantity,
)
from railcab.plans.result import PlanResult
from railcab.reading.tables import Layout
from railcab_core.stock import Stock
from railcab_core.track import Track


class ImpossibleTrip(InputError):
    """No plan exists. `shortest_time` and `position` say why, where one of them does."""

    def __init__(
        self, message: str, shortest_time: float | None = None, position: float | None = None
    ) -> None:
        super().__init__(message)
        self.shortest_time = shortest_time
        self.position = position


def plan(
    track: Source | Track,
    vehicle: Source | Stock,
    time: Quantity | None = None,
    *,
    start_speed: Quantity = 0.0,
    end_speed: Quantity = 0.0,
    start: Quantity = 0.0,
    end: Quantity | None = None,
    dwell: Quantity = 0.0,
    stops: bool = True,
    band: Sequence[Quantity] | None = None,
    sheet: str | int | None = None,
    columns: Mapping[str, str | int | None] | None = None,
    units: Mapping[str, str] | None = None,
    out: Source | None = None,
    report: bool = True,
) -> PlanResult:
    """The plan of least energy that arrives after `time`, or the fastest run without one.

    `track` and `vehicle` are built-in names or files. A quantity is a number in SI, or text with a unit.
    If the track is a table, `sheet` chooses one of a workbook, and `columns` and `units` give its headers and units.
    The vehicle halts for `dwell` at each of the track's stops between `start` and `end`, unless `stops` is
    false. Nothing is written without `out`. Raises InputError, also for a trip that cannot be made.
    """
    trip = planning.Trip(
        start=read_quantity("start of the trip", start, POSITION),
        end=None if end is None else read_quantity("end of the trip", end, POSITION),
        start_speed=read_quantity("start speed", start_speed, SPEED),
        end_speed=read_quantity("end speed", end_speed, SPEED),
        time=None if time is None else read_quantity("time", time, DURATION),
        dwell=read_quantity("dwell", dwell, DURATION),
        band=None if band is None else read_band(band),
    )
    line, track_name, track_notes = find_track(track, Layout(sheet, columns or {}, units or {}))
    stock, vehicle_name, vehicle_notes = find_stock(vehicle)
    if not stops:
        line = replace(line, stops=())
    if out is not None:
        from railcab.plans.folder import check_unused, write_folder  # it loads PyArrow, which is slow

        check_unused(Path(out))
    notes = (*track_notes, *vehicle_notes)
    try:
        profile = planning.plan(line, stock, trip)
    except planning.PlanError as error:
        # What was assumed in reading a file may be the very cause.
        message = "\n".join(
            [f"{vehicle_name} on {track_name}: {error}", *(f"note: {note}" for note in notes)]
        )
        raise ImpossibleTrip(message, error.shortest_time, error.position) from None
    result = PlanResult(track_name, vehicle_name, trip, notes, line, stock, profile)
    if out is not None:
        write_folder(Path(out), result, report=report)
    return result
