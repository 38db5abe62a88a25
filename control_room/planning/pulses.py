"""Taking short pulses of traction out of a coast.

The optimum is so flat that the grid begins a coast a little early and makes up for it with a pulse on the way. The
pulse's work is moved to the traction before the coast, or left out, whichever costs less at the run's price of time.
"""

import numpy as np

from control_room.planning.corridor import Corridor
from control_room.planning.course import Floats
from control_room.planning.zones import speed_of

LONGEST_PULSE = 3  # steps


def without_pulses(corridor: Corridor, e: Floats, price: float) -> Floats:
    """A pulse of the run `e` is kept only if the corridor leaves no way round it."""
    signs = _signs(corridor, e, 0, len(e) - 1)
    for first, last in (
        np.flatnonzero(np.diff(signs > 0, prepend=False, append=False)).reshape(-1, 2).tolist()
    ):
        if (
            last - first > LONGEST_PULSE
            or first == 0
            or last == len(signs)
            or signs[first - 1]
            or signs[last]
        ):
            continue
        tried = (_moved_back(corridor, e, signs, first, last), _left_out(corridor, e, signs, first, last))
        if runs := [run for run in tried if run is not None]:
            changed = np.flatnonzero((np.array(runs) != e).any(axis=0))
            begin, end = changed.min(initial=first + 1) - 1, changed.max(initial=first) + 1
            e = runs[np.argmin([_cost(corridor, run, begin, end, price) for run in runs])]
            signs[begin:end] = _signs(corridor, e, begin, end)
    return e


def _judge(corridor: Corridor, e: Floats, begin: int, end: int) -> tuple[Floats, Floats, Floats]:
    course, speed = corridor.course, speed_of(e[begin : end + 1])
    return corridor.zones.judge(speed[:-1], speed[1:], course.length[begin:end], course.slope[begin:end])


def _signs(corridor: Corridor, e: Floats, begin: int, end: int) -> Floats:
    """Of each step's force between two nodes, and 0 where it coasts."""
    force = _judge(corridor, e, begin, end)[0]
    idle = corridor.zones.idle_force(speed_of(e[begin + 1 : end + 1]), corridor.course.length[begin:end])
    return np.asarray(np.sign(force) * (np.abs(force) > idle))


def _cost(corridor: Corridor, e: Floats, begin: int, end: int, price: float) -> float:
    _, energy, time = _judge(corridor, e, begin, end)
    return float(energy.sum() + price * time.sum())


def _moved_back(corridor: Corridor, e: Floats, signs: Floats, first: int, last: int) -> Floats | None:
    """The traction before the coast goes on, until it meets the coast that follows the pulse."""
    zones, run, start = corridor.zones, e.copy(), first
    while start > 0 and signs[start - 1] == 0:
        start -= 1
    if start == 0 or signs[start - 1] < 0:
        return None
    for step in range(last - 1, start - 1, -1):
        length, slope, _ = corridor.steps[step]
        run[step] = zones.coasted(run[step + 1], -length, slope)
    start -= 1  # the last step of traction may be a part of one
    gaining = (
        zones.driven(e[start - 1], *corridor.steps[start - 1]) <= e[start] * (1.0 + 1e-4) if start else True
    )
    for step in range(start, last):
        length, slope, thrust = corridor.steps[step]
        after = zones.driven(run[step], length, slope, thrust)
        if not gaining:
            after = min(after, max(run[step], e[step + 1], zones.coasted(run[step], length, slope)))
        if (after := min(after, corridor.ceiling[step + 1])) >= run[step + 1]:
            return run if (run <= corridor.ceiling).all() else None
        run[step + 1] = after
    return None


def _left_out(corridor: Corridor, e: Floats, signs: Floats, first: int, last: int) -> Floats | None:
    """The coast goes on, until the brake or the next traction brings the two runs together."""
    zones, run = corridor.zones, e.copy()
    for step in range(first, len(signs)):
        length, slope, thrust = corridor.steps[step]
        if step >= last and signs[step] > 0:
            after = zones.driven(run[step], length, slope, thrust)
        else:
            after = zones.coasted(run[step], length, slope)
        if after >= run[step + 1]:
            return run
        if after < corridor.floor[step + 1]:
            break
        run[step + 1] = after
    return None
