"""The fastest run as the equation of motion has it, free of the grid, and where it needs the reserve of thrust.

A climb is steep if the reserve would at least double the acceleration of a start on it. The reserve is used on a steep
climb that the vehicle would otherwise crawl on or start from, and on the run-up too if it would still stall.
"""

from control_room.planning.course import Course
from control_room.planning.zones import Zones

TOLERANCE = 0.002  # of e, between Euler's step and Heun's
STANDSTILL = 0.005**2 / 2  # e below which a vehicle has stalled, unless it can go faster; assumed
CRAWL = 2.0**2 / 2  # assumed


def fastest_run(
    course: Course, zones: Zones, highest: list[float], start: float
) -> tuple[list[float], list[float]]:
    """e at each node up to a stall, from `start` and under `highest`. Then the thrust that each step may use."""
    lengths, slopes, most = course.length.tolist(), course.slope.tolist(), 1.0 + zones.reserve
    steep = [most > 1.0 and _steep(zones, slope, most) for slope in slopes]
    run, thrust = [start], [1.0] * len(lengths)
    while (step := len(run) - 1) < len(lengths):
        after = _integrate(zones, run[step], lengths[step], slopes[step], thrust[step])
        crawls = steep[step] and thrust[step] < most and after < min(CRAWL, highest[step + 1])
        if after > 0.0 and not crawls:
            run.append(min(after, highest[step + 1]))
            continue
        first, last = step, step + 1
        # More thrust is of no use before a halt or a limit that the run has met.
        while first > 0 and run[first] < highest[first] and (steep[first - 1] or not crawls):
            first -= 1
        while last < len(lengths) and steep[last] and highest[last] > 0.0:
            last += 1
        if min(thrust[first:last]) == most:
            break
        thrust[first:last] = [most] * (last - first)
        del run[first + 1 :]
    return run, thrust


def _steep(zones: Zones, slope: float, most: float) -> bool:
    return 2.0 * zones.acceleration(0.0, slope) < zones.acceleration(0.0, slope, most)


def _integrate(zones: Zones, e: float, length: float, slope: float, thrust: float) -> float:
    """e after `length` at full thrust, or 0 after a stall. Heun's method, with steps as short as it needs."""
    step = length
    while length > 0.0:
        step, first = min(step, length), zones.acceleration(e, slope, thrust)
        if e < STANDSTILL and zones.acceleration(STANDSTILL, slope, thrust) <= 0.0:
            return 0.0
        while True:
            trial = e + step * first
            change = step * (zones.acceleration(trial, slope, thrust) - first) / 2
            if trial > 0.0 and abs(change) <= TOLERANCE * trial:
                break
            step /= 2
        e, length, step = trial + change, length - step, 2 * step
    return e
