"""Random days without a fault."""

import pytest

import railcab
from railcab.campaign.draw import Ranges, draw
from railcab.scenario import Fault

ROUTINE = Ranges(routine=1)


def test_routine_draws_have_no_fault_and_cover_mixed_types_merges_and_every_order():
    scenarios = [draw(1, number, ROUTINE).scenario for number in range(30)]
    events = [event for scenario in scenarios for event in scenario.events]
    assert not any(isinstance(event, Fault) for event in events)
    assert {event.do for event in events} == {"form_convoy", "dissolve_convoy", "set_speed"}
    assert any(scenario.track.branches for scenario in scenarios)
    assert any(len({vehicle.type.name for vehicle in scenario.vehicles}) > 1 for scenario in scenarios)


@pytest.mark.parametrize("number", range(6))
def test_every_convoy_ends_closed_up_with_no_warning_and_no_hard_braking(number):
    scenario = draw(1, number, ROUTINE).scenario
    result = railcab.run(scenario, mode="inproc")
    assert (result.summary["reasons"], result.summary["warnings"]) == ([], [])
    assert result.trace.acceleration.min() >= -0.7
    ordered = {name for event in scenario.events if event.do == "form_convoy" for name in event.vehicles[1:]}
    end = result.trace.tail(len(scenario.vehicles)).set_index("vehicle").loc[sorted(ordered)]
    assert (end.role == "rear").all()
    needed = (
        result.trace[result.trace.t > scenario.duration - 30].groupby("vehicle").safe_gap.max()
    )  # it varies
    assert (end.gap < 1.1 * needed[end.index].clip(lower=scenario.convoy.gap) + 0.5).all()
