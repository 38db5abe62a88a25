"""Topic names. A node's name fills one whole level, so a broker's `%u` rule can bind it to a user."""

from dataclasses import dataclass
from functools import lru_cache
from urllib.parse import quote, unquote

_REMEMBERED = 8192  # names or topics; bounded, as anybody on the broker can make up more


@lru_cache(_REMEMBERED)
def level(name: str) -> str:
    """A name as one topic level: percent-encoded, so that `/`, `+` and `#` stay text."""
    return quote(name, safe="")


@dataclass(frozen=True, slots=True)
class Topics:
    run: str

    @property
    def world(self) -> str:
        return self._under("world")

    @property
    def truth(self) -> str:
        return self._under("truth")

    @property
    def operator(self) -> str:
        return self._under("operator")

    def setup(self, node: str) -> str:
        return self._under(f"setup/{level(node)}")

    def inputs(self, node: str) -> str:
        return self._under(f"inputs/{level(node)}")

    def status(self, node: str) -> str:
        return self._under(f"status/{level(node)}")

    def outputs(self, node: str) -> str:
        return self._under(f"outputs/{level(node)}")

    def radio(self, sender: str, kind: str) -> str:
        return self._under(f"radio/{level(sender)}/{kind}")

    def for_node(self, node: str) -> list[str]:
        """What a node subscribes to."""
        return [self.world, self.setup(node), self.inputs(node)]

    def for_world(self) -> list[str]:
        """What the world subscribes to. It hears itself, which shows that the broker lets it publish."""
        return [self.world, *map(self._under, ("status/+", "outputs/+", "radio/+/+"))]

    def _under(self, rest: str) -> str:
        return f"railcab/{level(self.run)}/{rest}"


@lru_cache(_REMEMBERED)
def split(topic: str) -> tuple[str, str, str]:
    """The channel, node and message kind of one of a run's topics; empty where it has none."""
    channel, node, kind, *_ = [*topic.split("/")[2:], "", "", ""]
    return channel, unquote(node), kind
