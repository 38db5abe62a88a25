"""How vehicles follow one another: gains along a convoy, and time headway.

Tables have a row per tick and a column per vehicle. Only sums and the last few seconds are kept.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railcab.recording.columns import Floats

Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

# All assumed.
SETTLING_TIME = 5.0  # s over which a gap must come back to ...
SETTLED_SHARE, SETTLED_MARGIN = 0.02, 0.01  # ... within this share of itself, plus this many metres
LEAST_TIME = 2.0  # s of samples, for any figure
LEAST_ACCELERATION = 0.03  # m/s², RMS; less than this and the next two is taken for noise
LEAST_SPEED_SWING = 0.03  # m/s, standard deviation
LEAST_GAP_SWING = 0.02  # m, standard deviation
MOVING = 0.5  # m/s; the headway grows without bound towards a standstill
SAME_MOVE = 1e-6  # m; well above the rounding of a position


class Block(NamedTuple):
    """Some ticks of the trace, with NaN for null."""

    position: Floats
    speed: Floats
    gap: Floats
    rear: Flags
    line: Floats  # any number that is the same for the same line
    place: Floats  # along that line


class Past:
    """A table as it was a number of ticks ago, which need not be whole. NaN before the run began."""

    def __init__(self, ticks: float, vehicles: int) -> None:
        self._kept = math.ceil(round(ticks, 9))
        self._newer = max(0.0, self._kept - round(ticks, 9))
        self._tail = np.full((self._kept, vehicles), np.nan)

    def shift(self, table: Floats) -> Floats:
        joined = np.concatenate([self._tail, table])
        self._tail, older = joined[len(table) :], joined[: len(table)]
        return older + self._newer * (joined[1 : len(table) + 1] - older) if self._newer else older


class Moments:
    """Of each vehicle's chosen samples of one quantity."""

    def __init__(self, vehicles: int) -> None:
        self.count, self.total, self._squares = np.zeros((3, vehicles))

    def add(self, table: Floats, chosen: Flags) -> None:
        table = np.where(chosen, table, 0.0)
        self.count += chosen.sum(axis=0)
        self.total += table.sum(axis=0)
        self._squares += (table * table).sum(axis=0)

    def mean(self) -> Floats:
        return ratio(self.total, self.count)

    def rms(self) -> Floats:
        return np.sqrt(ratio(self._squares, self.count))

    def deviation(self) -> Floats:
        return np.sqrt(np.maximum(self.rms() ** 2 - self.mean() ** 2, 0.0))


def ratio(top: Floats, bottom: Floats, valid: Flags | bool = True) -> Floats:
    """NaN where it is not `valid`, or has nothing to divide by."""
    quotient = np.full(len(top), np.nan)
    np.divide(top, bottom, out=quotient, where=valid & (bottom > 0))
    return quotient


def latest(flags: Flags, ticks: Indices, before: Indices) -> Indices:
    """For each tick, the last one up to it at which the flag was set. `before` is that of the block before."""
    return np.maximum.accumulate(np.where(flags, ticks, before), axis=0)


