"""The collision monitor and the gap, against a brute-force search that shares no code with them."""

import itertools
import random

import pytest

from railcab import InputError
from tests.simulation import cab, findings, rows, simulate
from tests.stepping import Stepper

GRID = 0.05  # m between the points of a vehicle that are tried


def place(track, vehicle, position):
    """The line and the place on it that a vehicle has, or had, under it at that position. No branch is taken twice."""
    branches = {branch["name"]: branch for branch in track.get("branches", [])}
    lap = sum(segment["length"] for segment in track["segments"])
    line, route = vehicle.get("line", "main"), list(vehicle.get("route", []))
    while True:
        if line != "main":
            branch = branches[line]
            beyond = position - branch["segments"][0]["length"]
            if beyond < 0 or "joins" not in branch:
                return line, position
            line, position = "main", branch["joins"] + beyond
        elif route and position >= branches[route[0]]["leaves"]:
            line, position = route[0], position - branches[route.pop(0)]["leaves"]
        else:
            return line, position % lap if track.get("loop") else position


def point(track, vehicle, position):
    """The same, with a place in a fouling zone given as the place on the main line beside it."""
    line, at = place(track, vehicle, position)
    for branch in track.get("branches", []):
        short = branch["segments"][0]["length"] - at
        if line == branch["name"] and "leaves" in branch and at <= branch["fouling"]:
            return "main", branch["leaves"] + at
        if line == branch["name"] and "joins" in branch and short <= branch["fouling"]:
            return "main", branch["joins"] - short
    return line, at


def cells(track, vehicle, front, grown):
    length = vehicle["type"]["length"]
    count = round((length + 2 * grown) / GRID)
    points = (point(track, vehicle, front + grown - index * GRID) for index in range(count + 1))
    return {(line, round(at / GRID) + near) for line, at in points for near in (0, 1)}


def overlapping(track, fleet, fronts, grown):
    covered = {v["id"]: cells(track, v, fronts[v["id"]], grown) for v in fleet}
    return {frozenset((a, b)) for a, b in itertools.combinations(covered, 2) if covered[a] & covered[b]}


def wild_run(seed):
    """Vehicles of any length that heed nobody."""
    chance = random.Random(seed)
    fouling, kind = chance.choice((0.5, 5, 14)), chance.choice(("spur", "siding", "ramp", "plain", "loop"))
    length = 2 * fouling + chance.choice((1, 10, 40)) + 35 * (kind == "ramp")
    ends = {"spur": {"leaves": 100}, "siding": {"leaves": 100, "joins": 135}, "ramp": {"joins": 120}}
    track = {"loop": kind == "loop", "segments": [{"length": 130 if kind == "loop" else 400}]}
    if kind in ends:
        track["branches"] = [
            {"name": "side", "fouling": fouling, "segments": [{"length": length}], **ends[kind]}
        ]
    fleet, front = [], 99.0
    for name in "abc":
        size, speed = chance.choice((0.5, 3.4, 18, 30)), chance.uniform(1, 10)
        fleet.append(cab(name, front, speed, type={"length": size}, controller="full_thrust"))
        front -= size + chance.uniform(1, 10)
        if kind in ("spur", "siding") and (name == "a" or chance.random() < 0.4):
            fleet[-1]["route"] = ["side"]
    if kind == "ramp":
        fleet[0] |= {"line": "side", "position": length - fouling - chance.uniform(0, 30)}
    stop = {"at": chance.uniform(0, 8), "do": "emergency_stop", "vehicle": chance.choice("abc")}
    return track, fleet, Stepper(fleet, stop, track=track, safety="none", step=0.1)


