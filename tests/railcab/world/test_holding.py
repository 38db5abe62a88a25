"""At rest the forces in the trace balance the gradient, or a warning says that they cannot."""

import pytest

from tests.railcab.world.progress.warned import at, hill, kinds, run, texts
from tests.simulation import cab, column, form, line, rows
from tests.train_node.heavy_haul.test_plant_world import SHORT, TIME

CAB_WEIGHT = 1625 * 9.81
# The type, its weight, a gradient that it can climb, the time that it takes to stop, and the scenario's steps.
KINDS = [
    pytest.param("railcab", CAB_WEIGHT, 0.05, 8, {}, id="cab"),
    pytest.param("diesel", 820e3 * 9.81, 0.01, 30, TIME, id="train"),
    pytest.param(SHORT, 1000e3 * 9.81, 0.01, 30, TIME, id="long train"),
]
CRASH = at(1, "node_crash", node="a")


def assert_held(result, weight, vehicle="a"):
    trace = rows(result, vehicle)
    rest = trace[(trace.speed == 0) & (trace.acceleration == 0)]
    assert rest.t.max() == trace.t.max()
    assert rest.thrust.min() >= 0
    assert rest.brake_force.to_numpy() == pytest.approx((weight - rest.thrust).abs().to_numpy(), abs=1e-3)
    assert result.summary["energy"]["residual"] < 1e-9
    assert "not_held" not in dict(kinds(result))


@pytest.mark.parametrize(("kind", "weight", "gradient", "duration", "steps"), KINDS)
@pytest.mark.parametrize("sign", [1, 0, -1])
@pytest.mark.parametrize(
    ("safety", "events"),
    [("none", []), ("contract", [at(0, "drive_fault", vehicle="a")]), ("contract", [CRASH])],
)
def test_the_brake_holds_what_the_thrust_leaves(
    kind, weight, gradient, duration, steps, sign, safety, events
):
    vehicles = [cab("a", 900, 1.0, type=kind, target_speed=0)]
    track = line(gradient=sign * gradient)
    result = run(
        vehicles, duration, *events, at(4, "emergency_stop", vehicle="a"), track=track, safety=safety, **steps
    )
    assert_held(result, sign * gradient * weight)


def test_a_convoy_on_a_dead_stator_is_held():
    cabs = column(2, 2.0, 2.0, front=90)
    result = run(cabs, 20, form(cabs), at(0, "stator_fault", start=100, end=200), track=line(gradient=0.05))
    for name in "ab":
        assert_held(result, 0.05 * CAB_WEIGHT, name)


def test_a_stalled_cab_is_held_by_thrust_and_brake_together():
    result = run([cab("a", 110, 2.0)], 25, track=hill(0.11))
    assert_held(result, 0.11 * CAB_WEIGHT)
    assert kinds(result) == [("stalled", "a")]


@pytest.mark.parametrize(
    ("kind", "gradient", "steps", "forces"),
    [
        ({"name": "railcab", "brake_deceleration": 0.2}, 0.05, {}, "797 N, and its brake gives 325 N"),
        ({"name": "diesel", "brake_deceleration": 0.05}, 0.01, TIME, "80.4 kN, and its brake gives"),
        (SHORT | {"brake_deceleration": 0.05}, 0.01, TIME, "98.1 kN, and its brake gives 50.0 kN"),
    ],
)
@pytest.mark.parametrize(("sign", "fate"), [(1, "would roll back"), (-1, "runs away")])
def test_a_brake_too_weak_for_the_gradient_is_warned_of_once(kind, gradient, steps, forces, sign, fate):
    track = line(gradient=sign * gradient)
    result = run([cab("a", 900, 0.5, type=kind)], 12, CRASH, track=track, safety="none", **steps)
    assert kinds(result).count(("not_held", "a")) == 1
    assert fate in texts(result)
    assert forces in texts(result)
    assert ("because its computer is down" in texts(result)) == (sign > 0)
    assert result.summary["energy"]["residual"] < 1e-9


def test_a_weak_brake_is_no_fault_while_the_cab_climbs():
    weak = {"name": "railcab", "brake_deceleration": 0.2}
    assert kinds(run([cab("a", 50, 2.0, type=weak)], 10, track=line(gradient=0.05))) == []


def test_a_shortfall_after_the_last_sample_is_still_warned_of():
    weak = {"name": "railcab", "brake_deceleration": 0.2}
    assert ("not_held", "a") in kinds(run([cab("a", 50, type=weak)], 0.5, track=line(gradient=0.05)))
