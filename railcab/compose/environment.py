"""What a compose file tells its containers."""

from collections.abc import Mapping
from itertools import count, takewhile

from railcab.reading.errors import InputError

CHOICE = "RAILCAB_SCENARIO"  # a built-in scenario in place of the file's own; empty for none
CABS = "RAILCAB_CABS"  # the ids that have a container, with spaces between
HEALTH_FILE = "/tmp/well"
SCENARIO_FILE = "/tmp/scenario.yaml"  # where a scenario that the file carries is put

_PART = "RAILCAB_SCENARIO_PART_{}"
_PART_LENGTH = 30_000  # characters; Linux takes 128 KiB in one variable
_MAX_BYTES = 2**20  # Linux takes 2 MiB in all


def pack_scenario(text: str) -> dict[str, str]:
    """A scenario's text as environment variables."""
    if (size := len(text.encode())) > _MAX_BYTES:
        raise InputError(
            f"With its track and radio traces, this scenario takes {size:,} bytes, and a compose file can "
            f"carry {_MAX_BYTES:,}. Shorten it, or start the nodes yourself with `railcab node`."
        )
    starts = range(0, len(text), _PART_LENGTH)
    return {_PART.format(n): text[start : start + _PART_LENGTH] for n, start in enumerate(starts, 1)}


def unpack_scenario(environment: Mapping[str, str]) -> str:
    """Empty if none was packed."""
    return "".join(takewhile(bool, (environment.get(_PART.format(n), "") for n in count(1))))
