"""An MQTT connection that never blocks its caller, and that reconnects and resubscribes by itself."""

import secrets
import socket
import ssl
import sys
import threading
from collections import deque
from contextlib import suppress
from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from railcab.bus import refusals
from railcab.bus.address import Address
from railcab.bus.connection import CONNECTED

KEEP_ALIVE = 3  # s; a link that has gone silent is given up after one to two of these
INBOX = 4096  # messages; beyond that, the oldest go
_RETRY = 1  # s


class LiveConnection:
    """What is published while the broker is away is dropped, never sent later. `trouble` says why it is away."""

    def __init__(self, address: Address, filters: list[str], will: tuple[str, bytes]) -> None:
        self.address = address
        self.trouble: str | None = f"cannot reach the broker at {address}"
        self.refused = False  # the trouble is one that waiting will not mend
        self._subscribed = False
        self._reached = False  # ever
        self._dotted = refusals.dotted(filters)
        self._filters = filters
        self._inbox: deque[tuple[str, bytes]] = deque(maxlen=INBOX)
        self._arrival = threading.Event()
        self._client = client = Client(CallbackAPIVersion.VERSION2, f"railcab{secrets.token_hex(8)}")
        client.suppress_exceptions = True
        client.on_connect = self._on_connect
        client.on_connect_fail = self._on_connect_fail
        client.on_subscribe = self._on_subscribe
        client.on_disconnect = self._on_disconnect
        client.on_message = self._on_message
        client.connect_timeout = KEEP_ALIVE
        client.reconnect_delay_set(_RETRY, _RETRY)
        client.will_set(*will)
        if address.username is not None:
            client.username_pw_set(address.username, address.password)
        if address.tls:
            client.tls_set_context(ssl.create_default_context(cafile=address.ca_file))
        client.connect_async(address.host, address.port, KEEP_ALIVE)
        client.loop_start()

    def publish(self, topic: str, payload: bytes) -> None:
        if self._subscribed:
            self._client.publish(topic, payload)

    def receive(self, timeout: float) -> list[tuple[str, bytes]]:
        """Topics and payloads, with CONNECTED as a topic whenever the subscriptions are new."""
        self._arrival.clear()
        if not self._inbox:
            self._arrival.wait(timeout)
        return [self._inbox.popleft() for _ in range(len(self._inbox))]

    def close(self) -> None:
        """Say goodbye, so that the broker discards the will. A thread that hangs in a name look-up is left."""
        self._client.disconnect()
        stopping = threading.Thread(target=self._client.loop_stop, daemon=True)
        stopping.start()
        stopping.join(0.5)

    def _on_connect(self, client: Client, _data: Any, _flags: Any, code: ReasonCode, _more: Any) -> None:
        self.refused, self._reached = code.is_failure, True
        if code.is_failure:
            self.trouble = refusals.refused(self.address, "the connection", code, self._filters)
            return
        if isinstance(link := client.socket(), socket.socket):
            with suppress(OSError):
                link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.subscribe([(name, 0) for name in self._filters])

    def _on_connect_fail(self, *_: Any) -> None:
        error = sys.exception()  # paho passes none, but calls this while it handles one
        untrusted = isinstance(error, ssl.SSLCertVerificationError)
        if isinstance(error, OSError) and (untrusted or not self._reached):
            self.trouble, self.refused = refusals.unreachable(self.address, error), untrusted

    def _on_subscribe(
        self, _client: Client, _data: Any, _id: int, codes: list[ReasonCode], _more: Any
    ) -> None:
        if failures := [code for code in codes if code.is_failure]:
            self.trouble = refusals.refused(self.address, "a subscription", failures[0], self._filters)
            self.refused = True
        else:
            self.trouble, self._subscribed = None, True
            self._take(CONNECTED, b"")

    def _on_disconnect(self, *_: Any) -> None:
        self._subscribed = False
        if self._reached:
            self.trouble = self.trouble or f"the broker at {self.address} was lost"
        else:
            self.trouble = refusals.refused(self.address, "the connection", None, self._filters)

    def _on_message(self, _client: Client, _data: Any, message: MQTTMessage) -> None:
        if self._dotted and "." not in message.topic:
            self.trouble, self.refused = refusals.dot_replaced(self.address), True
        elif not message.retain:  # what was left on the broker earlier is no part of this run
            self._take(message.topic, bytes(message.payload))

    def _take(self, topic: str, payload: bytes) -> None:
        self._inbox.append((topic, payload))
        self._arrival.set()