class Following:
    def __init__(self, lengths: Floats, step: float) -> None:
        count = len(lengths)
        self._lengths, self._step = lengths, step
        self._settling = round(SETTLING_TIME / step)
        self._last_position, self._last_gap, self._last_ahead = (Past(1, count) for _ in range(3))
        self._old_gap = Past(self._settling, count)
        self._apart_at, self._calm_at = np.zeros(count, np.intp), np.full(count, -1, np.intp)
        self._acceleration, self._acceleration_ahead, self._acceleration_leader = _moments(3, count)
        self._speed, self._speed_ahead, self._gap, self._gap_ahead, self._place = _moments(5, count)
        # Distance from front to front, and speed: in a settled convoy, and behind anyone at all.
        self._in_convoy, self._behind = _moments(2, count), _moments(2, count)

    def add(self, block: Block, acceleration: Floats, ticks: Indices) -> None:
        """`acceleration` is filtered, and `ticks` is a column of the rows' numbers."""
        ahead = _next_on_line(block)
        # The order on a line is only a guess at whom the gap is measured to: the gap must move with both.
        moved = block.position - self._last_position.shift(block.position)
        opened = block.gap - self._last_gap.shift(block.gap)
        paired = np.abs(_of(moved, ahead) - moved - opened) < SAME_MOVE
        paired &= ahead == self._last_ahead.shift(ahead.astype(np.float64))
        paired &= ahead != np.arange(ahead.shape[1])
        together = paired & block.rear
        settled = self._settle(together, ahead, block.gap, ticks)

        spacing, moving = block.gap + self._lengths[ahead], block.speed >= MOVING
        for (distance, speed), chosen in ((self._in_convoy, settled), (self._behind, paired)):
            distance.add(spacing, chosen & moving)
            speed.add(block.speed, chosen & moving)
        if not settled.any():
            return
        leader, place = _leaders(ahead, settled)
        # Where a whole convoy is closing up on another, it has no settled way to its new leader yet.
        settled &= ~np.take_along_axis(together, leader, 1)
        self._place.add(place, settled)
        self._acceleration.add(acceleration, settled)
        self._acceleration_ahead.add(_of(acceleration, ahead), settled)
        self._acceleration_leader.add(_of(acceleration, leader), settled)
        self._speed.add(block.speed, settled)
        self._speed_ahead.add(_of(block.speed, ahead), settled)
        both = settled & np.take_along_axis(settled, ahead, 1)
        self._gap.add(block.gap, both)
        self._gap_ahead.add(_of(block.gap, ahead), both)

    def _settle(self, together: Flags, ahead: Indices, gap: Floats, ticks: Indices) -> Flags:
        """A follower stays settled for as long as it keeps its predecessor, or no disturbance would count."""
        apart_at = latest(~together, ticks, self._apart_at)
        steady = np.abs(gap - self._old_gap.shift(gap)) <= SETTLED_SHARE * gap + SETTLED_MARGIN
        steady &= ticks - apart_at >= self._settling
        # Settling runs down the convoy: a gap can hold by chance while those ahead are still finding theirs.
        settled = self._calm_at > apart_at
        while True:
            calm_at = latest(steady & np.take_along_axis(settled | ~together, ahead, 1), ticks, self._calm_at)
            before, settled = settled, calm_at > apart_at
            if np.array_equal(before, settled):
                self._apart_at, self._calm_at = apart_at[-1], calm_at[-1]
                return settled

    def by_vehicle(self) -> dict[str, Floats]:
        own, ahead = self._acceleration.rms(), self._acceleration_ahead.rms()
        leader = self._acceleration_leader.rms()
        # Behind a steady leader, what followers pass on is their own noise.
        disturbed = self._enough(self._acceleration) & (leader >= LEAST_ACCELERATION)
        speed_swing, gap_swing = self._speed_ahead.deviation(), self._gap_ahead.deviation()
        gaps_swing = disturbed & self._enough(self._gap) & (gap_swing >= LEAST_GAP_SWING)
        distance, speed = self._spacing()
        return {
            "place": self._place.mean(),
            "gain": ratio(own, ahead, disturbed & (ahead >= LEAST_ACCELERATION)),
            "speed_gain": ratio(
                self._speed.deviation(), speed_swing, disturbed & (speed_swing >= LEAST_SPEED_SWING)
            ),
            "gap_gain": ratio(self._gap.deviation(), gap_swing, gaps_swing),
            "leader_gain": ratio(own, leader, disturbed),
            "headway": ratio(distance.total, speed.total, self._enough(speed)),
        }

    def headway(self) -> float:
        """Of the fleet: mean spacing over mean speed, so that its inverse is the flow."""
        distance, speed = self._spacing()
        counted = self._enough(speed)
        return (
            float(distance.total[counted].sum() / speed.total[counted].sum()) if counted.any() else math.nan
        )

    def _spacing(self) -> list[Moments]:
        return self._in_convoy if self._enough(self._in_convoy[1]).any() else self._behind

    def _enough(self, moments: Moments) -> Flags:
        return moments.count * self._step >= LEAST_TIME


def _moments(count: int, vehicles: int) -> list[Moments]:
    return [Moments(vehicles) for _ in range(count)]


def _of(table: Floats, vehicles: Indices) -> Floats:
    return np.take_along_axis(table, vehicles, 1)


def _next_on_line(block: Block) -> Indices:
    """The next vehicle along the same line. The foremost gets the hindmost, as on a loop."""
    order = np.lexsort((block.place, block.line), axis=1)
    lines, ranks = _of(block.line, order), np.arange(order.shape[1])
    first = np.diff(lines, axis=1, prepend=np.nan) != 0
    start = np.maximum.accumulate(np.where(first, ranks, 0), axis=1)
    following = np.where(np.roll(first, -1, axis=1), start, ranks + 1)
    ahead = np.empty_like(order)
    np.put_along_axis(ahead, order, np.take_along_axis(order, following, 1), 1)
    return ahead


def _leaders(ahead: Indices, together: Flags) -> tuple[Indices, Floats]:
    """The head of each vehicle's convoy, and how many places behind it the vehicle is. Each pass doubles the reach."""
    leader = np.where(together, ahead, np.arange(ahead.shape[1]))
    place = together.astype(np.float64)
    for _ in range(ahead.shape[1].bit_length()):
        place += _of(place, leader)
        leader = np.take_along_axis(leader, leader, 1)
    return leader, place
