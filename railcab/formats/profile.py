"""A line as files give it, with each property changing at its own positions, cut into segments."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from railcab.formats import track_spec
from railcab.formats.loaded import Loaded
from railcab.formats.track_spec import MAX_GRADIENT, MAX_METRES, MAX_SEGMENTS, MIN_LENGTH, MIN_RADIUS
from railcab.reading.errors import InputError
from railcab.reading.quantities import Range
from railcab_core.track.layout import Segment, Track

POSITION = Range("m", -MAX_METRES, MAX_METRES)
GRADIENT = Range("", -MAX_GRADIENT, MAX_GRADIENT)
LIMIT = Range("m/s", track_spec.MIN_LIMIT, track_spec.MAX_LIMIT)
RADIUS = Range("m", -1e12, 1e12)  # some files write straight track as a huge radius

Steps = list[tuple[float, float | None]]  # each value holds from its position to the next


@dataclass(slots=True)
class Profile:
    """Positions rise in the direction of travel. So a falling mileage is negated, and `direction` is −1."""

    start: float
    end: float
    direction: float = 1.0
    gradients: Steps = field(default_factory=list)
    limits: Steps = field(default_factory=list)
    radii: Steps = field(default_factory=list)
    stops: Sequence[float] = ()

    def load(self, name: str, notes: Sequence[str], place: str) -> Loaded[Track]:
        length = self.end - self.start
        if not MIN_LENGTH <= length <= MAX_METRES:
            raise InputError(
                f"{place}: the track is {length:g} m long. Use {MIN_LENGTH:g} to {MAX_METRES:g} m."
            )
        joints = self._joints()
        if len(joints) - 1 > MAX_SEGMENTS:
            raise InputError(f"{place}: this makes more than {MAX_SEGMENTS:,} segments. Split the line.")
        track = Track(tuple(self._segment(begin, end) for begin, end in pairwise(joints)))
        total = track.length  # which rounding may have moved from `length`
        stops = tuple(total if stop == self.end else stop - self.start for stop in self.stops)
        return Loaded(replace(track, stops=stops), name, (*self._explain_positions(), *notes))

    def _joints(self) -> list[float]:
        changes: set[float] = set()
        for steps in (self.gradients, self.limits, self.radii):
            changes.update(at for (_, old), (at, new) in pairwise([(0.0, None), *steps]) if new != old)
        joints = [self.start]
        for at in sorted(changes):
            if at - joints[-1] >= MIN_LENGTH and self.end - at >= MIN_LENGTH:
                joints.append(at)
        return [*joints, self.end]

    def _segment(self, begin: float, end: float) -> Segment:
        gradient, radius, limit = (
            _value_at(steps, (begin + end) / 2) for steps in (self.gradients, self.radii, self.limits)
        )
        return Segment(end - begin, gradient or 0.0, radius, limit)

    def _explain_positions(self) -> list[str]:
        first = f"{self.direction * self.start + 0.0:.10g} m"
        if self.direction < 0.0:
            return [
                f"The file's positions fall. The track runs in the order of its rows, from 0 at the file's "
                f"{first}, and gradients are taken as met in that direction."
            ]
        return [f"Positions are shifted: the track's 0 is the file's {first}."] if self.start else []


def _value_at(steps: Steps, position: float) -> float | None:
    index = bisect_right(steps, position, key=lambda step: step[0])
    return steps[index - 1][1] if index else None


def check_order(positions: Sequence[float], places: Sequence[str], what: str, direction: float = 1.0) -> None:
    for (before, after), place in zip(pairwise(positions), places[1:], strict=True):
        if (after - before) * direction <= 0.0:
            raise InputError(
                f"{place}: {what} must {'rise' if direction > 0.0 else 'fall'} from row to row, "
                f"but {after:.10g} follows {before:.10g}."
            )


def find_direction(positions: Sequence[float], places: Sequence[str]) -> float:
    """1 for positions that rise throughout, and −1 for ones that fall."""
    rises = sum(after >= before for before, after in pairwise(positions))
    direction = 1.0 if 2 * rises >= len(positions) - 1 else -1.0
    check_order(positions, places, "the position", direction)
    return direction


def curve(radius: float | None, place: str) -> float | None:
    """The radius of a segment. Files write straight track as nothing, as 0 or as a huge radius."""
    if not radius or abs(radius) > MAX_METRES:
        return None
    if abs(radius) < MIN_RADIUS:
        raise InputError(f"{place}: a radius of {radius:g} m is below {MIN_RADIUS:g} m. Is it a curvature?")
    return radius
