"""The process that is amqtt, or that minds Mosquitto, for as long as its standard input stays open.

It takes the kind of broker as its argument and a login as a line of JSON, and answers with a line of JSON
that holds `port` or `error`.
"""

import importlib
import json
import os
import socket
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial

_ATTEMPTS = 3  # another program can take a port between our finding it free and the broker's binding it


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def _reply(**fields: object) -> None:
    with suppress(BrokenPipeError):
        os.write(sys.stdout.fileno(), json.dumps(fields).encode() + b"\n")


def _listening(port: int, stop: Callable[[], None]) -> None:
    def end_with_parent() -> None:
        while os.read(sys.stdin.fileno(), 4096):
            pass
        stop()
        with suppress(ChildProcessError):
            os.wait()
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    _reply(port=port)


def main() -> None:
    serve = importlib.import_module(f"railcab.bus.{sys.argv[1]}").serve
    if not (line := sys.stdin.readline()):
        return
    login = json.loads(line)
    for _ in range(_ATTEMPTS):
        try:
            port = free_port()
            serve(port, login["username"], login["password"], partial(_listening, port))
        except OSError as error:
            cause = str(error)
        else:
            return
    _reply(error=cause)


if __name__ == "__main__":
    main()
