"""Merging by grant."""

import pytest

import railcab
from tests.simulation import cab, column, findings, form, rows, simulate
from tests.stepping import Stepper
from tests.track_node.junctions.layouts import RAMP, fork, rivals


def order_at_the_merge(result):
    trace = result.trace
    return list(trace[(trace.line == "main") & (trace.line_position > 200)].vehicle.drop_duplicates())


def run(fleet, duration, *events, **more):
    return simulate(fleet, duration, *events, **{"track": RAMP, "step": 0.1} | more)


def test_the_fullest_goes_first_and_the_convoy_joins_it_on_the_move():
    result = railcab.run("merge", "inproc")
    end = rows(result, "a", 68)
    assert result.summary["verdict"] == "pass"
    assert result.trace.speed.min() > 3
    assert (set(rows(result, "m", 60).role), set(end.role)) == ({"front"}, {"rear"})
    assert end.gap.mean() == pytest.approx(0.5, abs=0.1)
    assert not result.trace.supervised.any()


@pytest.mark.parametrize(
    ("fleet", "order"),
    [
        (rivals(), "ma"),
        (rivals(0.9, 0.5), "am"),
        (rivals(side_position=5), "am"),
        (rivals(0.9, 0.5, 120), "ma"),
    ],
    ids=["branch fuller", "main fuller", "fuller but too late", "emptier but far ahead"],
)
def test_the_order(fleet, order):
    result = run(fleet, 40)
    assert order_at_the_merge(result) == list(order)
    assert result.summary["verdict"] == "pass"


@pytest.mark.parametrize("controller", ["braking_distance", "full_thrust"])
def test_without_a_grant_both_stop_short_and_go_on_when_it_comes(controller):
    cut = {"at": 0, "do": "radio_loss", "from": "track", "for": 45}
    result = run(rivals(), 70, cut, convoy={"controller": controller})
    waiting = result.trace[result.trace.t.between(44, 45)]
    assert waiting.line_position.between(150, 186).all()
    assert waiting.speed.max() == 0
    assert order_at_the_merge(result) == ["m", "a"]


def test_the_supervisor_alone_stops_a_cab_short():
    pair = Stepper(rivals(), {"at": 0, "do": "radio_loss", "from": "track"}, track=RAMP, step=0.1)
    for name in "am":
        pair.hosts[name].node.driver.acceleration = lambda *_: 1.0
    assert [row.position for row in pair.run(30)[-2:]] == pytest.approx([185.8, 185.8], abs=0.2)


def test_a_parked_cab_does_not_hold_up_the_other_line():
    fleet = [cab("a", 60, 7, charge=0.2), cab("m", 180, line="side", charge=0.9)]
    assert rows(run(fleet, 30), "a").speed.min() > 6.9


def test_the_world_finds_a_side_collision():
    pair = Stepper(rivals(), track=RAMP, safety="none", step=0.1)
    for name in "am":
        pair.hosts[name].node.driver.acceleration = lambda *_: 0.0
    pair.run(25)
    (hit,) = [event for event in pair.events if event.kind == "collision"]
    assert ("side by side" in hit.text, hit.t) == (True, pytest.approx((186 - 60) / 7, abs=0.3))


def test_the_world_finds_a_deadlock():
    pair = Stepper(rivals(), track=RAMP, step=0.1)
    pair.world._interlocking.offer = lambda locks: None
    pair.run(50)
    assert ["nobody has moved" in text for text in pair.findings] == [True]


@pytest.mark.parametrize("node", ["track", "a", "m", "control_room"])
def test_a_restart_at_any_moment_changes_no_order(node):
    pair = Stepper(rivals(), track=RAMP, step=0.1)
    for _ in range(4):
        pair.run(4.5)
        crisis = pair.fork()
        crisis.schedule("node_crash", node=node, **{"for": 1.0})
        last = {row.vehicle: row for row in crisis.run(45)}
        assert crisis.findings == []
        assert last["m"].line_position > last["a"].line_position > 200


def test_a_queue_back_from_a_short_siding_clears():
    fleet = column(6, 5, 3.5, front=70)
    for vehicle in fleet[:5:2] + fleet[1:2]:
        vehicle["route"] = ["side", "side"]
    result = run(fleet, 150, form(fleet), track=fork(220, 32, loop=True, leaves=120, joins=160))
    assert findings(result, "deadlock") == findings(result, "collision") == []
    assert min(vehicle["distance"] for vehicle in result.summary["vehicles"].values()) > 400
