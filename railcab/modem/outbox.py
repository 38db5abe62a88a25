"""What a node has yet to send, and when it may. The caller tells the time."""

from collections import Counter, deque
from collections.abc import Iterable
from dataclasses import dataclass

from railcab.bus.modems import ModemSetup
from railcab.modem.fields import CodecError
from railcab.modem.frame import SEQUENCES, Frame, Sealer
from railcab.modem.timing import frame_time
from railcab_core.messages.radio import Beacon, Message, Order

CLOCK_MEMORY = 40  # ticks


@dataclass(slots=True)
class _Entry:
    message: Message
    audience: set[str]  # the peers for whom nothing newer waits

    def urgency(self) -> tuple[bool, int]:
        message = self.message
        stop = (isinstance(message, Beacon) and message.emergency) or (
            isinstance(message, Order) and message.stop
        )
        return stop, message.tick


class Outbox:
    """It holds at most one message of each kind for each peer."""

    def __init__(self, setup: ModemSetup, sealer: Sealer, step: float, counts: Counter[str]) -> None:
        self._setup = setup
        self._sealer = sealer
        self._step = step
        self._counts = counts
        self._origins: deque[float] = deque(maxlen=CLOCK_MEMORY)
        self._tick = 0
        self._sequence = 0
        self._free = 0.0  # when the wire is
        self.entries: list[_Entry] = []
        self.trouble: str | None = None

    def on_tick(self, tick: int, now: float) -> None:
        """Inputs can be late but never early, so the earliest of them tell best when tick 0 was."""
        self._tick = tick
        self._origins.append(now - tick * self._step)

    def add(self, messages: Iterable[Message]) -> None:
        for message in messages:
            if audience := set(message.to).intersection(self._setup.peers):
                for entry in self.entries:
                    if entry.message.kind == message.kind:
                        entry.audience -= audience
                self.entries.append(_Entry(message, audience))
        oldest = self._tick - self._setup.timeout
        kept = [entry for entry in self.entries if entry.audience and entry.message.tick >= oldest]
        self._counts["unsent"] += len(self.entries) - len(kept)
        self.entries = kept

    def take(self, now: float) -> bytes | float | None:
        """The frame to write now, or else the seconds until it is worth asking again, or None if nothing waits."""
        if not self.entries:
            return None
        if now < self._free:
            return self._free - now
        slots = self._setup.slots
        into = (now - min(self._origins) - slots.start) % slots.cycle
        entry = max(self.entries, key=_Entry.urgency)
        try:
            frame = self._sealer.seal(Frame(self._sequence, self._tick, entry.message))
        except CodecError as error:
            self.entries.remove(entry)
            self._counts["unsent"] += 1
            self.trouble = f"a {entry.message.kind} does not fit a frame: {error}"
            return 0.0
        busy = frame_time(len(frame), self._setup.baud)
        if into + busy > slots.end - slots.start:
            return slots.cycle - into
        self.entries.remove(entry)
        self._sequence = self._sequence % (SEQUENCES - 1) + 1
        self._free, self.trouble = now + busy, None
        return frame
