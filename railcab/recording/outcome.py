"""How a run ended, apart from what happened in it."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Outcome:
    processes: dict[str, int]  # process id of the world and of every node
    wall_seconds: float  # stepping and recording, without start-up
    broken: str | None = None  # what was lost, and when
    interrupted: bool = False  # by Ctrl-C or SIGTERM
    figures: Mapping[str, object] = field(default_factory=dict)  # what this mode adds to the summary
