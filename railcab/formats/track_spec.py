"""RailCab's own form of a track. Every other format keeps to its limits, so that any track fits a scenario."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Annotated, Self

from pydantic import Field, field_validator

from railcab.reading.schema import Model, Text, quantity
from railcab_core.track import Segment, Track

MAX_GRADIENT = 0.12
MIN_RADIUS = 1.0
MIN_LENGTH = 0.001
MAX_METRES = 1e7
MIN_LIMIT = 0.1
MAX_LIMIT = 200.0
MAX_SEGMENTS = 100_000


class SegmentSpec(Model):
    length: Annotated[float, quantity("m", MIN_LENGTH, MAX_METRES)]
    gradient: Annotated[float, quantity("", -MAX_GRADIENT, MAX_GRADIENT)] = 0.0
    radius: Annotated[float, quantity("m", -MAX_METRES, MAX_METRES)] | None = None
    speed_limit: Annotated[float, quantity("m/s", MIN_LIMIT, MAX_LIMIT)] | None = None

    @field_validator("radius")
    @classmethod
    def _check_radius(cls, radius: float | None) -> float | None:
        if radius is not None and abs(radius) < MIN_RADIUS:
            raise ValueError(f"a radius must be at least {MIN_RADIUS:g} m. Leave it out for straight track.")
        return radius


class TrackSpec(Model):
    loop: bool = False
    segments: list[SegmentSpec] = Field(min_length=1, max_length=MAX_SEGMENTS)
    stops: list[Annotated[float, quantity("m", 0.0, MAX_METRES)]] = Field(
        default_factory=list, max_length=MAX_SEGMENTS
    )
    notes: list[Text] = Field(default_factory=list)  # from reading the file that it came from

    @classmethod
    def of(cls, track: Track, notes: Iterable[str] = ()) -> Self:
        return cls.model_validate(asdict(track) | {"notes": list(notes)})

    def build(self) -> Track:
        segments = (Segment(s.length, s.gradient, s.radius, s.speed_limit) for s in self.segments)
        return Track(tuple(segments), self.loop, tuple(sorted(set(self.stops))))
