import pytest

import railcab
from railcab.scenario import builtin_names, load_scenario
from tests.railcab.world.progress.warned import kinds

SHOWN = {"leader-failure": [("stalled", "a")]}
CHATTERS = pytest.mark.xfail(
    strict=True, reason="the followers' brakes chatter while they stop without radio"
)


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=CHATTERS if name == "blackout" else ()) for name in builtin_names()]
)
def test_a_built_in_scenario_has_only_the_warnings_that_it_is_to_show(name):
    shown, result = SHOWN.get(name, []), railcab.run(name, "inproc")
    assert kinds(result) == shown
    assert load_scenario(name).expect.warnings == len(shown)
    assert result.summary["verdict"] == ("fail" if name == "unprotected" else "pass")
