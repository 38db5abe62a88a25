"""Convoys that stay together and drive gently."""

import numpy as np
import pytest

import railcab
from railcab.reading.errors import InputError
from tests.simulation import cab, column, form, line, rows, simulate

SERVICE = 0.7


def assert_calm(result):
    assert (result.summary["verdict"], result.summary["warnings"]) == ("pass", [])
    assert result.trace.acceleration.min() >= -SERVICE


def last_gaps(result):
    return result.trace.dropna(subset="gap").groupby("vehicle").gap.last().to_numpy()


@pytest.mark.parametrize("limit", [4, 8])
def test_a_leader_holds_a_limit_until_the_last_has_cleared_it_and_the_gaps_close_again(limit):
    fleet = column(4, 3, 2, front=60, target_speed=8)
    segments = [{"length": n, "speed_limit": v} for n, v in [(120, limit), (20, 2), (2000, limit)]]
    result = simulate(fleet, 75, form(fleet), track={"segments": segments}, step=0.1)
    assert_calm(result)
    a, d = rows(result, "a"), rows(result, "d")
    assert a.speed.to_numpy()[(a.position.to_numpy() > 120) & (d.position.to_numpy() < 143.4)].max() <= 2
    assert last_gaps(result) == pytest.approx(0.5, abs=0.05)
    assert a.speed.iloc[-1] > 0.98 * limit


@pytest.mark.parametrize("limit", [2, 9])
def test_a_leader_at_the_limit_waits_for_a_straggler(limit):
    fleet = [cab("a", 60, limit), cab("b", 45, limit)]
    result = simulate(fleet, 60, form(fleet), track=line(speed_limit=limit), step=0.1)
    assert_calm(result)
    assert last_gaps(result) == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize("controller", ["acc", "ploeg"])
def test_a_leader_does_not_wait_for_a_controller_that_keeps_a_wider_gap(controller):
    fleet = column(2, 8, 7)
    result = simulate(fleet, 40, form(fleet), track=line(speed_limit=8), convoy={"controller": controller})
    assert rows(result, "a", 30).speed.min() > 7.8


@pytest.mark.parametrize("weak", [{"max_speed": 6}, {"mass": 5000}, {"max_thrust": 500, "drag": 4}])
def test_a_convoy_keeps_to_its_weakest_member(weak):
    fleet = [cab("a", 100, target_speed=20, type="full_size"), cab("b", 81), cab("c", 76.6, type=weak)]
    track = {"segments": [{"length": 250}, {"length": 2000, "gradient": 0.012}]}
    result = simulate(fleet, 80, form(fleet), track=track, step=0.1)
    assert_calm(result)
    assert rows(result, "c").gap.max() < 2
    assert rows(result, "c").speed.iloc[-1] > 4


@pytest.mark.parametrize("leaving", ["", "a", "c", "cdef", "f"])
def test_dissolving_opens_the_gaps_gently_and_then_ends_the_promises(leaving):
    fleet = column(6, 8, 0.6, target_speed=8)
    order = {"at": 5, "do": "dissolve_convoy", "vehicles": list(leaving)}
    duration = 125 if leaving in ("a", "c") else 80  # a new leader needs room for a promise of its own
    result = simulate(fleet, duration, form(fleet), order, step=0.1, convoy={"gap": 0.6})
    assert_calm(result)
    for name in leaving or "abcdef":
        end = rows(result, name, duration - 1)
        assert end.promise.isna().all()
        assert name == "a" or end.gap.min() > 6


def test_a_long_convoy_closes_up_without_its_braking_adding_up():
    fleet = column(8, 5, 12)
    result = simulate(
        fleet, 60, form(fleet), {"at": 22, "do": "set_speed", "vehicle": "a", "speed": 2}, step=0.1
    )
    assert_calm(result)
    end = result.trace.tail(7)
    assert (end.gap < end.safe_gap.clip(lower=0.5) + 0.05).all()


def test_a_cab_alone_takes_a_lower_speed_at_the_service_rate():
    assert_calm(simulate([cab("a", 50, 10)], 25, {"at": 1, "do": "set_speed", "vehicle": "a", "speed": 0}))


def test_close_cabs_start_formed_with_promises_that_hold_from_the_first_tick():
    fleet = column(4, 9, 0.5)
    steady = simulate(fleet, 10, form(fleet))
    first = rows(steady, "b").iloc[0]
    assert (first.role, first.promise > 0.6) == ("rear", True)
    assert steady.trace.gap.dropna().to_numpy() == pytest.approx(0.5, abs=0.03)
    assert not steady.trace.supervised.any()
    worst = [{"at": 0, "do": "radio_loss", "for": 20}, {"at": 0, "do": "node_crash", "node": "a", "for": 20}]
    struck = simulate(fleet, 15, form(fleet), *worst, convoy={"controller": "full_thrust"})
    assert (struck.summary["collisions"], struck.summary["violations"]["broken_promise"]) == (0, 0)
    assert struck.summary["min_gap"] >= 0.02


