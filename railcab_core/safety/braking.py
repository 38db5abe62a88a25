"""Motion under piecewise constant acceleration, in closed form. Vehicles do not reverse.

A manoeuvre is a sequence of phases (end time, acceleration). The last one lasts for good, and must brake.
"""

import math
from collections.abc import Sequence

Phases = Sequence[tuple[float, float]]

AT_REST: Phases = ((math.inf, -1.0),)


def closure(speed: float, phases: Phases, ahead_speed: float, ahead_phases: Phases) -> float:
    """The most that a vehicle gains on the one ahead at any moment before it stops: the gap that it needs.

    Paths can cross before either stops, so this can exceed the difference of the stopping distances.
    """
    t = gained = most = 0.0
    own = other = 0
    last = len(phases) - 1
    while speed > 0.0 or own < last:
        end, acceleration = phases[own]
        ahead_end, ahead_acceleration = ahead_phases[other]
        if end <= t:
            own += 1
            continue
        if ahead_end <= t:
            other += 1
            continue
        if speed <= 0.0 and acceleration < 0.0:
            acceleration = 0.0
        if ahead_speed <= 0.0 and ahead_acceleration < 0.0:
            ahead_acceleration = 0.0
        stop = t - speed / acceleration if acceleration < 0.0 else math.inf
        ahead_stop = t - ahead_speed / ahead_acceleration if ahead_acceleration < 0.0 else math.inf
        until = min(min(end, ahead_end), min(stop, ahead_stop))
        span = until - t
        closing, rate = speed - ahead_speed, acceleration - ahead_acceleration
        if closing > 0.0 > closing + rate * span:
            most = max(most, gained - closing * closing / (2.0 * rate))
        gained += (closing + rate * span / 2.0) * span
        most = max(most, gained)
        speed = 0.0 if until == stop else speed + acceleration * span
        ahead_speed = 0.0 if until == ahead_stop else ahead_speed + ahead_acceleration * span
        t = until
    return most


def stopping_distance(speed: float, phases: Phases) -> float:
    return closure(speed, phases, 0.0, AT_REST)


def travel(speed: float, acceleration: float, duration: float) -> tuple[float, float]:
    """The distance run and the final speed."""
    final = speed + acceleration * duration
    if final >= 0.0:
        return (speed + final) / 2.0 * duration, final
    return speed * speed / (-2.0 * acceleration), 0.0


def top_speed(speed: float, phases: Phases, beyond: float) -> float:
    """The highest speed at `beyond` metres from the start or further on. Zero if it stops short."""
    t = top = 0.0
    for end, acceleration in phases:
        if end <= t:
            continue
        distance, final = travel(speed, acceleration, end - t)
        if distance >= beyond:
            entry = speed * speed + 2.0 * acceleration * max(beyond, 0.0)
            top = max(top, max(final, math.sqrt(max(entry, 0.0))))
        t, speed, beyond = end, final, beyond - distance
    return top
