"""Each fault strikes a tight convoy. Nothing is hit, and the convoy closes up again by itself."""

import functools

import pytest

from tests.simulation import cab, column, form
from tests.stepping import Stepper, gaps


@functools.cache
def settled():
    cabs = column(3, 7, 2)
    convoy = Stepper(cabs, form(cabs), step=0.1, convoy={"gap": 0.5})
    convoy.run(25)
    return convoy


def sensor(name, mode="dead"):
    return {"do": "sensor_fault", "vehicle": "b", "sensor": name, "mode": mode}


FAULTS = [
    {"do": "radio_loss"},
    {"do": "radio_loss", "from": "a", "to": "b"},
    {"do": "radio_loss", "from": "b"},
    {"do": "radio_loss", "node": "track"},
    {"do": "radio_degrade", "loss": 0.6, "burst": 15, "corrupt": 0.2},
    {"do": "radio_degrade", "delay": 1.5, "jitter": 2, "duplicate": 0.5},
    *({"do": "node_crash", "node": node} for node in ("a", "b", "track", "control_room")),
    *({"do": "drive_fault", "vehicle": vehicle} for vehicle in "ab"),
    {"do": "spurious_brake", "vehicle": "c"},
    {"do": "stator_fault", "start": 380, "end": 420},
    *(sensor(name, mode) for name in ("ultrasonic", "encoder") for mode in ("dead", "stuck", "bias")),
]


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: "-".join(map(str, fault.values())))
def test_the_convoy_survives_and_closes_up(fault):
    convoy = settled().fork()
    steady = gaps(convoy.tick())
    convoy.schedule(**fault, **{"for": 10})
    rows = convoy.run(30)
    while max(gaps(rows[-3:])) > max(steady) + 0.05 or rows[-1].speed < 6.9:
        assert convoy.world.t < 150
        rows += convoy.run(1)
    assert convoy.findings == []
    assert min(gaps(rows)) >= 0.02
    assert [row.role for row in rows[-3:]] == ["front", "rear", "rear"]


@pytest.mark.parametrize(("mode", "finding"), [("stuck", "is stuck"), ("bias", "has jumped")])
def test_a_sensor_that_lies_is_found_out_before_an_emergency_stop(mode, finding):
    convoy = settled().fork()
    convoy.schedule(**sensor("ultrasonic", mode))
    convoy.schedule("emergency_stop", 0.1, vehicle="a")
    rows = convoy.run(15)
    assert convoy.notes("sensor") == [("b", f"the ultrasonic's gap {finding}")]
    assert convoy.findings == []
    assert rows[-2].gap_source == "infrared"


@pytest.mark.parametrize(("bias", "noticed"), [(0.0, False), (0.109, True)])
def test_a_bias_of_twice_the_sum_of_two_error_bounds_is_noticed_at_the_first_reading(bias, noticed):
    for seed in range(20):
        pair = Stepper(column(2, 0, 1), {"at": 0, **sensor("ultrasonic", "bias"), "bias": bias}, seed=seed)
        pair.tick()
        assert bool(pair.notes("sensor")) == noticed


def test_a_brake_that_applies_by_itself_is_reported_as_a_broken_assumption():
    convoy = settled().fork()
    convoy.schedule("spurious_brake", vehicle="a")
    convoy.run(8)
    assert "applied by itself" in convoy.notes("broken_promise")[0][1]


@pytest.mark.parametrize("stop", ["emergency_stop", "node_crash"])
def test_a_convoy_stopped_on_the_climb_gets_going_again(stop):
    cabs = [cab("a", 150, 5), cab("b", 143, 5)]
    track = {"segments": [{"length": 150}, {"length": 900, "gradient": 0.053}]}
    convoy = Stepper(cabs, form(cabs), track=track, step=0.1)
    if stop == "node_crash":
        convoy.schedule(stop, 4, node="a", **{"for": 16})
    else:
        convoy.schedule(stop, 4)
        convoy.schedule("resume", 20)
    a, b = convoy.run(20)[-2:]
    assert a.speed == b.speed == 0
    assert b.position > 154
    a, b = convoy.run(60)[-2:]
    assert (a.speed, b.speed) == pytest.approx((5, 5), abs=0.05)
    assert b.gap < 1
    assert convoy.findings == []
