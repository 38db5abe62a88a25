"""Finds every contact between two vehicles, at the ticks and between them.

The track is cut into pieces, and two vehicles touch if they cover a common point of one piece at one moment. A
fouling zone is one piece for both its lines. Vehicles that collide are not moved apart: they pass through each other.
"""

from dataclasses import dataclass
from typing import Final

from railcab.world.trace import Event
from railcab.world.vehicles.body import Body

SLICES: Final = 64  # of a tick, within which motion is taken as uniform


@dataclass(slots=True)
class Occupation:
    """A vehicle that was on a piece of track at some moment of the last tick."""

    body: Body
    origin: float  # the vehicle's position at the start of the piece
    length: float  # of the piece
    line: str
    merge: str | None = None  # the branch that joins, if the piece is that junction's fouling zone


def least_gap(behind: Body, ahead: Body, before: float, after: float, step: float) -> float:
    """A bound on the gap during the last tick, from its values `before` and `after`."""
    return min(before, after) - (behind.hardest_deceleration + ahead.hardest_acceleration) * step * step / 8.0


class CollisionMonitor:
    """Reports each contact once, when it begins."""

    def __init__(self, step: float) -> None:
        self._step = step
        self._touching: set[tuple[str, str]] = set()

    @property
    def in_contact(self) -> bool:
        return bool(self._touching)

    def check(self, t: float, pieces: list[list[Occupation]]) -> list[Event]:
        """Call after each move; `t` is the time before it."""
        before, self._touching = self._touching, set()
        begun: dict[tuple[str, str], tuple[float, Event]] = {}
        for occupations in pieces:
            occupations.sort(key=_rear_before)
            for index, one in enumerate(occupations):
                for later in range(index + 1, len(occupations)):
                    other = occupations[later]
                    if _rear_before(other) > one.body.position - one.origin:
                        break
                    pair = min(one.body.name, other.body.name), max(one.body.name, other.body.name)
                    if _overlap(one, other, self._step, self._step) is not None:
                        self._touching.add(pair)
                    moment = None if pair in before else self._first_contact(one, other)
                    if moment is not None and (pair not in begun or moment < begun[pair][0]):
                        begun[pair] = moment, _collision(t, one, other, moment)
        return [event for _, event in begun.values()]

    def _first_contact(self, one: Occupation, other: Occupation) -> float | None:
        """In seconds from the start of the tick. The rear of `one` was the further back."""
        behind, ahead, step = one.body, other.body, self._step
        offset = one.origin - other.origin - ahead.type.length
        before, after = ahead.departure + offset - behind.departure, ahead.position + offset - behind.position
        if least_gap(behind, ahead, before, after, step) > 0.0:
            return None
        for index in range(SLICES):
            moment = _overlap(one, other, step * index / SLICES, step * (index + 1) / SLICES)
            if moment is not None:
                return moment
        return None


def _rear_before(occupation: Occupation) -> float:
    return occupation.body.departure - occupation.body.type.length - occupation.origin


def _overlap(one: Occupation, other: Occupation, start: float, end: float) -> float | None:
    """The first moment from `start` to `end` at which both cover a point of their piece."""
    first, last = 0.0, 1.0
    for early, late in zip(_reaches(one, other, start), _reaches(one, other, end), strict=True):
        if early < 0.0 and late < 0.0:
            return None
        if early < 0.0:
            first = max(first, early / (early - late))
        elif late < 0.0:
            last = min(last, early / (early - late))
    return start + first * (end - start) if first <= last else None


def _reaches(one: Occupation, other: Occupation, elapsed: float) -> list[float]:
    """How far each front and the end of the piece lie beyond each rear and its start. None is short in contact."""
    a, b = one.body.state_at(elapsed)[0] - one.origin, other.body.state_at(elapsed)[0] - other.origin
    a_rear, b_rear = a - one.body.type.length, b - other.body.type.length
    return [a - b_rear, b - a_rear, a, b, one.length - a_rear, one.length - b_rear]


def _collision(t: float, one: Occupation, other: Occupation, moment: float) -> Event:
    impact = abs(one.body.state_at(moment)[1] - other.body.state_at(moment)[1])
    side = one.merge is not None and one.line != other.line
    reaches = _reaches(one, other, moment)
    swapped = other.line == one.merge if side else reaches[1] < reaches[0]
    first, second = (other.body.name, one.body.name) if swapped else (one.body.name, other.body.name)
    details: dict[str, object] = {"vehicle": first, "ahead": second, "impact_speed": impact}
    if side:
        text = f"{first} and {second} collided side by side where {one.merge} joins"
        return Event(t, "monitor", "collision", text, details | {"side": True})
    return Event(t, "monitor", "collision", f"{first} hit {second} at {impact:.2f} m/s", details)
