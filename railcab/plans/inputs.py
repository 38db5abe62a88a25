"""The track, the vehicle and the trip that a user's arguments name."""

import os
from collections.abc import Collection, Sequence
from pathlib import Path

from railcab.formats import read_stock, read_track
from railcab.formats.stock_spec import MAX_SPEED
from railcab.formats.track_spec import MAX_METRES
from railcab.reading.errors import InputError
from railcab.reading.hints import show, suggest
from railcab.reading.quantities import Range
from railcab.reading.tables import AS_FOUND, Layout
from railcab_core.track.layout import Track
from railcab_core.vehicles.cabs import CAB_TYPES, cab_stock
from railcab_core.vehicles.stock import Stock
from railcab_core.vehicles.trains import TRAIN_TYPES

Source = str | os.PathLike[str]
Quantity = float | str

LONGEST_TIME = 1e7  # s, far beyond real use

POSITION = Range("m", 0.0, MAX_METRES)
SPEED = Range("m/s", 0.0, MAX_SPEED)
DURATION = Range("s", 0.0, LONGEST_TIME)
_SHARE = Range("", 0.0, 1.0)


def find_track(source: Source | Track, layout: Layout = AS_FOUND) -> tuple[Track, str, Sequence[str]]:
    """The track, its name, and what was assumed in reading it."""
    if layout != AS_FOUND and (isinstance(source, Track) or not os.path.lexists(source)):
        raise InputError("track: a sheet, columns and units are for a table, but there is no such file.")
    if isinstance(source, Track):
        return source, "track", ()
    names: Collection[str] = ()
    if isinstance(source, str) and source == Path(source).stem:
        from railcab.scenario.tracks import TRACKS, TrackSpec  # loading scenarios takes as long as a plan

        if source in TRACKS and layout == AS_FOUND:
            return TrackSpec.model_validate(TRACKS[source]).build(), source, ()
        names = TRACKS
    read = read_track(
        _file(source, "track", names), sheet=layout.sheet, columns=layout.columns, units=layout.units
    )
    return read.value, read.name, read.notes


def find_stock(source: Source | Stock) -> tuple[Stock, str, Sequence[str]]:
    """The vehicle, its name, and what was assumed in reading it."""
    if isinstance(source, Stock):
        return source, "vehicle", ()
    built_in = {name: cab_stock(cab) for name, cab in CAB_TYPES.items()}
    built_in |= {name: train.wheels.stock for name, train in TRAIN_TYPES.items()}
    if isinstance(source, str) and source in built_in:
        return built_in[source], source, ()
    read = read_stock(_file(source, "vehicle", built_in))
    return read.value, read.name, read.notes


def _file(source: object, what: str, built_in: Collection[str]) -> Path:
    if not isinstance(source, str | os.PathLike) or source == "":
        raise InputError(f"{what}: expected a file or a built-in name, but found {show(source)}.")
    path = Path(source)
    # The readers explain what is wrong with a path. Only a bare word may be a misspelt name.
    if source == path.stem and not os.path.lexists(path):
        raise InputError(
            f"{what}: there is no built-in {what} {show(path.name)}, nor a file of that name. "
            f"{suggest(path.name, built_in)}"
        )
    return path


def read_quantity(what: str, value: object, parse: Range) -> float:
    try:
        return parse(value)
    except ValueError as error:
        raise InputError(f"{what}: {error}") from None


def read_band(band: Sequence[Quantity]) -> tuple[float, float]:
    if isinstance(band, str) or not isinstance(band, Collection) or len(band) != 2:
        raise InputError(
            f"band: expected two shares of full thrust, such as 0.6 and 0.9, but found {show(band)}."
        )
    low, high = (read_quantity("band", share, _SHARE) for share in band)
    if low > high or high == 0.0:
        raise InputError(
            f"band: {low:g} to {high:g} leaves no thrust. Give the lower share first, such as 0.6 0.9."
        )
    return low, high
