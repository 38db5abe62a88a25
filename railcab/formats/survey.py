"""A track from a table of positions. A row holds from its position to the next, and the last marks the end."""

from pathlib import Path

import numpy as np

from railcab.errors import InputError
from railcab.formats.loaded import Loaded
from railcab.formats.profile import LIMIT, POSITION, RADIUS, Profile, Steps, curve, find_direction
from railcab.formats.smoothing import Array, is_rough, smooth
from railcab.formats.track_spec import MAX_GRADIENT
from railcab.reading.hints import show
from railcab.reading.quantities import Range
from railcab.reading.table import Column, Table, read_table
from railcab_core.track import Track

_COLUMNS = (
    Column(("position", "pos", "distance", "chainage", "station", "offset", "mileage", "s"), POSITION),
    Column(
        ("gradient", "grade", "slope", "incline"),
        Range("", -10.0, 10.0),  # a spike is judged later, once it may have been smoothed
        required=False,
        gaps=True,
        ambiguity="per cent or per mille. Name the unit in the header: 'gradient (%)', 'gradient (permille)', "
        "or 'gradient (m/m)' for rise over run",
    ),
    Column(
        ("elevation", "elev", "height", "altitude", "z"), Range("m", -1e4, 1e4), required=False, gaps=True
    ),
    Column(
        ("speed_limit", "limit", "speed", "max_speed", "v_max"),
        LIMIT,
        required=False,
        gaps=True,
        ambiguity="km/h, mph or m/s. Name the unit in the header, such as 'speed_limit (km/h)'",
    ),
    Column(("radius", "curve_radius"), RADIUS, required=False, gaps=True),
)


def read_survey(path: Path) -> Loaded[Track]:
    table = read_table(path, _COLUMNS)
    mileage = table.numbers("position")
    if len(mileage) < 2:
        raise InputError(f"{table.place(0)}: a track needs at least two rows: the last marks its end.")
    places = [table.place(row) for row in range(len(mileage))]
    direction = find_direction(mileage, places)
    positions = [direction * position for position in mileage]
    notes = []
    if table.others:
        notes.append(f"Columns that are not used: {', '.join(map(show, table.others))}.")
    if bare := [name for name in table.unitless if name in ("position", "elevation", "radius")]:
        notes.append(f"With no unit in the header, {' and '.join(bare)} are read in metres.")
    profile = Profile(positions[0], positions[-1], direction)
    profile.gradients = _gradients(table, np.array(positions), notes)
    if "speed_limit" in table.values:
        profile.limits = list(zip(positions, _filled(table, "speed_limit", notes), strict=False))
    if all(limit is None for _, limit in profile.limits):
        notes.append("The file has no speed limits.")
    if "radius" in table.values:
        profile.radii = list(zip(positions, map(curve, table.values["radius"], places), strict=True))
    return profile.load("", notes, str(path))


def _filled(table: Table, name: str, notes: list[str]) -> list[float | None]:
    """A column up to the last row, with each blank taking the value above it."""
    values = table.values[name][:-1]
    carried = 0
    for row in range(1, len(values)):
        if values[row] is None and values[row - 1] is not None:
            values[row] = values[row - 1]
            carried += 1
    if carried:
        notes.append(f"Blank cells of {name} ({carried}) take the value above them.")
    return values


def _gradients(table: Table, positions: Array, notes: list[str]) -> Steps:
    stated = "gradient" in table.values and bool(table.numbers("gradient"))
    if stated:
        values = _filled(table, "gradient", notes)
        if values[0] is None:
            raise InputError(f"{table.place(0)}: gradient: the first row needs one. Write 0 for level track.")
        gradients = np.array(values, dtype=np.float64)
        if "elevation" in table.values:
            notes.append("The file has both gradient and elevation. The gradient is used.")
    elif "elevation" in table.values:
        gradients = np.diff(_heights(table, positions, notes)) / np.diff(positions)
    else:
        notes.append("The file has no gradient or elevation, so the track is level.")
        return []
    joints = positions
    if is_rough(positions, gradients, measured=not stated):
        smoothed = smooth(positions, gradients)
        joints, gradients = smoothed.positions, smoothed.gradients
        notes.append(smoothed.note)
    steepest = int(np.abs(gradients).argmax())
    if abs(gradients[steepest]) > MAX_GRADIENT:
        row = int(np.searchsorted(positions, joints[steepest], side="right")) - 1
        raise InputError(
            f"{table.place(row)}: the gradient from here is {100 * gradients[steepest]:.4g} %"
            f"{'' if joints is positions else ' even after smoothing'}, beyond the limit of "
            f"{100 * MAX_GRADIENT:g} %. Check this row, and the units in the header."
        )
    return list(zip(joints.tolist(), gradients.tolist(), strict=False))


def _heights(table: Table, positions: Array, notes: list[str]) -> Array:
    heights = np.array(table.values["elevation"], dtype=np.float64)
    known = ~np.isnan(heights)
    for row in (0, -1):
        if not known[row]:
            raise InputError(f"{table.place(row)}: elevation: the first and the last row need one.")
    if not known.all():
        notes.append(f"Blank cells of elevation ({(~known).sum()}) are interpolated.")
    return np.asarray(np.interp(positions, positions[known], heights[known]))
