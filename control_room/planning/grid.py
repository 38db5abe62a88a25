"""Dynamic programming on the speed-distance grid: the runs of least energy + price·time, for several prices at once.

From each node a step goes to a speed level, as in the paper, or along a true arc at the edge of a zone.
An arc ends between levels, where the cost to go is interpolated by a parabola. A straight line would blur it
over a long coast, which would then begin too soon and be patched with pulses of traction.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from control_room.planning.corridor import Corridor
from control_room.planning.course import Floats
from control_room.planning.zones import speed_of

LEVELS = 101
CHUNK = 32  # steps whose transitions are worked out together
# Coasting on, or else holding a speed, is preferred by these shares of a step's running resistance. The optimum is
# so flat that a run would otherwise chase the errors of interpolation, in a sawtooth of traction and coasting.
COASTING_BONUS, HOLDING_BONUS = 0.02, 0.003
_COAST, _HOLD = 2, -2  # among the moves
Indices = NDArray[np.intp]
Singles = NDArray[np.float32]


class _Table(NamedTuple):
    """Some steps' transitions by move, step and level; then the cells between the levels at each step's end."""

    energy: Singles
    time: Singles
    level: NDArray[np.uint8]
    share: Singles
    widths: Singles
    per_width: Singles
    per_span: Singles  # of two cells


class Grid:
    """Prices are in joules a second."""

    def __init__(self, corridor: Corridor) -> None:
        self._corridor = corridor
        self._steps = steps = len(corridor.course.length)
        self._spacing = float(speed_of(corridor.ceiling).max()) / (LEVELS - 1)
        self._levels = (self._spacing * np.arange(LEVELS)) ** 2 / 2
        self._tables = [self._tabulate(max(0, stop - CHUNK), stop) for stop in range(steps, 0, -CHUNK)]

    def runs(self, prices: Floats, policy: Indices | None = None) -> Floats:
        """e by run and node. `policy`, by step and run, is the index of the price that decides there."""
        corridor, zones = self._corridor, self._corridor.zones
        to_go, sags, _ = self._cost_to_go(prices)
        if policy is None:
            policy = np.tile(np.arange(len(prices)), (self._steps, 1))
        every, holds = np.arange(policy.shape[1]), zones.holding_speeds(prices) ** 2 / 2
        runs = np.full((self._steps + 1, len(every)), corridor.ceiling[0])
        drag = zones.stock.running_resistance(corridor.mean_speed) * corridor.course.length
        move = np.zeros_like(every)
        coasting_bonus = HOLDING_BONUS if zones.least_share else COASTING_BONUS  # a band needs its pulses
        for step, price in enumerate(policy):
            after, energy, time, level, share = self._moves(runs[step], list(holds[:, price]), step)
            below, above = to_go[step + 1, level, price], to_go[step + 1, level + 1, price]
            rise = above - below - (1.0 - share) * sags[step + 1, level, price]
            total = energy + time * prices[price] + below + share * rise
            total[_COAST] -= (move == _COAST) * (coasting_bonus * drag[step])
            total[_HOLD] -= HOLDING_BONUS * drag[step]
            move = total.argmin(axis=0)
            runs[step + 1] = after[move, every]
        return runs.T

    def times(self, prices: Floats) -> Floats:
        """The mean running time between each two `prices`. It is the slope of the least cost, so needs no run."""
        return np.diff(self._cost_to_go(prices)[2]) / np.diff(prices) + self._corridor.dwelling

    def _cost_to_go(self, prices: Floats) -> tuple[Singles, Singles, Floats]:
        """By node, level and price: the cost less the top level's, and its sag. Then the trip's, by price."""
        to_go = np.zeros((self._steps + 1, LEVELS, len(prices)), np.float32)
        sags, bend = np.zeros_like(to_go), np.zeros_like(to_go[0])
        step, single, whole = self._steps, prices.astype(np.float32), np.zeros(len(prices))
        for table in self._tables:
            costs = table.energy[..., None] + table.time[..., None] * single
            for row in range(len(table.widths) - 1, -1, -1):
                ahead, below, share = to_go[step], table.level[:, row], table.share[:, row, :, None]
                rise = ahead[1:] - ahead[:-1]
                slope = rise * table.per_width[row]
                np.multiply(slope[1:] - slope[:-1], table.per_span[row], out=bend[1:-1])
                # The lesser bend at a cell's two ends, so that a kink in the cost is not overshot.
                sags[step, :-1] = np.maximum(np.minimum(bend[1:], bend[:-1]), 0.0) * table.widths[row] ** 2
                total = sags[step].take(below, 0) * (share - 1.0)
                total += rise.take(below, 0)
                total *= share
                total += ahead.take(below, 0)
                total += costs[:, row]
                least = total.min(axis=0)
                step -= 1
                whole += least[-1]
                to_go[step] = least - least[-1]  # small differences survive single precision
        return to_go, sags, whole

    def _tabulate(self, start: int, stop: int) -> _Table:
        nodes = np.arange(start, stop + 1)[:, None]
        states = np.clip(self._levels, self._corridor.floor[nodes], self._corridor.ceiling[nodes])
        _, energy, time, level, share = self._moves(states[:-1], [states[:-1]], nodes[:-1])
        widths = np.diff(states[1:])[..., None].astype(np.float32)
        wide = widths > 0.1 * np.diff(self._levels)[:, None]  # the corridor's edges cut cells short
        return _Table(
            energy.astype(np.float32),
            time.astype(np.float32),
            level.astype(np.uint8),
            share.astype(np.float32),
            widths,
            (wide / np.maximum(widths, 1e-12)).astype(np.float32),
            (wide[:, 1:] & wide[:, :-1]) / np.maximum(widths[:, 1:] + widths[:, :-1], 1e-12),
        )

    def _moves(
        self, e: Floats, holds: list[Floats], step: int | Indices
    ) -> tuple[Floats, Floats, Floats, Indices, Floats]:
        """For each move from `e`: its end, energy and time, the level below its end, and the share of the next."""
        corridor, zones, levels = self._corridor, self._corridor.zones, self._levels
        length, slope = corridor.course.length[step], corridor.course.slope[step]
        floor, ceiling = corridor.floor[step + 1], corridor.ceiling[step + 1]
        speed, arcs = speed_of(e), zones.arcs(e, length, slope, corridor.course.thrust[step])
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
