from dataclasses import dataclass, replace

import pytest

import railcab
from railcab.scenario import load_scenario
from railcab.scenario.events import FollowSine
from railcab.world import World
from railcab.world.monitors.progress.chatter import ChatterMonitor
from tests.railcab.recording.synthetic import ROW
from tests.railcab.world.progress.warned import kinds, run
from tests.simulation import cab, column, form, line


def chatters(period, low, high, speed=5.0, sine=None):
    """How many warnings a cab gets whose brake force is a square wave for 150 s."""
    world = World(load_scenario({"duration": 1, "track": line(), "vehicles": [cab("a", 20)]}))
    monitor, found = ChatterMonitor(list(world.bodies.values())), []
    if sine:
        monitor.give(FollowSine(at=0, vehicle="a", speed=5, amplitude=0.1, frequency=sine))
    for tick in range(1500):
        force = high if tick % round(10 * period) < 5 * period else low
        monitor.check([replace(ROW, t=tick / 10, speed=speed, brake_force=force)], found)
    return len(found)


@pytest.mark.parametrize(
    ("wave", "warnings"),
    [
        ((0.2, 0, 500), 1),
        ((4.0, 0, 500), 1),
        ((0.2, 1000, 3000), 1),  # it never lets go
        ((10.0, 0, 3000), 0),
        ((0.2, 1000, 1100), 0),
        ((0.2, 0, 500, 0.0), 0),  # at rest
        ((4.0, 0, 500, 5.0, 0.25), 0),
        ((0.4, 0, 500, 5.0, 0.25), 1),
    ],
)
def test_only_quick_and_deep_swings_of_a_moving_brake_are_chatter(wave, warnings):
    assert chatters(*wave) == warnings


def test_a_bang_bang_controller_makes_its_brake_chatter():
    @dataclass
    class BangBang:
        def acceleration(self, situation):
            return 0.8 if situation.speed < situation.ahead_speed else -2.0

    cabs = column(2, 5.0, 3)
    scenario = {"duration": 20, "track": line(), "vehicles": cabs, "events": [form(cabs)]}
    result = railcab.run(scenario | {"convoy": {"controller": "bang_bang"}}, "inproc", plugins=[BangBang])
    assert ("brake_chatter", "b") in kinds(result)
    assert kinds(run(cabs, 20, form(cabs))) == []
