"""A leader that follows a sine, a recorded trace or a set deceleration."""

import numpy as np
import pytest
import yaml

import railcab
from railcab.reading.errors import InputError
from railcab.scenario import dump_scenario, load_scenario
from railcab.scenario.files import load_event
from tests.simulation import cab, column, form, line, rows, simulate

SINE = {"at": 2, "do": "follow_sine", "vehicle": "a", "speed": 6, "amplitude": 0.5, "frequency": 0.1}
BRAKE = {"at": 2, "do": "brake", "vehicle": "a", "deceleration": 1.5}
TRACE = {"at": 1, "do": "follow_trace", "vehicle": "a", "trace": "run.csv"}


def off_sine(trace):
    return np.abs(trace.speed - 6 - 0.5 * np.sin(2 * np.pi * 0.1 * (trace.t - 2))).max()


def write(folder, event, csv="time,speed\n0,5\n", vehicle=None):
    (folder / "run.csv").write_text(csv)
    scenario = {"track": line(), "duration": 30, "vehicles": [vehicle or cab("a", 20, 5)], "events": [event]}
    (folder / "s.yaml").write_text(yaml.safe_dump(scenario))
    return folder / "s.yaml"


def test_a_sine_needs_no_radio_and_is_the_reference_speed():
    trace = rows(
        simulate([cab("a", 20, 6)], 20, SINE, {"at": 1, "do": "radio_loss", "node": "control_room"}), "a", 6
    )
    assert off_sine(trace) < 0.02
    assert np.abs(trace.speed - trace.reference_speed).max() < 0.02


def test_a_restarted_leader_takes_up_the_sine_in_phase():
    result = simulate([cab("a", 20, 6)], 30, SINE, {"at": 5, "do": "node_crash", "node": "a", "for": 1})
    assert off_sine(rows(result, "a", 5, 10)) > 1
    assert off_sine(rows(result, "a", 20)) < 0.02


def test_set_speed_cancels_it_for_good_and_a_later_profile_takes_over():
    result = simulate(
        [cab("a", 20, 6)],
        35,
        SINE,
        {"at": 5, "do": "set_speed", "vehicle": "a", "speed": 4},
        {"at": 8, "do": "node_crash", "node": "a", "for": 0.5},
        BRAKE | {"at": 25, "speed": 2},
    )
    assert np.abs(rows(result, "a", 18, 25).speed - 4).max() < 0.02
    assert np.abs(rows(result, "a", 33).speed - 2).max() < 0.02


def test_braking_stops_in_the_distance_that_its_deceleration_gives():
    trace = rows(simulate([cab("a", 20, 9)], 12, BRAKE), "a", 2)
    assert trace.position.iloc[-1] - trace.position.iloc[0] == pytest.approx(9 * 0.1 + 81 / 3, abs=0.1)
    assert trace.speed.iloc[-1] == 0


def test_a_promise_comes_before_the_profile():
    cabs = column(2, 9, 2)
    result = simulate(cabs, 22, form(cabs), BRAKE | {"at": 10})
    assert result.summary["verdict"] == "pass"
    assert rows(result, "a", 11, 14).acceleration.min() >= -0.6 - 1e-6
    assert rows(result, "a", 16, 18).acceleration.mean() == pytest.approx(-1.5, abs=0.01)


def test_a_profile_keeps_the_speed_limit_and_stops_before_the_buffer():
    result = simulate([cab("a", 20, 5)], 45, SINE, track=line(150, speed_limit=5.8))
    assert result.summary["verdict"] == "pass"
    assert rows(result, "a").speed.iloc[-1] == 0


def test_a_recorded_trace_is_followed_and_reruns_alone_over_mqtt(tmp_path):
    path = write(tmp_path, TRACE, "Time (s);Speed (km/h)\n100;18\n102;18\n106;25,2\n108;25,2\n120;0\n")
    result = railcab.run(path, mode="inproc")
    trace = rows(result, "a", 1)
    error = np.abs(trace.speed - np.interp(trace.t - 1, [2, 6, 8, 20], [5, 7, 7, 0]))
    assert error.max() < 0.06  # the first step in acceleration is more than the stator has in reserve
    assert error[trace.t > 6].max() < 0.01
    assert trace.speed.iloc[-1] == 0
    path.write_text(dump_scenario(load_scenario(path)))
    (tmp_path / "run.csv").unlink()
    assert railcab.run(path, mode="mqtt").summary["digest"] == result.summary["digest"]


@pytest.mark.parametrize(
    ("event", "csv", "cause"),
    [
        (TRACE, "time,speed\n0,5\n0,6\n", r"run.csv:3: time must rise"),
        (TRACE, "time,speed\n0,5\n1,-1\n", r"run.csv:3: speed"),
        (TRACE, "time,power\n0,5\n", r"run.csv:1: .*'speed'"),
        (TRACE, "time,speed\n0,5\n1,30\n", r"run.csv.*30 km/h"),
        (TRACE | {"trace": "other.csv"}, "", r"s.yaml:\d+.*no file"),
        (SINE | {"amplitude": 7}, "", "cannot reverse"),
        (SINE | {"amplitude": 5}, "", "top speed"),
        (SINE | {"frequency": "0.5 Hz"}, "", r"needs 1.57 m/s².*less than 0.255 m/s"),
        (BRAKE | {"deceleration": 8}, "", "gives 2.2 m/s²"),
    ],
)
def test_bad_profiles_are_refused(tmp_path, event, csv, cause):
    with pytest.raises(InputError, match=cause):
        load_scenario(write(tmp_path, event, csv))


def test_a_profile_cannot_be_added_to_a_running_scenario():
    with pytest.raises(InputError, match="before a run starts"):
        load_event(load_scenario("convoy"), SINE)
