"""The monitors that judge a run. They read the truth, and share no code with the nodes."""

import math

from railcab.trace import Event
from railcab.world.body import CabBody


class CollisionMonitor:
    """Watches one gap. Vehicles that collide are not moved apart: the gap goes negative."""

    def __init__(self, behind: CabBody, ahead: CabBody, lap: float, step: float) -> None:
        self.behind = behind
        self.ahead = ahead
        self._lap = lap
        self._step = step
        self._gap = behind.gap = self.min_gap = self._measure()
        self._closing = behind.speed - ahead.speed
        self._touching = False

    def _measure(self) -> float:
        return self.ahead.position + self._lap - self.ahead.type.length - self.behind.position

    def check(self, t: float) -> Event | None:
        """Call after each move; `t` is the time before it."""
        before, was_closing = self._gap, self._closing
        gap = self._gap = self.behind.gap = self._measure()
        closing = self._closing = self.behind.speed - self.ahead.speed
        rate = (closing - was_closing) / self._step
        least = gap
        if was_closing > 0.0 > closing:  # the gap was least between the ticks
            between = before + was_closing * was_closing / (2.0 * rate)
            least = min(gap, between) if between <= 0.0 else gap
        self.min_gap = min(self.min_gap, before, least if least <= 0.0 else before)
        hit = least <= 0.0 and not self._touching
        self._touching = gap <= 0.0
        if not hit:
            return None
        impact = math.sqrt(max(0.0, was_closing * was_closing + 2.0 * rate * before))
        text = f"{self.behind.name} hit {self.ahead.name} at {impact:.2f} m/s"
        details = {"vehicle": self.behind.name, "ahead": self.ahead.name, "impact_speed": impact}
        return Event(t, "monitor", "collision", text, dict(details))
