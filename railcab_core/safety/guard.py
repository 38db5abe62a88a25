"""A vehicle's safety layer as its node sees it: what it knows, what it may do, and what it promises."""

import math
from dataclasses import dataclass
from typing import Final

from railcab_core.commissioning import VehicleSetup
from railcab_core.odometry import Odometry
from railcab_core.plant import FULL_BRAKE, Note, Readings
from railcab_core.radio import Beacon, Promise
from railcab_core.route import Route
from railcab_core.safety.grip import Grip
from railcab_core.safety.horizon import Horizon
from railcab_core.safety.lookout import Lookout
from railcab_core.safety.promises import grade
from railcab_core.safety.spacing import Spacing
from railcab_core.safety.supervisor import Supervisor

BRAKE_SLACK: Final = 0.05  # m/s² of unplanned acceleration that the mechanical brake lets pass; assumed
CUSHION: Final = (
    0.4  # s by which a leader's promise stays short of what would be safe, to leave it room to drive
)


@dataclass(slots=True)
class Permit:
    """What the actuators may be told."""

    acceleration: float
    ceiling: float
    motor_braking: float  # the most deceleration that the motor may add, whatever the stator does
    motor_thrust: float  # the most acceleration that it may add, for the brake still to hold the ceiling
    supervised: bool


class Guard:
    def __init__(self, setup: VehicleSetup, route: Route) -> None:
        site, cab = setup.site, setup.own.type
        self._setup = setup
        self._promise_ticks = site.ticks(setup.promise_horizon)
        self._cushion = site.ticks(CUSHION)
        self._near = Grip(cab, route)
        self._grade: float | None = None
        self._in_tow = False
        self.active = setup.safety != "none"
        self.own = Odometry(cab, site.step, self._near.worst_anywhere + self._near.surge_anywhere)
        self.horizon = Horizon(setup, route, self.own)
        self.lookout: Lookout | None = self.horizon.nearest
        self.supervisor = Supervisor(site, route, self.own)
        self.spacing = Spacing(site, route, self.own)

    def observe(self, tick: int, readings: Readings, heard: dict[str, Beacon], notes: list[Note]) -> None:
        """`heard` has the newest beacon from each vehicle."""
        self.own.update(tick, readings)
        self.supervisor.prepare(tick, readings.promises)
        if self.own.valid:
            self.horizon.update(tick, readings, heard, notes)
            self.lookout = self.horizon.nearest

    def advise(self, tick: int, ahead_speed: float, place: tuple[int, int] | None, in_tow: bool) -> None:
        """Bring `spacing` up to date. With a `place` in a convoy and its size, there is a follower to promise to."""
        setup = self._setup
        self._in_tow = in_tow
        self._grade = None
        if place is not None and setup.safety == "contract":
            self._grade = grade(setup.own.type, self._near, *place)
        if self.lookout is not None and self.own.valid:
            self.space(self.spacing, tick, self.lookout, ahead_speed)

    def space(self, spacing: Spacing, tick: int, lookout: Lookout, speed: float) -> None:
        """Work out the gap to keep behind that vehicle, given the promises that we mean to make."""
        if self.active:
            horizon = None if self._in_tow else self._setup.promise_horizon + 2 * CUSHION
            spacing.update(tick, lookout, speed, self._grade, horizon)

    def speed_on_sight(self) -> float:
        if not self.active or self.lookout is None:
            return math.inf
        return self.spacing.speed_on_sight(self.lookout.bounds.gap)

    def permit(self, tick: int, wanted: float, renew: bool) -> Permit:
        """Judge the acceleration wanted, and if `renew`, promise further ahead where that is safe."""
        own, supervisor, cab = self.own, self.supervisor, self.own.cab
        ceiling = wanted + BRAKE_SLACK if wanted > FULL_BRAKE else FULL_BRAKE
        if not self.active:
            return Permit(wanted, ceiling, cab.brake_deceleration, math.inf, False)
        hardest = supervisor.hardest
        natural = self._near.natural_anywhere
        if own.valid:
            until = self._promise_until(tick) if renew else tick
            ahead = [lookout.bounds for lookout in self.horizon.lookouts]
            supervisor.survey(ahead, self.horizon.authority, until + self._cushion)
            ceiling = supervisor.review(ceiling)
            if self._grade is not None and ceiling >= -self._grade:
                hardest = min(hardest, self._grade)
                if until > tick:
                    supervisor.renew(
                        ceiling, Promise(self._grade, until), 0 if self._in_tow else self._cushion
                    )
            if hardest < -FULL_BRAKE:
                self._near.cover(own.position - own.position_error, supervisor.reach)
                natural = self._near.natural
        else:
            ceiling = -hardest
        supervisor.commit(ceiling, hardest)
        acceleration = max(min(wanted, ceiling), -supervisor.hardest)
        return Permit(
            acceleration=acceleration,
            ceiling=ceiling,
            motor_braking=min(cab.brake_deceleration, hardest - natural),
            motor_thrust=ceiling + supervisor.sure,
            supervised=ceiling < wanted,
        )

    def _promise_until(self, tick: int) -> int:
        """In tow, promising longer than the vehicle ahead has would need a very long gap."""
        if self._grade is None:
            return tick
        if not self._in_tow or self.lookout is None:
            return tick + self._promise_ticks
        promises = self.lookout.bounds.promises
        return min(tick + self._promise_ticks, promises[-1].until) if promises else tick
