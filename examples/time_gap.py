"""railcab run convoy --plugin examples/time_gap.py --set convoy.controller=time_gap"""

from dataclasses import dataclass

from railcab import Situation, parameter


@dataclass
class TimeGap:
    """Keeps a gap that grows with speed, and copies what the cab ahead does. The defaults are assumed."""

    headway: float = parameter(0.2, 0.0, 5.0, "s")
    gap_gain: float = parameter(0.5, 0.01, 10.0)  # 1/s
    speed_gain: float = parameter(2.0, 0.01, 10.0)  # 1/s
    max_closing: float = parameter(1.5, 0.1, 10.0, "m/s")

    def acceleration(self, situation: Situation) -> float:
        error = situation.gap - situation.wanted_gap - self.headway * situation.speed
        closing = min(self.gap_gain * error, self.max_closing)
        too_slow = situation.ahead_speed + closing - situation.speed
        return situation.ahead_acceleration + self.speed_gain * too_slow
