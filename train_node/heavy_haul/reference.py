"""The speed to track: a plan's, or the target speed within the track's limits, joined by ramps."""

import math
from typing import NamedTuple

from railcab_core.commissioning import TrainSetup
from railcab_core.route import Route
from train_node.view import View

# Both assumed.
BUFFER_CLEARANCE = 30.0  # m
MOST_MARGIN = 0.1  # of a limit


class Setpoint(NamedTuple):
    speed: float
    acceleration: float


class Reference:
    """It has fallen to a lower limit when the head reaches it, and rises once the tail has left."""

    def __init__(self, setup: TrainSetup, route: Route, acceleration: float, margin: float) -> None:
        self._route = route
        self._length = setup.train.length
        self._top = setup.train.stock.max_speed
        self._rate = acceleration
        self._margin = margin

    def after(self, seconds: float, last: float, position: float, speed: float, view: View) -> Setpoint:
        """The setpoint `seconds` after it was `last`, for a train then at `position` and `speed`."""
        limit = Setpoint(self._limit_under(position), 0.0)
        if (plan := view.guidance) is not None:
            if plan.speed <= 0.0 and plan.acceleration <= 0.0:
                return Setpoint(0.0, 0.0)
            hurry = plan.catch_up() / plan.speed if plan.speed > 0.0 else 1.0
            wanted = Setpoint(hurry * view.reference_at(position), plan.acceleration)
            # The plan has its own braking curves, so only the limits under the train bound it.
            return min(wanted, limit)
        change = min(view.target_speed, limit.speed) - last
        if abs(change) <= self._rate * seconds:
            wanted = Setpoint(last + change, change / seconds)
        else:
            rate = math.copysign(self._rate, change)
            wanted = Setpoint(last + rate * seconds, rate)
        return min(wanted, limit, self._approach(position, speed))

    def _under(self, limit: float) -> float:
        return limit - min(self._margin, MOST_MARGIN * limit)

    def _limit_under(self, position: float) -> float:
        limits = self._route.limits(position - self._length, position, self._top)
        return self._under(min([limit for _, limit in limits], default=self._top))

    def _approach(self, position: float, speed: float) -> Setpoint:
        """The lowest of the braking curves to the limits ahead and to the buffer stop."""
        route, rate = self._route, self._rate
        ahead = route.limits(position, position + self._top**2 / (2.0 * rate), self._top)
        squares = [
            self._under(limit) ** 2 + 2.0 * rate * (at - position) for at, limit in ahead if at > position
        ]
        if not route.loop:
            squares.append(2.0 * rate * (route.length - BUFFER_CLEARANCE - position))
        allowed = math.sqrt(max(0.0, min(squares, default=math.inf)))
        return Setpoint(allowed, -rate * min(1.0, speed / allowed) if allowed > 0.0 else 0.0)
