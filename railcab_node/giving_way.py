"""Driving towards a junction, where the cab will fall in behind a vehicle that its sensors cannot see yet."""

import math
from typing import Final

from railcab_core.messages.setup import VehicleSetup
from railcab_core.onboard.approach import stop_within
from railcab_core.safety.protection import Protection
from railcab_core.safety.spacing import Spacing, loose_gap
from railcab_core.safety.vehicle_ahead import VehicleAhead
from railcab_core.track.route import Route
from railcab_node.controllers import BrakingDistance, Situation
from railcab_node.cruise import Cruise

# Both assumed.
CLEARANCE: Final = 0.5  # m short of a fouling zone
RESERVE: Final = 1.15  # times the planned deceleration, with which a cab gets back on to its braking curve


class GivingWay:
    """It either keeps behind that vehicle, as if both were on one line already, or stops short of the junction."""

    def __init__(self, setup: VehicleSetup, route: Route, protection: Protection, cruise: Cruise) -> None:
        self._setup, self._route, self._protection, self._cruise = setup, route, protection, cruise
        self._law = BrakingDistance()
        self._spacings: dict[VehicleAhead, Spacing] = {}

    def cap(self, tick: int) -> float:
        """The most that the cab should accelerate."""
        protection, authority = self._protection, self._protection.authority
        most = self._stop(authority.end)
        spacings, self._spacings = self._spacings, {}
        for ahead in authority.vehicles_ahead:
            if ahead is not authority.nearest and (stop := self._stop(ahead.bounds.entry)) < min(most, 1.0):
                # One from the other line stops promising as soon as a stranger is behind it.
                spacing = self._spacings[ahead] = spacings.get(ahead) or Spacing(
                    self._setup.site, self._route, protection.own, trusting=ahead.on_our_way()
                )
                most = min(most, max(stop, self._follow(tick, ahead, spacing)))
        return most

    def _stop(self, position: float) -> float:
        own, cruise = self._protection.own, self._cruise
        if position == math.inf:
            return math.inf
        room = position - CLEARANCE - own.position - own.position_error
        wanted = stop_within(room, own.speed, cruise.planned_deceleration, cruise.gain)
        room -= own.speed * cruise.delay
        if room <= 0.0:
            return wanted
        # Too fast for the curve, it spreads its braking over all the room that is left.
        return max(wanted, -max(RESERVE * cruise.planned_deceleration, own.speed * own.speed / (2.0 * room)))

    def _follow(self, tick: int, ahead: VehicleAhead, spacing: Spacing) -> float:
        setup, own, beacon = self._setup, self._protection.own, ahead.beacon
        if beacon is None:
            return -math.inf
        age = (tick - beacon.tick) * setup.site.step
        speed = max(0.0, beacon.speed + beacon.acceleration * age)
        gap = beacon.position + ahead.lap + speed * age - ahead.start.type.length - own.position
        self._protection.space(spacing, tick, ahead, speed)
        least = setup.gap if ahead.on_our_way() else max(setup.gap, loose_gap(speed))
        situation = Situation(
            step=setup.site.step,
            speed=own.speed,
            braking=setup.own.type.brake_deceleration,
            gap=gap,
            wanted_gap=max(least, spacing.gap) + CLEARANCE,
            closing_time=spacing.closing_time,
            ahead_speed=speed,
            ahead_acceleration=beacon.acceleration,
            ahead_braking=ahead.start.type.brake_deceleration,
            ahead_lag=0.0,
            leader_speed=speed,
            leader_acceleration=beacon.acceleration,
            delay=self._cruise.delay,
        )
        wanted = self._law.acceleration(situation)
        if (
            gap < CLEARANCE
        ):  # however slow it is, it may not enter the junction until it is behind that vehicle
            return min(wanted, -self._cruise.convoy_acceleration)
        return wanted
