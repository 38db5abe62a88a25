"""Lower bounds on the gap to the vehicle ahead, and on its speed.

Between measurements they decay as if it braked as hard as it may. Only a measurement raises them, and only
to what that proves whatever its error.
"""

import math
from collections import deque
from typing import Final

from railcab_core.messages.plant import Echo
from railcab_core.messages.radio import Beacon, Promise
from railcab_core.messages.setup import Site
from railcab_core.onboard.odometry import Odometry
from railcab_core.safety.braking import travel
from railcab_core.safety.braking_bounds import BrakingBounds
from railcab_core.safety.promises import hardest_stop, merge
from railcab_core.track.route import Route
from railcab_core.vehicles.sheet import CabType, RangeSensor

HISTORY: Final = 128  # samples kept of each sensor


class AheadBounds:
    """`route` is that of the vehicle ahead, and `lap` turns the positions that it reports into ours."""

    def __init__(self, site: Site, route: Route, own: Odometry, ahead: CabType, lap: float) -> None:
        self._step = site.step
        self._own = own
        self._ahead = ahead
        self._lap = lap
        self._tick = 0
        self._count: float | None = None
        self._since: dict[float, int] = {}  # by deceleration: the tick from which it was promised unbroken
        self._history: dict[
            str, deque[tuple[int, float, float]]
        ] = {}  # tick, own count, most that the gap was
        self.braking_bounds = BrakingBounds(ahead, route)
        self.entry = -math.inf  # short of this position it cannot be met
        self.gap = 0.0  # negative while it is still alongside or behind, on another line
        self.speed = 0.0
        self.promises: tuple[Promise, ...] = ()
        self.renewed = 0  # the tick at which a longer promise last arrived

    def advance(self, tick: int) -> None:
        """Decay up to `tick`. Own odometry must be valid."""
        own = self._own
        if self._count is not None:
            braking = self.braking(self._tick, tick)
            distance, self.speed = travel(self.speed, -braking, (tick - self._tick) * self._step)
            self.gap += distance - (own.count - self._count) * (1.0 + own.drift)
        self._tick, self._count = tick, own.count
        if self.promises and self.promises[0].until <= tick:
            self.promises = tuple(promise for promise in self.promises if promise.until > tick)

    def braking(self, start: int, end: int) -> float:
        """The hardest that the vehicle ahead can slow at any time between two ticks."""
        for promise in self.promises:
            if promise.until >= end and self._since[promise.deceleration] <= start:
                return min(promise.deceleration, self.braking_bounds.worst_anywhere)
        return self.braking_bounds.worst_anywhere

    def worst_stop(self, origin: float) -> list[tuple[float, float]]:
        """Its hardest stop, from tick `origin`."""
        speed, own = self.speed, self._own
        promised = (self.promises[-1].until - self._tick) * self._step if self.promises else 0.0
        reach = speed * (promised + self._step) + speed * speed / (2.0 * self.braking_bounds.sure_anywhere)
        # Once it is beyond where this stop ends, what it does there no longer matters.
        front = own.position + self.gap + self._ahead.length - self._lap
        self.braking_bounds.cover(front - own.position_error, front + own.position_error + reach)
        return hardest_stop(self.promises, origin, self._step, self.braking_bounds.worst)

    def on_promise(self, promise: Promise, sent: int, tick: int) -> None:
        """A promise holds from the tick at which it was sent, however late it comes."""
        merged = merge(self.promises, promise) if promise.until > tick else self.promises
        if merged is not self.promises:
            if not any(p.deceleration == promise.deceleration and p.until >= sent for p in self.promises):
                self._since = {p.deceleration: self._since[p.deceleration] for p in self.promises}
                self._since[promise.deceleration] = sent
            self.promises, self.renewed = merged, tick

    def on_beacon(self, beacon: Beacon) -> None:
        own, ahead = self._own, self._ahead
        speed = beacon.speed * (1.0 - 2.0 * ahead.encoder_drift)  # its calibration may err the other way
        braking = self.braking(beacon.tick, self._tick)
        distance, speed = travel(speed, -braking, (self._tick - beacon.tick) * self._step)
        rear = beacon.position + self._lap - beacon.position_error - ahead.length + distance
        self.prove(rear - own.position - own.position_error, speed)

    def on_echo(self, name: str, distance: float, echo: Echo, sensor: RangeSensor) -> None:
        own, tick = self._own, self._tick
        error = sensor.error_of(distance)
        speed = 0.0
        if echo.range_rate is not None:
            speed = own.speed * (1.0 - own.drift) + echo.range_rate - own.cab.radar_speed_error
        history = self._history.get(name)
        if history is None:
            history = self._history[name] = deque(maxlen=HISTORY)
        elif history:
            # Over a window T the speed is known to 2·error/T + braking·T/2, which is least at this T.
            window = math.sqrt(4.0 * error / max(self.braking(tick, tick + 1), 1e-6))
            best = math.ceil(window / max(sensor.period, self._step))
            for halved in range(2):
                lag = (best + 1) // 2 if halved else best
                then, count, most = history[-min(lag, len(history))]
                elapsed = (tick - then) * self._step
                run = (own.count - count) * (1.0 - own.drift) + distance - error - most
                speed = max(speed, run / elapsed - self.braking(then, tick) * elapsed / 2.0)
        history.append((tick, own.count, distance + error))
        self.prove(distance - error, speed)

    def prove(self, gap: float, speed: float) -> None:
        if gap > self.gap:
            self.gap = gap
        if speed > self.speed:
            self.speed = speed

    def drop_history(self, name: str) -> None:
        self._history.pop(name, None)

    def forget(self) -> None:
        """For when a source that raised the bounds turns out to be faulty. Promises still hold."""
        self.gap = self.speed = 0.0
