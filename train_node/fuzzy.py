"""The notch corrections of Geng, Muta and Hoshino, An Optimum Fuzzy Controller for Chinese Running Train.

As in the paper, the speed error is in km/h and the time error in minutes. Both are taken at equal distance, and
are negative when the train is slow or late.
"""

import math
from collections.abc import Sequence

SPEED_ERRORS = tuple(range(-6, 7))
TIME_ERRORS = (-1.5, -1.3, -1.0, -0.8, -0.5, -0.3, 0.0, 0.3, 0.5, 0.8, 1.0, 1.3, 1.5)
# The paper's Table 2: a row for each time error, and a column for each speed error.
TABLE = (
    (2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 1, 1),
    (2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 1, 1),
    (2, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 0, 0),
    (2, 2, 2, 2, 0, 0, 0, 0, 0, 0, 0, 0, -1),
    (2, 2, 1, 1, 0, 0, 0, 0, 0, 0, 0, -1, -1),
    (2, 2, 1, 1, 0, 0, 0, 0, 0, 0, -1, -1, -1),
    (2, 2, 1, 1, 0, 0, 0, 0, 0, -1, -1, -2, -2),
    (2, 2, 1, 1, 0, 0, 0, 0, 0, -1, -1, -2, -2),
    (2, 2, 1, 1, 0, 0, 0, 0, 0, -1, -1, -2, -2),
    (2, 1, 1, 1, 0, 0, 0, 0, 0, -1, -1, -2, -2),
    (1, 1, 0, 0, 0, 0, 0, -1, -1, -2, -2, -2, -2),
    (1, 1, 0, 0, 0, 0, 0, -1, -2, -2, -2, -2, -2),
    (1, 1, 0, 0, 0, 0, 0, -1, -2, -2, -2, -2, -2),
)

# The four-input form. The paper gives the sets' names and that the calm set is wide; the peaks and rules are ours.
SPEED_PEAKS = (-6.0, -4.0, -2.0, 0.0, 2.0, 4.0, 6.0)
TIME_PEAKS = (-1.0, -0.5, -0.2, 0.0, 0.2, 0.5, 1.0)
WIND_PEAKS = (
    -9.0,
    -6.0,
    -3.0,
    3.0,
    6.0,
    9.0,
)  # Beaufort, positive against the train; calm spans the middle two
WIND_NOTCHES = (-1, -1, 0, 0, 1, 2)
SLOPE_PEAKS = (-1.0, -0.4, 0.0, 0.4, 1.0)  # per cent
MOST = 3  # notches either way


def table_correction(speed_error: float, time_error: float) -> int:
    """The nearest cell of the table."""
    return TABLE[_nearest(TIME_ERRORS, time_error)][_nearest(SPEED_ERRORS, speed_error)]


def four_input_correction(speed_error: float, time_error: float, wind_grade: float, slope: float) -> int:
    """Triangular sets, the product for AND, and the weighted average of the rules that fire."""
    correction = sum(
        a * b * c * d * rule(speed - 3, time - 3, WIND_NOTCHES[wind], rise - 2)
        for speed, a in _memberships(SPEED_PEAKS, speed_error)
        for time, b in _memberships(TIME_PEAKS, time_error)
        for wind, c in _memberships(WIND_PEAKS, wind_grade)
        for rise, d in _memberships(SLOPE_PEAKS, slope)
    )
    return round(correction)


def rule(speed: int, time: int, wind: int, slope: int) -> int:
    """The conclusion for one set of each input, counted from its middle set.

    The plan allows for the slope already, so it only adds weight: a train that lags before a climb needs more,
    and one that is ahead before a descent needs less.
    """
    errors = -speed - 2 * time  # a late train has to run faster than the plan
    weight = slope if errors * slope > 0 else 0
    return min(MOST, max(-MOST, errors + wind + weight))


def beaufort(wind: float) -> float:
    """The signed grade of a wind in m/s, from v = 0.836·B^1.5."""
    return math.copysign((abs(wind) / 0.836) ** (2.0 / 3.0), wind)


def _nearest(values: Sequence[float], value: float) -> int:
    return min(range(len(values)), key=lambda index: abs(values[index] - value))


def _memberships(peaks: Sequence[float], value: float) -> list[tuple[int, float]]:
    """The two sets that `value` lies between, and its degree in each."""
    value = min(peaks[-1], max(peaks[0], value))
    upper = next(index for index in range(1, len(peaks)) if value <= peaks[index])
    degree = (value - peaks[upper - 1]) / (peaks[upper] - peaks[upper - 1])
    return [(upper - 1, 1.0 - degree), (upper, degree)]
