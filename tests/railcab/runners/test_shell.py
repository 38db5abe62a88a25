"""A node's shell when inputs pile up, or belong to another run."""

import pytest

from railcab.bus import wire
from railcab.bus.connection import CONNECTED
from railcab.bus.topics import Topics
from railcab.runners.processes.node_client import NodeClient
from railcab.runners.realtime.plausibility import check_outputs
from railcab_core.messages.plant import Inputs
from tests.simulation import cab
from tests.stepping import Stepper

TOPICS = Topics("r")


class Wire:
    def __init__(self):
        self.client = NodeClient(self, TOPICS, "track", patient=True)
        setup = Stepper([cab("a", 10)]).world.setups["track"]
        self.answers(call("one"), (TOPICS.setup("track"), wire.encode_setup(setup)))

    def answers(self, *messages):
        self.inbox, self.sent = list(messages), []
        self.client.serve(0)
        return [
            wire.ANSWER.decode(p).outputs.tick for topic, p in self.sent if topic == TOPICS.outputs("track")
        ]

    def receive(self, timeout):
        return self.inbox

    def publish(self, topic, payload):
        self.sent.append((topic, payload))


def call(session):
    return TOPICS.world, wire.WORLD_STATUS.encode(wire.WorldStatus("calling", session))


def tick(number):
    return TOPICS.inputs("track"), wire.INPUTS.encode(Inputs(number, 0, []))


def test_a_node_that_fell_behind_answers_only_the_newest_ticks():
    assert Wire().answers(*map(tick, [*range(50), 7, 49])) == [47, 48, 49]


def test_after_a_reconnection_a_node_waits_to_hear_whose_ticks_these_are():
    link = Wire()
    assert link.answers((CONNECTED, b""), tick(5)) == []
    assert link.answers(call("one"), tick(6)) == [6]
    assert link.answers(call("two"), tick(7)) == []
    assert link.client.host is None


@pytest.mark.parametrize(
    ("key", "value"), [("position", 1e300), ("speed", 1e6), ("speed", -1.0), ("tick", 9)]
)
def test_an_absurd_beacon_is_refused(key, value):
    alone = Stepper([cab("a", 10)])
    outputs = alone.hosts["a"].step(alone.world.sense()["a"])
    check_outputs(outputs)
    setattr(outputs.radio[0], key, value)
    with pytest.raises(wire.MalformedError):
        check_outputs(outputs)
