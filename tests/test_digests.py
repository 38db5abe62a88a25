"""A change of layout or for speed must alter no result, and the compiled build must give those of the source.

These runs take minutes, so their verdicts and warnings are checked here too.
"""

import json

import pytest

import railcab
from tests.digests import CASES, FILE, numerics, scenario_of

STORED = json.loads(FILE.read_text())
WARNINGS_SHOWN = {"leader-failure": [("stalled", "a")]}


@pytest.mark.parametrize("case", CASES)
def test_the_trace_is_the_stored_one(case):
    scenario = scenario_of(case)
    summary = railcab.run(scenario, "inproc").summary
    assert summary["verdict"] == ("fail" if case == "unprotected" else "pass")
    if not case.startswith("safety-"):
        assert [(each["kind"], each["vehicle"]) for each in summary["warnings"]] == WARNINGS_SHOWN.get(
            case, []
        )
    if case in ("eco-convoy", "fuzzy-timetable"):
        assert any("arrival_time" in figures for figures in summary["vehicles"].values())
    has_cars = any(getattr(vehicle.type, "consist", None) for vehicle in scenario.vehicles)
    if has_cars and numerics() != STORED["numerics"]:
        pytest.skip(f"a long train's digest was stored with {STORED['numerics']}")
    assert summary["digest"] == STORED["digests"][case]
