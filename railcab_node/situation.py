"""What a distance controller is shown each tick."""

from dataclasses import dataclass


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
    delay: float = 0.0  # s from a change ahead until this cab's answer acts
    seen_acceleration: float = (
        0.0  # of the vehicle ahead, as far as the sensors show more than the radio tells
    )
    headway: float = 0.0  # s by which `wanted_gap` grows with own speed, once there is room to use that
    in_doubt: bool = False  # the vehicle ahead is not heard, has failed, or is making an emergency stop
    kept_gap: float | None = None  # a controller that aims at a gap of its own may note it here
