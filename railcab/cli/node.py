"""`railcab node`."""

import sys
import time
from argparse import Namespace
from pathlib import Path

from railcab.bus.address import parse_url
from railcab.cli.announce import announce_page
from railcab.cli.status import Status
from railcab.reading.errors import InputError
from railcab.runners.realtime.live_node import Page, serve_live

_SETTLING = 2.0  # s for which trouble must last to be worth a line


class _Health:
    """Tells of trouble on standard error, and touches a file for as long as there is none."""

    def __init__(self, name: str, path: Path | None) -> None:
        self._name = name
        self._path = path
        self._told: str | None = ""
        self._last_well = time.monotonic()
        self._touched = 0.0
        if path is not None:
            try:
                path.touch()
                path.unlink()
            except OSError as error:
                raise InputError(f"--health {path}: {error.strerror}.") from None

    def __call__(self, trouble: str | None) -> None:
        now = time.monotonic()
        if trouble is None:
            self._last_well = now
            if self._path is not None and now - self._touched > 1.0:
                self._path.touch()
                self._touched = now
        if trouble != self._told and (trouble is None or now - self._last_well > _SETTLING):
            self._told = trouble
            state = f"{trouble.rstrip('.')}; still trying" if trouble else "running"
            print(f"{self._name}: {state}", file=sys.stderr)


def execute(arguments: Namespace) -> Status:
    if arguments.broker is None:
        raise InputError("Name the run's broker with --broker URL.")
    name = getattr(arguments, "id", arguments.role)
    health = _Health(name, arguments.health)
    if arguments.role == "world":
        from railcab.cli.run import run_and_tell  # the other roles do without the simulator
        from railcab.runners.realtime import Live

        return run_and_tell(
            arguments, "realtime", Live(endless=arguments.endless, alone=arguments.run, pulse=health)
        )
    page = None
    if arguments.role == "control_room":
        page = Page(arguments.host, arguments.port, announce_page, arguments.public_url)
    serve_live(parse_url(arguments.broker), arguments.run, name, page=page, pulse=health)
    return Status.OK
