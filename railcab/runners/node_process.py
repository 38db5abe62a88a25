"""The process of one node, or of several in lockstep, as `railcab run` starts it."""

import json
import os
import sys
import threading
import time
from contextlib import closing
from typing import Any

from railcab.bus.address import Address
from railcab.bus.connection import CONNECTED, BrokerError, Connection
from railcab.bus.topics import Topics
from railcab.plugins import Plugins
from railcab.plugins.file import PluginFile
from railcab.reading.errors import InputError
from railcab.runners.failure import BAD_PLUGIN, BROKER_LOST, NO_SETUP, NodeError
from railcab.runners.processes.node_client import NodeClient, last_will
from railcab.runners.processes.startup import CALL_PERIOD

_PATIENCE = 60.0  # s; the world has reached this broker already, so a slow answer means a busy machine
_CALLS = 40  # answered in vain before a node gives up; a world that hears it gives up sooner, and knows more


def serve_node(address: Address, run: str, name: str, *others: str) -> None:
    """Be the node `name` in lockstep, and the `others` too, until the world ends the run. Raises BrokerError.

    They share one connection. It can have only one will, but the loss of any node ends a run.
    Raises NodeError if the world keeps calling and sends no setup: only a node can tell that it is not heard.
    """
    topics = Topics(run)
    readers: dict[str, list[str]] = {}  # by topic
    for node in (name, *others):
        for topic in topics.for_node(node):
            readers.setdefault(topic, []).append(node)
    with closing(Connection(address, list(readers), last_will(topics, name), _PATIENCE)) as bus:
        clients = {node: NodeClient(bus, topics, node, patient=False) for node in (name, *others)}
        readers[CONNECTED] = list(clients)
        calls, last_call, world = 0, 0.0, topics.world
        while not clients[name].over:
            for message in bus.receive(60.0):
                if message[0] == world and time.monotonic() - last_call > CALL_PERIOD / 2:
                    calls, last_call = calls + 1, time.monotonic()  # calls that queued up count as one
                    if calls > _CALLS and any(client.host is None for client in clients.values()):
                        raise NodeError(f"node {name} was given no setup")
                for node in readers[message[0]]:
                    clients[node].handle([message])


def _end_with_parent() -> None:
    while os.read(sys.stdin.fileno(), 4096):
        pass
    try:
        sys.stdout.flush()
    finally:
        os._exit(0)


def _reply(**fields: object) -> None:
    print(json.dumps(fields), flush=True)


def main() -> int:
    """Orders come on standard input. The argument only labels the process for `ps`."""
    if not (line := sys.stdin.readline()):
        return 0
    orders = json.loads(line)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        plugins = Plugins(PluginFile(**file) for file in orders.get("plugins", ()))
    except InputError as error:  # it loaded in the parent, perhaps thanks to a module in the working folder
        print(f"railcab: {orders['name']}: {error}", file=sys.stderr)
        return BAD_PLUGIN
    with plugins.in_use():
        return _serve(orders)


def _serve(orders: dict[str, Any]) -> int:
    address, run, name = Address(**orders["address"]), orders["run"], orders["name"]
    if orders.get("live"):
        from railcab.runners.realtime.live_node import Page, serve_live

        page = Page("127.0.0.1", orders["port"], lambda url: _reply(url=url)) if "port" in orders else None
        try:
            serve_live(address, run, name, page=page)
        except InputError as error:
            _reply(error=str(error))
        return 0
    try:
        serve_node(address, run, name, *orders["others"])
    except BrokerError:
        return BROKER_LOST
    except NodeError:
        return NO_SETUP
    return 0


if __name__ == "__main__":
    sys.exit(main())
