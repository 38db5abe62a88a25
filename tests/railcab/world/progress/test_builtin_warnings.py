import pytest

import railcab
from railcab.scenario import builtin_names


@pytest.mark.parametrize("name", builtin_names())
def test_a_built_in_scenario_that_is_cut_short_passes(name):
    assert railcab.run(name, "inproc", overrides={"duration": 3}).summary["verdict"] == "pass"
