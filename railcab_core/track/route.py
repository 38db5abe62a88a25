"""Geometry along a track.

Positions never wrap: on a loop the segments repeat, and an open track continues its first and last
segment beyond its ends.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import Final

from railcab_core.track.layout import SECTION_LENGTH, Track

SIGHT_CELL: Final = 2.0  # m; how far a beam reaches is worked out once for each cell of this length


class Route:
    """The main line. Or, from position `begin`, a way whose first `lead_in` segments are run only once."""

    def __init__(self, track: Track, begin: float = 0.0, lead_in: int = 0) -> None:
        segments = track.segments
        self.loop = track.loop
        *self._starts, last = accumulate([s.length for s in segments], initial=begin)
        self._ends = [*self._starts[1:], last]
        self._lead_in = lead_in
        self._cycle = self._starts[lead_in] if track.loop else 0.0  # where the laps begin
        self.length = last - self._cycle  # of a lap, or the position of the buffer stop
        self._gradients = [s.gradient for s in segments]
        self._curvatures = [1.0 / s.radius if s.radius else 0.0 for s in segments]
        self._limits = [math.inf if s.speed_limit is None else s.speed_limit for s in segments]
        self._heights = [0.0, *accumulate(s.length * s.gradient for s in segments)]
        self.steepest_climb = max(self._gradients)
        self.steepest_descent = min(self._gradients)  # negative, unless the whole track climbs
        self.sharpest_curve = max(abs(k) for k in self._curvatures)
        self.lowest_limit = min(self._limits)
        self.section_count = math.ceil(self.length / SECTION_LENGTH - 1e-9)
        self._sight: dict[tuple[int, float, float], float] = {}

    def _locate(self, position: float) -> tuple[int, float]:
        """The segment at `position`, and the position at which its lap began."""
        origin = 0.0
        if self.loop and (position > self._cycle or not self._lead_in):
            origin = (position - self._cycle) // self.length * self.length
        index = bisect_right(self._starts, position - origin) - 1
        return (index if index > 0 else 0), origin

    def _walk(self, start: float, end: float) -> Iterator[tuple[int, float]]:
        """Each segment that touches [start, end], with the position at which it begins."""
        index, origin = self._locate(start)
        yield index, origin + self._starts[index]
        while origin + self._ends[index] <= end:
            index += 1
            if index == len(self._ends):
                if not self.loop:
                    return
                index, origin = self._lead_in, origin + self.length
            yield index, origin + self._starts[index]

    def height(self, position: float) -> float:
        index, origin = self._locate(position)
        within = (position - origin - self._starts[index]) * self._gradients[index]
        lap_rise = self._heights[-1] - self._heights[self._lead_in]
        return origin / self.length * lap_rise + self._heights[index] + within

    def gradient(self, front: float, length: float) -> float:
        """The mean gradient under a vehicle."""
        if self.steepest_climb == self.steepest_descent:
            return self.steepest_climb
        return (self.height(front) - self.height(front - length)) / length

    def mean_height(self, front: float, length: float) -> float:
        """The height of a vehicle's centre of mass."""
        joints = [begin for _, begin in self._walk(front - length, front)][1:]
        spans = pairwise([front - length, *joints, front])
        return sum((b - a) * self.height((a + b) / 2) for a, b in spans) / length

    def curvature(self, position: float) -> float:
        """The magnitude of 1/radius."""
        return abs(self._curvatures[self._locate(position)[0]]) if self.sharpest_curve else 0.0

    def gradient_range(self, start: float, end: float) -> tuple[float, float]:
        """The least and greatest gradient on a stretch."""
        if self.steepest_climb == self.steepest_descent or end - start >= self.length:
            return self.steepest_descent, self.steepest_climb
        gradients = [self._gradients[index] for index, _ in self._walk(start, end)]
        return min(gradients), max(gradients)

    def limits(self, start: float, end: float, below: float) -> list[tuple[float, float]]:
        """(where it begins, limit) for each speed limit under `below` on a stretch."""
        if self.lowest_limit >= below:
            return []
        end = min(end, max(start, self._cycle) + 2 * self.length)
        return [(begin, self._limits[i]) for i, begin in self._walk(start, end) if self._limits[i] < below]

    def sight(self, position: float, beam: float, reach: float) -> float:
        """How far along the track a beam of ±`beam` radians sees without a break, up to `reach`."""
        if not self.sharpest_curve:
            return reach
        cell = math.floor((position - self._locate(position)[1]) / SIGHT_CELL)
        key = (cell, beam, reach)
        if key not in self._sight:
            self._sight[key] = self._trace_beam((cell + 0.5) * SIGHT_CELL, beam, reach)
        return self._sight[key]

    def least_sight(self, start: float, end: float, beam: float, reach: float) -> float:
        """The least `sight` from anywhere on a stretch."""
        least = self.sight(end, beam, reach)
        while start < end:
            least = min(least, self.sight(start, beam, reach))
            origin = self._locate(start)[1]
            cell_end = origin + (math.floor((start - origin) / SIGHT_CELL) + 1) * SIGHT_CELL
            lap_end = origin + self._ends[-1]  # which cuts the last cell short
            start = (min(cell_end, lap_end) if self.loop and lap_end > start else cell_end) + 1e-6
        return least

    def _trace_beam(self, position: float, beam: float, reach: float) -> float:
        # The bearing of a point is the mean heading on the way there: exact on a circle, close elsewhere.
        heading = heading_sum = 0.0
        for metre in range(math.ceil(reach)):
            turn = self._curvatures[self._locate(position + metre + 0.5)[0]]
            heading_sum += heading + turn / 2
            heading += turn
            if abs(heading_sum) > beam * (metre + 1):
                return float(metre)
        return reach

    def section(self, position: float) -> int:
        """The number of the stator section at `position`. The last of a loop may be short."""
        if self.loop:
            return min(int(position % self.length / SECTION_LENGTH), self.section_count - 1)
        return math.floor(position / SECTION_LENGTH)

    def next_section(self, section: int) -> int:
        return (section + 1) % self.section_count if self.loop else section + 1

    def beside(self, start: float, end: float) -> tuple[int, int]:
        """The sections just before a stretch and just after it."""
        before = self.section(start) - 1
        return before % self.section_count if self.loop else before, self.next_section(self.section(end))

    def section_length(self, section: int) -> float:
        if self.loop and section == self.section_count - 1:
            return self.length - section * SECTION_LENGTH
        return SECTION_LENGTH

    def sections(self, start: float, end: float) -> list[tuple[int, float]]:
        """(section, metres of it covered) along a stretch."""
        section = self.section(start)
        into = (start % self.length if self.loop else start) - section * SECTION_LENGTH
        covered = []
        remaining = end - start
        while remaining > 0.0:
            metres = min(remaining, self.section_length(section) - into)
            covered.append((section, metres))
            remaining -= metres
            section, into = self.next_section(section), 0.0
        return covered
