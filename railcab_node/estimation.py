"""The estimate of the vehicle ahead that the cab steers by, and the choice of its source.

Radio comes first at long range. Below the critical distance the gap is taken from the sensors alone.
A source is left at once when it fails, but taken up only after it has worked for a while, and the
distance thresholds have hysteresis: so hand-overs do not chatter.
"""

from typing import Final

from railcab_core.messages.plant import Echo
from railcab_core.messages.radio import Beacon, Source
from railcab_core.messages.setup import CabSetup
from railcab_core.onboard.odometry import Odometry
from railcab_core.safety.vehicle_ahead import VehicleAhead
from railcab_core.vehicles.sheet import RangeSensor

NEAR, MIDDLE, FAR = 0, 1, 2
RANKING: tuple[tuple[Source, ...], ...] = (
    ("ultrasonic", "infrared", "radar", "radio"),
    ("infrared", "ultrasonic", "radar", "radio"),
    ("radio", "radar", "infrared", "ultrasonic"),
)
HYSTERESIS: Final = 1.1
ULTRASONIC_SHARE: Final = 0.85  # of its range, leaving room for the hysteresis
PROBATION: dict[Source, float] = {"radio": 2.0, "radar": 0.5, "infrared": 0.5, "ultrasonic": 0.5}  # s

# Spectral density, in m²/s³, of the acceleration ahead that the filter is not told about.
SURPRISE_WITH_RADIO: Final = 0.0007
SURPRISE_WITHOUT: Final = 0.05


class GapEstimator:
    """A Kalman filter on the gap and the speed ahead, driven by the acceleration heard by radio."""

    def __init__(self, setup: CabSetup) -> None:
        site, cab = setup.site, setup.own.type
        self._setup = setup
        self._sensors: dict[Source, RangeSensor] = {
            "radar": cab.radar,
            "infrared": cab.infrared,
            "ultrasonic": cab.ultrasonic,
        }
        self._lifetime = {name: 4 * site.ticks(max(s.period, 0.05)) for name, s in self._sensors.items()}
        self._lifetime["radio"] = site.stale_ticks
        self._probation = {name: site.ticks(seconds) for name, seconds in PROBATION.items()}
        self._good_until: dict[Source, int] = dict.fromkeys(PROBATION, -1)
        self._good_since: dict[Source, int] = dict.fromkeys(PROBATION, 0)
        self._thresholds = (
            min(ULTRASONIC_SHARE * cab.ultrasonic.max_range, setup.critical_distance),
            setup.critical_distance,
        )
        self._vehicle_ahead: VehicleAhead | None = None
        self._zone = FAR
        self._tick = 0
        self._count = 0.0
        self._variance = (1e4, 0.0, 25.0)  # gap, covariance, speed
        self.source: Source | None = None
        self.gap = 0.0
        self.speed = 0.0

    def update(self, tick: int, own: Odometry, vehicle_ahead: VehicleAhead | None) -> None:
        if vehicle_ahead is not self._vehicle_ahead:  # at a junction: all that is known is of another vehicle
            self._vehicle_ahead, self.source, self._zone = vehicle_ahead, None, FAR
            self._good_until = dict.fromkeys(PROBATION, -1)
        if vehicle_ahead is None:
            return
        echoes, beacon = vehicle_ahead.echoes, vehicle_ahead.beacon
        if beacon is not None:
            self._heard("radio", tick, beacon.tick)
        else:
            self._good_until["radio"] = -1
        for name, echo in echoes.items():
            if echo.distance is not None:
                self._heard(name, tick, tick)
        if self.source is None:
            self._begin(tick, own, echoes, beacon)
        else:
            self._predict((tick - self._tick) * self._setup.site.step, own.count - self._count, beacon)
        self._tick, self._count = tick, own.count
        self._choose(tick)
        if self.source == "radio" and beacon is not None:
            self._take_beacon(tick, own, beacon)
        elif self.source in echoes:
            self._correct(echoes[self.source], self._sensors[self.source], own.speed)

    def _heard(self, name: Source, tick: int, measured: int) -> None:
        if self._good_until[name] < tick - 1:
            self._good_since[name] = tick
        self._good_until[name] = measured + self._lifetime[name]

    def _begin(self, tick: int, own: Odometry, echoes: dict[Source, Echo], beacon: Beacon | None) -> None:
        self.speed, self._variance = own.speed, (1e4, 0.0, 25.0)
        if beacon is not None:
            self._take_beacon(tick, own, beacon)
        for echo in echoes.values():
            if echo.distance is not None:
                self.gap = echo.distance
                self.speed = self.speed if echo.range_rate is None else own.speed + echo.range_rate
        if tick == 0 and self._vehicle_ahead is not None:
            self.speed, self._variance = self._vehicle_ahead.ahead.speed, (1.0, 0.0, 1e-3)

    def _choose(self, tick: int) -> None:
        while self._zone > NEAR and self.gap < self._thresholds[self._zone - 1]:
            self._zone -= 1
        while self._zone < FAR and self.gap > self._thresholds[self._zone] * HYSTERESIS:
            self._zone += 1
        keep = self.source is not None and self._good_until[self.source] >= tick
        for name in RANKING[self._zone]:
            if self._good_until[name] >= tick and (
                name == self.source or not keep or tick - self._good_since[name] >= self._probation[name]
            ):
                self.source = name
                return
        self.source = None

    def _predict(self, elapsed: float, moved: float, beacon: Beacon | None) -> None:
        speed = max(0.0, self.speed + (beacon.acceleration * elapsed if beacon else 0.0))
        self.gap += (self.speed + speed) / 2 * elapsed - moved
        self.speed = speed
        q = (SURPRISE_WITH_RADIO if beacon else SURPRISE_WITHOUT) * elapsed
        gg, gs, ss = self._variance
        self._variance = (
            gg + elapsed * (2 * gs + elapsed * (ss + q / 3)),
            gs + elapsed * (ss + q / 2),
            ss + q,
        )

    def _take_beacon(self, tick: int, own: Odometry, beacon: Beacon) -> None:
        setup, vehicle_ahead = self._setup, self._vehicle_ahead
        assert vehicle_ahead is not None
        age = (tick - beacon.tick) * setup.site.step
        self.speed = max(0.0, beacon.speed + beacon.acceleration * age)
        front = beacon.position + vehicle_ahead.lap + (beacon.speed + self.speed) / 2 * age
        self.gap = front - vehicle_ahead.ahead.type.length - own.position
        self._variance = (0.1, 0.0, 1e-3)

    def _correct(self, echo: Echo, sensor: RangeSensor, own_speed: float) -> None:
        if echo.distance is None:
            return
        gg, gs, ss = self._variance
        noise = sensor.error_at(echo.distance) ** 2 / 3 + 1e-8
        surprise = echo.distance - self.gap
        if surprise * surprise > 9 * (gg + noise):  # the vehicle ahead is not doing what it said
            gg, gs, ss = 4 * gg, 4 * gs, 4 * ss
        total = gg + noise
        self.gap += gg / total * surprise
        self.speed += gs / total * surprise
        gg, gs, ss = gg * noise / total, gs * noise / total, ss - gs * gs / total
        if echo.range_rate is not None:
            noise = self._setup.own.type.radar_speed_error**2 / 3 + 1e-8
            surprise = own_speed + echo.range_rate - self.speed
            total = ss + noise
            self.gap += gs / total * surprise
            self.speed += ss / total * surprise
            gg, gs, ss = gg - gs * gs / total, gs * noise / total, ss * noise / total
        self._variance = (gg, gs, ss)
