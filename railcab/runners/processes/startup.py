"""How far each node has come towards being ready, and why one that is not may never be.

A broker drops a message that is too large, or that an access rule forbids, and tells nobody. It shows only in
that the node goes on asking for its setup. A node that is merely slow or stopped does not ask.
"""

import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from railcab.bus import wire
from railcab.bus.topics import Topics

CALL_PERIOD = 0.5  # s between the world's calls, each of which a node without a setup answers
PATIENCE = 10.0  # s for which a setup is sent again ...
LEAST_TRIES = 5  # ... and how often, before it is taken to be dropped
NAMED = 4  # nodes in one message


@dataclass(slots=True)
class _Delivery:
    size: int  # bytes
    first: float
    last: float
    tries: int = 1


class Startup:
    def __init__(self, names: Iterable[str], topics: Topics) -> None:
        self._topics = topics
        self._unready = dict.fromkeys(names, "has not reported")  # with its state when no setup is under way
        self._deliveries: dict[str, _Delivery] = {}
        self._largest = 0  # of the setups that arrived
        self.ready: dict[str, int] = {}  # process ids

    @property
    def complete(self) -> bool:
        return not self._unready

    def hear(self, name: str, status: wire.NodeStatus) -> None:
        if status.state == "ready":
            self.ready[name] = status.pid
            self.admit(name)
        elif name in self._unready and status.state in ("failed", "lost"):
            self._deliveries.pop(name, None)
            self._unready[name] = f"failed: {status.detail[:300]}" if status.state == "failed" else "was lost"

    def admit(self, name: str) -> None:
        """The node has shown that it has its setup."""
        self._unready.pop(name, None)
        if (delivery := self._deliveries.pop(name, None)) is not None:
            self._largest = max(self._largest, delivery.size)

    def just_sent(self, name: str) -> bool:
        """Whether a request may have crossed the setup. Requests that queued up are then answered once."""
        delivery = self._deliveries.get(name)
        return delivery is not None and time.monotonic() - delivery.last < CALL_PERIOD / 2

    def sent(self, name: str, size: int) -> None:
        now = time.monotonic()
        if (delivery := self._deliveries.get(name)) is not None:
            delivery.last, delivery.tries = now, delivery.tries + 1
        elif name in self._unready:
            self._deliveries[name] = _Delivery(size, now, now)

    def states(self) -> dict[str, str]:
        """Of the nodes that are not ready."""
        states = dict(self._unready)
        for name, delivery in self._deliveries.items():
            if not states[name].startswith("failed"):
                states[name] = f"has not confirmed its setup of {delivery.size:,} bytes"
        return states

    def dropped(self) -> str | None:
        """Who keeps asking for a setup in vain, and the likely cause."""
        lost = {
            name: delivery.size
            for name, delivery in self._deliveries.items()
            if delivery.tries >= LEAST_TRIES and delivery.last - delivery.first >= PATIENCE
        }
        if not lost:
            return None
        name = min(lost, key=lost.__getitem__)
        topic = self._topics.setup(name)
        rule = f"an access rule that keeps the world from writing {topic}, or the node from reading it"
        if lost[name] <= self._largest:
            cause = f"A setup of {self._largest:,} bytes did arrive, so the likely cause is {rule}"
        else:
            cause = f"The likely cause is {self._size_limit()}, or else {rule}"
        return f"the broker does not pass on every setup: {roll_call(self.states())}. {cause}"

    def explain_loss(self, trouble: str) -> str:
        """A broker may also hang up on a message that is too large."""
        if all(delivery.size <= self._largest for delivery in self._deliveries.values()):
            return trouble
        return f"{trouble} while setups were under way. If it still runs, the likely cause is {self._size_limit()}"

    def _size_limit(self) -> str:
        largest = max(delivery.size for delivery in self._deliveries.values())
        return (
            f"the broker's limit on a message's size, which must admit a setup of {largest:,} bytes and its topic "
            "(in Mosquitto, message_size_limit and max_packet_size)"
        )


def roll_call(states: Mapping[str, str]) -> str:
    """Such as `node a has not reported; node b was lost`."""
    named = [f"node {name} {state}" for name, state in list(states.items())[:NAMED]]
    return "; ".join(named + [f"and {len(states) - NAMED} more"] * (len(states) > NAMED))
