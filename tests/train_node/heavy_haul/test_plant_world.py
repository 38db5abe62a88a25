"""Long trains in the world: forces, limits, brakes, channels and the rear link."""

import math

import numpy as np
import pytest

import railcab
from railcab.scenario import load_scenario
from railcab.scenario.files import reading_notes
from railcab.world import World
from railcab_core.messages.plant import FULL_BRAKE, Command, Outputs
from tests.shared_data import shared
from tests.simulation import cab, line, rows, simulate
from train_node.signalling import Signalling

TIME = {"step": 0.5, "radio": {"period": 1}}
ENGINE = {"mass": "100 t", "length": 20, "max_brake": "200 kN", "max_thrust": "400 kN", "max_power": "3 MW"}
ENGINE |= {"max_rate": "50 kN/s", "resistance": [0.01, 0, 0]}
WAGONS = {"count": 10, "mass": "80 t", "length": 12, "max_brake": "70 kN", "resistance": [0.01, 0, 0]}
SHORT = {"consist": {"cars": [ENGINE, WAGONS, ENGINE], "channels": 4}}
FREE = 10.0  # m/s², a ceiling that never binds


class Rig:
    """A train that obeys the test in place of a controller."""

    def __init__(self, *events, speed=10.0, track=None, kind=SHORT, **more):
        vehicles = [cab("t", 3000, speed, type=kind, **more)]
        scenario = {
            "track": track or line(9000),
            "vehicles": vehicles,
            "duration": 1e4,
            "events": list(events),
        }
        self.world = World(load_scenario(scenario | TIME))
        self.body, self.events = self.world.bodies["t"], []

    def drive(self, seconds, thrust=0.0, efforts=(), ceiling=FREE):
        trace = []
        for _ in range(round(seconds / 0.5)):
            self.cars = self.world.sense()["t"].readings.cars
            command = Command(thrust, 0.0, ceiling, None, efforts=tuple(efforts))
            self.world.accept("t", Outputs(self.world.tick, [], command))
            row, events = self.world.advance()
            trace += row
            self.events += [(event.t, event.kind) for event in events if event.source == "t"]
        return trace


def test_a_steady_pull_on_a_curved_grade_holds_from_the_first_tick():
    rig = Rig(track=line(9000, gradient=0.01, radius=712))
    per_kilogram = 0.01 + 9.81 * (0.01 + 0.001)
    pull = 1e6 * per_kilogram
    rig.drive(20, pull)
    expected = pull / 2 - per_kilogram * (1e5 + 8e4 * np.arange(11))
    assert np.array(rig.cars.stretches) * 10_488e3 == pytest.approx(expected, abs=1)
    assert rig.cars.speeds == pytest.approx([10.0] * 12)
    figures = rig.body.figures()
    assert figures["peak_coupler_force"] == pytest.approx(np.abs(expected).max())
    assert figures["mean_coupler_force"] == pytest.approx(np.abs(expected).mean())
    assert figures["effort_mj"] == pytest.approx(pull * 200 / 1e6)


@pytest.mark.parametrize("loop", [False, True])
def test_each_car_feels_its_own_gradient_and_the_energy_balance_closes(loop):
    hill = [{"length": 2930, "gradient": 0.01}, {"length": 150, "gradient": -0.01}]
    rig = Rig(track={"loop": loop, "segments": hill + ([] if loop else [{"length": 4000}])})
    weights = np.array([1e5] + [8e4] * 10 + [1e5]) * 9.81
    fronts = rig.body.fronts
    climbing = np.clip((2930 - fronts) / np.array([20] + [12] * 10 + [20]) + 1, 0, 1)
    load = weights * (0.02 * climbing - 0.01) + weights / 981
    assert rig.body.chain.force == pytest.approx(np.cumsum(rig.body.traction.effort - load)[:-1], abs=5)
    rig.drive(20, 3e5)
    rig.drive(40, -5e5)
    assert rig.body.speed == 0.0
    assert rig.world.totals().energy["residual"] < 1e-4


def test_locomotives_keep_to_their_rate_force_and_power():
    trace = Rig(speed=0.0).drive(30, 1e9)
    assert [row.thrust for row in trace[1:5]] == pytest.approx([25e3, 75e3, 125e3, 175e3])
    assert max(row.thrust for row in trace) == pytest.approx(8e5)
    assert 0.97 * 6e6 < trace[-1].thrust * trace[-1].speed <= 6e6


@pytest.mark.parametrize(
    ("kind", "mass"), [(SHORT, 1.0), (SHORT, 1.5), ("chou-xia", 1.2), ("zhang-zhuan", 1)]
)
def test_the_envelope_holds_the_cars_and_stops_as_the_supervisor_expects(kind, mass):
    rig = Rig({"at": 0, "do": "radio_loss"}, kind=kind, mismatch={"mass": mass})
    body = rig.body
    rig.drive(8, 1e9)
    rig.drive(0.5, ceiling=FULL_BRAKE)
    position, speed = body.position, body.speed
    while body.speed > 0.0:
        rig.drive(0.5, ceiling=FULL_BRAKE)
        assert body.fronts[0] <= body.position
        assert body.fronts[-1] - body.consist.cars[-1].length >= body.position - body.type.length
    promised = speed**2 / (2 * body.type.brake_deceleration)
    assert 0.95 * promised < body.position - position <= promised


