"""Motion under piecewise constant acceleration, in closed form. Vehicles do not reverse.

A manoeuvre is a chain of phases, and is named by its first.
"""

import math
from dataclasses import dataclass
from typing import Final


@dataclass(slots=True)
class Phase:
    """A constant acceleration up to the time `end`. The last phase lasts for good, and must brake."""

    end: float
    acceleration: float
    then: "Phase | None"


def braking_to_rest(deceleration: float) -> Phase:
    return Phase(math.inf, -deceleration, None)


AT_REST: Final = braking_to_rest(1.0)


def closure(speed: float, phase: Phase, ahead_speed: float, ahead_phase: Phase) -> float:
    """The most that a vehicle gains on the one ahead at any moment before it stops: the gap that it needs.

    Paths can cross before either stops, so this can exceed the difference of the stopping distances.
    """
    t = gained = most = 0.0
    while speed > 0.0 or phase.then is not None:
        if phase.end <= t and phase.then is not None:
            phase = phase.then
            continue
        if ahead_phase.end <= t and ahead_phase.then is not None:
            ahead_phase = ahead_phase.then
            continue
        end, acceleration = phase.end, phase.acceleration
        ahead_end, ahead_acceleration = ahead_phase.end, ahead_phase.acceleration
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


def stopping_distance(speed: float, phase: Phase) -> float:
    return closure(speed, phase, 0.0, AT_REST)


def travel(speed: float, acceleration: float, duration: float) -> tuple[float, float]:
    """The distance run and the final speed."""
    final = speed + acceleration * duration
    if final >= 0.0:
        return (speed + final) / 2.0 * duration, final
    return speed * speed / (-2.0 * acceleration), 0.0


def top_speed(speed: float, first: Phase, beyond: float) -> float:
    """The highest speed at `beyond` metres from the start or further on. Zero if it stops short."""
    t = top = 0.0
    phase: Phase | None = first
    while phase is not None:
        if phase.end > t:
            distance, final = travel(speed, phase.acceleration, phase.end - t)
            if distance >= beyond:
                entry = speed * speed + 2.0 * phase.acceleration * max(beyond, 0.0)
                top = max(top, max(final, math.sqrt(max(entry, 0.0))))
            t, speed, beyond = phase.end, final, beyond - distance
        phase = phase.then
    return top
