"""Transparent modems that share one half-duplex channel, as a simulation of events. The caller tells the time.

Bytes cross the wire at the baud rate and gather into a packet, until it is full or the wire falls idle. The modem
listens, backs off while the channel is busy, and sends. Packets that overlap in the air are lost to everyone.
"""

import heapq
import itertools
import random
from collections import Counter, deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial

from railcab.modem.timing import IDLE_CHARACTERS, PACKET, air_time, wire_time

# IEEE 802.15.4 at 2.4 GHz.
TURNAROUND = 0.32e-3  # s from listening to sending, in which another modem still finds the channel clear
BACKOFF = 0.32e-3  # s, the unit of a random wait
LISTENINGS = 5  # after which a packet is given up
BUFFER = 400  # bytes that a modem holds each way; assumed


@dataclass(slots=True)
class _Modem:
    gathered: bytearray = field(default_factory=bytearray)
    packets: deque[bytes] = field(default_factory=deque)  # the first is being sent
    wire_in: float = 0.0  # when each direction falls idle
    wire_out: float = 0.0


@dataclass(slots=True, eq=False)
class _Burst:
    start: float
    collided: bool = False


class Medium:
    """`bit_errors` is the chance for each bit that reaches a host."""

    def __init__(self, names: Iterable[str], baud: int, bit_errors: float = 0.0, seed: int = 0) -> None:
        self._modems = {name: _Modem() for name in names}
        self._baud = baud
        self._bit_errors = bit_errors
        self._dice = random.Random(seed)
        self._events: list[tuple[float, int, Callable[[float], None]]] = []
        self._serials = itertools.count()
        self._on_air: list[_Burst] = []
        self._arrived: list[tuple[str, bytes]] = []
        self.counts: Counter[str] = Counter()

    @property
    def next_event(self) -> float | None:
        return self._events[0][0] if self._events else None

    def write(self, name: str, data: bytes, now: float) -> None:
        """What a host writes to its modem."""
        self._run(now)
        modem = self._modems[name]
        backlog = max(0.0, modem.wire_in - now) / wire_time(1, self._baud) + sum(map(len, modem.packets))
        room = max(0, BUFFER - round(backlog))
        self.counts["overflowed"] += len(data[room:])
        for byte in data[:room]:
            modem.wire_in = max(modem.wire_in, now) + wire_time(1, self._baud)
            modem.gathered.append(byte)
            if len(modem.gathered) == PACKET:
                self._at(modem.wire_in, partial(self._queue, modem, bytes(modem.gathered)))
                modem.gathered.clear()
        self._at(
            modem.wire_in + wire_time(IDLE_CHARACTERS, self._baud), partial(self._idle, modem, modem.wire_in)
        )

    def advance(self, now: float) -> list[tuple[str, bytes]]:
        """What has reached each host by `now`."""
        self._run(now)
        arrived, self._arrived = self._arrived, []
        return arrived

    def _run(self, now: float) -> None:
        while self._events and self._events[0][0] <= now:
            time, _, action = heapq.heappop(self._events)
            action(time)

    def _at(self, time: float, action: Callable[[float], None]) -> None:
        heapq.heappush(self._events, (time, next(self._serials), action))

    def _idle(self, modem: _Modem, since: float, time: float) -> None:
        if modem.wire_in == since and modem.gathered:
            self._queue(modem, bytes(modem.gathered), time)
            modem.gathered.clear()

    def _queue(self, modem: _Modem, packet: bytes, time: float) -> None:
        modem.packets.append(packet)
        if len(modem.packets) == 1:
            self._listen(modem, 1, time)

    def _listen(self, modem: _Modem, count: int, time: float) -> None:
        if not any(burst.start + TURNAROUND <= time for burst in self._on_air):
            burst = _Burst(time, collided=bool(self._on_air))
            for other in self._on_air:
                other.collided = True
            self._on_air.append(burst)
            self._at(time + air_time(len(modem.packets[0])), partial(self._land, modem, burst))
        elif count < LISTENINGS:
            wait = BACKOFF * self._dice.randint(1, 2 ** min(5, count + 2))
            self._at(time + wait, partial(self._listen, modem, count + 1))
        else:
            self._finish(modem, "abandoned", time)

    def _land(self, sender: _Modem, burst: _Burst, time: float) -> None:
        self._on_air.remove(burst)
        packet = sender.packets[0]
        for name, modem in self._modems.items():
            if modem is sender or burst.collided:
                continue
            if modem.wire_out - time > wire_time(BUFFER, self._baud):
                self.counts["overflowed"] += len(packet)
                continue
            modem.wire_out = max(modem.wire_out, time) + wire_time(len(packet), self._baud)
            self._at(modem.wire_out, partial(self._arrive, name, packet))
        self._finish(sender, "collided" if burst.collided else "carried", time)

    def _finish(self, modem: _Modem, fate: str, time: float) -> None:
        self.counts[fate] += 1
        modem.packets.popleft()
        if modem.packets:
            self._listen(modem, 1, time)

    def _arrive(self, name: str, packet: bytes, _time: float) -> None:
        if self._bit_errors:
            flips = (self._dice.random() < self._bit_errors for _ in range(8 * len(packet)))
            noise = sum(1 << bit for bit, flipped in enumerate(flips) if flipped)
            packet = (int.from_bytes(packet) ^ noise).to_bytes(len(packet))
        self._arrived.append((name, packet))
