"""Finding that a survey of heights is rough, and smoothing it. All thresholds are assumed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from railcab.formats.track_spec import MAX_GRADIENT

FEWEST_POINTS = 20  # fewer are a designed profile, and are taken as meant
SPIKE_LENGTH = 100.0  # m; no line is built with a shorter stretch ...
SPIKE = 0.01  # ... this much steeper than both its neighbours, time and again
MANY_SPIKES = 5
WILD_SPIKE = 0.06  # one of these is enough
WINDOWS = (50.0, 100.0, 200.0, 400.0, 800.0, 1600.0)  # m; the last is about an ore train's length
SETTLED = 0.001  # a window is wide enough once the next changes the steepest gradients by less
POINTS_PER_WINDOW = 8

Array = NDArray[np.float64]


@dataclass(frozen=True, slots=True)
class Smoothed:
    positions: Array
    gradients: Array  # between them
    note: str


def is_rough(positions: Array, gradients: Array, measured: bool) -> bool:
    """`measured` gradients come from heights. Stated ones are rough only if no train could run them."""
    if len(positions) < FEWEST_POINTS:
        return False
    if np.abs(gradients).max() > MAX_GRADIENT:
        return True
    into, out = np.diff(gradients)[:-1], np.diff(gradients)[1:]
    short = np.diff(positions)[1:-1] < SPIKE_LENGTH
    spikes = np.minimum(np.abs(into), np.abs(out))[short & (into * out < 0.0)]
    return measured and bool((spikes > SPIKE).sum() >= MANY_SPIKES or (spikes > WILD_SPIKE).any())


def smooth(positions: Array, gradients: Array) -> Smoothed:
    """A moving mean of the height, over the narrowest window at which the steepest gradients settle."""
    heights = np.concatenate([[0.0], np.cumsum(gradients * np.diff(positions))])
    widest = float(positions[-1] - positions[0]) / 4
    window, *wider = [width for width in WINDOWS if width <= widest] or [widest]
    grid, means, slopes = _moving_mean(positions, heights, window)
    for width in wider:
        *trial, gentler = _moving_mean(positions, heights, width)
        if max(abs(gentler.max() - slopes.max()), abs(gentler.min() - slopes.min())) < SETTLED:
            break
        window, (grid, means), slopes = width, trial, gentler
    both = np.union1d(positions, grid)
    moved = np.abs(np.interp(both, grid, means) - np.interp(both, positions, heights))
    note = (
        f"The survey is rough, and was smoothed by a moving mean over {window:.0f} m. Gradients ran from "
        f"{_span(gradients)}, and now run from {_span(slopes)}. The largest change of height is "
        f"{moved.max():.2f} m, at {both[moved.argmax()] - positions[0]:.0f} m. Both ends keep their height."
    )
    return Smoothed(grid, slopes, note)


def _span(gradients: Array) -> str:
    return f"{1000 * gradients.min():+.1f} to {1000 * gradients.max():+.1f} per mille"


def _moving_mean(positions: Array, heights: Array, window: float) -> tuple[Array, Array, Array]:
    """Evenly spaced positions, the mean heights about them, and the gradients between."""
    # Mirrored through its end points, the profile has means there that are the end heights.
    x = np.concatenate(
        [2 * positions[0] - positions[:0:-1], positions, 2 * positions[-1] - positions[-2::-1]]
    )
    h = np.concatenate([2 * heights[0] - heights[:0:-1], heights, 2 * heights[-1] - heights[-2::-1]])
    areas = np.concatenate([[0.0], np.cumsum(np.diff(x) * (h[1:] + h[:-1]) / 2)])
    count = int(np.ceil((positions[-1] - positions[0]) * POINTS_PER_WINDOW / window))
    grid = np.linspace(positions[0], positions[-1], count + 1, dtype=np.float64)
    edges = np.stack([grid - window / 2, grid + window / 2])
    before = np.searchsorted(x, edges, side="right") - 1
    area = areas[before] + (edges - x[before]) * (h[before] + np.interp(edges, x, h)) / 2
    means = (area[1] - area[0]) / window
    return grid, means, np.diff(means) / np.diff(grid)
