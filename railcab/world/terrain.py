"""The gradient and the curve under each of many cars at once."""

import numpy as np

from railcab.world.chain import Floats
from railcab_core.track import Track

BEYOND = 1e5  # m for which an open track's first and last segments continue


class Terrain:
    def __init__(self, track: Track) -> None:
        lengths = np.array([segment.length for segment in track.segments])
        # Rise is the real part and turn the imaginary, so that one interpolation finds both.
        rates = np.array(
            [complex(s.gradient, 1 / abs(s.radius) if s.radius else 0.0) for s in track.segments]
        )
        self._loop = track.loop
        self._joints = np.concatenate(([0.0], np.cumsum(lengths)))
        self._sums = np.concatenate(([0.0], np.cumsum(lengths * rates)))
        if not track.loop:
            self._joints[[0, -1]] += -BEYOND, BEYOND
            self._sums[[0, -1]] += -BEYOND * rates[0], BEYOND * rates[-1]

    def under(self, fronts: Floats, lengths: Floats) -> tuple[Floats, Floats]:
        """The mean gradient and the mean magnitude of curvature under each car."""
        ends = np.concatenate((fronts, fronts - lengths))
        if self._loop:
            laps, ends = np.divmod(ends, self._joints[-1])
            sums = np.interp(ends, self._joints, self._sums) + laps * self._sums[-1]
        else:
            sums = np.interp(ends, self._joints, self._sums)
        change = sums[: len(fronts)] - sums[len(fronts) :]
        return change.real / lengths, change.imag / lengths
