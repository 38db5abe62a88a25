"""The planner against closed forms, and its promises on random lines."""

import math
import random
import re
from dataclasses import replace

import numpy as np
import pytest

from control_room.planning import PlanError, Trip, plan, steady_plan, trade_off
from railcab.scenario.tracks import TRACKS, TrackSpec
from railcab_core.track.layout import Segment, Track
from railcab_core.vehicles.cabs import CAB_TYPES, cab_stock
from railcab_core.vehicles.stock import Stock
from railcab_core.vehicles.trains import DIESEL

IDEAL = Stock(mass=1e5, max_speed=30.0, max_thrust=5e4, pneumatic_brake=1e5)  # 0.5 m/s² up, 1 m/s² down
TRAIN = replace(
    IDEAL,
    max_thrust=8e4,
    max_power=1.2e6,
    resistance=(1500.0, 20.0, 5.0),
    electric_brake=4e4,
    electric_power=6e5,
    efficiency=0.85,
    regeneration=0.7,
)
CAB = cab_stock(CAB_TYPES["railcab"])
PADERBORN = TrackSpec.model_validate(TRACKS["paderborn"]).build()


def line(*segments, stops=()):
    return Track(tuple(Segment(*segment) for segment in segments), stops=stops)


def speed_at(run, position):
    return math.sqrt(np.interp(position, run.position, run.speed**2))


