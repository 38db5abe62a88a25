"""What the cab wants to do: cruise, keep its distance, or stop because something has failed.

Failures follow Henke and others. A failed cab with nobody close behind brakes to a stop. One with a
follower first coasts, while that follower, hearing of the failure, drops back.
"""

import math
from typing import Final

from railcab_core.messages.plant import FULL_BRAKE, Note, Readings
from railcab_core.messages.radio import NEVER, Order, Status
from railcab_core.onboard.failure import controller_note
from railcab_core.safety.protection import Permit
from railcab_node.controllers import Controller
from railcab_node.cruise import Cruise
from railcab_node.estimation import GapEstimator
from railcab_node.giving_way import GivingWay
from railcab_node.linear_drive import LinearDrive
from railcab_node.pacing import Pacer
from railcab_node.parts import Driver, Neighbours, Onboard
from railcab_node.situation import Situation

# All assumed.
LOOSE_GAP: Final = 2.0  # m kept behind a stranger or a failed cab, plus ...
LOOSE_HEADWAY: Final = 0.6  # ... this many seconds
DROP_BACK_TIME: Final = 8.0  # s that a failed cab waits for its follower at most
HOLD: Final = -0.3  # m/s²: keeps the brake on at rest


def loose_gap(speed: float) -> float:
    return LOOSE_GAP + LOOSE_HEADWAY * speed


