"""Everything that a vehicle knows of one that goes before it: it screens sensors and beacons, and keeps the bounds."""

import math
from typing import Final

from railcab_core.messages.plant import Echo, Note, Readings
from railcab_core.messages.radio import Beacon, Source
from railcab_core.messages.setup import Site
from railcab_core.onboard.odometry import Odometry
from railcab_core.safety.ahead_bounds import AheadBounds
from railcab_core.safety.braking_bounds import BrakingBounds
from railcab_core.safety.crosscheck import Claim, CrossCheck
from railcab_core.track.placement import Placement
from railcab_core.track.route import Route
from railcab_core.vehicles.sheet import RangeSensor

MISSED_SAMPLES: Final = 4  # after which a sensor counts as dead
UNKNOWN: Final = -1e7  # m; the bound on the gap to a vehicle that may be anywhere


class VehicleAhead:
    """`route` is ours and `way` theirs."""

    def __init__(
        self,
        site: Site,
        route: Route,
        own: Odometry,
        ahead: Placement,
        lap: float,
        way: Route,
        check: CrossCheck,
    ) -> None:
        cab = own.cab
        self._site = site
        self._route = route
        self._own = own
        self.lap = lap
        self.way = way
        self.exit = math.inf  # once its rear has passed this position it no longer matters
        self._visible = -math.inf
        self._rear = -math.inf  # the furthest that its rear is known to have come
        self._stale = site.stale_ticks
        self._tick = 0
        self._taken: Beacon | None = None
        self._sampled: dict[str, int] = {}
        self.ahead = ahead
        self.bounds = AheadBounds(site, way, own, ahead.type, lap)
        theirs, ours = self.bounds.braking_bounds, BrakingBounds(cab, route)
        self._swing = max(theirs.worst_anywhere, theirs.most_acceleration_anywhere)
        self._jolt = max(
            theirs.worst_anywhere + ours.most_acceleration_anywhere,
            theirs.most_acceleration_anywhere + ours.worst_anywhere,
        )
        self._check = check
        self.echoes: dict[Source, Echo] = {}  # this tick's, from sensors that are believed
        self.beacon: Beacon | None = None  # if fresh and believed

    def meet_from(self, entry: float, visible: float) -> None:
        """It cannot be met before `entry`, and is on our way once its rear, or our front, has passed `visible`."""
        self.bounds.entry, self.bounds.gap, self._visible = entry, UNKNOWN, visible

    def on_our_way(self) -> bool:
        return max(self._rear, self._own.position - self._own.position_error) >= self._visible

    def gone(self) -> bool:
        return max(self._rear, self._own.position - self._own.position_error) >= self.exit

    def update(self, tick: int, readings: Readings | None, beacon: Beacon | None, notes: list[Note]) -> None:
        """`readings` if the sensors see it, and its newest `beacon`, however old. Own odometry must be valid."""
        own, bounds, check = self._own, self.bounds, self._check
        self._tick = tick
        if beacon is not None and beacon is not self._taken and beacon.promise is not None:
            bounds.on_promise(beacon.promise, beacon.tick, tick)
        bounds.advance(tick)
        if tick == 0:  # where everyone starts is part of commissioning
            bounds.prove(
                self.ahead.position + self.lap - self.ahead.type.length - own.position, self.ahead.speed
            )
        fresh = beacon is not None and beacon.located and tick - beacon.tick <= self._stale
        self.echoes = {}
        if readings is not None:
            self._sense(readings, beacon if fresh else None, notes)
        believed = "radio" not in check.suspects
        if beacon is not None and beacon is not self._taken and beacon.located and believed:
            bounds.on_beacon(beacon)
        self._taken = beacon
        self.beacon = beacon if fresh and believed else None
        self._rear = max(self._rear, own.position - own.position_error + bounds.gap)

    def _sense(self, readings: Readings, beacon: Beacon | None, notes: list[Note]) -> None:
        bounds, check = self.bounds, self._check
        # An echo from beyond the exit may be another vehicle's. It proves a gap, but tells nothing else.
        surely = self.exit - self._own.position - self._own.position_error
        samples = self._samples(readings)
        claims = [self._claim(name, echo.distance, sensor, surely) for name, echo, sensor in samples]
        if beacon is not None:
            claims.append(self._radio_claim(beacon))
        judged = claims
        if surely < math.inf:
            judged = [
                (name, min(low, surely), high if high < surely else math.inf) for name, low, high in claims
            ]
        if check.compare(self._tick, judged):
            bounds.forget()
            self._taken = None
        if check.findings:
            for source, finding in check.findings:
                bounds.drop_history(source)
                notes.append(Note("sensor", f"the {source}'s gap {finding}"))
            check.findings.clear()
        for index, (name, echo, sensor) in enumerate(samples):
            if name in check.suspects:
                continue
            if echo.distance is None or claims[index][2] >= surely:
                bounds.prove(claims[index][1], 0.0)
            else:
                self.echoes[name] = echo
                bounds.on_echo(name, echo.distance, echo, sensor)

    def working(self, name: Source, sensor: RangeSensor) -> bool:
        silence = self._tick - self._sampled.get(name, -(10**9))
        return (
            silence <= MISSED_SAMPLES * self._site.ticks(sensor.period) and name not in self._check.suspects
        )

    def _samples(self, readings: Readings) -> list[tuple[Source, Echo, RangeSensor]]:
        cab = self._own.cab
        samples: list[tuple[Source, Echo, RangeSensor]] = []
        if readings.radar is not None:
            samples.append(("radar", readings.radar, cab.radar))
        if readings.infrared is not None:
            samples.append(("infrared", readings.infrared, cab.infrared))
        if readings.ultrasonic is not None:
            samples.append(("ultrasonic", readings.ultrasonic, cab.ultrasonic))
        return samples

    def _claim(self, name: Source, distance: float | None, sensor: RangeSensor, surely: float) -> Claim:
        self._sampled[name] = self._tick
        error = 0.0 if distance is None else sensor.error_of(distance)
        theirs = distance is not None and distance + error < surely
        self._check.sample(self._tick, name, distance if theirs else None, sensor, self._jolt)
        if distance is not None:
            return name, distance - error, distance + error
        clear = sensor.max_range
        if name == "radar":
            own = self._own
            start, end = own.position - own.position_error, own.position + own.position_error
            clear = self._route.least_sight(start, end, own.cab.radar_beam, clear)
        return name, clear, math.inf

    def _radio_claim(self, beacon: Beacon) -> Claim:
        own, cab = self._own, self.ahead.type
        age = (self._tick - beacon.tick) * self._site.step
        gap = beacon.position + self.lap + beacon.speed * age - cab.length - own.position
        scale = 2.0 * cab.encoder_drift / (1.0 - cab.encoder_drift)  # its calibration may err the other way
        drift = scale * beacon.speed + self._swing * age / 2.0
        error = beacon.position_error + own.position_error + drift * age
        return "radio", gap - error, gap + error
