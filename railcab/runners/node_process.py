"""The shell round one node: receive inputs, step, publish. It learns what it is from the world."""

import json
import os
import sys
import threading
from contextlib import closing

from railcab.bus import wire
from railcab.bus.address import Address
from railcab.bus.connection import BrokerError, Connection
from railcab.bus.topics import Topics
from railcab.nodes import Host
from railcab.runners.failure import BROKER_LOST, describe_failure

_PATIENCE = 60.0  # s; the world has reached this broker already, so a slow answer means a busy machine


class _Shell:
    def __init__(self, connection: Connection, topics: Topics, name: str) -> None:
        self._connection = connection
        self._topics = topics
        self._name = name
        self._host: Host | None = None
        self._tick = -1
        self._over = False

    def run(self) -> None:
        topics, name = self._topics, self._name
        handlers = {
            topics.world: self._hear,
            topics.setup(name): self._build,
            topics.inputs(name): self._step,
        }
        self._report(wire.NodeStatus("waiting", os.getpid()))
        while not self._over:
            for topic, payload in self._connection.receive(60.0):
                try:
                    handlers[topic](payload)
                except wire.MalformedError as error:
                    self._report(wire.NodeStatus("rejected", os.getpid(), f"{topic}: {error}"))
                except BrokerError:
                    raise
                except Exception as error:
                    self._report(wire.NodeStatus("failed", os.getpid(), describe_failure(error)))

    def _hear(self, payload: bytes) -> None:
        if wire.WORLD_STATUS.decode(payload).state != "calling":
            self._over = True
        elif self._host is None:
            self._report(wire.NodeStatus("waiting", os.getpid()))

    def _build(self, payload: bytes) -> None:
        if self._host is None:
            self._host = Host(wire.SETUP.decode(payload))
            self._report(wire.NodeStatus("ready", os.getpid()))

    def _step(self, payload: bytes) -> None:
        inputs = wire.INPUTS.decode(payload)
        if self._host is None or inputs.tick <= self._tick:
            return
        self._tick = inputs.tick
        outputs = self._host.step(inputs)
        for index, message in enumerate(outputs.radio):
            topic = self._topics.radio(self._name, message.kind)
            self._connection.publish(topic, wire.encode_radio(message, inputs.tick, index))
        self._connection.publish(self._topics.outputs(self._name), wire.encode_answer(outputs))

    def _report(self, status: wire.NodeStatus) -> None:
        self._connection.publish(self._topics.status(self._name), wire.NODE_STATUS.encode(status))


def serve_node(address: Address, run: str, name: str) -> None:
    """Be the node `name` until the world ends the run. Raises BrokerError."""
    topics = Topics(run)
    will = topics.status(name), wire.NODE_STATUS.encode(wire.NodeStatus("lost", os.getpid()))
    with closing(Connection(address, topics.for_node(name), will, _PATIENCE)) as connection:
        _Shell(connection, topics, name).run()


def _end_with_parent() -> None:
    while os.read(sys.stdin.fileno(), 4096):
        pass
    try:
        sys.stdout.flush()
    finally:
        os._exit(0)


def main() -> int:
    """Orders come on standard input. The argument only labels the process for `ps`."""
    if not (line := sys.stdin.readline()):
        return 0
    orders = json.loads(line)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        serve_node(Address(**orders["address"]), orders["run"], orders["name"])
    except BrokerError:
        return BROKER_LOST
    return 0


if __name__ == "__main__":
    sys.exit(main())
