"""The control room plans, and a cab or convoy follows."""

import pytest

import railcab
from railcab import InputError
from tests.simulation import cab, line, rows, simulate


def plan(at=0, **keys):
    return {"at": at, "do": "follow_plan", "vehicle": "a", **keys}


def drive(duration, *events, **more):
    return simulate([cab("a", 10)], duration, *events, **{"track": line(400), "step": 0.1} | more)


def test_a_convoy_saves_energy_against_steady_driving_that_arrives_at_the_same_time():
    summary = railcab.run("eco-convoy", "inproc").summary
    arrival, saving = summary["vehicles"]["a"]["arrival_time"], summary["saving"]
    assert summary["verdict"] == "pass"
    assert (arrival, saving["steady_arrival_time"]) == pytest.approx((120, 120), abs=2)
    assert saving["energy_mj"] == pytest.approx(sum(v["energy_mj"] for v in summary["vehicles"].values()))
    assert saving["share"] > 0.05


def test_a_plan_gets_through_a_bad_radio_and_a_restart():
    crash = {"at": 30, "do": "node_crash", "node": "a", "for": 1}
    result = drive(110, plan(end=350, time=100), crash, radio={"loss": 0.4, "jitter": 0.3})
    assert abs(result.summary["vehicles"]["a"]["lateness"]) < 6
    assert rows(result, "a", 109).position.to_numpy() == pytest.approx(350, abs=0.3)


def test_planning_again_on_the_way_and_cancelling():
    slower = {"at": 70, "do": "set_speed", "vehicle": "a", "speed": 1}
    result = drive(90, plan(time=200), plan(20, end=250, time=45, end_speed=3), slower)
    assert abs(result.summary["vehicles"]["a"]["lateness"]) < 2
    assert rows(result, "a", 89).speed.to_numpy() == pytest.approx(1, abs=0.05)


def test_a_stop_just_before_the_climb_on_the_second_lap():
    result = drive(140, plan(end=615, time=100), plan(102, end=700, time=35), track="paderborn")
    assert rows(result, "a", 101.5, 102).position.to_numpy() == pytest.approx(615, abs=0.5)
    assert abs(result.summary["vehicles"]["a"]["lateness"]) < 2


def test_too_short_a_time_is_refused_at_the_start_and_gives_the_fastest_run_later():
    with pytest.raises(InputError, match=r"events\.0\.time: .*shortest possible time is \d+"):
        drive(10, plan(time=20))
    result = drive(80, plan(1, time=20))
    assert "shortest" in next(event["text"] for event in result.events if event["kind"] == "plan")
    assert result.summary["vehicles"]["a"]["lateness"] > 40
