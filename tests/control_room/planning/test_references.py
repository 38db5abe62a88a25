"""Plans against the answers that come with TTOBench and railtoolkit."""

import numpy as np
import pytest

import railcab
from tests.control_room.planning.replay import replay
from tests.shared_data import shared

BENCHMARK_TRAIN = "benchmark_train.json"
INTERCITY = "ttobench/train_NL_Intercity_VIRM6.json"
ROUNDING = 1e-6
# Of the thrust limit, on any half metre. The reader cuts a clothoid into arcs, and the replay does not.
ON_CLOTHOIDS = {"CH_StGallen_Wil": 0.005}


def replayed(track, train, **trip):
    """The plan and its replay, which must agree with it and keep to every limit."""
    files = shared(f"ttobench/{track}.json"), shared(train)
    plan = railcab.plan(*files, **trip)
    table = plan.table
    again = replay(*files, table["position"], table["speed"])
    assert again.overspeed <= ROUNDING
    assert again.traction_use <= 1 + ON_CLOTHOIDS.get(track, ROUNDING)
    assert again.brake_use <= 1 + ROUNDING
    assert again.deceleration_use <= 1 + ROUNDING
    assert plan.energy_kwh == pytest.approx(again.energy_kwh, rel=0.005)
    force = table["force"].to_numpy()[:-1][np.diff(table["position"]) > 0]
    assert force == pytest.approx(again.step_force, abs=0.005 * np.abs(force).max())
    return plan, again


def test_the_replay_agrees_with_the_published_trajectory_where_that_is_steady():
    # Elsewhere its speeds ring between collocation points, which a replay would count as work.
    rows = np.loadtxt(shared("ttobench/optimum_00_var_speed_limit_100.csv"), delimiter=",", skiprows=1)
    time, position, speed, force = rows[(rows[:, 1] > 26_000) & (rows[:, 1] < 34_000), :4].T
    again = replay(shared("ttobench/00_var_speed_limit_100.json"), shared(BENCHMARK_TRAIN), position, speed)
    assert again.step_force == pytest.approx(force[1:], rel=1e-4)
    assert again.time == pytest.approx(time[-1] - time[0], rel=1e-4)
    assert again.energy_kwh == pytest.approx(np.trapezoid(force, position) / 0.73 / 3.6e6, rel=1e-4)


def test_the_replay_has_the_closed_form_of_a_start_and_a_stop():
    files = shared("ttobench/00_var_speed_limit_100.json"), shared(BENCHMARK_TRAIN)
    again = replay(*files, [0, 500, 1000], [0, 10, 0])
    kinetic, resisted = 1.06 * 391e3 * 10**2 / 2, 500 * (5854 + 74.16 * 10 * 2 / 3 + 12.96 * 10**2 / 2)
    energy = (kinetic + resisted) / 0.73 - 0.73 * (kinetic - resisted)
    assert (again.time, again.energy_kwh) == pytest.approx((200, energy / 3.6e6), rel=1e-5)


def test_the_replay_sees_a_plan_that_breaks_the_limits():
    files = shared("ttobench/00_var_speed_limit_wind.json"), shared(INTERCITY)
    again = replay(*files, [0, 100, 1900, 2000], [0, 20, 20, 0])
    assert again.overspeed == pytest.approx(20 - 60 / 3.6)
    assert min(again.traction_use, again.brake_use, again.deceleration_use) > 1.5


@pytest.mark.parametrize(
    ("track", "time", "optimum"),
    [
        ("00_var_speed_limit_100", 1541, 440.14),
        ("00_var_gradient_minusplus_6", 1541, 427.37),
        ("00_var_speed_limit_wind", 1100, 96.96),
    ],
)
def test_the_energy_is_the_optimum(track, time, optimum):
    plan, again = replayed(track, BENCHMARK_TRAIN, time=time, start_speed=1, end_speed=1)
    ends = plan.table.iloc[[0, -1]]
    assert list(ends["position"]) == pytest.approx(again.stops)
    assert list(ends["speed"]) == pytest.approx([1, 1])
    assert again.time == pytest.approx(time, abs=1)
    assert again.energy_kwh == pytest.approx(optimum, rel=0.005)


@pytest.mark.parametrize(
    ("train", "path", "time"),
    [
        ("freight", "const", 745.07),
        ("freight", "slope", 840.82),
        ("freight", "speed", 750.45),
        ("local", "const", 391.62),
        ("local", "slope", 395.52),
        ("local", "speed", 523.31),
    ],
)
def test_the_fastest_run_takes_as_long_as_in_trainruns(train, path, time):
    plan = railcab.plan(shared(f"trainruns/path_{path}.yaml"), shared(f"trainruns/train_{train}.yaml"))
    assert plan.running_time == pytest.approx(time, rel=0.01)


@pytest.mark.parametrize(
    "track", ["CH_Stadelhofen_Altstetten", "CN_Songjiazhuang_Yizhuang", "CH_StGallen_Wil"]
)
def test_a_real_line_is_run_on_time_with_a_halt_at_each_stop(track):
    dwell = 30
    fastest, hurried = replayed(track, INTERCITY, dwell=dwell)
    time = round(1.1 * fastest.running_time)
    plan, again = replayed(track, INTERCITY, dwell=dwell, time=time)
    halts = plan.summary["stops"]
    assert [halt["position"] for halt in halts] == pytest.approx(again.stops[1:-1])
    assert [halt["departure"] - halt["arrival"] for halt in halts] == pytest.approx([dwell] * len(halts))
    assert again.time + dwell * len(halts) == pytest.approx(time, abs=1)
    assert again.energy_kwh < hurried.energy_kwh
