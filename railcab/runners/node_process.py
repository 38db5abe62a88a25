"""The process of one node, as `railcab run` starts it."""

import json
import os
import sys
import threading
from contextlib import closing
from typing import Any

from railcab.bus.address import Address
from railcab.bus.connection import BrokerError, Connection
from railcab.bus.topics import Topics
from railcab.errors import InputError
from railcab.plugins import Plugins
from railcab.plugins.file import PluginFile
from railcab.runners.failure import BAD_PLUGIN, BROKER_LOST
from railcab.runners.shell import Shell, last_will

_PATIENCE = 60.0  # s; the world has reached this broker already, so a slow answer means a busy machine


def serve_node(address: Address, run: str, name: str) -> None:
    """Be the node `name` in lockstep, until the world ends the run. Raises BrokerError."""
    topics = Topics(run)
    with closing(Connection(address, topics.for_node(name), last_will(topics, name), _PATIENCE)) as bus:
        shell = Shell(bus, topics, name, patient=False)
        while not shell.over:
            shell.serve(60.0)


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
        serve_node(address, run, name)
    except BrokerError:
        return BROKER_LOST
    return 0


if __name__ == "__main__":
    sys.exit(main())
