"""The supervisor, which sits between any controller and the actuators.

The *fallback* is to brake as hard as the vehicle's own promises allow. It is also what the watchdog does.
A command passes only if the fallback after it stops short of the worst that the vehicle ahead may do, stops
short of the end of the authority, and meets every speed limit. So the fallback is always safe, by induction,
and is always allowed. A longer promise changes the fallback, so it has to pass the same test.
"""

import math
from collections import deque
from typing import Final

from railcab_core.messages.plant import FULL_BRAKE
from railcab_core.messages.radio import Promise
from railcab_core.messages.setup import Site
from railcab_core.onboard.odometry import Odometry
from railcab_core.safety.ahead_bounds import AheadBounds
from railcab_core.safety.braking import closure, stopping_distance, top_speed, travel
from railcab_core.safety.braking_bounds import SPEED_TOLERANCE, BrakingBounds
from railcab_core.safety.promises import covers, hardest_stop, merge
from railcab_core.track.route import Route

MARGIN: Final = 0.02  # m that are left when everything goes as badly as it may
BISECTIONS: Final = 6


class Supervisor:
    """Each tick: `prepare`, `review` a command, perhaps `renew` the promise, and `commit`."""

    def __init__(self, site: Site, route: Route, own: Odometry) -> None:
        self._step = site.step
        self._route = route
        self._own = own
        self._whole, self._rest = site.split(own.cab.actuator_delay)
        self._tick = -1
        # For each command that is still to act, bounds on its acceleration and on its deceleration.
        self._under_way: deque[tuple[float, float]] = deque(maxlen=self._whole + 1)
        self._held: tuple[Promise, ...] = ()
        self._made: list[Promise] = []  # in this life, and not yet seen in the watchdog
        self._speed = 0.0  # the most that it can be when the next command takes over
        self.reach = 0.0  # the furthest that the front can be when the next command has acted
        # For each: the room to its rear, its speed, its hardest stop, and the room to where it can first be met.
        self._obstacles: list[tuple[float, float, list[tuple[float, float]], float]] = []
        self._limits: list[tuple[float, float]] = []
        self._room = math.inf
        self.braking_bounds = BrakingBounds(own.cab, route)
        self._buffer = math.inf if route.loop else route.length
        self.promises: tuple[Promise, ...] = ()
        self.announced: Promise | None = None  # fit to be sent: the watchdog has it too

    def prepare(self, tick: int, held: tuple[Promise, ...]) -> None:
        """`held` are the promises that the watchdog holds."""
        if self._tick < 0:  # after a restart, anything may be under way
            unknown = (0.0, 0.0) if tick == 0 else (self.braking_bounds.most_acceleration_anywhere, math.inf)
            self._under_way.extend([unknown] * (self._whole + 1))
        elif tick > self._tick + 1:  # the watchdog stands in for ticks that were missed
            self._under_way.extend([(0.0, 0.0)] * min(tick - self._tick - 1, self._whole + 1))
        self._tick = tick
        if held != self._held:
            self._held = held
            for promise in held:
                self.promises = merge(self.promises, promise)
            for promise in self._made:
                if any(covers(other, promise) for other in held):
                    self.announced = promise
        if self.promises and self.promises[0].until <= tick:
            self.promises = tuple(promise for promise in self.promises if promise.until > tick)
        if self.announced is not None and self.announced.until <= tick:
            self.announced = None

    @property
    def hardest(self) -> float:
        """The hardest deceleration that the promises allow this tick's command."""
        for promise in self.promises:
            if promise.until > self._tick + self._whole:
                return promise.deceleration
        return -FULL_BRAKE

    @property
    def sure(self) -> float:
        """The least that the full brake gives while this tick's command acts. Call `survey` first, if located."""
        return self.braking_bounds.sure if self._own.valid else self.braking_bounds.sure_anywhere

    def survey(self, ahead: list[AheadBounds], authority: float, horizon: int) -> None:
        """Work out what must be stopped short of. Promises up to tick `horizon` can then be tested."""
        own, braking_bounds, step = self._own, self.braking_bounds, self._step
        run, speed, duration = 0.0, own.speed * (1.0 + own.drift), self._rest
        for acceleration, _ in self._under_way:
            distance, speed = travel(speed, acceleration, duration)
            run, duration = run + distance, step
        self._speed = speed
        front = own.position + own.position_error + run
        peak = speed + braking_bounds.most_acceleration_anywhere * step
        self.reach = front + peak * step
        soft = max(horizon, self.promises[-1].until if self.promises else 0) - self._tick
        end = front + peak * max(soft, 1) * step + peak * peak / (2.0 * braking_bounds.sure_anywhere)
        braking_bounds.cover(own.position - own.position_error, end)
        authority = min(authority, self._buffer)
        self._room = authority - front - MARGIN if authority < end + MARGIN else math.inf
        rear = own.position - own.position_error - own.cab.length
        self._limits = [(begin - front, limit) for begin, limit in self._route.limits(rear, end, peak)]
        if peak > own.cab.max_speed:
            self._limits.append((0.0, own.cab.max_speed))
        self._obstacles = []
        delay = own.cab.actuator_delay
        for bounds in ahead:
            if bounds.gap < end - own.position + MARGIN and bounds.entry < end + MARGIN:
                braking = bounds.braking(self._tick, self._tick + self._whole + 1)
                distance, ahead_speed = travel(bounds.speed, -braking, delay)
                phases = bounds.worst_stop(self._tick + delay / step)
                room = bounds.gap + distance - run - MARGIN
                self._obstacles.append((room, ahead_speed, phases, bounds.entry - front - MARGIN))

    def review(self, ceiling: float) -> float:
        """The highest safe acceleration, up to `ceiling`, that keeps the promises. Call `survey` first."""
        fallback = -self.hardest
        if ceiling <= fallback:
            return fallback
        if self._safe(ceiling, self.promises):
            return ceiling
        low, high = max(fallback, -self.braking_bounds.sure), ceiling
        if not self._safe(low, self.promises):
            return fallback
        for _ in range(BISECTIONS):
            middle = (low + high) / 2.0
            if self._safe(middle, self.promises):
                low = middle
            else:
                high = middle
        return low

    def renew(self, ceiling: float, wanted: Promise, cushion: int) -> None:
        """Promise as much of `wanted` as would be safe after `ceiling`, even if it were `cushion` ticks longer."""
        deceleration = wanted.deceleration
        if ceiling < -deceleration or any(hardest > deceleration for _, hardest in self._under_way):
            return
        given = max([p.until for p in self.promises if p.deceleration <= deceleration], default=self._tick)
        more = wanted.until - given
        for extension in (more, more // 2, more // 6):
            longer = merge(self.promises, Promise(deceleration, given + extension + cushion))
            if extension > 0 and self._safe(ceiling, longer):
                promise = Promise(deceleration, given + extension)
                self.promises = merge(self.promises, promise)
                self._made = [*self._made[-self._whole - 1 :], promise]
                return

    def commit(self, ceiling: float, hardest: float) -> None:
        """Record this tick's command, which slows the vehicle by `hardest` at most."""
        self._under_way.append((max(ceiling, -self.sure), hardest))

    def _safe(self, ceiling: float, promises: tuple[Promise, ...]) -> bool:
        if not self._obstacles and not self._limits and self._room == math.inf:
            return True
        sure, speed = self.braking_bounds.sure, self._speed
        phases = hardest_stop(promises, self._tick + self._whole, self._step, sure)
        phases.insert(0, (self._step, max(ceiling, -sure)))
        for room, ahead_speed, ahead_phases, short in self._obstacles:
            if closure(speed, phases, ahead_speed, ahead_phases) > room and (
                short < 0.0 or stopping_distance(speed, phases) > short
            ):
                return False
        for distance, limit in self._limits:
            if top_speed(speed, phases, distance) > limit + SPEED_TOLERANCE:
                return False
        return self._room == math.inf or stopping_distance(speed, phases) <= self._room
