"""Driving towards a junction, where the cab will fall in behind a vehicle that its sensors cannot see yet."""

import math
from typing import Final

from railcab_core.messages.setup import CabSetup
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

    def __init__(self, setup: CabSetup, route: Route, protection: Protection, cruise: Cruise) -> None:
        self._setup, self._route, self._protection, self._cruise = setup, route, protection, cruise
        self._law = BrakingDistance()
        self._spacings: dict[VehicleAhead, Spacing] = {}

    def cap(self, tick: int) -> float:
        """The most that the cab should accelerate."""
        protection, horizon = self._protection, self._protection.horizon
        most = self._stop(horizon.authority)
        spacings, self._spacings = self._spacings, {}
        for vehicle_ahead in horizon.vehicles_ahead:
            if vehicle_ahead is not horizon.nearest and (
                stop := self._stop(vehicle_ahead.bounds.entry)
            ) < min(most, 1.0):
                spacing = self._spacings[vehicle_ahead] = spacings.get(vehicle_ahead) or Spacing(
                    self._setup.site, self._route, protection.own
                )
                most = min(most, max(stop, self._follow(tick, vehicle_ahead, spacing)))
        return most

    def _stop(self, position: float) -> float:
        own = self._protection.own
        if position == math.inf:
            return math.inf
        room = position - CLEARANCE - own.position - own.position_error
        return stop_within(room, own.speed, self._cruise.planned_deceleration, SPEED_GAIN)

    def _follow(self, tick: int, vehicle_ahead: VehicleAhead, spacing: Spacing) -> float:
        setup, own, beacon = self._setup, self._protection.own, vehicle_ahead.beacon
        if beacon is None:
            return -math.inf
        age = (tick - beacon.tick) * setup.site.step
        speed = max(0.0, beacon.speed + beacon.acceleration * age)
        gap = (
            beacon.position + vehicle_ahead.lap + speed * age - vehicle_ahead.ahead.type.length - own.position
        )
        self._protection.space(spacing, tick, vehicle_ahead, speed)
        situation = Situation(
            step=setup.site.step,
            speed=own.speed,
            braking=setup.own.type.brake_deceleration,
            gap=gap,
            wanted_gap=max(setup.gap, spacing.gap) + CLEARANCE,
            closing_time=spacing.closing_time,
            ahead_speed=speed,
            ahead_acceleration=beacon.acceleration,
            ahead_braking=vehicle_ahead.ahead.type.brake_deceleration,
            ahead_lag=0.0,
            leader_speed=speed,
            leader_acceleration=beacon.acceleration,
        )
        return self._law.acceleration(situation)
