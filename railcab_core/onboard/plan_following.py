"""The operational profile on board: fetching it from the control room piece by piece, and reading it on the way."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from typing import Final

from railcab_core.messages.radio import CONTROL_ROOM, NEVER, Message, Order, Profile, ProfileRequest, Waypoint

AT_REST: Final = 0.1  # m/s
CATCH_UP_TIME: Final = 40.0  # s; assumed
MOST_CATCH_UP: Final = 0.15  # of the planned speed; assumed
PATIENCE: Final = (
    10.0  # s beyond its planned time, after which a leg too short to drive counts as run; assumed
)


@dataclass(slots=True)
class Guidance:
    """The plan at the vehicle's position."""

    speed: float
    acceleration: float
    lateness: float  # s
    effort: float  # the share of the thrust planned with: above 1 in the reserve, and negative when it brakes
    halt: float  # the position of the next stop

    def catch_up(self) -> float:
        """The speed that makes up the lateness."""
        return self.speed * (1.0 + min(MOST_CATCH_UP, max(-MOST_CATCH_UP, self.lateness / CATCH_UP_TIME)))


class PlanFollower:
    """A stop counts as made at rest within `tolerance` metres of it, and at least half way from the one before."""

    def __init__(self, name: str, step: float, tolerance: float) -> None:
        self._name = name
        self._step = step
        self._tolerance = tolerance
        self._stamp = NEVER
        self._cancelled = NEVER
        self._total = 0
        self._received: dict[int, Waypoint] = {}
        self._points: list[Waypoint] = []
        self._positions: list[float] = []
        self._leg: tuple[int, int] | None = None  # the waypoints from one stop to the next
        self._arrived: float | None = None
        self._halfway = 0.0  # of the leg
        self._overdue = 0.0  # the time from which halfway need not be reached

    @property
    def active(self) -> bool:
        return bool(self._points) and self._stamp >= self._cancelled

    def on_order(self, order: Order) -> None:
        self._cancelled = max(self._cancelled, order.speed_stamp)
        if order.plan_stamp > self._stamp:
            self._stamp, self._total, self._received, self._points = order.plan_stamp, 0, {}, []

    def on_profile(self, profile: Profile) -> None:
        if profile.plan != self._stamp or self._points:
            return
        self._total = profile.total
        self._received.update(enumerate(profile.points, profile.first))
        if self._missing() >= self._total >= 2:
            self._points = [self._received[index] for index in range(self._total)]
            self._positions = [point.position for point in self._points]
            self._leg = self._arrived = None

    def speak(self, tick: int) -> list[Message]:
        """Call once a radio period."""
        if self._points or self._stamp == NEVER or self._stamp < self._cancelled:
            return []
        return [ProfileRequest(self._name, tick, (CONTROL_ROOM,), self._stamp, self._missing())]

    def guide(self, tick: int, position: float, speed: float) -> Guidance | None:
        if not self.active:
            return None
        points, now = self._points, tick * self._step
        if self._leg is None:  # after a restart, perhaps far into the trip
            self._leg = self._set_out(self._stop_before(position), now, position)
        last = self._leg[1]
        if (
            self._arrived is None
            and points[last].speed == 0.0
            and speed < AT_REST
            and position > points[last].position - self._tolerance
            and (position >= self._halfway or now >= self._overdue)
        ):
            self._arrived = now
        if self._arrived is not None:
            leaving = bisect_right(self._positions, points[last].position) - 1
            if leaving == len(points) - 1 or now < self._arrived + points[leaving].time - points[last].time:
                return Guidance(speed=0.0, acceleration=0.0, lateness=0.0, effort=-1.0, halt=position)
            self._leg, self._arrived = self._set_out(leaving, now, position), None
        first, last = self._leg
        guidance = self._read(position, first, last)
        guidance.lateness += now
        return guidance

    def speed_at(self, position: float) -> float:
        """The planned speed anywhere on the present leg. Call `guide` first."""
        assert self._leg is not None
        return self._read(position, *self._leg).speed

    def _read(self, position: float, first: int, last: int) -> Guidance:
        """Speed² is linear between waypoints. The lateness is that at time 0."""
        index = bisect_right(self._positions, position, first + 1, last)
        before, after, end = self._points[index - 1], self._points[index], self._points[last]
        length = max(after.position - before.position, 1e-9)
        run = min(max(position - before.position, 0.0), length)
        acceleration = (after.speed * after.speed - before.speed * before.speed) / (2.0 * length)
        speed = math.sqrt(max(0.0, before.speed * before.speed + 2.0 * acceleration * run))
        share = run / length * (before.speed + after.speed) / max(before.speed + speed, 1e-9)
        due = before.time + share * (after.time - before.time)
        halt = end.position if end.speed == 0.0 else math.inf
        if position > end.position and end.speed > 0.0:  # past the end, it carries on at that speed
            return Guidance(speed, 0.0, -due - (position - end.position) / speed, before.effort, halt)
        return Guidance(speed, acceleration, -due, before.effort, halt)

    def _stop_before(self, position: float) -> int:
        """The waypoint that begins the leg of a vehicle at `position`. One just past a stop has yet to make it."""
        points, first = self._points, 0
        while (last := self._next_stop(first)) < len(points) - 1:
            here, beyond = points[last].position, points[self._next_stop(last)].position
            if position <= here + min(self._tolerance, (beyond - here) / 2.0):
                break
            first = bisect_right(self._positions, here, last, len(points) - 1) - 1
        return first

    def _set_out(self, first: int, now: float, position: float) -> tuple[int, int]:
        last = self._next_stop(first)
        start, end = self._points[first], self._points[last]
        # A vehicle that halted short of one stop will halt as short of the next.
        self._halfway = min(position, start.position) + (end.position - start.position) / 2.0
        self._overdue = now + end.time - start.time + PATIENCE
        return first, last

    def _next_stop(self, first: int) -> int:
        """The first waypoint at rest beyond the place of `first`, or else the plan's last."""
        final, beyond = len(self._points) - 1, bisect_right(self._positions, self._positions[first])
        return next((i for i in range(beyond, final) if self._points[i].speed == 0.0), final)

    def _missing(self) -> int:
        index = 0
        while index in self._received:
            index += 1
        return index
