"""Turns Ctrl-C and SIGTERM into a flag, so that a run stops between ticks and its record is whole."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from types import FrameType


@dataclass(slots=True)
class Interrupt:
    requested: bool = False


@contextmanager
def deferred_interrupt() -> Iterator[Interrupt]:
    """A second signal raises KeyboardInterrupt at once: the way out of a tick that never ends."""
    interrupt = Interrupt()

    def request(number: int, frame: FrameType | None) -> None:
        if interrupt.requested:
            raise KeyboardInterrupt
        interrupt.requested = True

    previous = {}
    if threading.current_thread() is threading.main_thread():  # the only one that may handle signals
        for number in (signal.SIGINT, signal.SIGTERM):
            if signal.getsignal(number) is not None:  # None is a handler that Python could not put back
                previous[number] = signal.signal(number, request)
    try:
        yield interrupt
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
