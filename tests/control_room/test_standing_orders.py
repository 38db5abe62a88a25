"""Standing orders through restarts, and the speed of a leader that has none of its own."""

import pytest

from railcab.bus import wire
from railcab.runners.host import Host
from tests.simulation import cab, column, form, line
from tests.stepping import Stepper
from tests.track_node.junctions.layouts import fork

LOOP = line(300) | {"loop": True}


def event(at, do, lasting=None, **keys):
    return {"at": at, "do": do, **keys} | ({"for": lasting} if lasting else {})


def crash(at, node, lasting=0.5):
    return event(at, "node_crash", lasting, node=node)


def last(rows):
    return {row.vehicle: row for row in rows}


def kill(run, name):
    """As in real time: a new process, of which the world knows nothing."""
    run.hosts[name] = Host(run.world.setups[name])


@pytest.mark.parametrize("killed", [False, True])
@pytest.mark.parametrize("junctions", [False, True])
def test_orders_that_had_reached_nobody_outlive_the_control_room(killed, junctions):
    cabs = column(2, 0, 3, front=50)
    run = Stepper(
        [*cabs, cab("far", 10, **({"route": ["side"]} if junctions else {}))],
        event(0, "radio_loss", 4, node="control_room"),
        form(cabs, at=1),
        event(1, "set_speed", vehicle="a", speed=2),
        event(1, "hand_over_master", vehicle="b"),
        track=fork(leaves=400) if junctions else None,
    )
    run.run(2)
    kill(run, "control_room") if killed else run.schedule("node_crash", node="control_room", **{"for": 1})
    rows = last(run.run(15))
    assert rows["a"].speed == pytest.approx(2, abs=0.1)
    assert [(rows[name].role, rows[name].master) for name in "ab"] == [("front", False), ("rear", True)]


def test_a_stop_outlives_a_process_that_is_killed_whenever_it_has_the_order():
    for ticks in range(5):
        run = Stepper([cab("a", 50, 1)], event(0, "set_speed", vehicle="a", speed=1))
        run.run(1)
        kill(run, "control_room")
        run.schedule("emergency_stop")
        for _ in range(ticks):
            run.tick()
        kill(run, "control_room")
        kill(run, "a")
        assert run.run(2)[-1].speed == 0
        assert run.hosts["a"].node.orders.stop


def test_a_plan_outlives_the_control_room_and_is_the_same_plan():
    def trip(*faults):
        order = event(1, "follow_plan", vehicle="a", time=50)
        run = Stepper([cab("a", 20)], event(0, "radio_loss", 4), order, *faults, track=line(200))
        return [(row.position, row.speed) for row in run.run(60)]

    undisturbed = trip()
    assert undisturbed[-1] == (pytest.approx(200, abs=3), 0)
    assert trip(crash(2, "control_room")) == undisturbed


def test_a_plan_entered_while_the_control_room_is_down_starts_where_the_vehicle_is():
    order = event(20.5, "follow_plan", vehicle="a")
    run = Stepper([cab("a", 20, 5)], crash(20, "control_room", 1), order, track=line(300))
    run.run(22)
    assert run.hosts["control_room"].node.dispatcher.bases["a"].position == pytest.approx(125, abs=2)


def test_of_a_plan_and_a_speed_at_the_same_tick_the_later_holds():
    orders = event(1, "follow_plan", vehicle="a"), event(1, "set_speed", vehicle="a", speed=2)
    assert Stepper([cab("a", 20)], *orders, track=line(300)).run(12)[-1].speed == pytest.approx(2, abs=0.1)


def test_a_resume_that_waited_for_the_control_room_does_not_undo_a_later_stop_on_board():
    events = crash(1, "control_room", 3), event(2, "resume"), event(3, "emergency_stop", vehicle="a")
    run = Stepper([cab("a", 50, 2)], *events, event(8, "resume"))
    assert run.run(8)[-1].speed == 0
    assert run.run(2)[-1].speed > 1


def test_a_cab_that_restarts_out_of_contact_goes_on_braking_in_full():
    def stopping_place(*faults):
        return Stepper([cab("a", 50, 9)], event(1, "emergency_stop"), *faults).run(8)[-1].position

    assert stopping_place(event(1.5, "radio_loss"), crash(1.5, "a", 0.1)) == pytest.approx(stopping_place())


def test_an_action_that_is_given_twice_counts_once_and_the_book_travels_only_when_needed():
    run = Stepper([cab("a", 50)], event(0.5, "set_speed", vehicle="a", speed=2), crash(2, "control_room"))
    world, actions, stored, recalled = run.world, [], [], []
    while world.t < 4:
        for name, inputs in world.sense().items():
            inputs.actions = actions = actions + inputs.actions
            outputs = run.hosts[name].step(wire.INPUTS.decode(wire.INPUTS.encode(inputs)))
            world.accept(name, outputs)
            stored += [outputs.tick] * (outputs.book is not None)
            recalled += [inputs.tick] * (inputs.book is not None)
        world.advance()
    assert (stored, recalled) == ([10], [51])


def elected(*events, a=4, **b):
    """The fuller cab, b, is elected on a loop."""
    cabs = [cab("a", 60, target_speed=a, charge=0.5), cab("b", 50, charge=0.9, **b)]
    return Stepper(cabs, form(cabs), *events, track=LOOP)


@pytest.mark.parametrize(
    ("events", "keys", "speed"),
    [
        ([], {}, 4),
        ([], {"target_speed": 3}, 3),
        ([event(0, "set_speed", vehicle="b", speed=0)], {}, 0),
        ([event(1, "set_speed", vehicle="a", speed=3)], {"a": 0}, 3),
        ([crash(0.05, "control_room", 60)], {}, 4),
        ([crash(2, "control_room"), crash(3, "a"), crash(3, "b")], {}, 4),
        ([event(2, "form_convoy", vehicles=["a", "b"])], {}, 4),
        ([event(2, "dissolve_convoy", vehicles=["a", "b"])], {}, 4),
    ],
)
def test_an_elected_leader_without_a_speed_takes_its_convoys(events, keys, speed):
    assert last(elected(*events, **keys).run(25))["b"].speed == pytest.approx(speed, abs=0.1)


@pytest.mark.parametrize("junctions", [False, True])
def test_the_rest_of_a_convoy_keeps_its_speed_and_a_follower_that_leaves_does_not(junctions):
    cabs = column(4, 0, 3, front=60, **({"route": ["side"]} if junctions else {}))
    events = form(cabs), event(1, "set_speed", vehicle="a", speed=2), crash(3, "control_room")
    leaving = event(5, "dissolve_convoy", vehicles=["a", "d"]), event(8, "set_speed", vehicle="a", speed=6)
    rows = last(Stepper(cabs, *events, *leaving, track=fork(leaves=500) if junctions else None).run(30))
    assert [rows[name].role for name in "abcd"] == ["none", "front", "rear", "none"]
    assert [rows[name].speed for name in "abcd"] == pytest.approx([6, 2, 2, 0], abs=0.2)


def test_a_parked_cab_that_leads_by_its_place_stays_parked():
    cabs = [cab("a", 60), cab("b", 30, target_speed=4)]
    assert last(Stepper(cabs, form(cabs)).run(10))["a"].position == 60
