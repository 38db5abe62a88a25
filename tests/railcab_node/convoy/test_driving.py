"""Whole runs: what the paper says a convoy does."""

import numpy as np
import pytest

import railcab
from tests.simulation import cab, changes, column, findings, form, line, rows, simulate


def test_the_approach_respects_the_papers_reference_and_does_not_overshoot():
    result = railcab.run("approach", mode="inproc")
    a, b = rows(result, "a"), rows(result, "b")
    reference = 0.5 + (b.speed.to_numpy() ** 2 - a.speed.to_numpy() ** 2) / (2 * 2.2)
    assert (b.gap.to_numpy() > reference - 0.15).all()
    assert b.speed.max() > 9.9  # saturated for long, and still no wind-up
    assert b.gap.min() > 0.47
    assert b.gap.iloc[-1] == pytest.approx(0.5, abs=0.02)
    assert changes(b.gap_source) == ["radar", "radio", "infrared", "ultrasonic"]


def test_sensors_take_over_from_a_stale_radio_without_chatter():
    b = rows(railcab.run("radio-loss", mode="inproc"), "b", 3)
    assert changes(b.gap_source)[:2] == ["radio", "radar"]
    assert changes(b.gap_source)[-2:] == ["infrared", "ultrasonic"]
    assert len(changes(b.gap_source)) <= 5


@pytest.mark.parametrize("gap", [4.25, 10.0, 30.0])
def test_no_chatter_at_a_threshold_or_under_loss(gap):
    cabs = column(2, 5, gap)
    result = simulate(cabs, 60, form(cabs), convoy={"gap": gap}, radio={"loss": 0.2})
    assert len(changes(rows(result, "b", 5).gap_source)) <= 2


def test_a_disturbance_shrinks_down_the_convoy():
    cabs = column(6, 6, 3)
    speeds = [
        {"at": 35 + 8 * i, "do": "set_speed", "vehicle": "a", "speed": 6 + (i + 1) % 2 * 2} for i in range(4)
    ]
    result = simulate(cabs, 70, form(cabs), *speeds, convoy={"gap": 3}, safety="none")
    swings = [np.ptp(rows(result, name, 34).gap) for name in "bcdef"]
    assert max(swings[1:]) < swings[0]
    assert swings[-1] < 0.7 * swings[0]


def test_the_emptier_cab_comes_round_behind_the_fuller_and_charges():
    result = railcab.run("low-charge", mode="inproc")
    a = rows(result, "a")
    assert (changes(a.role), changes(rows(result, "b").role)) == (["none", "rear"], ["none", "front"])
    assert a.gap.iloc[-1] < 0.6
    assert a.charge.iloc[-1] > a.charge.iloc[0] + 0.01


def test_join_and_dissolve_under_heavy_loss():
    cabs = column(4, 5, 8)
    leave = {"at": 50, "do": "dissolve_convoy", "vehicles": ["b"]}
    result = simulate(
        cabs, 75, form(cabs[:2]), form(cabs[1:], at=10), leave, radio={"loss": 0.4, "jitter": 0.1}
    )
    assert [changes(rows(result, name).role) for name in "abcd"] == [
        ["none", "front", "none"],
        ["none", "rear", "none"],
        ["none", "rear", "front"],
        ["none", "rear"],
    ]
    assert result.summary["collisions"] == 0
    assert rows(result, "b", 70).gap.min() > 4


def test_an_order_is_repeated_until_it_gets_through():
    outage = {"at": 0, "do": "radio_loss", "node": "control_room", "for": 6}
    a = rows(
        simulate([cab("a", 10)], 15, outage, {"at": 1, "do": "set_speed", "vehicle": "a", "speed": 3}), "a"
    )
    assert a[a.t < 6].speed.max() == 0
    assert a.speed.iloc[-1] == pytest.approx(3, abs=0.05)


def test_the_control_room_stops_and_releases_everyone():
    cabs = [cab("a", 200, 8), cab("b", 20, 8)]
    events = [{"at": 1, "do": "emergency_stop", "vehicle": "a"}, {"at": 2, "do": "emergency_stop"}]
    trace = simulate(cabs, 25, *events, {"at": 10, "do": "resume"}).trace
    assert trace[trace.t.between(7, 10)].speed.max() == 0
    assert trace[trace.t > 24].speed.min() > 7.9


def test_a_failed_leader_brakes_only_after_its_follower_has_dropped_back():
    result = railcab.run("leader-failure", mode="inproc")
    a, b = rows(result, "a", 40), rows(result, "b", 40)
    braking = a[a.brake_force > 0].t.iloc[0]
    assert b[b.t == braking].gap.item() > 4
    assert b.gap.min() > 0.45
    assert a.speed.iloc[-1] == b.speed.iloc[-1] == 0


def test_a_failed_follower_stops_and_the_leader_drives_on():
    cabs = column(2, 8, 5)
    result = simulate(cabs, 45, form(cabs), {"at": 25, "do": "drive_fault", "vehicle": "b"})
    assert rows(result, "b", 26, 35).acceleration.between(-0.55, -0.4).all()
    assert rows(result, "b", 44).speed.max() == 0
    assert rows(result, "a", 20).speed.min() > 7.95


def test_limits_and_the_buffer_are_respected():
    track = {
        "segments": [{"length": 200}, {"length": 50, "speed_limit": 3, "gradient": -0.04}, {"length": 150}]
    }
    cabs = column(2, 0, 2, front=20, target_speed=10)
    result = simulate(cabs, 120, form(cabs), track=track)
    trace = result.trace
    assert trace[trace.position.between(200, 253.4)].speed.max() <= 3.03
    assert 398 < trace.position.max() < 400
    assert trace[trace.t > 118].speed.max() == 0


def test_a_collision_is_reported_and_not_hidden():
    cabs = [cab("a", 50), cab("b", 36.6, 10)]
    result = simulate(cabs, 8, safety="none", track=line())
    (hit,) = findings(result, "collision")
    assert hit["details"]["impact_speed"] == pytest.approx(np.sqrt(100 - 2 * 2.25 * 9), abs=0.25)
    assert (result.summary["verdict"], result.summary["collisions"]) == ("fail", 1)
    assert result.summary["min_gap"] < -10
