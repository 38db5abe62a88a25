"""Measuring a link with frames of the greatest length."""

import secrets
import select
import time
from collections.abc import Callable
from dataclasses import dataclass

from railcab.modem.frame import MAX_FRAME, WRAPPING, Splitter, wrap
from railcab.modem.port import Port
from railcab.modem.timing import wire_time

PATIENCE = 1.0  # s after the last frame, beyond its time on the wires
_PING, _ECHO = b"\xf0", b"\xf1"  # version 15, which no node takes for a message
_NUMBER = 4  # bytes


@dataclass(slots=True)
class Sample:
    time: float  # s after the first
    delay: float | None = None  # None if it was lost


def measure(
    sender: Port, receiver: Port, baud: int, count: int, period: float, samples: list[Sample]
) -> None:
    """Fill `samples`. If the two ports are one, an echo answers, and a delay is half the round trip."""
    echoed = receiver is sender
    filling = secrets.token_bytes(MAX_FRAME - WRAPPING - 1 - _NUMBER)  # no other measurement has the same
    splitter, start = Splitter(), time.monotonic()

    def listen(until: float, done: Callable[[], bool]) -> None:
        while (left := until - time.monotonic()) > 0.0 and not done():
            if select.select([receiver], [], [], left)[0]:
                for content in filter(None, splitter.feed(receiver.read())):
                    number = int.from_bytes(content[1 : 1 + _NUMBER])
                    ours = content[:1] == (_ECHO if echoed else _PING) and content[1 + _NUMBER :] == filling
                    if ours and number < len(samples) and samples[number].delay is None:
                        samples[number].delay = (time.monotonic() - start - samples[number].time) / (
                            1 + echoed
                        )

    try:
        for number in range(count):
            samples.append(Sample(time.monotonic() - start))
            sender.write(wrap(_PING + number.to_bytes(_NUMBER) + filling))
            listen(start + samples[-1].time + period, lambda: False)
    except KeyboardInterrupt:
        pass  # it ends early, and what was measured stands
    last = time.monotonic() + PATIENCE + 4 * wire_time(MAX_FRAME, baud)
    listen(last, lambda: all(sample.delay is not None for sample in samples))


def echo(port: Port, going: Callable[[], bool]) -> None:
    splitter = Splitter()
    while going():
        if select.select([port], [], [], 0.2)[0]:
            for content in filter(None, splitter.feed(port.read())):
                if content[:1] == _PING:
                    port.write(wrap(_ECHO + content[1:]))
