"""A track as a scenario gives it, and the built-in tracks."""

import math
from itertools import pairwise
from typing import Annotated, Any

from pydantic import Field, field_validator

from railcab.reading.schema import Model, quantity
from railcab.scenario.fields import MAX_METRES, Distance, Length, TopSpeed
from railcab_core.track import Segment, Track

MAX_GRADIENT = 0.12
MIN_RADIUS = 1.0
MAX_SEGMENTS = 100_000


class SegmentSpec(Model):
    length: Length
    gradient: Annotated[float, quantity("", -MAX_GRADIENT, MAX_GRADIENT)] = 0.0
    radius: Annotated[float, quantity("m", -MAX_METRES, MAX_METRES)] | None = None
    speed_limit: TopSpeed | None = None

    @field_validator("radius")
    @classmethod
    def _check_radius(cls, radius: float | None) -> float | None:
        if radius is not None and abs(radius) < MIN_RADIUS:
            raise ValueError(f"a radius must be at least {MIN_RADIUS:g} m. Leave it out for straight track.")
        return radius


class TrackSpec(Model):
    loop: bool = False
    segments: list[SegmentSpec] = Field(min_length=1, max_length=MAX_SEGMENTS)
    stops: list[Distance] = Field(default_factory=list, max_length=MAX_SEGMENTS)

    def build(self) -> Track:
        segments = (Segment(s.length, s.gradient, s.radius, s.speed_limit) for s in self.segments)
        return Track(tuple(segments), self.loop, tuple(sorted(set(self.stops))))


def _paderborn() -> dict[str, Any]:
    """Length, top speed and steepest gradient are from Henke and others. The layout and profile are assumed."""
    length, radius = 460.0, 63.0
    # Joints fall on 1/1024 m, so that the segments add up to exactly 460 m in floating point.
    straight = round((length / 2 - math.pi * radius) * 1024) / 1024
    # Each is keyed by the position at which it begins.
    radii = {0.0: None, straight: radius, length / 2: None, length / 2 + straight: radius}
    gradients = {0.0: 0.0, 150.0: 0.0265, 160.0: 0.053, 190.0: 0.0265, 200.0: 0.0, 240.0: -0.0265, 320.0: 0.0}
    segments = [
        {
            "length": end - start,
            "gradient": gradients[max(begin for begin in gradients if begin <= start)],
            "radius": radii[max(begin for begin in radii if begin <= start)],
            "speed_limit": 10.0,
        }
        for start, end in pairwise(sorted({*radii, *gradients, length}))
    ]
    return {"loop": True, "segments": segments}


TRACKS = {"paderborn": _paderborn()}
