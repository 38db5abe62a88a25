"""Convoys pass a merge whole and gently, and a member that drops out does not keep it."""

import pytest

from tests.simulation import cab, changes, findings, form, rows, simulate
from tests.track_node.junctions.layouts import fork

JOINS = 300
RAMP = fork(1500, 300, joins=JOINS)


def file(names, front=150, speed=7, charge=0.7, **more):
    """Only the first has a speed of its own."""
    first, *others = [
        cab(name, front - 5.4 * i, speed, charge=charge, **more) for i, name in enumerate(names)
    ]
    return [first, *[other | {"target_speed": 0} for other in others]]


def side(names, front=148, speed=7, charge=0.5, **more):
    """Emptier than those on the main line, which therefore go first."""
    return file(names, front, speed, charge, line="side", **more)


def run(main, branch, *events, duration=45, track=RAMP, **more):
    orders = [form(convoy) for convoy in (main, branch) if len(convoy) > 1]
    return simulate(main + branch, duration, *orders, *events, track=track, step=0.1, **more)


def passed(result):
    trace = result.trace
    beyond = trace[(trace.line == "main") & trace.line_position.between(JOINS, JOINS + 5)]
    return "".join(beyond.vehicle.drop_duplicates())


def at(t, do, **keys):
    return {"at": t, "do": do, **{key.rstrip("_"): value for key, value in keys.items()}}


CALM = {
    "two convoys": (file("abc"), side("mno"), {}, "abcmno"),
    "a lone cab gives way": (file("abc"), side("m"), {}, "abcm"),
    "a convoy gives way": (file("abc", 148), side("m", 150, charge=0.9), {}, "mabc"),
    "the fuller leader": (file("abc", charge=0.3), side("mno", charge=0.9), {}, "mnoabc"),
    "slow": (file("abcd", 230, 3), side("mnop", 228, 3), {}, "abcdmnop"),
    "close to the merge": (file("abc", 220), side("mno", 218), {}, "abcmno"),
    "on a loop": (file("abc"), side("mno"), {"track": fork(600, 300, loop=True, joins=JOINS)}, "abcmno"),
    "lost beacons": (file("abc"), side("mno"), {"radio": {"loss": 0.2}}, "abcmno"),
}


@pytest.mark.parametrize(("main", "branch", "more", "order"), CALM.values(), ids=CALM)
def test_each_passes_whole_gently_and_closed_up(main, branch, more, order):
    result = run(main, branch, **more)
    trace = result.trace
    assert passed(result) == order
    assert trace.acceleration.min() > -0.7
    assert trace[(trace.role == "rear") & (trace.t > 20)].gap.max() < 1.0
    assert all(len(changes(rows(result, name, 1).role)) == 1 for name in order)
    assert result.summary["warnings"] == []


def test_long_convoys_pass_whole():
    result = run(file("abcdefghij"), side("mnopqr"))
    assert (passed(result), result.summary["warnings"]) == ("abcdefghijmnopqr", [])


def test_convoys_that_start_from_rest_at_the_merge_pass_whole():
    main, branch = file("abcde", 280, 0, target_speed=7), side("mnopq", 279, 0, target_speed=7)
    assert passed(run(main, branch, duration=30)) == "abcdemnopq"


@pytest.mark.parametrize(
    "fault",
    [
        at(7, "node_crash", node="track", for_=0.5),
        at(6, "node_crash", node="track", for_=3),
        at(3, "radio_loss", between=["c", "track"], for_=6),
    ],
)
def test_a_passing_convoy_keeps_the_merge_through_a_short_fault(fault):
    assert passed(run(file("abcd"), side("mno"), fault, duration=40)) == "abcdmno"


@pytest.mark.parametrize(
    "fault",
    [
        at(5, "emergency_stop", vehicle="c"),
        at(5, "drive_fault", vehicle="c"),
        at(5, "node_crash", node="c"),
        at(5, "radio_loss", between=["c", "track"]),
        at(5, "sensor_fault", vehicle="c", sensor="encoder"),
    ],
)
def test_a_member_that_drops_out_before_its_grant_does_not_keep_the_merge(fault):
    result = run(file("abc"), side("mn"), fault)
    assert (passed(result), result.summary["collisions"]) == ("abmn", 0)


def test_a_member_far_behind_does_not_keep_the_merge():
    assert passed(run([cab("a", 150, 7, charge=0.7), cab("b", 10, 7)], side("m"))) == "amb"


@pytest.mark.parametrize("leaving", "bd")
def test_the_rest_keep_their_turn_when_a_member_turns_off(leaving):
    spur = {"name": "spur", "leaves": 150, "segments": [{"length": 500}]}
    main = [member | {"route": ["spur"] * (member["id"] == leaving)} for member in file("abcd", 140)]
    result = run(main, side("mn", 135), track=RAMP | {"branches": [*RAMP["branches"], spur]})
    assert passed(result) == "abcd".replace(leaving, "") + "mn"


def test_two_convoys_keep_circling_through_a_short_siding():
    main, branch = file("abcd", 100, 5), file("mnop", 70, 5)
    for member in main:
        member["route"] = ["side"] * 2
    result = run(main, branch, duration=90, track=fork(220, 32, loop=True, leaves=120, joins=160))
    assert findings(result, "deadlock") == findings(result, "collision") == []
    assert min(vehicle["distance"] for vehicle in result.summary["vehicles"].values()) > 300
