from dataclasses import replace

import pytest

from railcab.scenario import load_scenario
from railcab.world import World
from railcab.world.monitors.progress.watched import Watched
from tests.simulation import cab, line


@pytest.mark.parametrize("headway", [0.0, 1.5])
def test_the_default_controllers_headway_adds_to_the_wanted_gap(headway):
    keys = {"track": line(), "vehicles": [cab("a", 50, 8.0)], "duration": 1, "convoy": {"gap": 0.7}}
    world = World(load_scenario(keys))
    setup = world.setups["a"]
    controller = replace(setup.controller, parameters={**setup.controller.parameters, "headway": headway})
    watched = Watched(world.bodies["a"], replace(setup, controller=controller), None)
    assert watched.wanted_gap() == pytest.approx(0.7 + headway * 8.0)
