"""A long train's forces over a run, in bounded memory: the extremes within slices of time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

MOST_SLICES = 1024  # on reaching this many, neighbours are merged in pairs


@dataclass(slots=True)
class Slice:
    """`low` and `high` have a column per car, and two rows: the force in the coupler behind it, and its effort."""

    start: float
    end: float
    low: NDArray[np.float64]
    high: NDArray[np.float64]
    fences: tuple[int, ...]  # the latest

    def absorb(self, later: "Slice") -> "Slice":
        np.minimum(self.low, later.low, out=self.low)
        np.maximum(self.high, later.high, out=self.high)
        self.end, self.fences = later.end, later.fences
        return self


class CouplerHistory:
    def __init__(self, locomotives: list[bool]) -> None:
        self.locomotives = locomotives
        self.slices: list[Slice] = []
        self._ticks = 0
        self._width = 1  # ticks in a slice

    def add(self, tick: Slice) -> None:
        slices = self.slices
        if self._ticks % self._width:
            slices[-1].absorb(tick)
        else:
            if len(slices) == MOST_SLICES:
                slices[:] = [a.absorb(b) for a, b in zip(slices[::2], slices[1::2], strict=True)]
                self._width *= 2
            slices.append(tick)
        self._ticks += 1
