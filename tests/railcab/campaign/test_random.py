"""The generator, and the guarantee under what it draws."""

from collections import Counter
from itertools import pairwise
from statistics import median

import pytest

from railcab.campaign import run_campaign
from railcab.campaign.draw import Ranges, draw, draw_scenario
from railcab.campaign.draw.fleet import line_up
from railcab.campaign.draw.limits import accepted
from railcab.campaign.plan import Plan
from railcab.campaign.trial import try_scenario
from railcab.scenario import load_scenario
from railcab.scenario.vehicles import CabSpec
from railcab_core.track.layout import Segment, Track
from railcab_core.track.route import Route
from railcab_core.vehicles.sheet import VehicleType
from tests.railcab.campaign.tiny import PAIR, QUICK


def test_a_hundred_random_runs_have_no_collision_and_no_broken_promise():
    ordinary = {"random": {"extreme": 0}}
    result = run_campaign(ordinary, runs=100, shrink=0, **QUICK)
    assert [(row["run"], row["reasons"]) for row in result.rows if row["verdict"] != "pass"] == []
    assert result.summary["collision_runs"] == result.summary["violations"]["broken_promise"] == 0
    assert result.summary["violations"]["deadlock"] == 0
    assert result.summary["counted_runs"] == 100
    # It would prove little if the cabs were far apart when the faults came.
    # The figures are for test cabs: a full-size one is five times as long and as fast.
    plan = Plan(ordinary)
    small = [plan.scenario(run).vehicles[0].type.name == "railcab" for run in range(100)]
    gaps = result.table["gap_at_fault"][small].dropna()
    assert median(gaps) < 1.0
    assert (gaps < 0.3).sum() >= 20


@pytest.fixture(scope="module")
def extreme_draws():
    """Those among the runs of `safety`. Only they expect a least gap."""
    plan = Plan("safety")
    return [s for run in range(plan.runs) if (s := plan.scenario(run)).expect.min_gap is not None]


def test_the_extreme_runs_of_the_safety_campaign_pass(extreme_draws):
    later = [
        s for s in extreme_draws if int(s.name.split("-")[-1]) >= 50
    ]  # the test of the digests has the rest
    trials = {scenario.name: try_scenario(scenario) for scenario in later}
    assert len(trials) > 20
    assert {name: trial.reasons for name, trial in trials.items() if trial.verdict != "pass"} == {}


def test_extreme_draws_are_valid_and_reach_the_edges(extreme_draws):
    assert 45 <= len(extreme_draws) <= 75
    assert all(load_scenario(scenario) == scenario for scenario in extreme_draws)
    fleets = [scenario.vehicles for scenario in extreme_draws]
    assert {(False,), (False, True), (True,)} == {
        tuple(sorted({v.is_train for v in fleet})) for fleet in fleets
    }
    assert any(max(v.type.length for v in f) > 100 * min(v.type.length for v in f) for f in fleets)
    cabs = [vehicle.type for fleet in fleets for vehicle in fleet if not vehicle.is_train]
    for key in ("length", "mass", "actuator_delay", "brake_deceleration", "promise_share"):
        ends = accepted(CabSpec)[key]
        assert {ends.low, ends.high} <= {getattr(cab, key) for cab in cabs}, key
    jumps = [abs(a.gradient - b.gradient) for s in extreme_draws for a, b in pairwise(s.track.segments)]
    assert max(jumps) > 0.2  # twice what an ordinary draw can have
    assert any(
        sum(segment.length for segment in branch.segments) < 2 * branch.fouling + vehicle.type.length
        for scenario in extreme_draws
        for branch in scenario.track.branches
        for vehicle in scenario.vehicles
        if branch.joins is not None and branch.name in vehicle.route
    )


def test_a_draw_is_what_its_keys_load_as():
    for number in range(10):
        keys, scenario = draw(1, number, Ranges(extreme=0.6))
        assert load_scenario(keys).model_dump_json() == scenario.model_dump_json()


def test_without_the_supervisor_even_the_papers_controller_collides():
    campaign = {"random": {"controllers": "braking_distance"}}
    result = run_campaign(campaign, runs=6, shrink=0, overrides=["safety=none"], **QUICK)
    assert result.summary["verdict"] == "fail"
    assert result.summary["collision_runs"] >= 1


