"""The track as data: a directed graph of segments. `route.Route` gives the geometry of one way through it."""

from dataclasses import dataclass

SECTION_LENGTH = 6.0  # m of stator switched as one; Henke and others
REFERENCE_SPACING = 30.0  # m between the reference points that correct the encoder; assumed


@dataclass(frozen=True, slots=True)
class Segment:
    """A stretch of constant gradient (rise over run, positive uphill), curvature and speed limit.

    A positive radius turns left and a negative one right; None is straight.
    """

    length: float
    gradient: float = 0.0
    radius: float | None = None
    speed_limit: float | None = None


@dataclass(frozen=True, slots=True)
class Track:
    """Segments, each leading to the next. The last leads to the first on a loop, else to a buffer stop."""

    segments: tuple[Segment, ...]
    loop: bool = False
    stops: tuple[float, ...] = ()  # positions at which a plan halts

    @property
    def length(self) -> float:
        return sum(segment.length for segment in self.segments)
