"""The processes that one run starts: perhaps a broker, and the nodes."""

import os
import secrets
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, closing
from dataclasses import asdict

from railcab.bus.address import Address, parse_url
from railcab.bus.topics import level
from railcab.errors import InputError
from railcab.plugins import active_plugins
from railcab.runners.children import Child
from railcab.runners.failure import BAD_PLUGIN, BROKER_LOST, NodeError
from railcab.runners.local_broker import LocalBroker, choose_broker
from railcab_core.radio import CONTROL_ROOM, TRACK

_NODE_MODULE = "railcab.runners.node_process"


class Crew:
    """`broker` is a URL, or None for a broker of the run's own. Nothing is started until `start`."""

    def __init__(self, nodes: Iterable[str], broker: str | None) -> None:
        self._where = choose_broker() if broker is None else parse_url(broker)
        self.names = _own_nodes(list(nodes), broker)
        self.run = os.environ.get("RAILCAB_RUN") or secrets.token_hex(6)
        self.broker: Child | None = None
        self.nodes: dict[str, Child] = {}
        self.processes = {"world": os.getpid()}

    def start(self, cleanup: ExitStack, replying: str | None = None) -> Address:
        """`cleanup` ends them. The standard output of the node `replying` can be read."""
        try:
            if isinstance(self._where, str):
                broker = LocalBroker(self._where)
                self.broker = cleanup.enter_context(closing(broker.child))
            for name in self.names:  # they load while the broker starts
                child = Child(_NODE_MODULE, level(name), replies=name == replying)
                self.nodes[name] = cleanup.enter_context(closing(child))
                self.processes[name] = child.process.pid
        except OSError as error:
            raise NodeError(f"a process could not be started: {error}") from error
        return broker.await_address() if isinstance(self._where, str) else self._where

    def brief(self, name: str, address: Address, more: Mapping[str, object] | None = None) -> None:
        """Plug-ins go down the pipe as well: no code ever crosses the broker."""
        files = [] if name in (TRACK, CONTROL_ROOM) else [asdict(file) for file in active_plugins().files]
        orders = {"address": asdict(address), "run": self.run, "name": name, "plugins": files}
        self.nodes[name].tell({**orders, **(more or {})})

    def check_nodes(self) -> None:
        for name, child in self.nodes.items():
            if (ending := child.ending()) is not None:
                if child.process.returncode == BROKER_LOST:
                    ending = "the broker refused or dropped its connection"
                elif child.process.returncode == BAD_PLUGIN:
                    ending = "it could not load a plug-in, and has said why on standard error"
                raise NodeError(f"node {name} was lost: {ending}")

    def dismiss_nodes(self) -> None:
        """All at once, so that they end side by side."""
        for child in self.nodes.values():
            child.dismiss()


def _own_nodes(nodes: list[str], broker: str | None) -> list[str]:
    """Those that the user does not start."""
    names = {name.strip() for name in os.environ.get("RAILCAB_EXTERNAL", "").split(",")} - {""}
    if unknown := names - set(nodes):
        raise InputError(f"RAILCAB_EXTERNAL: no node {min(unknown)!r}. There are {', '.join(nodes)}")
    if names and (broker is None or not os.environ.get("RAILCAB_RUN")):
        raise InputError(
            "RAILCAB_EXTERNAL needs --broker and RAILCAB_RUN, so that its nodes can find the run"
        )
    return [name for name in nodes if name not in names]
