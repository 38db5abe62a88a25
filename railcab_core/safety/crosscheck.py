"""Catches a stuck or biased source of the gap. A sound source, whose error is bounded, fails no test here.

- A noisy sensor never gives the same reading twice running.
- A reading lies near the line through the two before it, since acceleration is limited.
- Each source confines the gap to an interval, and all the intervals share a point.

A source that fails is not believed until it has passed for a while.
"""

import math
from dataclasses import dataclass
from typing import Final

from railcab_core.messages.radio import Source
from railcab_core.messages.setup import Site
from railcab_core.vehicles.sheet import RangeSensor

SUSPICION: Final = 1.0  # s; assumed


@dataclass(slots=True)
class Reading:
    tick: int
    distance: float


class GapSource:
    """The radio or a range sensor, whichever vehicle it tells of."""

    def __init__(self, name: Source) -> None:
        self.name = name
        self.suspect = False
        self.suspect_until = 0
        self.last: Reading | None = None  # of the vehicle now in sight ...
        self.before: Reading | None = None  # ... and the one before it
        self.low = self.high = (
            0.0  # the least and most that it allows the gap to be, in a tick in which it speaks
        )


@dataclass(slots=True)
class Finding:
    source: GapSource
    text: str


class CrossCheck:
    def __init__(self, site: Site) -> None:
        self._step = site.step
        self._suspicion = site.ticks(SUSPICION)
        self.radar = GapSource("radar")
        self.infrared = GapSource("infrared")
        self.ultrasonic = GapSource("ultrasonic")
        self.radio = GapSource("radio")
        self._suspects: list[GapSource] = []
        self.findings: list[Finding] = []  # for the caller to empty

    def retarget(self) -> None:
        """From now on the sensors see another vehicle."""
        self.radar.last = self.infrared.last = self.ultrasonic.last = None

    def sample(self, tick: int, source: GapSource, distance: float, sensor: RangeSensor, jolt: float) -> None:
        """Test a reading against the same sensor's earlier ones. `jolt` bounds the relative acceleration."""
        before, last = source.before, source.last
        source.before, source.last = last, Reading(tick, distance)
        if last is None:
            return
        if distance == last.distance and sensor.error > 0.0:
            self._suspect(tick, source, "is stuck")
        elif before is not None:
            ratio = float(tick - last.tick) / float(last.tick - before.tick)
            noise = sensor.error_of(max(max(before.distance, last.distance), distance)) * 2.0 * (1.0 + ratio)
            bend = jolt * (tick - last.tick) * (tick - before.tick) * self._step * self._step / 2.0
            if (
                abs(distance - last.distance - (last.distance - before.distance) * ratio)
                > noise + bend + 1e-9
            ):
                self._suspect(tick, source, "has jumped")

    def compare(self, tick: int, sources: list[GapSource]) -> bool:
        """Test this tick's sources against one another. True if one that was believed until now is at fault."""
        least, most = -math.inf, math.inf
        for source in sources:
            least, most = max(least, source.low), min(most, source.high)
        blamed = least > most + 1e-9 and self._outvote(tick, sources)
        if self._suspects:
            for source in self._suspects:
                if source.suspect_until <= tick:
                    source.suspect = False
                    self.findings.append(Finding(source, "is believed again"))
            self._suspects = [source for source in self._suspects if source.suspect]
        return blamed

    def _outvote(self, tick: int, sources: list[GapSource]) -> bool:
        """The one with most against it is at fault. In a tie, believe the shorter gap."""
        sound, blamed = [source for source in sources if not source.suspect], False
        while disputed := [source for source in sound if _dissent(source, sound)]:
            sound.remove(max(disputed, key=lambda source: (_dissent(source, sound), source.low, source.name)))
            blamed = True
        for source in sources:
            if _dissent(source, sound):
                self._suspect(tick, source, "disagrees with the other sources")
        return blamed

    def _suspect(self, tick: int, source: GapSource, finding: str) -> None:
        if not source.suspect:
            self._suspects.append(source)
            self.findings.append(Finding(source, finding))
        source.suspect, source.suspect_until = True, tick + self._suspicion


def _dissent(source: GapSource, others: list[GapSource]) -> int:
    return sum(source.low > other.high + 1e-9 or other.low > source.high + 1e-9 for other in others)
