"""The process of one node, or of several in lockstep, as `railcab run` starts it."""

import json
import os
import sys
import threading
from contextlib import closing
from typing import Any

from railcab.bus.address import Address
from railcab.bus.connection import CONNECTED, BrokerError, Connection
from railcab.bus.topics import Topics
from railcab.errors import InputError
from railcab.plugins import Plugins
from railcab.plugins.file import PluginFile
from railcab.runners.failure import BAD_PLUGIN, BROKER_LOST
from railcab.runners.shell import Shell, last_will

_PATIENCE = 60.0  # s; the world has reached this broker already, so a slow answer means a busy machine


def serve_node(address: Address, run: str, name: str, *others: str) -> None:
    """Be the node `name` in lockstep, and the `others` too, until the world ends the run. Raises BrokerError.

    They share one connection. It can have only one will, but the loss of any node ends a run.
    """
    topics = Topics(run)
    readers: dict[str, list[str]] = {}  # by topic
    for node in (name, *others):
        for topic in topics.for_node(node):
            readers.setdefault(topic, []).append(node)
    with closing(Connection(address, list(readers), last_will(topics, name), _PATIENCE)) as bus:
        shells = {node: Shell(bus, topics, node, patient=False) for node in (name, *others)}
        readers[CONNECTED] = list(shells)
        while not shells[name].over:
            for message in bus.receive(60.0):
                for node in readers[message[0]]:
                    shells[node].handle([message])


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
        from railcab.runners.live_node import Page, serve_live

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
    return 0


if __name__ == "__main__":
    sys.exit(main())
