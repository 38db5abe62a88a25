"""The track seen from above, for drawing. x runs east and y north, in metres; a track starts eastward."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from itertools import accumulate

from railcab_core.track import MAIN, SECTION_LENGTH, Segment, Track

MAX_POINTS = 1500  # of one line; more than a drawing is wide in pixels
FINEST_TURN = math.radians(3.0)  # between two points of a curve
OVAL_CURVES = 0.6  # share of a made-up oval's length that is curved; assumed
TOLERATED_MISS = 0.15  # share of its length by which a loop may miss its start and keep its shape; assumed
TOLERATED_TURN = math.radians(45.0)  # by which it may miss its first heading; assumed

Point = tuple[float, float, float]  # position along the line, x, y


@dataclass(frozen=True, slots=True)
class Line:
    """A polyline. It is `schematic` if the radii make no loop, so that an oval stands in for it."""

    name: str
    loop: bool
    schematic: bool
    length: float
    points: tuple[Point, ...]

    def point(self, position: float) -> tuple[float, float]:
        """Positions wrap on a loop, and go straight on beyond the ends of an open line."""
        if self.loop:
            position %= self.length
        after = bisect_right(self.points, position, 1, len(self.points) - 1, key=lambda point: point[0])
        (start, x0, y0), (end, x1, y1) = self.points[after - 1], self.points[after]
        share = (position - start) / (end - start)
        return x0 + share * (x1 - x0), y0 + share * (y1 - y0)


def track_shape(track: Track) -> list[Line]:
    length, schematic = track.length, False
    points, heading = _survey(track.segments)
    if track.loop:
        _, x, y = points[-1]
        skew = abs(math.remainder(heading, math.tau))
        if schematic := math.hypot(x, y) > TOLERATED_MISS * length or skew > TOLERATED_TURN:
            points, _ = _survey(_oval(length))
            _, x, y = points[-1]
        # What is missed is spread along the way, as a surveyor closes a traverse (Bowditch's rule).
        points = [(at, east - x * at / length, north - y * at / length) for at, east, north in points]
    return [Line(MAIN, track.loop, schematic, length, tuple(points))]


def drawing(track: Track) -> dict[str, object]:
    """The shape as the JSON that the page and the replay draw from, to the millimetre."""
    lines = [
        {
            "name": line.name,
            "loop": line.loop,
            "schematic": line.schematic,
            "length": line.length,
            "points": [[round(number, 3) for number in point] for point in line.points],
        }
        for line in track_shape(track)
    ]
    return {"lines": lines, "section_length": SECTION_LENGTH}


def _oval(length: float) -> tuple[Segment, ...]:
    curve = OVAL_CURVES * length / 2
    return (Segment(length / 2 - curve), Segment(curve, radius=curve / math.pi)) * 2


def _survey(segments: tuple[Segment, ...]) -> tuple[list[Point], float]:
    """Points that lie exactly on the segments, and the last heading."""
    ends = list(accumulate(segment.length for segment in segments))
    spacing = ends[-1] / (MAX_POINTS - 2)
    points: list[Point] = [(0.0, 0.0, 0.0)]
    x = y = heading = 0.0
    for segment, end in zip(segments, ends, strict=True):
        curvature = 1.0 / segment.radius if segment.radius else 0.0
        wanted = math.ceil(abs(curvature) * segment.length / FINEST_TURN)
        steps = max(1, min(wanted, int(segment.length / spacing)))
        turn = curvature * segment.length / steps
        chord = 2.0 * math.sin(turn / 2) / curvature if curvature else segment.length
        for left in reversed(range(steps)):
            x += chord * math.cos(heading + turn / 2)
            y += chord * math.sin(heading + turn / 2)
            heading += turn
            at = end - segment.length * left / steps
            if at - points[-1][0] >= spacing * (1 - 1e-9):
                points.append((at, x, y))
    if points[-1][0] < ends[-1]:
        points.append((ends[-1], x, y))
    return points, heading