def test_the_fastest_run_is_the_trapezium():
    run = plan(line((5000,)), IDEAL, Trip())
    assert run.running_time == pytest.approx(5000 / 30 + 30 / (2 * 0.5) + 30 / (2 * 1.0), abs=0.01)
    assert run.energy == pytest.approx(1e5 * 30**2 / 2, rel=1e-6)
    assert (run.mode[0], run.mode[len(run.mode) // 2], run.mode[-1]) == (
        "traction",
        "coasting",
        "pneumatic_3",
    )


def test_without_resistance_the_least_energy_is_that_of_the_lowest_top_speed():
    top = (300 - math.sqrt(300**2 - 4 * 1.5 * 5000)) / 3  # 5000/v + 1.5·v = 300
    run = plan(line((5000,)), IDEAL, Trip(time=300))
    assert run.running_time == pytest.approx(300, abs=0.1)
    assert run.energy == pytest.approx(1e5 * top**2 / 2, rel=0.003)


def test_a_limit_holds_until_the_rear_has_cleared_it():
    run = plan(line((1000,), (500, 0.0, None, 10.0), (2000,)), replace(IDEAL, length=200.0), Trip())
    assert [speed_at(run, x) for x in (1000, 1700, 1800)] == pytest.approx([10, 10, math.sqrt(200)], rel=1e-6)


def test_a_curve_and_a_climb_cost_their_work():
    trip = Trip(start_speed=30, end_speed=30)
    run = plan(line((1000, 0.01), (1000, 0.0, -500.0)), IDEAL, trip)
    assert run.energy == pytest.approx(1e5 * 9.81 * 1000 * (0.01 + 0.5 / (500 - 30)), rel=1e-6)


def test_a_stop_is_a_halt_with_its_dwell():
    run = plan(line((4000,), stops=(1500.0,)), TRAIN, Trip(time=400, dwell=30))
    at_stop = np.flatnonzero(run.position == 1500)
    assert run.speed[at_stop].tolist() == [0, 0]
    assert (np.diff(run.time[at_stop])[0], run.mode[at_stop[0]]) == (pytest.approx(30), "dwell")
    assert run.running_time == pytest.approx(400, abs=0.1)


def test_a_time_too_short_is_refused_with_one_that_is_accepted():
    with pytest.raises(PlanError, match=r"shortest possible time is 211\.7 s") as refusal:
        plan(line((5000,)), IDEAL, Trip(time=200))
    assert refusal.value.shortest_time == pytest.approx(211.667, abs=0.01)
    assert plan(line((5000,)), IDEAL, Trip(time=211.7)).running_time == pytest.approx(211.7, abs=0.05)


def test_a_climb_is_made_on_momentum_or_refused_with_its_place():
    steep = 1.0 / 9.81  # full thrust loses 0.5 m/s², so 30 m/s lasts for 900 m
    assert speed_at(plan(line((3000,), (800, steep), (3000,)), IDEAL, Trip(time=1500)), 3000) > 28.2
    with pytest.raises(PlanError, match="climb") as refusal:
        plan(line((3000,), (1000, steep), (3000,)), IDEAL, Trip())
    assert refusal.value.position == pytest.approx(3900, abs=10)


@pytest.mark.parametrize(
    ("trip", "cause"),
    [
        (Trip(start=900, start_speed=30), r"14\.14 m/s at most"),
        (Trip(end=100, end_speed=30), "out of reach"),
        (Trip(end=2000), "leaves the track"),
        (Trip(start=500, end=400), "beyond its start"),
        (Trip(start=550, start_speed=30, time=500), "too long"),
        (Trip(band=(0.9, 0.2)), "band"),
    ],
)
def test_an_impossible_trip_names_its_cause(trip, cause):
    with pytest.raises(PlanError, match=cause):
        plan(line((1000,)), IDEAL, trip)


def test_a_descent_that_the_brakes_cannot_hold():
    with pytest.raises(PlanError, match="cannot hold"):
        plan(line((500,), (2000, -0.05), (50,)), replace(IDEAL, pneumatic_brake=2e4), Trip())


def test_a_stop_just_before_the_steep_climb_of_the_oval():
    run = plan(replace(PADERBORN, stops=(159.0,)), CAB, Trip(time=110))
    climbing = (run.position[:-1] >= 163.4) & (run.position[1:] <= 190)
    assert speed_at(run, 159) == 0
    assert run.running_time == pytest.approx(110, abs=0.1)
    assert run.force[climbing].max() <= 1300 * 1.0001
    assert run.force[climbing].min() > 1625 * 9.81 * 0.053


def test_planning_again_from_a_state_on_the_way_gives_the_rest_of_the_plan():
    track = line((3000, 0.005), (2000, -0.012), (3000, 0.004, None, 22.0))
    whole = plan(track, TRAIN, Trip(time=480))
    node = len(whole.position) // 2
    trip = Trip(whole.position[node], None, whole.speed[node], time=480 - whole.time[node])
    rest = plan(track, TRAIN, trip).energy
    assert rest == pytest.approx(whole.step_energy[node:].sum(), abs=0.003 * whole.energy)


def test_a_band_keeps_traction_within_it():
    track, trip = line((12000,)), Trip(time=700)
    free, banded = plan(track, TRAIN, trip), plan(track, TRAIN, replace(trip, band=(0.5, 0.9)))

    def shares(run):
        pulling = np.flatnonzero(np.array(run.mode) == "traction")
        return np.array([run.force[i] / TRAIN.thrust_limit(run.speed[i]) for i in pulling])

    assert np.median(shares(free)) < 0.2
    assert shares(banded).max() <= 0.9001
    assert np.mean(shares(banded) > 0.48) > 0.95
    assert banded.running_time == pytest.approx(700, abs=1)


def test_more_time_takes_less_energy():
    track = line((3000, 0.005), (2000, -0.012))
    times, energies = np.array(trade_off(track, TRAIN, Trip())).T
    assert len(times) > 8
    assert times[0] == plan(track, TRAIN, Trip()).running_time
    assert np.interp(300, times, energies) == pytest.approx(
        plan(track, TRAIN, Trip(time=300)).energy, rel=0.03
    )


@pytest.mark.parametrize("seed", range(8))
def test_on_a_random_line_a_plan_is_on_time_within_every_limit_and_beats_steady_driving(seed):
    draw = random.Random(seed)
    segments = [
        (draw.uniform(20, 1500), draw.uniform(-0.03, 0.03), None, draw.choice([None, 8.0, 15.0, 22.0]))
        for _ in range(8)
    ]
    track = line(*segments, stops=(draw.uniform(100, 1000),))
    stock = replace(TRAIN, length=draw.choice([0.0, 150.0]), regeneration=draw.choice([0.0, 0.7]))
    time = plan(track, stock, Trip()).running_time * [1.01, 1.1, 1.5, 6.0][seed % 4]
    run, steady = plan(track, stock, Trip(time=time)), steady_plan(track, stock, Trip(time=time))
    assert (run.running_time, steady.running_time) == pytest.approx((time, time), abs=0.1)
    assert run.energy < steady.energy
    begin = 0.0
    for length, _, _, limit in segments:
        within = (run.position >= begin) & (run.position <= begin + length + stock.length)
        assert run.speed[within].max() <= (limit or 30.0) + 1e-9
        begin += length
    most = [stock.thrust_limit(speed) for speed in np.maximum(run.speed[1:], run.speed[:-1])]
    assert (run.force <= 1.001 * np.array(most)).all()
    assert run.force.min() >= -1.4e5 * 1.001


@pytest.mark.parametrize(
    ("track", "stock", "time"),
    [
        (line((10_000,)), DIESEL.wheels.stock, 711),
        (line((3000, 0.005), (2000, -0.012), (3000, 0.004, None, 22.0)), TRAIN, 480),
        (PADERBORN, CAB, 88),
    ],
)
def test_a_coast_has_no_pulses_of_traction(track, stock, time):
    modes = "".join(mode[0] for mode in plan(track, stock, Trip(time=time)).mode)
    assert "c" * 50 in modes
    assert not re.search("ct{1,3}c", modes)


def test_stops_a_hair_apart_each_take_their_dwell_and_no_more():
    one, two = (
        plan(line((4000,), stops=stops), TRAIN, Trip(dwell=30)) for stops in [(1500.0,), (1500.0, 1500.00001)]
    )
    assert two.running_time - one.running_time == pytest.approx(30, abs=0.1)