def test_draws_are_valid_and_cover_what_the_guarantee_claims():
    scenarios = [load_scenario(draw_scenario(7, number, Ranges())) for number in range(300)]
    segments = [segment for scenario in scenarios for segment in scenario.track.segments]
    events = [event for scenario in scenarios for event in scenario.events]
    vehicles = [vehicle for scenario in scenarios for vehicle in scenario.vehicles]
    assert {sum(v.line == "main" for v in scenario.vehicles) for scenario in scenarios} == set(range(2, 9))
    assert {(v.type.name, v.line == "main", len(v.route) > 0) for v in vehicles} == {
        (kind, main, turns)
        for kind in ("railcab", "full_size")
        for main in (False, True)
        for turns in (False, True)
    }
    assert {v.controller.name for v in vehicles} == {
        "braking_distance",
        "acc",
        "path",
        "ploeg",
        "full_thrust",
    }
    assert sum(any(v.uses_branches for v in scenario.vehicles) for scenario in scenarios) > 100
    assert {(scenario.track.loop, scenario.safety) for scenario in scenarios} == {
        (loop, safety) for loop in (False, True) for safety in ("contract", "strict")
    }
    assert (min(s.gradient for s in segments), max(s.gradient for s in segments)) == (-0.053, 0.053)
    assert any(s.radius for s in segments) and any(s.speed_limit for s in segments)
    assert {event.do for event in events} == {*Ranges().events, "form_convoy", "resume"}
    assert {"a", "h", "track", "control_room"} <= {e.node for e in events if e.do == "node_crash"}
    for key in ("between", "sender", "receiver", "node", "burst", "delay", "jitter", "duplicate", "corrupt"):
        assert any(getattr(event, key) for event in events if event.do == "radio_degrade"), key
    assert {event.mode for event in events if event.do == "sensor_fault"} == {"dead"}
    for scenario in scenarios:
        assert Counter(event.do for event in scenario.events)["sensor_fault"] <= 1
        if scenario.track.loop:
            assert sum(s.length * s.gradient for s in scenario.track.segments) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    "ranges",
    [
        {"cabs": 26, "speed": 10, "gradient": "12 %", "loops": 1},
        {"cabs": 2, "duration": 1, "speed": 0.5, "gradient": 0, "incidents": 50, "radius": 10},
        {"events": "sensor_fault", "steps": "5 ms", "gap": "1 mm"},
    ],
)
def test_draws_are_valid_at_the_ends_of_the_ranges(ranges):
    plan = Plan({"random": ranges})
    assert len({plan.scenario(run).seed for run in range(10)}) == 10


def test_a_run_depends_on_the_seed_and_its_number_alone():
    few, many, other = Plan("safety", runs=5), Plan("safety", runs=5000), Plan("safety", seed=2)
    many.scenario(4000)
    assert few.scenario(3) == many.scenario(3)
    assert few.scenario(3).track != other.scenario(3).track != other.scenario(4).track


def test_every_point_of_a_grid_meets_the_same_draws():
    plan = Plan({"random": None, "grid": {"safety": ["strict", "none"]}, "seeds": 3})
    assert plan.runs == 6
    assert plan.scenario(4).model_copy(update={"safety": "none"}) == plan.scenario(5)


def test_with_a_scenario_only_events_are_drawn():
    plan, base = Plan({"scenario": PAIR | {"duration": 20}, "random": {}}), load_scenario(PAIR)
    first, second = plan.scenario(0), plan.scenario(1)
    assert (first.track, first.vehicles, first.events[0]) == (base.track, base.vehicles, base.events[0])
    assert len(first.events) > 1 and first.events != second.events


def test_a_controller_that_is_set_replaces_the_drawn_ones():
    plan = Plan({"random": {}, "grid": {"convoy.controller": ["full_thrust", {"speed_gain": 3}]}})
    for run, name in enumerate(["full_thrust", "braking_distance"]):
        scenario = plan.scenario(run)
        assert {(cab.controller or scenario.convoy.controller).name for cab in scenario.vehicles} == {name}
        assert not any(cab.controller for cab in scenario.vehicles)


def test_no_fleet_is_lined_up_whose_brakes_cannot_hold_the_descent():
    loop = Route(Track((Segment(900, gradient=-0.05), Segment(900, gradient=0.05)), loop=True))
    assert line_up(loop, 0.1, [VehicleType(brake_deceleration=0.3)] * 2, 5.0, 1.0, 0.1) is None
    assert line_up(loop, 0.1, [VehicleType()] * 2, 5.0, 1.0, 0.1) is not None
