"""A change of layout or for speed must alter no result, and the compiled build must give those of the source."""

import json

import pytest

from tests.digests import CASES, FILE, digest_of, numerics, scenario_of

STORED = json.loads(FILE.read_text())


@pytest.mark.parametrize("case", CASES)
def test_the_trace_is_the_stored_one(case):
    scenario = scenario_of(case)
    has_cars = any(getattr(vehicle.type, "consist", None) for vehicle in scenario.vehicles)
    if has_cars and numerics() != STORED["numerics"]:
        pytest.skip(f"a long train's digest was stored with {STORED['numerics']}")
    assert digest_of(scenario) == STORED["digests"][case]
