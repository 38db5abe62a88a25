import copy
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from railcab_core.track.layout import Segment, Track
from railcab_core.track.route import Cover, Route, SpeedLimit
from railcab_core.track.sight import Sight

HILL = Route(
    Track((Segment(100), Segment(50, 0.04, speed_limit=5), Segment(100, -0.02), Segment(10)), loop=True)
)
BLANK = copy.deepcopy(HILL)  # it has never been asked anything


def test_gradient_is_the_mean_under_the_vehicle():
    assert HILL.gradient(101, 4) == pytest.approx(0.01)
    assert HILL.gradient(120 + 3 * 260, 4) == pytest.approx(0.04)


def test_stretches_cross_the_origin():
    assert HILL.gradient_range(255, 365) == (0.0, 0.04)
    assert HILL.limits(255, 365, below=10) == [SpeedLimit(360, 5)]
    assert HILL.sections(257, 262) == [Cover(42, 1), Cover(43, 2), Cover(0, 2)]


@pytest.mark.parametrize("radius", [30, 63, -63, 200])
def test_a_beam_sees_twice_its_angle_round_a_circle(radius):
    route = Route(Track((Segment(2 * math.pi * abs(radius), radius=radius),), loop=True))
    assert 0 <= 2 * abs(radius) * math.radians(16) - Sight(route, math.radians(16), 250).at(10) < 1


@settings(derandomize=True, max_examples=200)
@given(st.floats(-600, 600), st.floats(0.01, 100))
def test_sections_cover_a_stretch_exactly(start, length):
    covered = HILL.sections(start, start + length)
    assert sum(cover.metres for cover in covered) == pytest.approx(length)
    assert all(0 <= cover.section < 44 and cover.metres <= 6 + 1e-9 for cover in covered)


@settings(derandomize=True, max_examples=100)
@given(st.lists(st.floats(-600, 900) | st.sampled_from([-260.0, 0.0, 100.0, 260.0, 520.0]), max_size=12))
def test_what_a_route_remembers_of_the_last_question_changes_no_answer(positions):
    for position in positions:
        blank = copy.deepcopy(BLANK)
        assert (HILL.height(position), HILL.piece_at(position)) == (
            blank.height(position),
            blank.piece_at(position),
        )
