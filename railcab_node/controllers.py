"""Distance controllers: each turns what a cab knows of the vehicle ahead into an acceleration."""

import math
from dataclasses import dataclass
from typing import Protocol

from railcab_core.approach import approach
from railcab_core.commissioning import ControllerChoice
from railcab_core.parameters import parameter
from railcab_node.standard import Acc, Path, Ploeg

SMALL_LAG = 0.04  # m; assumed


@dataclass(slots=True)
class Situation:
    """Estimates, in SI. With no leader heard, `leader_*` repeat `ahead_*`; with no radio, those accelerations are 0."""

    step: float
    speed: float
    braking: float  # own emergency deceleration
    gap: float
    wanted_gap: float  # the scenario's gap, or more where the supervisor or a failure ahead needs it
    closing_time: float  # further gap that the supervisor needs for each m/s of closing speed
    ahead_speed: float
    ahead_acceleration: float  # commanded
    ahead_braking: float
    ahead_lag: float  # how far the vehicle ahead is behind its place, measured from the leader
    leader_speed: float
    leader_acceleration: float  # commanded
    acceleration: float = 0.0  # own, measured over the last step
    commanded: float = 0.0  # what the drive last took on, after the supervisor and its own limits
    safe_gap: float = 0.0  # at which the supervisor is idle in steady running; 0 with no supervisor
    cooperative: bool = True  # the vehicle ahead is a sound member of this convoy, and freshly heard


class Controller(Protocol):
    def acceleration(self, situation: Situation) -> float: ...


@dataclass(slots=True)
class BrakingDistance:
    """The reference of Henke and others: s₂ = s₁ − Δs − (v₂²/2a₂ − v₁²/2a₁).

    It is solved for the speed v₂ at which the cab would be on its reference, and a proportional speed loop
    with feed-forward follows that. There is no integrator to wind up. The bracket counts only while it is
    positive, so a slower cab never aims at less than Δs. Mixing in the leader's position, speed and
    acceleration makes a disturbance shrink from cab to cab.
    """

    position_gain: float = parameter(0.6, 1e-6, 1e6)  # 1/s
    speed_gain: float = parameter(2.0, 1e-6, 1e6)  # 1/s
    leader_weight: float = parameter(0.8, 0.0, 1.0)
    deceleration: float = parameter(0.4, 1e-6, 1e6, "m/s²")  # relative, when closing up or dropping back

    def acceleration(self, situation: Situation) -> float:
        s = situation
        # A leader that differs much from the cab ahead says nothing about what that cab will do.
        apart = abs(s.leader_speed - s.ahead_speed) + abs(s.leader_acceleration - s.ahead_acceleration) / 2
        weight = self.leader_weight * min(1.0, max(0.0, 2.0 - 4.0 * apart))
        # The same goes for a cab ahead that is far from its place.
        lag = s.ahead_lag * min(1.0, max(0.0, 2.0 - abs(s.ahead_lag) / SMALL_LAG))
        closing, slope = self._closing_speed(s, s.gap - s.wanted_gap + weight * lag)
        feed_forward = s.ahead_acceleration + weight * (s.leader_acceleration - s.ahead_acceleration)
        slow = s.ahead_speed + weight * (s.leader_speed - s.ahead_speed) - s.speed
        feedback = self.speed_gain * (slow + closing) + slope * (s.ahead_speed - s.speed)
        if closing < 0.0:  # making room is gentle; only closing speed calls for hard braking
            feedback = max(feedback, 2.0 * self.speed_gain * min(slow, 0.0) - self.deceleration)
        return feed_forward + feedback

    def _closing_speed(self, s: Situation, error: float) -> tuple[float, float]:
        base = self.deceleration / self.position_gain
        speed, slope = approach(abs(error), self.deceleration, base)
        if error <= 0.0:
            return -speed, slope
        # A cab that brakes better than the one ahead takes no credit for it: paths can cross on the way.
        braking = min(s.braking, s.ahead_braking)
        paper = approach(error, braking, max(s.ahead_speed, base))
        supervised = (error / s.closing_time, 1.0 / s.closing_time) if s.closing_time else paper
        return min((speed, slope), paper, supervised)


@dataclass(slots=True)
class FullThrust:
    """Never makes room. It shows what the supervisor does alone."""

    def acceleration(self, situation: Situation) -> float:
        return math.inf


CONTROLLERS: dict[str, type] = {
    "braking_distance": BrakingDistance,
    "acc": Acc,
    "path": Path,
    "ploeg": Ploeg,
    "full_thrust": FullThrust,
}


def build_controller(choice: ControllerChoice) -> Controller:
    controller: Controller = CONTROLLERS[choice.name](**choice.parameters)
    return controller
