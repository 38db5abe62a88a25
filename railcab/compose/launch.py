"""A container's entry point: `railcab node` with these arguments, for the scenario that the stack was given."""

import os
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from railcab.compose.environment import CABS, CHOICE, HEALTH_FILE, SCENARIO_FILE, unpack_scenario
from railcab.reading.errors import InputError


def main(arguments: Sequence[str]) -> int:
    role, *rest = arguments or ["--help"]
    if choice := os.environ.get(CHOICE, "").strip():
        try:
            needed = _vehicles(choice, os.environ.get(CABS, "").split())
        except InputError as error:
            print(f"railcab: {CHOICE}: {error}", file=sys.stderr)
            if role == "world":
                return InputError.exit_status
            _idle(well=False)
        if role == "world":
            rest[:1] = [choice]
        elif role == "cab" and rest[0] not in needed:
            print(f"{rest[0]}: idle, because the scenario {choice} has no such vehicle", file=sys.stderr)
            _idle(well=True)
    elif carried := unpack_scenario(os.environ):
        Path(SCENARIO_FILE).write_text(carried, encoding="utf-8")
    command = [sys.executable, "-m", "railcab", "node", role, *rest, "--health", HEALTH_FILE]
    return os.execv(sys.executable, command)


def _vehicles(choice: str, cabs: list[str]) -> list[str]:
    """The ids in a built-in scenario, each of which must have a container."""
    from railcab.scenario import builtin_names, load_scenario  # slow to load, and no cab needs it otherwise

    remedy = "`railcab compose SCENARIO > my-stack.yml` writes a compose file for any scenario."
    if choice not in builtin_names():
        raise InputError(f"{choice!r} is not a built-in scenario ({', '.join(builtin_names())}). {remedy}")
    needed = [vehicle.id for vehicle in load_scenario(choice).vehicles]
    if missing := [name for name in needed if name not in cabs]:
        raise InputError(
            f"{choice} needs a container for {', '.join(missing)}, but this file has only {', '.join(cabs)}. "
            f"{remedy}"
        )
    return needed


def _idle(*, well: bool) -> NoReturn:
    """Wait for the signal that stops the container. One that ended would be started again and again."""
    while True:
        if well:
            Path(HEALTH_FILE).touch()
        time.sleep(2.0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
