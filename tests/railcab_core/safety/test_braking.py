"""The closed forms against brute-force integration."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from railcab_core.safety.braking import Phase, closure, stopping_distance, top_speed

STEP = 0.001
TIMES = np.arange(0, 75, STEP)
quick = settings(max_examples=150, deadline=None, derandomize=True, database=None)


def chained(speed, phases):
    first = None
    for end, acceleration in reversed(phases):
        first = Phase(end, acceleration, first)
    return speed, first


def integrate(speed, phases):
    """Positions and speeds of a vehicle that does not reverse."""
    ends, values = zip(*phases, strict=True)
    change = np.array(values)[np.searchsorted(ends, TIMES + STEP / 2)] * STEP
    free = speed + np.concatenate([[0.0], np.cumsum(change)])
    speeds = free - np.minimum(0.0, np.minimum.accumulate(free))
    assert speeds[-1] < 1e-9
    return np.concatenate([[0.0], np.cumsum((speeds[1:] + speeds[:-1]) / 2 * STEP)]), speeds


@st.composite
def manoeuvres(draw):
    ends = sorted(draw(st.lists(st.integers(0, 6000), max_size=4)))
    phases = [(end * STEP, draw(st.integers(-300, 100)) / 100) for end in ends]
    return draw(st.floats(0, 12)), [*phases, (math.inf, draw(st.floats(-3, -0.3)))]


@pytest.mark.parametrize(
    ("ahead", "behind", "needed"),
    [
        ((10, 2.2), (10, 2.2), 2.0),
        ((10, 2.2), (10, 1.68), 9.035),
        ((6, 0.8), (10, 2.2), 6.997),
        ((0, 2.2), (10, 2.2), 24.727),
        ((10, 2.2), (6, 2.2), 0.0),
        ((10, 0.8), (10, 2.2), 0.025),
        ((10, 1.4), (10, 1.6), 0.224),
    ],
)
def test_the_gap_needed_after_a_delay_of_200_ms(ahead, behind, needed):
    phases = [(0.2, 0.0), (math.inf, -behind[1])]
    assert closure(*chained(behind[0], phases), *chained(ahead[0], [(math.inf, -ahead[1])])) == pytest.approx(
        needed, abs=1e-3
    )


@quick
@given(manoeuvres(), manoeuvres())
def test_closure(behind, ahead):
    gained = integrate(*behind)[0] - integrate(*ahead)[0]
    assert closure(*chained(*behind), *chained(*ahead)) == pytest.approx(gained.max(), abs=1e-4)


@quick
@given(manoeuvres(), st.floats(0.001, 60))
def test_stopping_distance_and_top_speed(manoeuvre, beyond):
    positions, speeds = integrate(*manoeuvre)
    assert stopping_distance(*chained(*manoeuvre)) == pytest.approx(positions[-1], abs=1e-4)
    assert top_speed(*chained(*manoeuvre), beyond) == pytest.approx(
        speeds[positions >= beyond].max(initial=0), abs=0.01
    )
