"""Braking curves for ordinary driving. Safety does not rest on them."""

import math


def approach(distance: float, deceleration: float, base: float) -> tuple[float, float]:
    """The speed w above `base` that `deceleration` sheds within `distance`, and its slope dw/d(distance).

    (base + w)² = base² + 2·deceleration·distance
    """
    speed = math.sqrt(max(base * base + 2.0 * deceleration * distance, 1e-6))
    return speed - base, deceleration / speed


def stop_within(room: float, speed: float, deceleration: float, gain: float) -> float:
    """The acceleration that comes to rest at the end of `room`, and then holds. `gain` is in 1/s."""
    if room < 0.02:
        return -deceleration - gain * speed
    wanted, slope = approach(room, deceleration, deceleration / gain)
    return gain * (wanted - speed) - slope * speed
