"""A broker for one run: on a free loopback port, with a login made for the run."""

import json
import os
import secrets
import shutil

from railcab.bus.address import Address
from railcab.bus.connection import BrokerError
from railcab.reading.errors import InputError
from railcab.runners.processes.children import Child


def choose_broker() -> str:
    """`mosquitto` if it is on the PATH, else `embedded`, unless RAILCAB_BROKER says which."""
    found = shutil.which("mosquitto") is not None
    kind = os.environ.get("RAILCAB_BROKER") or ("mosquitto" if found else "embedded")
    if kind not in ("mosquitto", "embedded"):  # not quoted: it may be a URL with a password
        raise InputError("RAILCAB_BROKER must be 'embedded' or 'mosquitto'. Give a URL with --broker")
    if kind == "mosquitto" and not found:
        raise InputError("RAILCAB_BROKER asks for mosquitto, which is not on the PATH")
    return kind


class LocalBroker:
    def __init__(self, kind: str) -> None:
        """Begin to start it."""
        self._kind = kind
        self._password = secrets.token_urlsafe(24)
        self.child = Child("railcab.bus.broker_process", kind, replies=True)
        self.child.tell({"username": "railcab", "password": self._password})

    def await_address(self) -> Address:
        """Wait until it listens. Call once."""
        assert self.child.process.stdout is not None
        reply = json.loads(self.child.process.stdout.readline() or '{"error": "its process ended"}')
        if "error" in reply:
            remedy = " (RAILCAB_BROKER=embedded does without it)" if self._kind == "mosquitto" else ""
            raise BrokerError(f"the {self._kind} broker did not start: {reply['error']}{remedy}")
        return Address("127.0.0.1", reply["port"], "railcab", self._password, no_delay=True)
