"""A quantity that is constant on each segment, such as the gradient, summed along the track at many places at once."""

from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from railcab_core.track.layout import Track

BEYOND = 1e5  # m for which an open track's first and last segments continue

Value = TypeVar("Value", np.float64, np.complex128)


class TrackIntegral(Generic[Value]):
    """`rates` has a value for each segment. Complex ones sum two quantities for the price of one."""

    def __init__(self, track: Track, rates: NDArray[Value]) -> None:
        lengths = np.array([segment.length for segment in track.segments])
        self._loop = track.loop
        self._joints = np.concatenate(([0.0], np.cumsum(lengths)))
        self._sums: NDArray[Value] = np.concatenate(([0.0], np.cumsum(lengths * rates)))
        if not track.loop:
            self._joints[[0, -1]] += -BEYOND, BEYOND
            self._sums[[0, -1]] += -BEYOND * rates[0], BEYOND * rates[-1]

    def at(self, positions: NDArray[np.float64]) -> NDArray[Value]:
        """From position 0. For the gradient, that is the height."""
        if not self._loop:
            return np.asarray(np.interp(positions, self._joints, self._sums))
        laps, within = np.divmod(positions, self._joints[-1])
        return np.asarray(np.interp(within, self._joints, self._sums) + laps * self._sums[-1])

    def under(self, fronts: NDArray[np.float64], lengths: NDArray[np.float64] | float) -> NDArray[Value]:
        """Over the length behind each front."""
        sums = self.at(np.concatenate((fronts, fronts - lengths)))
        return np.asarray(sums[: len(fronts)] - sums[len(fronts) :])
