"""The world's end of the lockstep protocol, which docs/protocol.md describes."""

import time
from collections.abc import Callable, Iterator, Mapping

from railcab.bus import wire
from railcab.bus.address import Address
from railcab.bus.connection import BrokerError, Connection
from railcab.bus.topics import Topics, split
from railcab.runners.answers import PendingAnswer
from railcab.runners.failure import NodeError
from railcab_core.commissioning import Setup
from railcab_core.plant import Inputs, Outputs

_PATIENCE = 8.0  # s for the broker to answer
_WATCH_PERIOD = 0.2  # s of waiting between looks at what cannot wake us: processes and signals
_DOUBT = 5.0  # s for a good message to follow a bad one, before the bad one is taken to be the real one
_SETTLE = 0.3  # s in which a dying broker, which takes the nodes with it, shows itself


class PlantLink:
    """Waits as long as the nodes take. `watch` is called while it waits, and raises to end the wait."""

    def __init__(
        self, address: Address, run: str, setups: Mapping[str, Setup], watch: Callable[[], None]
    ) -> None:
        self._topics = topics = Topics(run)
        self._setups = setups
        self._watch = watch
        self._inputs = {name: topics.inputs(name) for name in setups}
        self._doubts: dict[str, tuple[float, str]] = {}  # by node: when to give up, and why
        self._next_watch = 0.0
        will = topics.world, wire.WORLD_STATUS.encode(wire.WorldStatus("lost"))
        self._connection = Connection(address, topics.for_world(), will, _PATIENCE)

    def commission(self) -> dict[str, int]:
        """Give every node its setup, whether it started before us or after. Returns their process ids."""
        ready: dict[str, int] = {}
        self._announce(wire.WorldStatus("calling"))
        deadline: float | None = time.monotonic() + _PATIENCE
        while len(ready) < len(self._setups):
            for topic, payload in self._receive():
                channel, name, _ = split(topic)
                deadline = None if channel else deadline
                if channel != "status" or (status := self._read_status(name, payload)) is None:
                    continue
                if status.state == "waiting":
                    self._connection.publish(self._topics.setup(name), wire.SETUP.encode(self._setups[name]))
                elif status.state == "ready":
                    ready[name] = status.pid
            for name in ready:
                self._doubts.pop(name, None)
            if deadline is not None and time.monotonic() > deadline:
                raise BrokerError(
                    f"the broker at {self._connection.address} passes nothing on: "
                    "its access rules must let this user read and write railcab/#"
                )
        return ready

    def exchange(self, inputs: Mapping[str, Inputs]) -> Iterator[tuple[str, Outputs]]:
        """Send one tick's inputs, and yield each node's outputs as they become whole."""
        pending = {}
        for name, given in inputs.items():
            self._connection.publish(self._inputs[name], wire.INPUTS.encode(given))
            pending[name] = PendingAnswer(name, given.tick)
        self._next_watch = time.monotonic() + _WATCH_PERIOD
        while pending:
            for topic, payload in self._receive():
                channel, name, kind = split(topic)
                if channel == "status":
                    self._read_status(name, payload)
                elif name in pending:
                    try:
                        if channel == "radio":
                            pending[name].add_radio(kind, *wire.decode_radio(payload))
                        else:
                            pending[name].add_answer(wire.ANSWER.decode(payload))
                        outputs = pending[name].outputs()
                    except wire.MalformedError as error:
                        self._doubt(name, f"sent a malformed message on {topic}: {error}")
                        continue
                    if outputs is not None:
                        del pending[name]
                        yield name, outputs
            if self._doubts:
                self._doubts = {name: doubt for name, doubt in self._doubts.items() if name in pending}

    def check_broker(self) -> None:
        """Raise BrokerError if the broker is gone or going."""
        deadline = time.monotonic() + _SETTLE
        while (left := deadline - time.monotonic()) > 0:
            self._connection.receive(left)

    def close(self) -> None:
        self._announce(wire.WorldStatus("finished"))
        self._connection.close()

    def _announce(self, status: wire.WorldStatus) -> None:
        self._connection.publish(self._topics.world, wire.WORLD_STATUS.encode(status))

    def _receive(self) -> list[tuple[str, bytes]]:
        now = time.monotonic()
        if now >= self._next_watch:
            self._next_watch = now + _WATCH_PERIOD
            self._watch()
            for name, (deadline, cause) in self._doubts.items():
                if now > deadline:
                    raise NodeError(f"node {name} {cause}")
        return self._connection.receive(_WATCH_PERIOD)

    def _read_status(self, name: str, payload: bytes) -> wire.NodeStatus | None:
        if name not in self._setups:
            return None
        try:
            status = wire.NODE_STATUS.decode(payload)
        except wire.MalformedError:
            return None
        if status.state == "failed":
            raise NodeError(f"node {name} failed: {status.detail}")
        if status.state == "lost":
            raise NodeError(f"node {name} was lost: its connection to the broker closed")
        if status.state == "rejected":
            self._doubt(name, f"could not read {status.detail}")
        return status

    def _doubt(self, name: str, cause: str) -> None:
        self._doubts.setdefault(name, (time.monotonic() + _DOUBT, cause))
