"""Three cabs under a radio that does whatever it likes, and restarts at any moment."""

import functools

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, rule

from railcab_core.messages.radio import Beacon
from tests.simulation import column, form
from tests.stepping import Stepper

CABS = "abc"
cabs = st.sampled_from(CABS)


@functools.cache
def settled():
    fleet = column(3, 8, 2.5)
    convoy = Stepper(fleet, form(fleet), step=0.1, convoy={"gap": 0.02, "promise_horizon": 3})
    convoy.run(15)
    return convoy


class AnyRadio(RuleBasedStateMachine):
    """Beacons between cabs go into a pool and stay there. Each arrives when a rule says, any number of times."""

    reliances = 0

    def __init__(self):
        super().__init__()
        self.convoy = settled().fork()
        self.pool = {name: [] for name in CABS}
        self.due = {name: [] for name in CABS}

    @rule(ticks=st.integers(1, 15), hearing=st.sets(cabs))
    def time_passes(self, ticks, hearing):
        world = self.convoy.world
        for _ in range(ticks):
            for name, inputs in world.sense().items():
                if name in CABS:
                    beacons = [message for message in inputs.radio if isinstance(message, Beacon)]
                    self.pool[name] += beacons
                    if name not in hearing:
                        inputs.radio = [message for message in inputs.radio if message not in beacons]
                    inputs.radio, self.due[name] = inputs.radio + self.due[name], []
                world.accept(name, self.convoy.hosts[name].step(inputs))
                if name in "bc":
                    self.check(name)
            assert [event.text for event in world.advance()[1] if event.source == "monitor"] == []

    @rule(name=cabs, picks=st.lists(st.integers(1, 60), max_size=6))
    def old_beacons_arrive(self, name, picks):
        self.due[name] += [self.pool[name][-pick] for pick in picks if pick <= len(self.pool[name])]

    @rule(name=cabs, ticks=st.integers(1, 30))
    def restart(self, name, ticks):
        self.convoy.schedule("node_crash", node=name, **{"for": ticks / 10})

    @rule(name=cabs, do=st.sampled_from(["emergency_stop", "resume"]))
    def switch(self, name, do):
        self.convoy.schedule(do, vehicle=name)

    @rule()
    def dissolve(self):
        self.convoy.schedule("dissolve_convoy")

    def check(self, name):
        bodies = self.convoy.world.bodies
        giver = bodies[CABS[CABS.index(name) - 1]]
        bounds = self.convoy.hosts[name].node.protection.vehicle_ahead.bounds
        for relied in bounds.promises:
            AnyRadio.reliances += 1
            assert any(
                held.deceleration <= relied.deceleration and held.until >= relied.until
                for held in giver.actuators.promises
            )
        assert bounds.gap <= bodies[name].gap + 1e-9
        assert bounds.speed <= giver.speed + 1e-9


def test_no_cab_relies_on_a_promise_that_does_not_bind_its_giver():
    AnyRadio.TestCase.settings = settings(
        max_examples=40, stateful_step_count=40, deadline=None, derandomize=True, database=None
    )
    AnyRadio.TestCase().runTest()
    assert AnyRadio.reliances > 1000
