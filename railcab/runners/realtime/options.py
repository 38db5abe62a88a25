"""How a real-time run is held."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

Pulse = Callable[[str | None], None]  # called several times a second with what is wrong, or None


@dataclass(frozen=True, slots=True)
class Live:
    announce: Callable[[str], None] | None = None  # is given the page's address; without it there is no page
    port: int = 0  # of the page; 0 for any that is free
    endless: bool = False  # it goes on past the scenario's duration, and a signal ends it well
    alone: str | None = None  # the name of a run whose nodes are all started elsewhere
    pulse: Pulse | None = None
    announce_modems: Callable[[Mapping[str, str]], None] | None = None  # is given each node's port
