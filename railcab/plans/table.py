"""A plan as a table with a row for each node, and the figures that sum it up."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from control_room.planning import Plan
from railcab_core.track.layout import Track

KWH = 3.6e6  # J
ARRIVED = "arrived"  # the mode of the last row, which begins no step

Columns = dict[str, NDArray[Any]]


def columns(plan: Plan, track: Track) -> Columns:
    """`gradient`, `force` and `mode` hold from a row to the next. `time` and `energy` count from the start."""
    return {
        "position": plan.position,
        "time": plan.time,
        "speed": plan.speed,
        "limit": plan.limit,
        "height": heights(track, plan.position),
        "gradient": np.append(plan.gradient, plan.gradient[-1]),
        "force": np.append(plan.force, 0.0),
        "mode": np.array([*plan.mode, ARRIVED]),
        "energy": np.append(0.0, np.cumsum(plan.step_energy)),
    }


def heights(track: Track, positions: NDArray[np.float64]) -> NDArray[np.float64]:
    """Of the rail, above the track's beginning."""
    joints = np.cumsum([0.0, *(segment.length for segment in track.segments)])
    levels = np.cumsum([0.0, *(segment.length * segment.gradient for segment in track.segments)])
    laps = positions // joints[-1] if track.loop else np.zeros_like(positions)
    return np.asarray(np.interp(positions - laps * joints[-1], joints, levels) + laps * levels[-1])


def by_mode(plan: Plan) -> dict[str, dict[str, float]]:
    """The distance, time and energy of each driving mode, in the order of first use."""
    modes, distance, time = np.array(plan.mode), np.diff(plan.position), np.diff(plan.time)
    return {
        mode: {
            "distance": float(distance[modes == mode].sum()),
            "time": float(time[modes == mode].sum()),
            "energy_kwh": float(plan.step_energy[modes == mode].sum()) / KWH,
        }
        for mode in dict.fromkeys(plan.mode)
    }


def halts(plan: Plan) -> list[dict[str, float]]:
    """The timetable: each standstill between the start and the end."""
    first, last = plan.position[0], plan.position[-1]
    standing = (plan.speed == 0.0) & (plan.position > first) & (plan.position < last)
    times: dict[float, list[float]] = {}
    for position, time in zip(plan.position[standing].tolist(), plan.time[standing].tolist(), strict=True):
        times.setdefault(position, []).append(time)
    return [{"position": position, "arrival": t[0], "departure": t[-1]} for position, t in times.items()]
