"""Two rules that the standard controllers share: how a large gap is closed, and when a cab stays at rest."""

import math
from typing import Final

from railcab_node.situation import Situation

# All assumed.
CLOSING_SHARE: Final = 0.2  # of the emergency deceleration, with which a closing speed is planned to be shed
REST_SLACK: Final = 0.1  # m of spacing error that is not worth creeping after
CREEP: Final = 0.02  # m/s


def spacing_error(situation: Situation, policy: float, rate: float) -> float:
    """d − policy, for a law that closes up at `rate` m/s for each metre of it.

    A linear law would close a long gap faster than it can brake, so the error is cut to what it can shed.
    """
    s = situation
    error = s.gap - max(policy, s.safe_gap)
    if error <= 0.0:
        return error
    closing = math.sqrt(2.0 * CLOSING_SHARE * min(s.braking, s.ahead_braking) * error)
    if s.closing_time > 0.0:
        closing = min(closing, (s.gap - s.safe_gap) / s.closing_time)
    return min(error, closing / rate)


def resting(situation: Situation, error: float) -> bool:
    s = situation
    slack = REST_SLACK * (2.0 if s.speed <= 0.0 else 1.0)  # so that noise does not start it again
    return s.speed < CREEP and s.ahead_speed < 5 * CREEP and s.ahead_acceleration <= 0.0 and error < slack
