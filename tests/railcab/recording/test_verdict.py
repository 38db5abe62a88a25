from dataclasses import replace

import pytest

from railcab.recording.summary import summarise
from railcab.scenario import load_scenario
from railcab.scenario.model import Expect
from tests.railcab.recording.synthetic import WHOLE, record, totals


@pytest.mark.parametrize(
    ("expect", "found", "reason"),
    [
        ({}, {}, None),
        ({}, {"collisions": 1}, "There was 1 collision; the scenario expects none."),
        ({"collisions": 1}, {"collisions": 1, "min_gap": -0.2}, None),
        ({"collisions": 1}, {}, "There was no collision; the scenario expects exactly 1."),
        ({"collisions": 1}, {"collisions": 2}, "There were 2 collisions; the scenario expects exactly 1."),
        ({"min_gap": 0.5}, {"min_gap": 0.5}, None),
        ({"min_gap": 0.5}, {"min_gap": None}, None),
        (
            {"min_gap": 0.5},
            {"min_gap": 0.49999},
            "The smallest gap was 0.49999 m; the scenario expects at least 0.5 m.",
        ),
        ({}, {"violations": {"derailment": 0}}, None),
        (
            {},
            {"violations": {"derailment": 2}},
            "The derailment monitor counted 2 violations; the scenario allows none.",
        ),
    ],
)
def test_a_run_is_judged_by_its_expectations(expect, found, reason):
    summary = record(None, keys={"expect": expect}, **found).summary
    assert (summary["verdict"], summary["reasons"]) == (("fail", [reason]) if reason else ("pass", []))


@pytest.mark.parametrize(("count", "verdict"), [(1, "pass"), (2, "pass"), (3, "fail")])
def test_violations_are_allowed_up_to_the_expectation_of_the_same_name(count, verdict):
    expect = Expect(overspeed=2)
    scenario = load_scenario("convoy").model_copy(update={"expect": expect, "vehicles": [], "events": []})
    summary = summarise(scenario, totals(violations={"overspeed": count}), WHOLE, "inproc", "")
    assert summary["verdict"] == verdict


def test_a_broken_run_says_what_was_lost_and_still_reports_its_collision():
    summary = record(None, outcome=replace(WHOLE, broken="cab b was lost"), collisions=1).summary
    assert summary["verdict"] == "broken"
    assert ["cab b was lost" in summary["reasons"][0], "1 collision" in summary["reasons"][1]] == [True, True]


def test_an_interrupted_run_is_not_blamed_for_a_collision_still_to_come():
    outcome = replace(WHOLE, interrupted=True)
    summary = record(None, outcome=outcome, keys={"expect": {"collisions": 1}}, sim_seconds=4.0).summary
    assert (summary["verdict"], summary["reasons"]) == (
        "broken",
        ["The run was interrupted after 4 s of 10 s."],
    )