@pytest.mark.parametrize("seed", range(40))
def test_every_overlap_is_reported_and_nothing_else(seed):
    track, fleet, run = wild_run(seed)
    surely, possibly = set(), set()
    for tick in range(150):
        now = run.tick()
        fronts = {row.vehicle: row.position for row in now}
        if tick % 2 == 0:
            surely |= overlapping(track, fleet, fronts, -3 * GRID)
        possibly |= overlapping(track, fleet, fronts, 0.6)  # what lies between two ticks
        if any(row.gap is not None and row.gap < 0 for row in now):
            assert run.notes("collision")
    fronts = {name: body.position for name, body in run.world.bodies.items()}
    possibly |= overlapping(track, fleet, fronts, 0.6)
    hits = [event.details for event in run.events if event.kind == "collision"]
    assert surely <= {frozenset((hit["vehicle"], hit["ahead"])) for hit in hits} <= possibly
    totals = run.world.totals()
    assert (totals.min_gap is not None and totals.min_gap <= 0) == (totals.collisions > 0)


SIDING = {
    "segments": [{"length": 300}],
    "branches": [{"name": "s", "leaves": 100, "segments": [{"length": 28}]}],
}


def past_a_long_tail(**more):
    """`a` stands on the siding, clear of the switch, and moves up to `z` while the tail of `b` fouls the switch."""
    fleet = [
        cab("z", 27, line="s"),
        cab("a", 20, line="s", target_speed=0, controller="full_thrust"),
        cab("b", 95, 3, type="full_size"),
    ]
    events = [
        {"at": 8, "do": "emergency_stop", "vehicle": "b"},
        {"at": 14, "do": "set_speed", "vehicle": "a", "speed": 1},
    ]
    return simulate(fleet, 24, *events, track=SIDING, step=0.1, **more)


def test_a_long_tail_in_a_fouling_zone_hides_no_collision_beyond_it():
    result = past_a_long_tail(safety="none")
    assert 100 < rows(result, "b").position.iloc[-1] - 18 < 114
    assert [
        (hit["details"]["vehicle"], hit["details"]["ahead"]) for hit in findings(result, "collision")
    ] == [("a", "z")]


def test_nor_does_it_blind_the_sensors():
    result = past_a_long_tail()
    a = rows(result, "a", 13)
    assert a.gap.tolist() == pytest.approx((27 - 3.4 - a.position).tolist())
    assert (set(a.gap_source), result.summary["verdict"]) == ({"ultrasonic"}, "pass")


def test_a_cab_that_passes_through_another_within_one_tick_has_hit_it():
    fleet = [cab("a", 107, type={"length": 0.1}), cab("b", 50, 200, type={"length": 0.1, "max_speed": 200})]
    (hit,) = findings(simulate(fleet, 1, safety="none", step=0.1), "collision")
    assert hit["details"]["impact_speed"] == pytest.approx(200, abs=5)


def test_a_vehicle_that_stops_early_in_a_tick_is_not_taken_to_have_gone_further():
    quick = {"brake_deceleration": 20, "actuator_delay": 0}
    fleet = [cab("a", 100, 0.01, target_speed=1), cab("b", 96.57, 1, type=quick)]
    result = simulate(fleet, 1, {"at": 0, "do": "emergency_stop", "vehicle": "b"}, safety="none", step=0.1)
    assert rows(result, "b").position.iloc[-1] == pytest.approx(96.595, abs=1e-3)
    assert result.summary["collisions"] == 0


def test_a_route_on_which_a_vehicle_would_meet_its_own_tail_is_refused():
    turn = {"name": "turn", "leaves": 140, "joins": 130, "fouling": 2, "segments": [{"length": 10}]}
    track, snake = {"segments": [{"length": 300}], "branches": [turn]}, cab("a", 100, 3, route=["turn"])
    with pytest.raises(InputError, match="its own tail"):
        Stepper([snake | {"type": {"length": 21}}], track=track)
    for length, collisions in ((19, 0), (21, 1)):
        result = simulate([snake | {"type": {"length": length}}], 25, track=track, safety="none", step=0.1)
        assert result.summary["collisions"] == collisions
