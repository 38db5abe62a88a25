"""Catches a stuck or biased source of the gap. A sound source, whose error is bounded, fails no test here.

- A noisy sensor never gives the same reading twice running.
- A reading lies near the line through the two before it, since acceleration is limited.
- Each source confines the gap to an interval, and all the intervals share a point.

A source that fails is not believed until it has passed for a while.
"""

import math
from typing import Final

from railcab_core.messages.setup import Site
from railcab_core.vehicles.sheet import RangeSensor

SUSPICION: Final = 1.0  # s; assumed

Claim = tuple[str, float, float]  # a source, and the least and most that it allows the gap to be


class CrossCheck:
    def __init__(self, site: Site) -> None:
        self._step = site.step
        self._suspicion = site.ticks(SUSPICION)
        self._samples: dict[str, tuple[int, float, int, float]] = {}  # the last two ticks and readings
        self.suspects: dict[str, int] = {}  # until which tick
        self.findings: list[tuple[str, str]] = []  # source and what was found, for the caller to empty

    def retarget(self) -> None:
        """From now on the sensors see another vehicle."""
        self._samples.clear()

    def sample(self, tick: int, name: str, distance: float | None, sensor: RangeSensor, jolt: float) -> None:
        """Test a reading against the same sensor's earlier ones. `jolt` bounds the relative acceleration."""
        if distance is None:
            self._samples.pop(name, None)
            return
        t0, d0, t1, d1 = self._samples.get(name) or (tick, distance, tick, distance)
        self._samples[name] = (t1, d1, tick, distance)
        if t1 < tick and distance == d1 and sensor.error > 0.0:
            self._suspect(tick, name, "is stuck")
        elif t0 < t1:
            ratio = (tick - t1) / (t1 - t0)
            noise = sensor.error_of(max(max(d0, d1), distance)) * 2.0 * (1.0 + ratio)
            bend = jolt * (tick - t1) * (tick - t0) * self._step * self._step / 2.0
            if abs(distance - d1 - (d1 - d0) * ratio) > noise + bend + 1e-9:
                self._suspect(tick, name, "has jumped")

    def compare(self, tick: int, claims: list[Claim]) -> bool:
        """Test this tick's sources against one another. True if one that was believed until now is at fault."""
        blamed = False
        least, most = -math.inf, math.inf
        for _, low, high in claims:
            least, most = max(least, low), min(most, high)
        if least > most + 1e-9:
            sound = [claim for claim in claims if claim[0] not in self.suspects]
            # The one with most against it is at fault. In a tie, believe the shorter gap.
            while votes := [(n, claim[1], claim) for claim in sound if (n := _dissent(claim, sound))]:
                sound.remove(max(votes)[2])
                blamed = True
            for claim in claims:
                if _dissent(claim, sound):
                    self._suspect(tick, claim[0], "disagrees with the other sources")
        if self.suspects:
            for name in [name for name, until in self.suspects.items() if until <= tick]:
                del self.suspects[name]
                self.findings.append((name, "is believed again"))
        return blamed

    def _suspect(self, tick: int, name: str, finding: str) -> None:
        if name not in self.suspects:
            self.findings.append((name, finding))
        self.suspects[name] = tick + self._suspicion


def _dissent(claim: Claim, others: list[Claim]) -> int:
    return sum(claim[1] > other[2] + 1e-9 or other[1] > claim[2] + 1e-9 for other in others)
