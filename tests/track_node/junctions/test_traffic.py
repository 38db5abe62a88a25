"""Ways through a network, and who leads whom on them."""

import random

import pytest

from railcab.world.interlocking import Interlocking
from railcab_core.messages.radio import Lead
from railcab_core.safety.traffic import Traffic, with_passage
from railcab_core.track.layout import Branch, Segment, Track
from railcab_core.track.network import Network, Way
from railcab_core.track.placement import Placement
from railcab_core.track.route import Cover, SpeedLimit
from railcab_core.vehicles.sheet import VehicleType

SIDING = Branch(
    "siding", (Segment(50, 0.02), Segment(50, -0.02, None, 4.0)), leaves=100, joins=180, fouling=10
)
RING = Track((Segment(200), Segment(50, 0.01), Segment(50, -0.01)), loop=True, branches=(SIDING,))


def at(name, position, *route, line="main"):
    return Placement(name, VehicleType(), position, 0.0, line, route)


def test_a_way_counts_on_through_a_branch_and_round_the_loop():
    vehicle = at("a", 250, "siding")
    way = Way(Network(RING, [vehicle]), vehicle)
    places = [way.place(position) for position in (250, 399, 401, 499, 501, 720, 1021)]
    assert [line for line, _ in places] == ["main", "main", "siding", "siding", "main", "main", "main"]
    assert [where for _, where in places] == pytest.approx([250, 99, 1, 99, 181, 100, 101])
    assert [way.gradient(x, 1) for x in (240, 420, 470, 540, 840, 890)] == pytest.approx(
        [0.01, 0.02, -0.02, 0.01, 0.01, -0.01]
    )
    assert way.limits(300, 1500, 10) == [SpeedLimit(pytest.approx(450), 4.0)]
    assert way.sections(398, 407) == [
        Cover(16, pytest.approx(2)),
        Cover(10_000_000, 6),
        Cover(10_000_001, pytest.approx(1)),
    ]


def test_behind_one_that_turns_off_the_next_lead_is_known_from_the_start():
    spur = Track((Segment(300),), True, branches=(Branch("spur", (Segment(70),), leaves=100, fouling=10),))
    fleet = [at("a", 60), at("b", 50, "spur"), at("c", 40)]
    traffic = Traffic(Network(spur, fleet), fleet)
    assert traffic.leads["c"] == [Lead("b", 0, -200, None, 110), Lead("a", 0, 100, None, None)]
    assert traffic.leads["a"] == [Lead("c", 300, 100, None, None)]
    assert set(traffic.authority.values()) == {None}


def test_authority_ends_at_a_merge_until_its_order_is_locked():
    fleet = [at("a", 60, "siding"), at("b", 50)]
    traffic = Traffic(Network(RING, fleet), fleet)
    assert traffic.authority == {"a": 190, "b": 170}
    traffic.follow(((1,),))
    assert traffic.authority == {"a": 190, "b": 470}
    traffic.follow(((1, 1),))
    assert traffic.authority == {"a": None, "b": None}
    assert traffic.leads["a"][-1] == Lead("b", 20, 190, 200, None)


@pytest.mark.parametrize("seed", range(20))
def test_a_restart_finds_the_same_leads_from_the_locks_alone(seed):
    draw = random.Random(seed)
    second = Branch("second", (Segment(60),), leaves=220, joins=20, fouling=10)
    track = Track(RING.segments, True, branches=(SIDING, second))
    routes = [draw.choices(["siding", "second"], k=draw.randint(1, 3)) for _ in range(4)]
    fleet = [
        at(name, 90 - 10 * n, *route) for n, (name, route) in enumerate(zip("abcd", routes, strict=True))
    ]
    network = Network(track, fleet)
    traffic, authority = Traffic(network, fleet), {}
    for _ in range(draw.randint(1, 30)):
        choices = [
            (i, side)
            for i, merge in enumerate(network.merges)
            for side in (0, 1)
            if traffic.heads(merge)[side]
        ]
        if choices:
            index, side = draw.choice(choices)
            locks = list(traffic.locks)
            locks[index] = with_passage(locks[index], side)
            traffic.follow(tuple(locks))
        reach = {name: position or 1e9 for name, position in traffic.authority.items()}
        assert all(reach[name] >= position for name, position in authority.items())
        authority = reach
    restarted = Traffic(network, fleet)
    restarted.follow(traffic.locks)
    assert (restarted.leads, restarted.authority) == (traffic.leads, traffic.authority)


def test_the_interlocking_refuses_another_order():
    interlocking = Interlocking(1)
    for offer in [((1,),), ((1, 1),), ((2,),), ((1, 3),), ((0, 1),), ()]:
        interlocking.offer(offer)
    assert interlocking.locks == ((1, 1),)
