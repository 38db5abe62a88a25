"""Dynamic programming on the speed-distance grid: the runs of least energy + price·time, for several prices at once.

From each node a step goes to a speed level, as in the paper, or along a true arc at the edge of a zone.
An arc ends between levels, where the cost to go is interpolated.
"""

import numpy as np
from numpy.typing import NDArray

from control_room.planning.corridor import Corridor
from control_room.planning.course import Floats
from control_room.planning.zones import speed_of

LEVELS = 161
CHUNK = 32  # steps whose transitions are worked out together
# Coasting on, or else holding a speed, is preferred by this share of a step's running resistance. The optimum is
# so flat that a run would otherwise chase the errors of interpolation, in a sawtooth of traction and coasting.
STEADINESS = 0.004
_COAST, _HOLD = 2, -2  # among the moves
Indices = NDArray[np.intp]


class Grid:
    """Prices are in joules a second."""

    def __init__(self, corridor: Corridor) -> None:
        self._corridor = corridor
        self._steps = steps = len(corridor.course.length)
        self._spacing = float(speed_of(corridor.ceiling).max()) / (LEVELS - 1)
        self._levels = (self._spacing * np.arange(LEVELS)) ** 2 / 2
        self._transitions = [self._tabulate(max(0, stop - CHUNK), stop) for stop in range(steps, 0, -CHUNK)]

    def runs(self, prices: Floats, policy: Indices | None = None) -> Floats:
        """e by run and node. `policy`, by step and run, is the index of the price that decides there."""
        corridor, zones, to_go = self._corridor, self._corridor.zones, self._cost_to_go(prices)[0]
        if policy is None:
            policy = np.tile(np.arange(len(prices)), (self._steps, 1))
        every, holds = np.arange(policy.shape[1]), zones.holding_speeds(prices) ** 2 / 2
        runs = np.full((self._steps + 1, len(every)), corridor.ceiling[0])
        bonus = STEADINESS * zones.stock.running_resistance(corridor.mean_speed) * corridor.course.length
        move = np.zeros_like(every)
        for step, price in enumerate(policy):
            after, energy, time, level, share = self._moves(runs[step], list(holds[:, price]), step)
            below, above = to_go[step + 1, level, price], to_go[step + 1, level + 1, price]
            total = energy + time * prices[price] + below + share * (above - below)
            total[np.where(move == _COAST, _COAST, _HOLD), every] -= bonus[step]
            move = total.argmin(axis=0)
            runs[step + 1] = after[move, every]
        return runs.T

    def times(self, prices: Floats) -> Floats:
        """The mean running time between each two `prices`. It is the slope of the least cost, so needs no run."""
        return np.diff(self._cost_to_go(prices)[1]) / np.diff(prices) + self._corridor.dwelling

    def _cost_to_go(self, prices: Floats) -> tuple[NDArray[np.float32], Floats]:
        """By node, level and price, less that of the top level; and that of the whole trip, by price."""
        to_go = np.zeros((self._steps + 1, LEVELS, len(prices)), np.float32)
        step, single, whole = self._steps, prices.astype(np.float32), np.zeros(len(prices))
        for energy, time, level, share in self._transitions:
            costs = energy[..., None] + time[..., None] * single
            for row in range(energy.shape[1] - 1, -1, -1):
                ahead, below = to_go[step], level[:, row]
                total = (ahead[1:] - ahead[:-1]).take(below, 0)
                total *= share[:, row, :, None]
                total += ahead.take(below, 0)
                total += costs[:, row]
                least = total.min(axis=0)
                step -= 1
                whole += least[-1]
                to_go[step] = least - least[-1]  # small differences survive single precision
        return to_go, whole

    def _tabulate(
        self, start: int, stop: int
    ) -> tuple[NDArray[np.float32], NDArray[np.float32], NDArray[np.uint8], NDArray[np.float32]]:
        chunk = np.arange(start, stop)[:, None]
        states = np.clip(self._levels, self._corridor.floor[chunk], self._corridor.ceiling[chunk])
        _, energy, time, level, share = self._moves(states, [states], chunk)
        return (
            energy.astype(np.float32),
            time.astype(np.float32),
            level.astype(np.uint8),
            share.astype(np.float32),
        )

    def _moves(
        self, e: Floats, holds: list[Floats], step: int | Indices
    ) -> tuple[Floats, Floats, Floats, Indices, Floats]:
        """For each move from `e`: its end, energy and time, the level below its end, and the share of the next."""
        corridor, zones, levels = self._corridor, self._corridor.zones, self._levels
        length, slope = corridor.course.length[step], corridor.course.slope[step]
        floor, ceiling = corridor.floor[step + 1], corridor.ceiling[step + 1]
        speed, arcs = speed_of(e), zones.arcs(e, length, slope)
        after = np.minimum(np.maximum(np.array([*arcs, *holds]), arcs[0]), arcs[1])
        after = np.minimum(np.maximum(after, floor), ceiling)
        end_speed = speed_of(after)
        force, energy, time = zones.judge(speed, end_speed, length, slope)
        if zones.least_share:
            # Priced out rather than forbidden: meeting a limit or a halt may need a step below the band.
            full = zones.full_thrust(speed)
            weak = (force > 0.01 * full) & (force < 0.98 * zones.least_share * full)
            energy = energy + weak * full * length / zones.stock.efficiency
        level = np.minimum((end_speed / self._spacing + 1e-9).astype(np.intp), LEVELS - 2)
        below, above = np.maximum(levels[level], floor), np.minimum(levels[level + 1], ceiling)
        return after, energy, time, level, np.maximum(after - below, 0.0) / np.maximum(above - below, 1e-12)
