"""What the cab wants to do: cruise, keep its distance, or stop because something has failed.

Failures follow Henke and others. A failed cab with nobody close behind brakes to a stop. One with a
follower first coasts, while that follower, hearing of the failure, drops back.
"""

import math
from dataclasses import dataclass
from typing import Final

from railcab_core.messages.plant import FULL_BRAKE, Note
from railcab_core.messages.radio import NEVER, Beacon
from railcab_core.messages.setup import CabSetup
from railcab_core.onboard.failure import controller_note
from railcab_core.onboard.plan_following import PlanFollower
from railcab_core.safety.protection import Protection
from railcab_core.track.route import Route
from railcab_node.controllers import Situation, build_controller
from railcab_node.convoy import Convoy
from railcab_node.cruise import Cruise
from railcab_node.estimation import GapEstimator
from railcab_node.giving_way import GivingWay
from railcab_node.pacing import Pacer

# All assumed.
LOOSE_GAP: Final = 2.0  # m kept behind a stranger or a failed cab, plus ...
LOOSE_HEADWAY: Final = 0.6  # ... this many seconds
DROP_BACK_TIME: Final = 8.0  # s that a failed cab waits for its follower at most
STOP_TOLERANCE: Final = 2.0  # m
HOLD: Final = -0.3  # m/s²: keeps the brake on at rest


@dataclass(slots=True)
class Neighbours:
    """`ahead` and `leader` are fresh and valid, or None. `behind` is the last heard."""

    ahead: Beacon | None
    behind: Beacon | None
    leader: Beacon | None
    follower: str | None  # the vehicle behind, heard or not


def loose_gap(speed: float) -> float:
    return LOOSE_GAP + LOOSE_HEADWAY * speed


