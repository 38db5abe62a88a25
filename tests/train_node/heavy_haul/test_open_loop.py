"""The open loop, and what all three controllers share: the reference, and riding out faults."""

import subprocess
import sys

import numpy as np
import pytest

import railcab
from railcab.reading.errors import InputError
from railcab.scenario import load_scenario
from railcab_core.track.layout import Segment, Track
from railcab_core.vehicles.heavy_haul import CHOU_XIA
from tests.simulation import rows
from tests.train_node.heavy_haul.driving import assert_undisturbed, figures, notes, scenario, short_run
from train_node.heavy_haul.chain import Chain
from train_node.heavy_haul.open_loop import share

each_controller = pytest.mark.parametrize("controller", ["open_loop", "lqr", "mpc"])


def test_thrust_is_the_planned_acceleration_and_the_loads():
    result = short_run({"name": "open_loop", "acceleration": 0.04}, 80, target_speed=12)
    trace, mass = result.trace.set_index("t"), 3 * 120e3 + 20 * 200e3
    for t, speed, acceleration in ((25.0, 11.0, 0.04), (70.0, 12.0, 0.0)):
        load = 6.3625e-3 + 1.08e-4 * speed + 1.492e-5 * speed**2 + 9.81 * 0.002
        assert trace.thrust[t] == pytest.approx(mass * (acceleration + load), rel=0.005)
        assert trace.speed[t] == pytest.approx(speed, abs=0.05)


def test_wagons_brake_only_beyond_the_locomotives():
    chain = Chain(CHOU_XIA, Track(segments=(Segment(length=1000.0),), loop=False), 9.81)
    lower, upper = chain.bounds(10.0, np.ones(chain.count, bool))
    for force in np.random.default_rng(1).uniform(-25e6, 4e6, 200):
        efforts = share(force, chain, lower, upper)
        assert efforts.sum() == pytest.approx(np.clip(force, -22.16e6, 2.4e6))
        assert efforts[~chain.locomotive].sum() == pytest.approx(np.clip(force + 2.16e6, -20e6, 0), abs=1e-3)
        assert len(set(efforts)) <= 2


def test_the_reference_keeps_a_limit_under_the_whole_train():
    data = scenario("open_loop", 200, target_speed=15)
    limits = [(1200, 12), (200, 8), (5000, 12)]
    data["track"] = {"segments": [{"length": length, "speed_limit": limit} for length, limit in limits]}
    data["vehicles"][0]["speed"] = 9
    result = railcab.run(data, mode="inproc")
    trace = result.trace
    assert_undisturbed(result)
    assert set(trace[trace.position.between(1200, 1400 + 660)].reference_speed.round(6)) == {7.7}
    assert trace.reference_speed.diff().abs().max() < 1.2 * 0.05 * 0.5
    assert trace.reference_speed.iloc[-1] > 8.5


@pytest.mark.parametrize("controller", ["cruise", "open_loop"])
def test_signalling_does_not_brake_at_a_joint_between_equal_limits(controller):
    data = scenario(controller, 40, speed=14.7)
    data["track"] = {"segments": [{"length": 1100, "speed_limit": 15}, {"length": 5000, "speed_limit": 15}]}
    assert railcab.run(data, mode="inproc").trace.speed.min() > 14.65


@each_controller
def test_the_front_locomotives_carry_on_when_the_rear_is_cut_off(controller):
    cut = {"at": 25, "do": "radio_loss", "node": "train.rear", "for": 60}
    result = short_run(controller, 130, cut)
    assert_undisturbed(result)
    assert any("idle" in event["text"] for event in result.events)
    # Without a third of the traction, it would lose 0.5 m/s.
    assert (result.trace.speed - 10).abs().max() < 0.15


@each_controller
def test_a_restarted_node_drives_on(controller):
    result = short_run(controller, 260, {"at": 10, "do": "node_crash", "node": "train", "for": 3})
    assert result.summary["verdict"] == "pass" and notes(result, "controller", "fallback") == []
    assert result.trace.speed.min() < 9
    assert result.trace.speed.iloc[-1] > result.trace.speed.min() + 1
    if controller != "open_loop":  # which cannot know what the brakes took as they released
        assert result.trace.speed.iloc[-1] == pytest.approx(10, abs=0.1)


@each_controller
def test_a_plan_is_followed_from_rest_to_rest(controller):
    plan = {"at": 0, "do": "follow_plan", "vehicle": "train", "end": 2600, "time": 240}
    result = short_run(controller, 300, plan, speed=0)
    assert_undisturbed(result)
    assert rows(result, "train", 280).speed.abs().max() < 0.02
    assert result.trace.position.iloc[-1] == pytest.approx(2600, abs=10)
    assert figures(result)["mean_speed_error"] < 1


def test_a_single_mass_cannot_be_driven_car_by_car():
    with pytest.raises(InputError, match="single mass"):
        load_scenario(scenario("lqr", 10, type="diesel"))


@pytest.mark.parametrize("name", ["heavy-haul-lqr", "heavy-haul-mpc"])
def test_the_built_in_scenarios_take_the_open_loop_by_name(name):
    loaded = load_scenario(name, overrides=["vehicles.train.controller.name=open_loop"])
    assert loaded.vehicles[0].controller.name == "open_loop"


def test_the_parameters_load_without_the_numerical_libraries():
    code = "import sys, train_node.driver, train_node.controllers; print({'numpy', 'scipy', 'piqp'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
