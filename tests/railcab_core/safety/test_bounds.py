"""Terms that are small for the test cab, and must be in the supervisor's bounds all the same."""

import numpy as np
import pytest

from railcab_core.safety.start import starting_gap
from railcab_core.track.layout import Segment, Track
from railcab_core.track.placement import Placement
from railcab_core.track.route import Route
from railcab_core.track.sight import Sight
from railcab_core.vehicles.sheet import VehicleType
from tests.simulation import cab, form, rows, simulate
from tests.stepping import Stepper


def two_slopes(length, first, second):
    return {"segments": [{"length": length, "gradient": first}, {"length": 300, "gradient": second}]}


@pytest.mark.parametrize("dip", [36, 40, 42, 44])
def test_a_promise_holds_in_a_dip_that_is_reached_by_the_acceleration_under_way(dip):
    fleet = [
        cab("a", 20, target_speed=10, type={"actuator_delay": 4}),
        cab("b", 16, controller="full_thrust"),
    ]
    stop = {"at": 9, "do": "emergency_stop", "vehicle": "a"}
    result = simulate(fleet, 21, form(fleet, 0.1), stop, track=two_slopes(dip, -0.05, 0.05), step=0.1)
    leader = rows(result, "a").dropna(subset="promise")
    assert leader.position.min() < dip < leader.position.max()
    assert (leader.acceleration >= -leader.promise - 1e-6).all()
    assert result.summary["verdict"] == "pass"


def test_thrust_meant_for_a_climb_does_not_overpower_a_weak_brake_beyond_its_crest():
    weak = {"brake_deceleration": 0.6, "actuator_delay": 5, "max_thrust": 3000}
    run = Stepper([cab("a", 20, target_speed=10, type=weak)], track=two_slopes(60, 0.12, -0.05), step=0.1)
    body, step, ceilings = run.world.bodies["a"], run.hosts["a"].step, []

    def noting(inputs):
        outputs = step(inputs)
        ceilings.append(outputs.command.ceiling)
        return outputs

    run.hosts["a"].step = noting
    accelerations = np.array([row.acceleration for row in run.run(30)])
    assert body.position > 70
    full_brake_downhill = -0.6 + 9.81 * 0.05
    assert (accelerations[50:] <= np.maximum(ceilings[:-50], full_brake_downhill) + 1e-9).all()


def test_a_sound_encoder_is_believed_under_a_resistance_that_is_stronger_than_the_brake():
    track = {"segments": [{"length": 60}, {"length": 500, "radius": 2}]}
    sharp = {"curve_resistance": 10, "encoder_drift": 0.1, "accelerometer_error": 0}
    result = simulate([cab("a", 50, 9, type=sharp)], 4, track=track, step=0.1)
    assert rows(result, "a").acceleration.min() < -20
    assert [event["text"] for event in result.events if event["kind"] == "status"] == []


def test_the_least_sight_counts_the_short_cell_at_the_end_of_a_lap():
    route = Route(
        Track((Segment(30, radius=-20), Segment(20.2, radius=20), Segment(0.1, radius=1)), loop=True)
    )
    sight = Sight(route, 0.28, 250)
    for start in np.arange(45, 55, 0.37):
        sights = [sight.at(at) for at in np.linspace(start, start + 3, 301)]
        assert sight.least(start, start + 3) == min(sights)


def test_the_gap_is_worked_out_for_the_beacon_period_in_effect():
    fleet = [cab("a", 100, 9), cab("b", 93.6, 9)]
    asked, in_effect = (
        simulate(fleet, 20, form(fleet), radio={"period": period, "delay": delay}, convoy={"gap": 0.02})
        for period, delay in ((0.01, 0.001), (0.05, 0.05))
    )
    assert asked.summary["digest"] == in_effect.summary["digest"]


def test_a_descent_that_a_first_stop_cannot_reach_does_not_widen_the_starting_gap():
    behind, ahead = Placement("b", VehicleType(), 10.0, 8.0), Placement("a", VehicleType(), 16.0, 8.0)

    def needed(level):
        return starting_gap(Route(Track((Segment(level), Segment(300, gradient=-0.05)))), 0.1, behind, ahead)

    assert needed(32.8) == needed(200) < needed(20)
