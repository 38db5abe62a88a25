"""The world's end of the lockstep protocol, which docs/protocol.md describes."""

import sys
import time
from collections.abc import Callable, Iterator, Mapping

from railcab.bus import wire
from railcab.bus.address import Address
from railcab.bus.connection import BrokerError, Connection
from railcab.bus.topics import Topics, split
from railcab.runners.failure import NodeError
from railcab.runners.processes.answers import PendingAnswer
from railcab.runners.processes.startup import CALL_PERIOD, Startup, roll_call
from railcab_core.messages.plant import Inputs, Outputs
from railcab_core.messages.setup import Setup

_PATIENCE = 8.0  # s for the broker to answer
_WATCH_PERIOD = 0.2  # s of waiting between looks at what cannot wake us: processes and signals
_DOUBT = 5.0  # s for a good message to follow a bad one, before the bad one is taken to be the real one
_FIRST_NOTICE, _NEXT_NOTICE = 10.0, 60.0  # s of one wait until it is told of, and told of again
_SETTLE = 0.3  # s in which a dying broker, which takes the nodes with it, shows itself


class PlantLink:
    """Waits as long as the nodes take, and tells of a long wait on standard error.

    `watch` is called while it waits, and raises to end the wait. `locate` says how a node's process stands.
    """

    def __init__(
        self,
        address: Address,
        run: str,
        setups: Mapping[str, Setup],
        watch: Callable[[], None],
        locate: Callable[[str], str],
    ) -> None:
        self._topics = topics = Topics(run)
        self._setups = setups
        self._watch = watch
        self._locate = locate
        self._startup = Startup(setups, topics)
        self._pending: dict[str, PendingAnswer] = {}
        self._answered = False  # a whole tick has been
        self._inputs = {name: topics.inputs(name) for name in setups}
        self._doubts: dict[str, tuple[float, str]] = {}  # by node: when to give up, and why
        self._begin_wait()
        will = topics.world, wire.WORLD_STATUS.encode(wire.WorldStatus("lost"))
        self._connection = Connection(address, topics.for_world(), will, _PATIENCE)

    def commission(self) -> dict[str, int]:
        """Give every node its setup, whether it started before us or after. Returns their process ids."""
        startup, next_call = self._startup, 0.0
        self._begin_wait()
        deadline: float | None = time.monotonic() + _PATIENCE
        while not startup.complete:
            if time.monotonic() >= next_call:
                next_call = time.monotonic() + CALL_PERIOD
                self._announce(wire.WorldStatus("calling"))
            for topic, payload in self._receive():
                channel, name, _ = split(topic)
                deadline = None if channel else deadline
                if channel != "status" or (status := self._read_status(name, payload)) is None:
                    continue
                startup.hear(name, status)
                if status.state == "waiting" and not startup.just_sent(name):
                    setup = wire.encode_setup(self._setups[name])
                    self._connection.publish(self._topics.setup(name), setup)
                    startup.sent(name, len(setup))
            for name in startup.ready:
                self._doubts.pop(name, None)
            if (cause := startup.dropped()) is not None:
                raise BrokerError(cause)
            if deadline is not None and time.monotonic() > deadline:
                raise BrokerError(
                    f"the broker at {self._connection.address} passes nothing on: "
                    "its access rules must let this user read and write railcab/#"
                )
        return startup.ready

    def exchange(self, inputs: Mapping[str, Inputs]) -> Iterator[tuple[str, Outputs]]:
        """Send one tick's inputs, and yield each node's outputs as they become whole."""
        pending = self._pending = {}
        for name, given in inputs.items():
            self._connection.publish(self._inputs[name], wire.INPUTS.encode(given))
            pending[name] = PendingAnswer(name, given.tick)
        self._begin_wait()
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
        self._answered = True

    def check_broker(self) -> None:
        """Raise BrokerError if the broker is gone or going."""
        deadline = time.monotonic() + _SETTLE
        while (left := deadline - time.monotonic()) > 0:
            self._listen(left)

    def close(self) -> None:
        self._announce(wire.WorldStatus("finished"))
        self._connection.close()

    def _announce(self, status: wire.WorldStatus) -> None:
        self._connection.publish(self._topics.world, wire.WORLD_STATUS.encode(status))

    def _begin_wait(self) -> None:
        self._waiting_since = now = time.monotonic()
        self._next_watch, self._next_notice = now + _WATCH_PERIOD, now + _FIRST_NOTICE

    def _receive(self) -> list[tuple[str, bytes]]:
        now = time.monotonic()
        if now >= self._next_watch:
            self._next_watch = now + _WATCH_PERIOD
            self._watch()
            for name, (deadline, cause) in self._doubts.items():
                if now > deadline:
                    raise NodeError(f"node {name} {cause}")
            if now >= self._next_notice:
                self._next_notice = now + _NEXT_NOTICE
                self._tell_of_wait(now - self._waiting_since)
        return self._listen(_WATCH_PERIOD)

    def _listen(self, timeout: float) -> list[tuple[str, bytes]]:
        try:
            return self._connection.receive(timeout)
        except BrokerError as error:
            raise BrokerError(self._startup.explain_loss(str(error))) from None

    def _tell_of_wait(self, seconds: float) -> None:
        states = self._startup.states() or {name: answer.state() for name, answer in self._pending.items()}
        who = roll_call({name: f"{state} ({self._locate(name)})" for name, state in states.items()})
        hint = "" if self._answered else " If a node runs, check the broker's access rules for its topics."
        wipe = "\r\x1b[K" * sys.stderr.isatty()  # any progress bar
        print(f"{wipe}railcab: waiting for {seconds:.0f} s: {who}.{hint}", file=sys.stderr)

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
