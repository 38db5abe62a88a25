"""Speed control: the target speed, the speed limits ahead, and the stop before a buffer."""

import math
from dataclasses import replace
from typing import Final

from railcab_core.messages.setup import VehicleSetup
from railcab_core.onboard.approach import stop_within
from railcab_core.onboard.odometry import Odometry
from railcab_core.onboard.plan_following import Guidance
from railcab_core.track.route import Route
from railcab_core.vehicles.cabs import TEST_CAB, cab_stock
from railcab_core.vehicles.sheet import VehicleType
from railcab_core.vehicles.stock import Stock

# All assumed, for the test cab. `rate_scale` and `nearby` fit them to other types.
SPEED_GAIN: Final = 1.0  # 1/s
SERVICE_DECELERATION: Final = 0.8  # what the motor alone can do
CONVOY_ACCELERATION: Final = (
    0.5  # either way: within the softest promise, and followers keep some thrust in hand
)
CONVOY_THRUST_SHARE: Final = 0.7
CONVOY_JERK: Final = 0.8  # m/s³
PLANNED_DECELERATION: Final = 0.35
SETTLING_TIME: Final = 4.0  # s by which a lower limit is reached early
BUFFER_CLEARANCE: Final = 1.0  # m
NEARBY: Final = 50.0  # m within which a follower is worth driving gently for
WAITING_GAIN: Final = 0.15  # m/s below the limit for each metre by which the follower is behind its place ...
WAITING_SLACK: Final = 1.0  # ... beyond this many
WAITING_SHARE: Final = 0.04  # at most, of the limit's excess over the test cab's top speed


def rate_scale(cab: VehicleType) -> float:
    """Ordinary driving must fit within the softest promise. A better brake is no reason to drive harder."""
    softest = cab.promise_share * cab.brake_deceleration
    return min(1.0, softest / (TEST_CAB.promise_share * TEST_CAB.brake_deceleration))


def nearby(cab: VehicleType) -> float:
    """The same time of travel at top speed as the test cab has."""
    return NEARBY * max(1.0, cab.max_speed / TEST_CAB.max_speed)


def gentle_stock(cab: VehicleType) -> Stock:
    """A cab to plan for: one that can lead a convoy, and has something in hand to make up time."""
    return replace(
        cab_stock(cab),
        max_thrust=0.85 * cab.max_thrust,
        max_acceleration=0.8 * CONVOY_ACCELERATION * rate_scale(cab),
        max_deceleration=0.8 * PLANNED_DECELERATION * rate_scale(cab),
    )


class Cruise:
    def __init__(self, setup: VehicleSetup, route: Route) -> None:
        self._cab = setup.own.type
        self._step = setup.site.step
        self._route = route
        self._last = 0.0
        scale = rate_scale(self._cab)
        self.planned_deceleration = PLANNED_DECELERATION * scale
        self.convoy_acceleration = CONVOY_ACCELERATION * scale
        self.nearby = nearby(self._cab)
        self.straggling = 0.0  # m by which the next member of the convoy is behind its place

    def acceleration(
        self, own: Odometry, target: float, most: float, leading: bool, plan: Guidance | None
    ) -> float:
        """`most` is what full thrust gives here. A cab that is `leading` others drives gently."""
        # The speed that the commands under way will have made.
        speed = own.speed + self._last * self._cab.actuator_delay
        wanted = SPEED_GAIN * (target - speed)
        halt = math.inf if self._route.loop else self._route.length - BUFFER_CLEARANCE
        if plan is not None:
            wanted += plan.acceleration if target >= plan.catch_up() else 0.0
            halt = min(halt, plan.halt)
        elif target <= 0.0:
            wanted -= 0.1  # come to rest, rather than creep towards it
        wanted = min(wanted, SPEED_GAIN * (self._allowed(own) - speed))
        if halt < math.inf:
            room = halt - own.position - own.position_error
            wanted = min(wanted, stop_within(room, own.speed, self.planned_deceleration, SPEED_GAIN))
        if not leading:
            return min(most, max(-SERVICE_DECELERATION, wanted))
        gentle = self.convoy_acceleration
        most = min(gentle, most * CONVOY_THRUST_SHARE if most > 0.0 else most)
        change = CONVOY_JERK * self._step
        last = min(gentle, max(-gentle, self._last))
        wanted = max(max(-gentle, last - change), wanted)
        return min(min(most, last + change), wanted)

    def commanded(self, acceleration: float) -> None:
        """Tell the loop what was in the end asked of the drive."""
        self._last = acceleration

    def _allowed(self, own: Odometry) -> float:
        allowed, braking = self._cab.max_speed, self.planned_deceleration
        lead = own.position + own.position_error + own.speed * SETTLING_TIME
        horizon = lead + allowed * allowed / (2 * braking)
        rear = own.position - own.position_error - self._cab.length
        for limit in self._route.limits(rear, horizon, allowed):
            allowed = min(
                allowed, math.sqrt(limit.speed * limit.speed + 2 * braking * max(0.0, limit.begin - lead))
            )
        # At the limit nobody can catch up, and on a main line a convoy runs at the limit for minutes.
        waiting = WAITING_GAIN * (self.straggling - WAITING_SLACK)
        allowed -= max(0.0, min(waiting, WAITING_SHARE * (allowed - TEST_CAB.max_speed)))
        return allowed * (1.0 - self._cab.encoder_drift)