def test_a_ceiling_cuts_traction_and_then_brakes_in_proportion_to_mass():
    rig = Rig()
    cut = rig.drive(10, 6e5, ceiling=0.05)[-1]
    assert (cut.acceleration, cut.brake_force) == pytest.approx((0.05, 0.0))
    braked = rig.drive(10, 6e5, ceiling=-0.3)[-1]
    assert (braked.acceleration, braked.thrust) == pytest.approx((-0.3, 0.0))
    assert rig.body.history.slices[-1].low[1] == pytest.approx(-0.29 * rig.body.chain.mass)


def test_more_signals_than_channels_are_refused():
    rig = Rig()
    four = [1e4, *[-1e3] * 5, *[-2e3] * 5, 2e4]
    rig.drive(3, 15e3, four)
    assert rig.body.traction.effort == pytest.approx(four)
    rig.drive(3, 12e3, [1e4, -4e3, *four[2:]])
    assert rig.body.traction.effort == pytest.approx([6e3, *[0] * 10, 6e3], rel=1e-3)  # by their power
    assert rig.events == [(3.5, "efforts_refused")]


@pytest.mark.parametrize("ends", [{}, {"node": "t"}, {"node": "t.rear"}, {"between": ["t", "t.rear"]}])
def test_rear_locomotives_hold_then_fall_to_idle_and_come_back(ends):
    rig, both = Rig({"at": 5, "do": "radio_loss", "for": 10, **ends}, speed=5.0), [1e5, *[0] * 10, 1e5]
    rig.drive(5, 2e5, both)
    rig.drive(3, 2e5, [1e5, *[0] * 10, 2e5])
    assert rig.body.traction.effort[-1] == pytest.approx(1e5)
    rig.drive(1, 2e5, both)
    assert rig.body.traction.effort[[0, -1]] == pytest.approx([1e5, 5e4])
    assert rig.cars.locomotive_speeds == (rig.cars.speeds[0], None)
    rig.drive(6, 2e5, both)
    assert rig.body.traction.effort[-1] == 0.0
    rig.drive(3, 2e5, both)
    assert rig.body.traction.effort[-1] == pytest.approx(1e5)
    assert None not in rig.cars.locomotive_speeds
    assert rig.events == [(8.0, "rear_cut_off"), (15.0, "rear_restored")]


def test_a_fault_on_another_link_leaves_the_rear_alone():
    rig = Rig({"at": 0, "do": "radio_loss", "between": ["t", "control_room"]})
    rig.drive(6)
    assert rig.events == []


def test_the_supervisor_keeps_two_long_trains_apart_through_a_blackout(monkeypatch):
    monkeypatch.setattr(Signalling, "cap", lambda *_: math.inf)  # or ordinary braking would do it
    trains = [cab("a", 6500, 12, type="chou-xia"), cab("b", 3300, 15, type="zhang-zhuan")]
    events = [{"at": 10, "do": "radio_loss"}, {"at": 11, "do": "emergency_stop", "vehicle": "a"}]
    result = simulate(trains, 130, *events, track=line(12000), **TIME)
    assert result.summary["verdict"] == "pass"
    assert rows(result, "b").speed.iloc[-1] < 0.1
    assert 0 < result.summary["min_gap"] < 300
    unguarded = simulate(trains, 70, *events, track=line(12000), safety="none", **TIME)
    assert unguarded.summary["collisions"] == 1


def test_both_lockstep_modes_give_one_digest():
    scenario = {
        "track": line(9000),
        "vehicles": [cab("t", 500, 5, type=SHORT, target_speed=9)],
        "duration": 15,
    }
    scenario |= TIME | {"events": [{"at": 2, "do": "radio_loss", "node": "t.rear", "for": 6}]}
    inproc, mqtt = (railcab.run(scenario, mode=mode).summary for mode in ("inproc", "mqtt"))
    assert (inproc["digest"], inproc["vehicles"]) == (mqtt["digest"], mqtt["vehicles"])


def run_ore_line(position, duration):
    vehicles = [cab("t", position, type="zhang-zhuan", target_speed=20)]
    track = str(shared("altrios/hibbing_allouez.csv"))
    scenario = load_scenario(
        {"track": track, "vehicles": vehicles, "duration": duration} | TIME | {"step": 1}
    )
    assert "smooth" in " ".join(reading_notes(scenario))
    result = railcab.run(scenario, mode="inproc")
    end, length = result.trace.iloc[-1], scenario.track.build().length
    assert result.summary["verdict"] == "pass"
    assert 163e3 < length - 20 < end.position <= length
    assert result.summary["energy"]["residual"] < 1e-4


def test_204_cars_run_the_end_of_the_ore_line():
    run_ore_line(158_000, 900)


@pytest.mark.long
def test_204_cars_run_the_whole_ore_line():
    run_ore_line(2600, 18_000)
