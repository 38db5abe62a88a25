"""The radio channel: the central station that decides who gets each message, and when."""

import math
from collections.abc import Collection, Sequence

from railcab.scenario import RadioFault, RadioLoss, Scenario
from railcab.world.chance import stream
from railcab_core.radio import Message


def hits(fault: RadioFault, sender: str, receiver: str) -> bool:
    if fault.between is not None:
        return sender in fault.between and receiver in fault.between
    if fault.node is not None:
        return fault.node in (sender, receiver)
    return fault.sender in (None, sender) and fault.receiver in (None, receiver)


class Link:
    """One direction between two nodes."""

    def __init__(self, scenario: Scenario, sender: str, receiver: str) -> None:
        self._scenario = scenario
        self._ends = (sender, receiver)
        self._random = stream(scenario.seed, "radio", sender, receiver).random
        self.tune(())

    def tune(self, faults: Sequence[RadioFault]) -> None:
        radio = self._scenario.radio
        self._loss, self._delay, self._jitter = radio.loss, radio.delay, radio.jitter
        self._cut = any(isinstance(fault, RadioLoss) and hits(fault, *self._ends) for fault in faults)

    def carry(self) -> tuple[int, ...]:
        """The ticks after which each copy of a message arrives: none if it is lost."""
        if self._cut or (self._loss and self._random() < self._loss):
            return ()
        delay = self._delay + (self._jitter * self._random() if self._jitter else 0.0)
        return (max(1, math.ceil(delay / self._scenario.step - 1e-9)),)


class Channel:
    def __init__(self, scenario: Scenario, nodes: Collection[str]) -> None:
        self._scenario = scenario
        self._nodes = nodes
        self._links: dict[tuple[str, str], Link] = {}
        self._faults: Sequence[RadioFault] = ()
        self._in_flight: dict[int, dict[str, list[Message]]] = {}
        self.sent = self.delivered = self.lost = 0

    def set_faults(self, faults: Sequence[RadioFault]) -> None:
        self._faults = faults
        for link in self._links.values():
            link.tune(faults)

    def send(self, tick: int, message: Message) -> None:
        for receiver in message.to:
            if receiver not in self._nodes:
                continue
            link = self._links.get((message.sender, receiver))
            if link is None:
                link = self._links[message.sender, receiver] = Link(self._scenario, message.sender, receiver)
                link.tune(self._faults)
            delays = link.carry()
            self.sent += len(delays) or 1
            self.lost += not delays
            for delay in delays:
                self._in_flight.setdefault(tick + delay, {}).setdefault(receiver, []).append(message)

    def deliver(self, tick: int, deaf: Collection[str]) -> dict[str, list[Message]]:
        arrivals = self._in_flight.pop(tick, {})
        for receiver, messages in arrivals.items():
            if receiver in deaf:
                self.lost += len(messages)
            else:
                self.delivered += len(messages)
        return arrivals