class CabDriver(Driver):
    def __init__(self, onboard: Onboard, drive: LinearDrive, controller: Controller) -> None:
        super().__init__()
        self._setup = setup = onboard.setup
        self._protection = onboard.protection
        self._own = onboard.own
        self._orders = onboard.orders
        self._convoy = onboard.convoy
        self._plan = onboard.plan
        self._drive = drive
        self._ahead = GapEstimator(setup)
        self._pacer = Pacer(setup)
        self._cruise = Cruise(setup, onboard.route)
        self._giving_way = GivingWay(setup, onboard.route, onboard.protection, self._cruise)
        self.controller = controller
        self._most = 0.0  # the acceleration that full thrust gives
        self._failed_at = NEVER  # the tick at which the drive did
        self._braking = False  # after that failure
        self._measured = 0.0  # acceleration, from the speed at the tick before
        self._last_tick, self._last_speed = NEVER, 0.0
        self.may_promise = True

    def on_order(self, order: Order) -> None:
        self._pacer.on_order(order)

    def observe(self, tick: int, status: Status, heard: Neighbours, beacon_due: bool) -> None:
        protection, ahead, convoy = self._protection, self._ahead, self._convoy
        if self._own.valid:
            ahead.update(tick, self._own, protection.vehicle_ahead)
        self.gap_source, self.gap, known = ahead.source, ahead.gap, ahead.source is not None
        self._most = self._drive.locate(ahead.gap if known else None)
        if beacon_due:
            size = len(convoy.lineup) if self._followed(heard) else 0
            protection.advise(tick, ahead.speed if known else 0.0, convoy.place, size, self._close_behind())
        self.safe_gap = protection.spacing.gap if protection.active and known else None
        self._watch_failure(tick, status == "drive_fault", heard)

    def acceleration(self, tick: int, readings: Readings, heard: Neighbours, notes: list[Note]) -> float:
        self._measure(tick)
        wanted = self._keep_distance(self._keep_speed(tick, heard), heard, notes)
        if self._failed_at == NEVER:
            return wanted
        return min(-self._cruise.convoy_acceleration if self._braking else 0.0, wanted)

    def commanded(self, permit: Permit) -> None:
        self._cruise.commanded(self._drive.acceleration)

    def means_to_go(self, tick: int) -> bool:
        if self._convoy.place > 0:
            return True
        paced = self._pacer.speed(tick)
        return self._orders.target_speed > 0.0 or self._plan.active if paced is None else paced > 0.0

    def _coupled(self) -> bool:
        """Whether the vehicle ahead is the next member of this cab's convoy."""
        ahead = self._protection.vehicle_ahead
        return ahead is not None and self._convoy.follows(ahead.start.name)

    def _close_behind(self) -> bool:
        """Whether this cab is close behind the next member of its convoy."""
        return self._ahead.source is not None and self._ahead.gap < self._cruise.nearby and self._coupled()

    def _followed(self, heard: Neighbours) -> bool:
        """Whether the next member of this cab's convoy is close behind."""
        if not self._convoy.precedes(heard.follower):
            return False
        behind = heard.behind
        return behind is None or (behind.gap is not None and behind.gap < self._cruise.nearby)

    def _keep_speed(self, tick: int, heard: Neighbours) -> float:
        """The acceleration for its order, its plan or its profile, within the limits of the line."""
        own, top, following = self._own, self._setup.own.type.max_speed, self._convoy.place > 0
        profile = None if following else self._pacer.profile(tick)
        plan = None if following or profile is not None else self._plan.guide(tick, own.position, own.speed)
        self.reference, target = None if plan is None else plan.speed, self._orders.target_speed
        if following:
            # One that has just turned off holds its speed until it is told that it is on its own.
            target = top if not self._setup.traffic or self._coupled() else target or own.speed
        elif plan is not None:
            target = plan.catch_up()
        elif profile is not None:
            target, self.reference = top, self._pacer.speed(tick)
        if self._ahead.source is None:
            target = min(target, self._protection.speed_on_sight())
        followed = self._followed(heard)
        self._cruise.straggling = heard.behind.lag - self.lag if followed and heard.behind else 0.0
        # A profile is as rough as it was written. Cruise control then only keeps the limits of the line.
        gentle = profile is None and followed and not self._close_behind()
        wanted = self._cruise.acceleration(own, target, self._most, gentle, plan)
        paced = math.inf if profile is None else self._pacer.acceleration(profile, tick, own.speed)
        self.may_promise = (
            paced >= -self._protection.supervisor.hardest
        )  # else it would hold the profile back
        wanted = min(wanted, paced)
        return min(wanted, self._giving_way.cap(tick)) if self._setup.traffic else wanted

    def _keep_distance(self, wanted: float, heard: Neighbours, notes: list[Note]) -> float:
        own, ahead = self._own, self._ahead
        self.lag = 0.0
        if ahead.source is None:
            return wanted
        coupled = self._coupled()
        situation = self._situation(heard, coupled)
        if coupled:
            self.lag = situation.ahead_lag + situation.gap - situation.wanted_gap
        wanted = min(wanted, self._ask_controller(situation, notes))
        if own.speed < 0.1 and ahead.speed < 0.05 and situation.ahead_acceleration <= 0.0:
            slack = 0.1 if own.speed <= 0.0 else 0.06  # stay at rest, rather than creep after noise
            wanted = min(wanted, HOLD) if situation.gap < situation.wanted_gap + slack else wanted
        return wanted

    def _watch_failure(self, tick: int, failed: bool, heard: Neighbours) -> None:
        if not failed:
            self._failed_at, self._braking = NEVER, False
            return
        if self._failed_at == NEVER:
            self._failed_at = tick
        waited = (tick - self._failed_at) * self._setup.site.step
        behind = heard.behind
        room = behind is not None and (behind.gap or 0.0) > 0.8 * loose_gap(self._own.speed)
        self._braking = self._braking or room or waited > DROP_BACK_TIME or not self._followed(heard)

    def _measure(self, tick: int) -> None:
        known = tick > 0 and self._last_tick == tick - 1
        self._measured = (self._own.speed - self._last_speed) / self._setup.site.step if known else 0.0
        self._last_tick, self._last_speed = tick, self._own.speed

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
        setup, ahead, beacon, spacing = self._setup, self._ahead, heard.ahead, self._protection.spacing
        assert self._protection.vehicle_ahead is not None
        partner = coupled and (beacon is None or (beacon.status == "ok" and not beacon.emergency))
        wanted = max(setup.gap, spacing.gap)
        if not partner:
            wanted = max(wanted, loose_gap(ahead.speed))
        elif beacon is None:  # the paper's emergency routine: with no warning of braking, leave room to react
            wanted = max(wanted, loose_gap(ahead.speed) / 2)
        acceleration = 0.0 if beacon is None else beacon.acceleration
        leader_speed, leader_acceleration = ahead.speed, acceleration
        leader = heard.leader
        if leader is not None and beacon is not None and leader is not beacon and partner:
            # Both speeds are brought to the same instant, and only their difference is taken from the radio.
            between = (beacon.tick - leader.tick) * setup.site.step
            leader_speed += leader.speed + leader.acceleration * between - beacon.speed
            leader_acceleration = leader.acceleration
        return Situation(
            step=setup.site.step,
            speed=self._own.speed,
            braking=setup.own.type.brake_deceleration,
            gap=ahead.gap,
            wanted_gap=wanted,
            closing_time=spacing.closing_time,
            ahead_speed=ahead.speed,
            ahead_acceleration=acceleration,
            ahead_braking=self._protection.vehicle_ahead.start.type.brake_deceleration,
            ahead_lag=beacon.lag if beacon is not None and partner else 0.0,
            leader_speed=leader_speed,
            leader_acceleration=leader_acceleration,
            acceleration=self._measured,
            commanded=self._drive.acceleration,
            safe_gap=spacing.gap,
            cooperative=partner and beacon is not None,
        )
