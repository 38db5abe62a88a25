"""Promises not to brake hard: how they are graded along a convoy, and the manoeuvre that they leave."""

import math
from typing import Final

from railcab_core.messages.radio import Promise
from railcab_core.safety.braking import Phase, braking_to_rest
from railcab_core.safety.braking_bounds import BrakingBounds
from railcab_core.vehicles.sheet import VehicleType

# All assumed.
CLIMB_MARGIN: Final = 0.015  # m/s² by which a promise exceeds what the steepest climb does unasked
MOST_GRADED: Final = 12  # with more cabs than this, finer grades would cost more room than they save
SHORTEST_HORIZON: Final = 5.0  # s
HORIZON_SHARE: Final = 0.6  # of the time that an emergency stop from top speed takes


def default_horizon(cab: VehicleType) -> float:
    """How far ahead to promise. Grading only saves room for as long as the promises last."""
    return max(SHORTEST_HORIZON, HORIZON_SHARE * cab.max_speed / cab.brake_deceleration)


def grade(cab: VehicleType, braking_bounds: BrakingBounds, place: int, count: int) -> float | None:
    """What the cab at `place` (0 is the front) of `count` should promise; None if no promise would help.

    A follower needs a gap of about (speed error)²/(2·Δb), and the speed error grows with √b. Equal steps in
    1/√b, up to the full braking of the last cab, therefore give about equal gaps.
    """
    steps = min(count, MOST_GRADED) - 1
    softest = max(cab.promise_share * cab.brake_deceleration, braking_bounds.natural_anywhere + CLIMB_MARGIN)
    if place >= steps or softest >= braking_bounds.sure_anywhere:
        return None
    first, last = math.pow(softest, -0.5), math.pow(braking_bounds.sure_anywhere, -0.5)
    root = first + (last - first) * place / steps
    return float(math.ceil(100.0 / (root * root) - 1e-6)) / 100.0  # hundredths survive any encoding


def covers(promise: Promise, other: Promise) -> bool:
    return promise.deceleration <= other.deceleration and promise.until >= other.until


def merge(promises: tuple[Promise, ...], new: Promise) -> tuple[Promise, ...]:
    """With `new`, and without any that another covers. So the softest comes first, and ends first."""
    if any(covers(old, new) for old in promises):
        return promises
    kept = [old for old in promises if not covers(new, old)]
    kept.insert(sum(old.until <= new.until for old in kept), new)
    return tuple(kept)


def unexpired(promises: tuple[Promise, ...], tick: int) -> tuple[Promise, ...]:
    if promises and promises[0].until <= tick:
        return tuple([promise for promise in promises if promise.until > tick])
    return promises


def hardest_stop(promises: tuple[Promise, ...], origin: float, step: float, full: float) -> Phase:
    """The hardest stop that `promises` allow, with times counted from tick `origin`."""
    stop = braking_to_rest(full)
    for index in range(len(promises) - 1, -1, -1):
        promise = promises[index]
        stop = Phase((promise.until - origin) * step, -min(promise.deceleration, full), stop)
    return stop
