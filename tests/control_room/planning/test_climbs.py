"""Vehicles with barely the power for their line."""

import random
from dataclasses import replace

import numpy as np
import pytest

from control_room.planning import PlanError, Trip, plan
from railcab_core.track.layout import Segment, Track
from railcab_core.vehicles.stock import Stock
from railcab_core.vehicles.trains import DIESEL
from tests.control_room.planning.fine_steps import fastest_time
from tests.control_room.planning.test_planner import line, speed_at

FREIGHT = Stock(
    mass=900e3,
    max_speed=80 / 3.6,
    max_thrust=190e3,
    effort=((0.0, 190e3), (10 / 3.6, 145e3), (30 / 3.6, 70e3), (80 / 3.6, 25e3)),
    resistance=(13e3, 0.0, 50.0),
    max_deceleration=0.225,
    gradient_at_head=True,
)
WITH_RESERVE = Trip(reserve=DIESEL.wheels.stock.thrust_reserve)


def hilly_line(seed):
    """Its steepest climbs take 75 to 110 % of what the train can start on."""
    draw = random.Random(seed)
    train = replace(
        FREIGHT,
        mass=draw.uniform(400e3, 2500e3),
        inertia=draw.uniform(1.0, 1.1),
        length=draw.choice([0.0, 200.0, 600.0]),
        gradient_at_head=draw.random() < 0.5,
    )
    if draw.random() < 0.5:
        train = replace(train, effort=(), max_power=draw.uniform(300e3, 2500e3))
    steepest = draw.uniform(0.75, 1.1) * 177e3 / (train.mass * train.gravity)
    sections = [(draw.randint(200, 1500), 0.0, 30.0)]
    for _ in range(draw.randint(3, 14)):
        share = draw.choice([1.0, draw.uniform(0.8, 1.0), draw.uniform(-0.6, 0.8), draw.uniform(-0.6, 0.8)])
        sections.append((draw.randint(30, 3000), share * steepest, draw.choice([30.0, 30.0, 14.0, 7.0])))
    sections.append((draw.choice([100, 2000, 30_000]), 0.0, 30.0))
    end = sum(length for length, _, _ in sections)
    return sections, sorted(draw.sample(range(50, end - 50), draw.choice([0, 0, 1, 3]))), train


def planned_time(sections, stops, train):
    track = Track(
        tuple(Segment(length, rise, None, limit) for length, rise, limit in sections), stops=tuple(stops)
    )
    try:
        return plan(track, train, Trip()).running_time
    except PlanError as error:
        assert "stalls" in str(error)
        return None


@pytest.mark.parametrize("seed", range(50, 62))
def test_the_fastest_run_and_the_verdict_on_stalling_are_those_of_fine_steps(seed):
    case = hilly_line(seed)
    time = fastest_time(*case)
    assert planned_time(*case) == (None if time is None else pytest.approx(time, rel=0.003))


@pytest.mark.parametrize(("gradient", "balance_kmh"), [(0.018, 4.0), (0.0198, 0.485)])
def test_a_long_climb_is_made_at_the_balancing_speed(gradient, balance_kmh):
    run = plan(line((500,), (3000, gradient), (46_500,)), FREIGHT, Trip())
    assert 3.6 * run.speed[(run.position > 2000) & (run.position < 3500)] == pytest.approx(
        balance_kmh, rel=0.005
    )


@pytest.mark.parametrize("supplement", [1.0001, 1.01, 1.3])
def test_a_time_just_above_the_fastest_is_met_within_the_thrust(supplement):
    track = line((500,), (3000, 0.018), (6500,))
    time = supplement * plan(track, FREIGHT, Trip()).running_time
    run = plan(track, FREIGHT, Trip(time=time))
    assert run.running_time == pytest.approx(time, abs=0.1)
    assert thrust_used(run, FREIGHT).max() < 1.001


def thrust_used(run, stock):
    return run.force / [stock.thrust_limit(speed) for speed in np.maximum(run.speed[1:], run.speed[:-1])]


@pytest.mark.parametrize("gradient", [0.0227, 0.025])  # without the reserve it crawls, or cannot start
@pytest.mark.parametrize("time", [None, 700])
def test_the_reserve_is_used_to_start_on_a_climb_and_nowhere_else(gradient, time):
    stock = DIESEL.wheels.stock
    run = plan(
        line((2000,), (600, gradient), (1000,), stops=(2500.0,)),
        stock.for_planning(),
        replace(WITH_RESERVE, time=time),
    )
    used, begins = thrust_used(run, stock), run.position[:-1]
    assert 0.99 < used.max() < 1.001
    assert used[(begins < 2500) | (begins > 2750)].max() < 14 / 16 * 1.001


def test_the_reserve_is_used_for_a_run_up_only_if_the_climb_needs_it():
    stock = DIESEL.wheels.stock
    short, long = (line((2000,), (length, 0.035), (1000,)) for length in (900, 1250))
    assert thrust_used(plan(short, stock.for_planning(), WITH_RESERVE), stock).max() < 14 / 16 * 1.001
    with pytest.raises(PlanError, match="stalls"):
        plan(long, stock.for_planning(), Trip())
    assert speed_at(plan(long, stock.for_planning(), WITH_RESERVE), 3300) > 1.0
    with pytest.raises(PlanError, match="stalls"):
        plan(line((2000,), (4000, 0.035), (1000,)), stock.for_planning(), WITH_RESERVE)
