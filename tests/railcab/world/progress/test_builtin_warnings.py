import pytest

import railcab
from railcab.scenario import builtin_names
from tests.railcab.world.progress.warned import kinds

SHOWN = {"leader-failure": [("stalled", "a")]}


@pytest.mark.parametrize("name", builtin_names())
def test_a_built_in_scenario_has_only_the_warnings_that_it_is_to_show(name):
    shown, result = SHOWN.get(name, []), railcab.run(name, "inproc")
    assert kinds(result) == shown
    if name in ("eco-convoy", "fuzzy-timetable"):
        assert any("arrival_time" in figures for figures in result.summary["vehicles"].values())
    assert result.summary["verdict"] == ("fail" if name == "unprotected" else "pass")


@pytest.mark.parametrize("name", builtin_names())
def test_a_built_in_scenario_that_is_cut_short_passes(name):
    assert railcab.run(name, "inproc", overrides={"duration": 3}).summary["verdict"] == "pass"