class Driver:
    def __init__(
        self, setup: CabSetup, route: Route, protection: Protection, ahead: GapEstimator, convoy: Convoy
    ) -> None:
        self._setup = setup
        self._protection = protection
        self._own = protection.own
        self._ahead = ahead
        self._convoy = convoy
        self._failed_at: int | None = None
        self._braking = False
        self.failed = False  # the controller has, and is not asked again
        self.lag = 0.0
        self.reference: float | None = None  # the speed of the plan or the profile
        self.pacer = Pacer(setup)
        self.held_back = False  # the profile wants harder braking than a promise allows
        self._commanded = 0.0
        self._measured = 0.0
        self._last_speed = (NEVER, 0.0)  # with its tick
        self.follower = PlanFollower(setup.name, setup.site.step, STOP_TOLERANCE)
        self.cruise = Cruise(setup, route)
        self._giving_way = GivingWay(setup, route, protection, self.cruise)
        self.controller = build_controller(setup.controller)

    def coupled(self) -> bool:
        """Whether the vehicle ahead is the next member of this cab's convoy."""
        vehicle_ahead = self._protection.vehicle_ahead
        return vehicle_ahead is not None and self._convoy.follows(vehicle_ahead.ahead.name)

    def close_behind(self) -> bool:
        """Whether this cab is close behind the next member of its convoy."""
        return self._ahead.source is not None and self._ahead.gap < self.cruise.nearby and self.coupled()

    def followed(self, heard: Neighbours) -> bool:
        """Whether the next member of this cab's convoy is close behind."""
        if not self._convoy.precedes(heard.follower):
            return False
        behind = heard.behind
        return behind is None or (behind.gap is not None and behind.gap < self.cruise.nearby)

    def acceleration(
        self, tick: int, target: float, most: float, heard: Neighbours, notes: list[Note]
    ) -> float:
        own, ahead, cab = self._own, self._ahead, self._setup.own.type
        coupled = self.coupled()
        self._measure(tick)
        profile = None if self._convoy.place else self.pacer.profile(tick)
        plan = None if self._convoy.place or profile else self.follower.guide(tick, own.position, own.speed)
        self.reference = None if plan is None else plan.speed
        if self._convoy.place:
            # One that has just turned off holds its speed until it is told that it is on its own.
            target = cab.max_speed if coupled or not self._setup.traffic else target or own.speed
        elif plan is not None:
            target = plan.catch_up()
        elif profile is not None:
            target, self.reference = cab.max_speed, self.pacer.speed(tick)
        if ahead.source is None:
            target = min(target, self._protection.speed_on_sight())
        self.cruise.straggling = heard.behind.lag - self.lag if heard.behind and self.followed(heard) else 0.0
        # A profile is as rough as it was written. Cruise control then only keeps the limits of the line.
        gentle = profile is None and self.followed(heard) and not self.close_behind()
        wanted = self.cruise.acceleration(own, target, most, gentle, plan)
        paced = math.inf if profile is None else self.pacer.acceleration(profile, tick, own.speed)
        self.held_back = paced < -self._protection.supervisor.hardest
        wanted = min(wanted, paced)
        if self._setup.traffic:
            wanted = min(wanted, self._giving_way.cap(tick))
        self.lag = 0.0
        if ahead.source is not None:
            situation = self._situation(heard, coupled)
            if coupled:
                self.lag = situation.ahead_lag + situation.gap - situation.wanted_gap
            wanted = min(wanted, self._ask_controller(situation, notes))
            if own.speed < 0.1 and ahead.speed < 0.05 and situation.ahead_acceleration <= 0.0:
                slack = 0.1 if own.speed <= 0.0 else 0.06  # stay at rest, rather than creep after noise
                wanted = min(wanted, HOLD) if situation.gap < situation.wanted_gap + slack else wanted
        return wanted

    def commanded(self, acceleration: float) -> None:
        """Be told what was in the end asked of the drive."""
        self._commanded = acceleration
        self.cruise.commanded(acceleration)

    def after_failure(self, tick: int, failed: bool, heard: Neighbours) -> float | None:
        """The most that a cab whose drive has `failed` may accelerate; None for a sound one."""
        if not failed:
            self._failed_at, self._braking = None, False
            return None
        if self._failed_at is None:
            self._failed_at = tick
        waited = (tick - self._failed_at) * self._setup.site.step
        behind = heard.behind
        room = behind is not None and (behind.gap or 0.0) > 0.8 * loose_gap(self._own.speed)
        self._braking = self._braking or room or waited > DROP_BACK_TIME or not self.followed(heard)
        return -self.cruise.convoy_acceleration if self._braking else 0.0

    def _measure(self, tick: int) -> None:
        then, speed = self._last_speed
        known = tick > 0 and then == tick - 1
        self._measured = (self._own.speed - speed) / self._setup.site.step if known else 0.0
        self._last_speed = tick, self._own.speed

    def _ask_controller(self, situation: Situation, notes: list[Note]) -> float:
        try:
            answer = float(self.controller.acceleration(situation))
            if not math.isnan(answer):
                return max(answer, FULL_BRAKE)
            notes.append(controller_note(ValueError("it returned NaN")))
        except Exception as error:
            notes.append(controller_note(error))
        self.failed = True
        return FULL_BRAKE

    def _situation(self, heard: Neighbours, coupled: bool) -> Situation:
        setup, ahead, beacon = self._setup, self._ahead, heard.ahead
        assert self._protection.vehicle_ahead is not None
        sound = beacon is None or (beacon.status == "ok" and not beacon.emergency)
        wanted = max(setup.gap, self._protection.spacing.gap)
        if not (coupled and sound):
            wanted = max(wanted, loose_gap(ahead.speed))
        elif beacon is None:  # the paper's emergency routine: with no warning of braking, leave room to react
            wanted = max(wanted, loose_gap(ahead.speed) / 2)
        acceleration = beacon.acceleration if beacon else 0.0
        leader_speed, leader_acceleration = ahead.speed, acceleration
        leader = heard.leader
        if leader is not None and beacon is not None and leader is not beacon and coupled and sound:
            # Both speeds are brought to the same instant, and only their difference is taken from the radio.
            between = (beacon.tick - leader.tick) * setup.site.step
            leader_speed += leader.speed + leader.acceleration * between - beacon.speed
            leader_acceleration = leader.acceleration
        return Situation(
            setup.site.step,
            self._own.speed,
            setup.own.type.brake_deceleration,
            ahead.gap,
            wanted,
            self._protection.spacing.closing_time,
            ahead.speed,
            acceleration,
            self._protection.vehicle_ahead.ahead.type.brake_deceleration,
            beacon.lag if beacon and coupled and sound else 0.0,
            leader_speed,
            leader_acceleration,
            self._measured,
            self._commanded,
            self._protection.spacing.gap,
            coupled and sound and beacon is not None,
        )