@pytest.mark.parametrize(
    ("at", "more"), [(0.1, {}), (0, {"safety": "strict"}), (0, {"track": line(length=222)})]
)
def test_a_start_that_needs_promises_is_refused_without_them(at, more):
    fleet = column(2, 9, 0.5)
    with pytest.raises(InputError, match=r"unsafe start.*until it has a promise"):
        simulate(fleet, 5, form(fleet, at), **more)


@pytest.mark.parametrize(("delay", "period"), [(0.8, 0.1), (0.1, 1.0), (2.5, 0.5), (5, 0.1)])
def test_the_default_controller_settles_whatever_the_delays(delay, period):
    slow = {"actuator_delay": delay}
    fleet = [cab("a", 100, target_speed=5, type=slow), cab("b", 90, type=slow)]
    duration = 60 + 50 * delay
    result = simulate(fleet, duration, form(fleet), step=0.1, radio={"period": period})
    end = rows(result, "b", duration - 15)
    assert end.acceleration.abs().max() < 0.1
    assert end.speed.to_numpy() == pytest.approx(5, abs=0.1)
    assert not end.brake_force.any()


def test_a_headway_widens_the_gap_with_the_speed_and_damps_a_swing():
    fleet = column(4, 6, 3.5)
    sine = {"at": 0, "do": "follow_sine", "vehicle": "a", "speed": 6, "amplitude": 0.3, "frequency": 0.2}
    convoy = {"controller": {"name": "braking_distance", "headway": 0.5}}
    result = simulate(fleet, 30, form(fleet), sine, convoy=convoy)
    swings = [rows(result, name, 10).speed.std() for name in "abcd"]
    assert np.all(np.diff(swings) < 0)
    assert rows(result, "d", 10).gap.mean() == pytest.approx(0.5 + 0.5 * 6, abs=0.05)


def test_in_a_blackout_followers_see_the_leader_brake_and_leave_the_supervisor_little():
    result = railcab.run("blackout", mode="inproc", overrides=["duration=31"])
    assert result.summary["warnings"] == []
    for name in "bc":
        stop = rows(result, name, 18, 28)
        assert stop.gap.min() > 0.06  # three times the margin
        assert stop.supervised.sum() < 10
        assert (stop.acceleration.diff().abs() > 0.5).sum() <= 4


def test_the_supervisor_does_not_chatter_where_it_acts():
    fleet = column(2, 9, 0.5)
    faults = [{"at": 3, "do": "radio_loss", "for": 20}, {"at": 3.5, "do": "emergency_stop", "vehicle": "a"}]
    result = simulate(fleet, 13, form(fleet), *faults, convoy={"controller": "full_thrust"})
    b = rows(result, "b", 3)
    assert b.supervised[b.speed > 0].mean() > 0.8
    assert (b.acceleration.diff() > 0.5).sum() <= 2


def test_creeping_does_not_pump_the_brake():
    fleet = column(3, 0, 0.5, target_speed=0.02)
    result = simulate(fleet, 30, form(fleet))
    for name in "bc":
        creeping = rows(result, name, 10)
        assert creeping.speed.mean() == pytest.approx(0.02, abs=0.003)
        assert not creeping.brake_force.any()


@pytest.mark.parametrize(("limit", "verdict"), [(0.55, "fail"), (0.65, "pass")])
def test_a_scenario_can_expect_gentle_braking(limit, verdict):
    stop = {"at": 1, "do": "set_speed", "vehicle": "a", "speed": 0}
    result = simulate([cab("a", 50, 10)], 8, stop, expect={"max_deceleration": limit})
    assert result.summary["vehicles"]["a"]["max_deceleration"] == -result.trace.acceleration.min()
    assert result.summary["verdict"] == verdict


def test_a_cab_plans_a_stop_on_a_climb_with_its_reserve():
    track = {
        "segments": [{"length": 60}, {"length": 25, "gradient": 0.07}, {"length": 60}],
        "stops": [78, 130],
    }
    plan = {"at": 0, "do": "follow_plan", "vehicle": "a", "dwell": 2}
    result = simulate([cab("a", 20)], 90, plan, track=track, step=0.1, expect={"arrival": True})
    assert (result.summary["verdict"], result.summary["warnings"]) == ("pass", [])


def test_a_convoy_that_starts_near_a_limit_meets_it_at_the_service_rate():
    fleet = column(2, 9.5, 1, front=50)
    track = {"segments": [{"length": 150}, {"length": 300, "speed_limit": 2}]}
    assert_calm(simulate(fleet, 25, form(fleet), track=track, step=0.1))


def test_strangers_begin_to_brake_as_soon_as_the_cab_ahead_does():
    fleet = [cab("a", 100, 9.5), cab("b", 77, 9.5), cab("c", 62, 9.5)]
    assert_calm(simulate(fleet, 30, {"at": 2, "do": "set_speed", "vehicle": "a", "speed": 0.3}, step=0.1))


def test_a_long_blackout_on_a_descent_does_not_make_the_brake_chatter():
    fleet = [cab(name, 200 - 20 * place, 8, type="full_size") for place, name in enumerate("abc")]
    silence = {"at": 5, "do": "radio_loss", "for": 70}
    result = simulate(fleet, 70, form(fleet), silence, track=line(gradient=-0.02), step=0.1)
    assert "brake_chatter" not in [warning["kind"] for warning in result.summary["warnings"]]
