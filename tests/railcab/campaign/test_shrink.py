"""Failures become small scenarios that fail alone."""

import json
from pathlib import Path

import railcab
from railcab.campaign import run_campaign
from railcab.campaign.failures import choose_failures
from railcab.campaign.shrink import shrink
from railcab.scenario import load_scenario
from tests.railcab.campaign.tiny import PAIR, QUICK, RAM

CLUTTERED = {
    "duration": 12,
    "step": 0.1,
    "safety": "none",
    "radio": {"jitter": 0.013},
    "track": {"segments": [{"length": 81.3, "radius": 200}, {"length": 250.7, "gradient": 0.0123}]},
    "vehicles": [
        {"id": "a", "position": 150.123, "speed": 5},
        {"id": "b", "position": 40.456, "speed": 5},
        {"id": "c", "position": 36.289, "speed": 5},
        {"id": "d", "position": 5.012, "speed": 0},
    ],
    "events": [
        {"at": 0.52, "do": "drive_fault", "vehicle": "d"},
        {"at": 1.13, "do": "radio_degrade", "between": ["a", "track"], "loss": 0.3},
        {"at": 3.31, "do": "node_crash", "node": "control_room"},
        {"at": 4.27, "do": "spurious_brake", "vehicle": "b"},
        {"at": 11.5, "do": "set_speed", "vehicle": "a", "speed": 2},
    ],
}


def test_a_failure_is_shrunk_to_its_cause_and_reruns_alone(cli, saved):
    scenario = CLUTTERED | {"convoy": {"gap": 0.05, "controller": {"speed_gain": 0.2}}}
    answer = cli(f"campaign {saved({'scenario': scenario})} --jobs 1 --out out --no-report")
    assert answer.status == 1
    assert "railcab run out/failures/run-0.yaml" in answer.out
    small = load_scenario("out/failures/run-0.yaml")
    assert [vehicle.id for vehicle in small.vehicles] == ["b", "c"]
    assert [event.do for event in small.events] == ["spurious_brake"]
    assert len(small.track.segments) == 1 and small.duration < 6
    assert len(Path("out/failures/run-0.yaml").read_text().splitlines()) < 20
    assert cli("run out/failures/run-0.yaml --mode inproc --out alone --no-report").status == 1
    assert json.loads(Path("alone/summary.json").read_text())["collisions"] == 1


def test_the_kind_of_failure_is_kept():
    # A shorter run would still fail on its gap, but would have no collision.
    data, trial = shrink(load_scenario(RAM | {"expect": {"min_gap": 2.5}}))
    assert trial.failures[0] == "collision"
    assert railcab.run(data, "inproc").summary["collisions"] == 1


def test_a_collision_that_was_expected_and_did_not_come_is_saved_whole():
    scenario = load_scenario(PAIR | {"expect": {"collisions": 1}})
    data, trial = shrink(scenario)
    assert (load_scenario(data), trial.failures) == (scenario, ["expectation"])


def test_only_so_many_are_shrunk_and_more_can_be_asked_for_later(cli, saved):
    campaign = {"scenario": RAM, "seeds": 3, "shrink": 1}
    assert "Shrunk 1 of 3" in cli(f"campaign {saved(campaign)} --jobs 1 --out out --no-report").out
    assert [path.name for path in Path("out/failures").iterdir()] == ["run-0.yaml"]
    assert list(run_campaign(campaign, out="out", shrink=2, **QUICK).shrunk) == [0, 1]


def test_a_rare_kind_is_not_crowded_out():
    kinds = ["collision", "", "collision", "collision", "broken_promise"]
    assert choose_failures([{"run": i, "seed": 1, "failure": kind} for i, kind in enumerate(kinds)], 2) == [
        0,
        4,
    ]
