"""Virtual modems: a pseudo-terminal each, joined by the emulated medium.

A port is a link in a folder, as under /dev/serial/by-id. It is unplugged for as long as a marker lies beside it.
Run as a module, this is the process that serves a run's modems.
"""

import json
import os
import select
import signal
import sys
import tempfile
import time
import tty
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from pathlib import Path

from railcab.bus.topics import level
from railcab.modem.medium import Medium
from railcab.reading.errors import InputError

BIT_ERRORS = 1e-6  # assumed; about one beacon in 1,500
_LOOK = 0.1  # s between looks for markers


def set_plugged(port: Path, plugged: bool) -> None:
    marker = _marker(port)
    if not marker.parent.is_dir() or not (port.is_symlink() or marker.exists()):
        raise InputError(f"{port} is not a virtual modem's port. A run prints the folder that holds them.")
    if plugged:
        marker.unlink(missing_ok=True)
    else:
        marker.touch()


def _marker(port: Path) -> Path:
    return port.parent / "+unplugged" / port.name  # no node's name is encoded with a plus


class VirtualModems:
    def __init__(self, names: Sequence[str], baud: int, bit_errors: float, seed: int = 0) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="railcab-modems-")
        self._medium = Medium(names, baud, bit_errors, seed)
        self._terminals: dict[
            str, tuple[int, int]
        ] = {}  # our end, and the host's, held so that ours stays open
        self.ports = {name: Path(self._folder.name, level(name).replace(".", "%2E")) for name in names}
        _marker(self.ports[names[0]]).parent.mkdir()
        self._follow_markers()

    def serve(self, going: Callable[[], bool]) -> None:
        medium, look = self._medium, 0.0
        while going():
            now = time.monotonic()
            for name, data in medium.advance(now):
                if name in self._terminals:
                    with suppress(BlockingIOError):  # nobody reads this port
                        os.write(self._terminals[name][0], data)
            if now >= look:
                look = now + _LOOK
                self._follow_markers()
            names = {ours: name for name, (ours, _) in self._terminals.items()}
            wait = min(look, medium.next_event or look) - time.monotonic()
            for ours in select.select(list(names), [], [], max(0.0, wait))[0]:
                with suppress(BlockingIOError):  # the host flushed it
                    medium.write(names[ours], os.read(ours, 4096), time.monotonic())

    def close(self) -> None:
        for name in list(self._terminals):
            self._unplug(name)
        self._folder.cleanup()

    def _follow_markers(self) -> None:
        for name, port in self.ports.items():
            wanted = not _marker(port).exists()
            if wanted and name not in self._terminals:
                ours, theirs = self._terminals[name] = os.openpty()
                tty.setraw(theirs)  # or it would echo until a host opens it
                os.set_blocking(ours, False)
                port.symlink_to(os.ttyname(theirs))
            elif not wanted and name in self._terminals:
                self._unplug(name)

    def _unplug(self, name: str) -> None:
        self.ports[name].unlink(missing_ok=True)
        for end in self._terminals.pop(name):
            os.close(end)


def main() -> None:
    """Orders come on standard input, and it ends when that closes."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # so that the folder is removed
    if line := sys.stdin.readline():
        with closing(VirtualModems(bit_errors=BIT_ERRORS, **json.loads(line))) as modems:
            print(json.dumps({name: str(port) for name, port in modems.ports.items()}), flush=True)
            modems.serve(lambda: not select.select([sys.stdin], [], [], 0)[0])


if __name__ == "__main__":
    main()
