"""The processes that one run starts: perhaps a broker, and the nodes."""

import os
import secrets
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, closing
from dataclasses import asdict

from railcab.bus.address import Address, parse_url
from railcab.bus.topics import level
from railcab.plugins import active_plugins
from railcab.reading.errors import InputError
from railcab.runners.failure import BAD_PLUGIN, BROKER_LOST, NO_SETUP, NodeError
from railcab.runners.processes.children import Child
from railcab.runners.processes.local_broker import LocalBroker, choose_broker
from railcab_core.messages.radio import CONTROL_ROOM, TRACK

_NODE_MODULE = "railcab.runners.node_process"


class Launcher:
    """`broker` is a URL, or None for a broker of the run's own. Nothing is started until `start`.

    A process goes by the name of its first node.
    """

    def __init__(self, nodes: Iterable[str], broker: str | None, cabs_per_process: int = 1) -> None:
        self._where = choose_broker() if broker is None else parse_url(broker)
        self.names = _own_nodes(list(nodes), broker)
        self._groups = _share_out(self.names, cabs_per_process)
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
            for name, group in self._groups.items():  # they load while the broker starts
                child = Child(_NODE_MODULE, level(name), replies=name == replying)
                self.nodes[name] = cleanup.enter_context(closing(child))
                self.processes |= dict.fromkeys(group, child.process.pid)
        except OSError as error:
            raise NodeError(f"a process could not be started: {error}") from error
        return broker.await_address() if isinstance(self._where, str) else self._where

    def brief(self, name: str, address: Address, more: Mapping[str, object] | None = None) -> None:
        """Plug-ins go down the pipe as well: no code ever crosses the broker."""
        files = [] if name in (TRACK, CONTROL_ROOM) else [asdict(file) for file in active_plugins().files]
        orders = {"address": asdict(address), "run": self.run, "name": name, "plugins": files}
        self.nodes[name].tell({**orders, "others": self._groups[name][1:], **(more or {})})

    def check_nodes(self) -> None:
        for name, child in self.nodes.items():
            if (ending := child.ending()) is not None:
                if child.process.returncode == BROKER_LOST:
                    ending = "the broker refused or dropped its connection"
                elif child.process.returncode == BAD_PLUGIN:
                    ending = "it could not load a plug-in, and has said why on standard error"
                elif child.process.returncode == NO_SETUP:
                    ending = (
                        "it heard the world call, but its requests for a setup went unanswered. The likely cause "
                        f"is an access rule: the broker must let this user read and write railcab/{level(self.run)}/#"
                    )
                group = self._groups[name]
                who = f"node {name} was" if len(group) == 1 else f"nodes {', '.join(group)} were"
                raise NodeError(f"{who} lost: {ending}")

    def locate(self, node: str) -> str:
        """How its process stands."""
        for name, child in self.nodes.items():
            if node in self._groups[name]:
                return child.state()
        return "it is in RAILCAB_EXTERNAL, so it is yours to start"

    def dismiss_nodes(self) -> None:
        """All at once, so that they end side by side."""
        for child in self.nodes.values():
            child.dismiss()


def _share_out(names: list[str], cabs_per_process: int) -> dict[str, list[str]]:
    """The nodes of each process. The track controller and the control room stay alone, away from plug-ins."""
    wayside = [name for name in names if name in (TRACK, CONTROL_ROOM)]
    cabs = [name for name in names if name not in wayside]
    groups = [cabs[first : first + cabs_per_process] for first in range(0, len(cabs), cabs_per_process)]
    return {group[0]: group for group in groups} | {name: [name] for name in wayside}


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
