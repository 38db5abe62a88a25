"""Dynamic programming on the speed-distance grid: the runs of least energy + price·time, for several prices at once.

From each state a step goes to a neighbouring speed level, as in the paper, or along a true arc at the edge of
a zone. An arc ends between levels, where the cost to go is interpolated.
"""

import numpy as np
from numpy.typing import NDArray

from control_room.planning.corridor import Corridor
from control_room.planning.course import Floats
from control_room.planning.zones import speed_of

LEVELS = 101
CHUNK = 48  # steps whose transitions are worked out together
_Moves = tuple[Floats, Floats, Floats, NDArray[np.intp], Floats]


class Grid:
    """`prices` are in joules a second."""

    def __init__(self, corridor: Corridor, prices: Floats) -> None:
        self._corridor, self._prices = corridor, prices
        self._spacing = float(speed_of(corridor.ceiling).max()) / (LEVELS - 1)
        self._levels = (self._spacing * np.arange(LEVELS)) ** 2 / 2
        steps = len(corridor.course.length)
        self._to_go = np.zeros((steps + 1, LEVELS, len(prices)), np.float32)
        ahead = np.zeros((LEVELS, len(prices)))
        for stop in range(steps, 0, -CHUNK):
            chunk = np.arange(max(0, stop - CHUNK), stop)[:, None]
            states = np.clip(self._levels, corridor.floor[chunk], corridor.ceiling[chunk])
            _, energy, time, level, share = self._moves(states, chunk)
            costs = energy[..., None] + time[..., None] * prices
            for row in range(len(chunk) - 1, -1, -1):
                below, rise = level[:, row], ahead[1:] - ahead[:-1]
                total = costs[:, row] + ahead.take(below, 0) + share[:, row, :, None] * rise.take(below, 0)
                ahead = total.min(axis=0)
                ahead -= ahead[-1]  # only differences matter, and small ones survive single precision
                self._to_go[chunk[row, 0]] = ahead

    def runs(self, policy: NDArray[np.intp] | None = None) -> Floats:
        """e by run and node. `policy`, by step and run, is the index of the price that decides there."""
        corridor = self._corridor
        steps = len(corridor.course.length)
        if policy is None:
            policy = np.tile(np.arange(len(self._prices)), (steps, 1))
        every = np.arange(policy.shape[1])
        runs = np.full((steps + 1, len(every)), corridor.ceiling[0])
        for step, price in enumerate(policy):
            after, energy, time, level, share = self._moves(runs[step], step)
            below, above = self._to_go[step + 1, level, price], self._to_go[step + 1, level + 1, price]
            total = energy + time * self._prices[price] + below + share * (above - below)
            runs[step + 1] = after[total.argmin(axis=0), every]
        return runs.T

    def _moves(self, e: Floats, step: int | NDArray[np.intp]) -> _Moves:
        """For each move from `e`: where it ends, its energy and time, and the level below with the share of the next."""
        corridor, zones, levels = self._corridor, self._corridor.zones, self._levels
        length, slope = corridor.course.length[step], corridor.course.slope[step]
        floor, ceiling = corridor.floor[step + 1], corridor.ceiling[step + 1]
        speed = speed_of(e)
        near = self._level(speed)
        arcs = zones.arcs(e, length, slope)
        after = np.minimum(np.maximum(np.array([*arcs, levels[near], levels[near + 1]]), arcs[0]), arcs[1])
        after = np.minimum(np.maximum(after, floor), ceiling)
        end_speed = speed_of(after)
        force, energy, time = zones.judge(speed, end_speed, length, slope)
        if zones.least_share:
            # Priced out rather than forbidden: meeting a limit or a halt may need a step below the band.
            full = zones.full_thrust(speed)
            weak = (force > 0.01 * full) & (force < 0.98 * zones.least_share * full)
            energy = energy + weak * full * length / zones.stock.efficiency
        level = self._level(end_speed)
        below, above = np.maximum(levels[level], floor), np.minimum(levels[level + 1], ceiling)
        return after, energy, time, level, np.maximum(after - below, 0.0) / np.maximum(above - below, 1e-12)

    def _level(self, speed: Floats) -> NDArray[np.intp]:
        return np.minimum((speed / self._spacing + 1e-9).astype(np.intp), LEVELS - 2)
