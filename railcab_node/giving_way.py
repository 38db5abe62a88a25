"""Driving towards a junction, where the cab will fall in behind a vehicle that its sensors cannot see yet."""

import math
from typing import Final

from railcab_core.messages.setup import VehicleSetup
from railcab_core.onboard.approach import stop_within
from railcab_core.safety.protection import Protection
from railcab_core.safety.spacing import Spacing
from railcab_core.safety.vehicle_ahead import VehicleAhead
from railcab_core.track.route import Route
from railcab_node.controllers import BrakingDistance, Situation
from railcab_node.cruise import SPEED_GAIN, Cruise

CLEARANCE: Final = 0.5  # m short of a fouling zone; assumed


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
                spacing = self._spacings[ahead] = spacings.get(ahead) or Spacing(
                    self._setup.site, self._route, protection.own
                )
                most = min(most, max(stop, self._follow(tick, ahead, spacing)))
        return most

    def _stop(self, position: float) -> float:
        own = self._protection.own
        if position == math.inf:
            return math.inf
        room = position - CLEARANCE - own.position - own.position_error
        return stop_within(room, own.speed, self._cruise.planned_deceleration, SPEED_GAIN)

    def _follow(self, tick: int, ahead: VehicleAhead, spacing: Spacing) -> float:
        setup, own, beacon = self._setup, self._protection.own, ahead.beacon
        if beacon is None:
            return -math.inf
        age = (tick - beacon.tick) * setup.site.step
        speed = max(0.0, beacon.speed + beacon.acceleration * age)
        gap = beacon.position + ahead.lap + speed * age - ahead.start.type.length - own.position
        self._protection.space(spacing, tick, ahead, speed)
        situation = Situation(
            step=setup.site.step,
            speed=own.speed,
            braking=setup.own.type.brake_deceleration,
            gap=gap,
            wanted_gap=max(setup.gap, spacing.gap) + CLEARANCE,
            closing_time=spacing.closing_time,
            ahead_speed=speed,
            ahead_acceleration=beacon.acceleration,
            ahead_braking=ahead.start.type.brake_deceleration,
            ahead_lag=0.0,
            leader_speed=speed,
            leader_acceleration=beacon.acceleration,
        )
        return self._law.acceleration(situation)
