"""The world's end of the real-time protocol. It waits for nobody, and nothing that it receives can stop it."""

import secrets
import time
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from railcab.bus import live, wire
from railcab.bus.address import Address
from railcab.bus.connection import CONNECTED
from railcab.bus.live_connection import LiveConnection
from railcab.bus.topics import Topics, split
from railcab.runners.processes.answers import PendingAnswer
from railcab.runners.processes.startup import CALL_PERIOD, Startup
from railcab.runners.realtime.modem_links import ModemLinks
from railcab.runners.realtime.plausibility import check_outputs
from railcab_core.messages.plant import Inputs, OperatorAction, Outputs
from railcab_core.messages.radio import CONTROL_ROOM
from railcab_core.messages.setup import Setup, Site

SHELF_LIFE = 0.5  # s after which an answer is ignored; a vehicle's must also come within its actuator delay
SILENCE = 1.0  # s without an answer after which a node is logged as silent
LOGGED_DROPS = 20


@dataclass(frozen=True, slots=True)
class Note:
    """For the event log, which adds the time."""

    kind: str
    text: str
    details: dict[str, object] = field(default_factory=dict)


class LiveLink:
    def __init__(
        self,
        address: Address,
        run: str,
        setups: Mapping[str, Setup],
        site: Site,
        modems: ModemLinks | None = None,
    ) -> None:
        self.modems = modems
        self._topics = topics = Topics(run)
        self._setups = setups
        self._step = site.step
        self._shelf_life = site.ticks(SHELF_LIFE)
        self._silence = site.ticks(SILENCE)
        self._tick = -1
        self._next_call = 0.0
        self._pending: dict[int, dict[str, PendingAnswer]] = {}
        self._unanswered: Counter[str] = Counter()  # ticks since each node's last answer
        self._actions: list[tuple[int, OperatorAction]] = []  # with the tick that first carried each
        self._failures: dict[str, str] = {}
        self.session = secrets.token_hex(8)
        self.startup = Startup(setups, topics)
        self.dropped = 0  # payloads, here and at the nodes
        self.answers: list[tuple[str, Outputs]] = []  # these three are for the caller to empty
        self.commands: list[live.OperatorCommand] = []
        self.notes: list[Note] = []
        will = topics.world, wire.WORLD_STATUS.encode(wire.WorldStatus("lost", self.session))
        self.connection = LiveConnection(address, [*topics.for_world()[1:], topics.operator], will)

    @property
    def awaited(self) -> list[str]:
        """The nodes that have not answered the newest tick."""
        return list(self._pending.get(self._tick, ()))

    def send(self, tick: int, inputs: Mapping[str, Inputs]) -> None:
        self._tick = tick
        self._pending[tick] = {name: PendingAnswer(name, tick) for name in inputs}
        self._pending.pop(tick - self._shelf_life - 1, None)
        for name, given in inputs.items():
            if name == CONTROL_ROOM:  # the link can lose inputs, so actions go out until one is answered
                self._actions += [(tick, action) for action in given.actions]
                given = replace(given, actions=[action for _, action in self._actions])
            payload = self.modems.inputs(name, given) if self.modems else wire.INPUTS.encode(given)
            self.connection.publish(self._topics.inputs(name), payload)
            self._unanswered[name] += 1
            if self._unanswered[name] == self._silence + 1:
                since = round((tick - self._silence) * self._step, 9)
                details = {"node": name, "lost": True, "since": since}
                self.notes.append(Note("node", f"{name} does not answer", details))

    def show(self, truth: live.Truth) -> None:
        self.connection.publish(self._topics.truth, live.TRUTH.encode(truth))

    def listen(self, timeout: float) -> None:
        """Take in what comes first within `timeout` seconds."""
        if time.monotonic() >= self._next_call:
            self._call()
        for topic, payload in self.connection.receive(timeout):
            try:
                self._read(topic, payload)
            except wire.MalformedError as error:
                self._drop(f"{topic}: {error}")

    def close(self) -> None:
        finished = wire.WorldStatus("finished", self.session)
        self.connection.publish(self._topics.world, wire.WORLD_STATUS.encode(finished))
        self.connection.close()

    def _call(self) -> None:
        self._next_call = time.monotonic() + CALL_PERIOD
        calling = wire.WorldStatus("calling", self.session)
        self.connection.publish(self._topics.world, wire.WORLD_STATUS.encode(calling))

    def _read(self, topic: str, payload: bytes) -> None:
        channel, name, kind = split(topic)
        if topic == CONNECTED:
            self._call()
        elif channel == "operator":
            self.commands.append(live.OPERATOR_COMMAND.decode(payload))
        elif name not in self._setups:
            raise wire.MalformedError("there is no such node")
        elif channel == "status":
            self._read_status(name, wire.NODE_STATUS.decode(payload))
        elif channel == "radio":
            message, tick, index = wire.decode_radio(payload)
            if (pending := self._pending.get(tick, {}).get(name)) is not None:
                pending.add_radio(kind, message, tick, index)
                self._collect(name, tick, pending)
        else:
            answer = wire.ANSWER.decode(payload)
            if self.modems is not None:
                lines = self.modems.read_answer(name, answer.outputs.tick, payload)
                self.notes += [Note(kind, text) for kind, text in lines]
            if (pending := self._pending.get(answer.outputs.tick, {}).get(name)) is not None:
                pending.add_answer(answer)
                self._collect(name, answer.outputs.tick, pending)

    def _collect(self, name: str, tick: int, pending: PendingAnswer) -> None:
        if (outputs := pending.outputs()) is None:
            return
        del self._pending[tick][name]
        check_outputs(outputs)
        self.answers.append((name, outputs))
        self.startup.admit(name)  # its `ready` may have been lost
        if self._unanswered.pop(name, 0) > self._silence:
            self.notes.append(Note("node", f"{name} answers again", {"node": name, "lost": False}))
        if name == CONTROL_ROOM:
            self._actions = [(first, action) for first, action in self._actions if first > tick]

    def _read_status(self, name: str, status: wire.NodeStatus) -> None:
        self.startup.hear(name, status)
        if status.state == "waiting" and not self.startup.just_sent(name):
            setup = self._setups[name]
            payload = self.modems.setup(setup, self.session) if self.modems else wire.encode_setup(setup)
            self.connection.publish(self._topics.setup(name), payload)
            self.startup.sent(name, len(payload))
        elif status.state == "rejected":
            self._drop(status.detail)
        elif status.state == "failed" and self._failures.get(name) != status.detail:
            self._failures[name] = status.detail
            self.notes.append(Note("node", f"{name} failed, and starts afresh: {status.detail[:300]}"))

    def _drop(self, cause: str) -> None:
        self.dropped += 1
        if self.dropped <= LOGGED_DROPS:
            self.notes.append(Note("payload", f"dropped a payload on {cause[:300]}"))
