"""Advice for the controller: the gap and speed at which the supervisor would have nothing to do.

Safety does not rest on any of this. It keeps the brake from pumping, by allowing for the slack between
the bounds and the truth.
"""

import math
from typing import Final

from railcab_core.messages.radio import Source
from railcab_core.messages.setup import Site
from railcab_core.onboard.odometry import Odometry
from railcab_core.safety.braking import closure
from railcab_core.safety.braking_bounds import BrakingBounds
from railcab_core.safety.supervisor import MARGIN
from railcab_core.safety.vehicle_ahead import VehicleAhead
from railcab_core.track.layout import REFERENCE_SPACING
from railcab_core.track.route import Route
from railcab_core.vehicles.sheet import RangeSensor

# All assumed, and chosen so that the supervisor is idle in steady running.
JITTER: Final = 0.15  # m/s² by which commands wander round a steady speed
TRACKING: Final = 0.015  # m by which the gap does
HORIZON_ALLOWANCE: Final = 0.35  # s taken off the promise ahead ...
SILENCE_FACTOR: Final = 2.5  # ... and this many times the time since it was last renewed
LOST_BEACONS: Final = 2
PREVIEW: Final = 8.0  # s of track ahead whose gradients are allowed for already
RELAXATION: Final = 1.5  # s over which the advised gap falls
PROBE_SPEED: Final = 0.25  # m/s
CAUTION: Final = 1.25


class Spacing:
    def __init__(self, site: Site, route: Route, own: Odometry) -> None:
        self._site = site
        self._own = own
        self._braking_bounds = BrakingBounds(own.cab, route)
        self._their_braking: tuple[VehicleAhead, BrakingBounds] | None = None
        self._tick = 0
        self.gap = 0.0  # to hold at the speed of the vehicle ahead
        self.closing_time = 0.0  # more gap for each m/s of closing speed

    def update(
        self, tick: int, vehicle_ahead: VehicleAhead, speed: float, grade: float | None, horizon: float | None
    ) -> None:
        """`speed` is that of the vehicle ahead. We mean to promise `grade` for `horizon`, or as long as it does."""
        site, own, bounds = self._site, self._own, vehicle_ahead.bounds
        if self._their_braking is None or self._their_braking[0] is not vehicle_ahead:
            self._their_braking = vehicle_ahead, BrakingBounds(vehicle_ahead.ahead.type, vehicle_ahead.way)
        ours, theirs = self._braking_bounds, self._their_braking[1]
        reach = speed * PREVIEW + speed * speed / (2.0 * ours.sure_anywhere)
        ours.cover(own.position, own.position + reach + speed * (horizon or 0.0))
        here = own.position - vehicle_ahead.lap
        theirs.cover(here, here + reach + min(max(bounds.gap, 0.0), reach) + vehicle_ahead.ahead.type.length)
        silence = max(0.0, (tick - bounds.renewed) * site.step - site.radio_period)
        promised, braking = 0.0, theirs.worst
        if bounds.promises:
            promise = bounds.promises[-1]
            promised = (promise.until - tick) * site.step - HORIZON_ALLOWANCE - SILENCE_FACTOR * silence
            braking = min(promise.deceleration, braking) if promised > 0.0 else braking
        ahead = [(promised, -braking), (math.inf, -theirs.worst)]
        phases = [(own.cab.actuator_delay + site.step, JITTER), (math.inf, -ours.sure)]
        if grade is not None:
            phases.insert(1, ((promised if horizon is None else horizon) + site.step, -grade))
        gap = math.inf
        speed_error = 0.0
        for nearest, furthest, gap_error, error in self._sources(vehicle_ahead, speed, braking):
            needed = closure(speed * (1.0 + own.drift), phases, max(0.0, speed - error), ahead)
            needed = max(nearest, needed + gap_error + MARGIN + TRACKING)
            if needed < min(gap, furthest):
                gap, speed_error = needed, error
        if gap == math.inf:  # nothing reaches far enough to tell its speed
            gap, speed_error = closure(speed, phases, 0.0, ahead) + MARGIN, speed
        closing, slower = max(PROBE_SPEED, own.speed - speed), max(0.0, speed - speed_error)
        more = closure(speed + closing, phases, slower, ahead) - closure(speed, phases, slower, ahead)
        self.closing_time = CAUTION * more / closing
        relaxed = min(1.0, (tick - self._tick) * site.step / RELAXATION)
        self.gap, self._tick = max(gap, self.gap + (gap - self.gap) * relaxed), tick

    def speed_on_sight(self, clear: float) -> float:
        """The speed to drive at when all that is known is that `clear` metres are free."""
        own = self._own
        self._braking_bounds.cover(own.position, own.position + clear)
        braking = self._braking_bounds.sure / CAUTION
        reaction = braking * (own.cab.actuator_delay + self._site.step + HORIZON_ALLOWANCE)
        return math.sqrt(reaction * reaction + 2.0 * braking * max(0.0, clear - 0.5)) - reaction

    def _sources(
        self, vehicle_ahead: VehicleAhead, speed: float, braking: float
    ) -> list[tuple[float, float, float, float]]:
        """For each working source: its range, and how far its bounds may lie below the gap and the speed."""
        site, own, cab = self._site, self._own, self._own.cab
        drift = 2.0 * own.drift * speed
        sources = []
        sensors: tuple[tuple[Source, RangeSensor], ...] = (
            ("ultrasonic", cab.ultrasonic),
            ("infrared", cab.infrared),
            ("radar", cab.radar),
        )
        radio = math.inf
        if vehicle_ahead.beacon is not None:
            radio = 2.0 * drift + braking * (
                site.radio_delay + site.step + (1 + LOST_BEACONS) * site.radio_period
            )
            spread = 2.0 * (cab.reference_error + own.drift * REFERENCE_SPACING)
            sources.append((0.0, math.inf, 3.0 * spread + radio * site.radio_period, radio))
        for name, sensor in sensors:
            if vehicle_ahead.working(name, sensor):
                period = math.ceil(sensor.period / site.step - 1e-9) * site.step
                error = sensor.error_at(min(self.gap, sensor.max_range))
                lag = 2.0 * math.sqrt(1.3 * error * braking)
                if name == "radar":
                    lag = min(lag, 2.0 * cab.radar_speed_error)
                lag = min(radio, lag + braking * period + drift)
                nearest = sensor.min_range + 2.0 * error
                sources.append((nearest, 0.85 * sensor.max_range, 2.0 * error + lag * period, lag))
        return sources
