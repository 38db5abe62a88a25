import math
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from railcab_core.track.layout import Branch, Segment, Track
from railcab_core.track.placement import Placement
from railcab_core.track.shape import BOW, MAX_POINTS, drawing, track_shape
from railcab_core.vehicles.sheet import VehicleType


def line(*segments, loop=False):
    (only,) = track_shape(Track(segments, loop))
    return only


@pytest.mark.parametrize("side", [1, -1])
def test_a_circle_is_a_circle_and_a_positive_radius_turns_left(side):
    circle = line(Segment(math.tau * 50, radius=side * 50), loop=True)
    assert not circle.schematic
    for position in range(-400, 400, 7):
        angle = position / 50
        exact = 50 * math.sin(angle), side * 50 * (1 - math.cos(angle))
        assert math.dist(circle.point(position), exact) < 0.02  # the sagitta of 3°


def test_an_open_line_goes_straight_on_beyond_its_ends():
    bend = line(Segment(100), Segment(math.pi * 10, radius=20), Segment(30))
    assert bend.point(-5) == pytest.approx((-5, 0))
    assert bend.point(bend.length + 5) == pytest.approx((120, 55))


def test_a_loop_without_radii_is_an_oval_of_its_length():
    oval = line(Segment(300), Segment(700), loop=True)
    assert oval.schematic
    assert sum(math.dist(a[1:], b[1:]) for a, b in pairwise(oval.points)) == pytest.approx(1000, rel=1e-3)


def test_a_loop_that_nearly_closes_keeps_its_shape():
    nearly = line(Segment(300, radius=50), loop=True)
    assert not nearly.schematic
    assert math.dist(nearly.point(0), nearly.point(150)) == pytest.approx(100, rel=0.05)


def test_very_many_segments_make_few_points_and_end_where_they_should():
    circle = line(*[Segment(10.0, radius=1e6 / math.pi)] * 100_000)
    assert len(circle.points) <= MAX_POINTS
    assert circle.point(1e6) == pytest.approx((0, 2e6 / math.pi), abs=0.01)


def test_a_spur_leaves_on_the_main_lines_heading_and_a_ramp_arrives_on_it():
    quarter = (Segment(math.pi * 50, radius=-100),)
    northward = (Segment(math.pi * 5, radius=10), Segment(500))  # from (10, 10)
    branches = (
        Branch("spur", quarter, leaves=math.pi * 5 + 300),
        Branch("ramp", quarter, joins=math.pi * 5 + 200),
    )
    _, spur, ramp = track_shape(Track(northward, branches=branches))
    for position in range(0, 158, 13):
        sine, cosine = 100 * math.sin(position / 100), 100 * math.cos(position / 100)
        assert math.dist(spur.point(position), (110 - cosine, 310 + sine)) < 0.04  # the sagitta of 3°
        assert math.dist(ramp.point(position), (110 - sine, 210 - cosine)) < 0.04


@pytest.mark.parametrize("length", [1e3, 1e6])
@pytest.mark.parametrize("ends", [{"leaves": 300}, {"joins": 500}, {"leaves": 300, "joins": 500}])
def test_straight_branches_are_bowed_off_a_straight_line_and_off_each_other(length, ends):
    branches = tuple(Branch(name, (Segment(200),), **ends) for name in "abc")
    _, *bowed = track_shape(Track((Segment(length),), branches=branches))
    assert all(branch.schematic for branch in bowed)
    assert [branch.point(100)[1] / (BOW * length) for branch in bowed] == pytest.approx([1, -1, 2])


def test_a_way_names_the_line_for_each_position():
    track = Track((Segment(500),), branches=(Branch("siding", (Segment(120),), 100, 200),))
    (way,) = drawing(track, [Placement("a", VehicleType(), 50, 0, "main", ("siding",))])["ways"]
    legs = [tuple(leg.values()) for leg in way["legs"]]
    assert legs == [(0, "main", 0), (100, "siding", 0), (220, "main", 200)]
    assert drawing(track, [Placement("a", VehicleType(), 50, 0)])["ways"] == []


radii = st.none() | st.floats(1, 1e6) | st.floats(-1e6, -1)
segments = st.builds(Segment, st.floats(0.01, 1e6), radius=radii)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(segments, min_size=1, max_size=8), st.booleans())
def test_any_track_is_light_unbroken_and_closed_if_a_loop(parts, loop):
    shape = line(*parts, loop=loop)
    assert 2 <= len(shape.points) <= MAX_POINTS
    assert shape.points[-1][0] == pytest.approx(shape.length)
    for a, b in pairwise(shape.points):
        assert b[0] > a[0]
        assert math.dist(a[1:], b[1:]) <= 1.16 * (b[0] - a[0]) + 1e-6
    if loop:
        assert math.dist(shape.points[0][1:], shape.points[-1][1:]) < 1e-6


parts = st.lists(segments, min_size=1, max_size=3).map(tuple)
shares = st.floats(0, 1)


@settings(derandomize=True, max_examples=30, deadline=None)
@given(parts, st.booleans(), parts, shares, shares, st.sampled_from(["leaves", "joins", "leaves joins"]))
def test_any_branch_meets_the_main_line_at_its_junctions(trunk, loop, own, first, second, kind):
    length = Track(trunk).length
    ends = dict(zip(kind.split(), (first * length, second * length), strict=False))
    main, branch = track_shape(Track(trunk, loop, branches=(Branch("b", own, **ends),)))
    assert all(math.isfinite(number) for point in branch.points for number in point)
    for end, position in ends.items():
        assert math.dist(branch.point(0 if end == "leaves" else branch.length), main.point(position)) < 1e-3
