"""A blocking MQTT connection, driven by the caller's thread. Everything is QoS 0 and nothing is retained."""

import secrets
import selectors
import socket
import ssl
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, cast

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from railcab.bus.address import Address

# The longest that MQTT allows, so that the broker does not drop a process that is merely slow or stopped.
KEEP_ALIVE = 65535
# The kernel, which answers even for a stopped process, finds out within 7 s that a host has vanished.
_TCP_OPTIONS = {
    "TCP_NODELAY": 1,
    "TCP_KEEPIDLE": 2,
    "TCP_KEEPINTVL": 1,
    "TCP_KEEPCNT": 5,
    "TCP_USER_TIMEOUT": 7000,
}
CONNECTED = ""  # in place of a topic: the subscriptions have just been made
_QUICK_ACK: int | None = getattr(socket, "TCP_QUICKACK", None)


class BrokerError(Exception):
    """The broker could not be started or reached, refused us, or was lost."""


class Connection:
    def __init__(
        self, address: Address, filters: list[str], will: tuple[str, bytes], patience: float
    ) -> None:
        """Connect and subscribe, allowing the broker `patience` seconds for each."""
        self.address = address
        self._inbox: list[tuple[str, bytes]] = []
        self._replies: list[ReasonCode] = []
        self._selector = selectors.DefaultSelector()
        self._client = client = Client(CallbackAPIVersion.VERSION2, f"railcab{secrets.token_hex(8)}")
        client.on_message = self._on_message
        client.on_connect = lambda _client, _data, _flags, code, _properties: self._replies.append(code)
        client.on_subscribe = lambda _client, _data, _id, codes, _properties: self._replies.extend(codes)
        client.connect_timeout = patience
        client.will_set(*will)
        if address.username is not None:
            client.username_pw_set(address.username, address.password)
        try:
            self._open()
            self._await_consent("the connection", patience)
            client.subscribe([(name, 0) for name in filters])
            self._await_consent("a subscription", patience)
            self._inbox.insert(0, (CONNECTED, b""))
        except BaseException:
            self.close()
            raise

    def publish(self, topic: str, payload: bytes) -> None:
        if self._client.publish(topic, payload).rc:
            raise self._lost()

    def receive(self, timeout: float) -> list[tuple[str, bytes]]:
        """Topics and payloads. Returns as soon as the socket has been read, so possibly with none."""
        self._exchange(0.0 if self._inbox else timeout)
        inbox, self._inbox = self._inbox, []
        return inbox

    def close(self) -> None:
        """Say goodbye, so that the broker discards the will."""
        self._selector.close()
        with suppress(OSError):
            self._client.disconnect()
        if (left_open := self._client.socket()) is not None:
            left_open.close()

    def _open(self) -> None:
        address = self.address
        try:
            if address.tls:
                self._client.tls_set_context(ssl.create_default_context(cafile=address.ca_file))
            self._client.connect(address.host, address.port, KEEP_ALIVE)
            if self._client.socket() is None:
                raise ConnectionResetError("it hung up")
            self._socket = cast(socket.socket, self._client.socket())
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            for name, value in _TCP_OPTIONS.items():
                if hasattr(socket, name):
                    self._socket.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)
        except ssl.SSLCertVerificationError as error:
            raise BrokerError(
                f"the certificate of the broker at {address} is not trusted: {error.verify_message} "
                "(RAILCAB_BROKER_CA names a file of authorities to trust)"
            ) from None
        except OSError as error:
            raise BrokerError(f"cannot reach the broker at {address}: {error.strerror or error}") from None
        self._selector.register(self._socket, selectors.EVENT_READ)
        self._writing = False
        self._buffered: Callable[[], int] = getattr(self._socket, "pending", int)  # by TLS, unseen by select

    def _await_consent(self, request: str, patience: float) -> None:
        deadline = time.monotonic() + patience
        while not self._replies:
            if time.monotonic() > deadline:
                raise BrokerError(f"the broker at {self.address} gave no answer in {patience:g} s")
            try:
                self._exchange(0.2)
            except BrokerError:
                if not self._replies:
                    raise BrokerError(
                        f"the broker at {self.address} refused {request} by hanging up: "
                        "check the user, the password, and whether it wants mqtt:// or mqtts://"
                    ) from None
        for code in self._replies:
            if code.is_failure:
                raise BrokerError(f"the broker at {self.address} refused {request}: {code}")
        self._replies.clear()

    def _exchange(self, timeout: float) -> None:
        client = self._client
        if client.socket() is None:
            raise self._lost()
        if client.want_write() != self._writing:
            self._writing = not self._writing
            writable = selectors.EVENT_WRITE if self._writing else 0
            self._selector.modify(self._socket, selectors.EVENT_READ | writable)
        if _QUICK_ACK is not None and not self.address.no_delay:
            # Without TCP_NODELAY a broker holds a message until the last is acknowledged: 40 ms a tick.
            self._socket.setsockopt(socket.IPPROTO_TCP, _QUICK_ACK, 1)
        try:
            ready = self._buffered() or self._selector.select(timeout)
            failed = (ready and client.loop_read()) or (self._writing and client.loop_write())
        except (KeyError, ValueError):  # how paho takes some bytes that are not MQTT
            raise self._lost() from None
        if failed or client.loop_misc():
            raise self._lost()

    def _on_message(self, _client: Client, _data: Any, message: MQTTMessage) -> None:
        if not message.retain:  # what was left on the broker earlier is no part of this run
            self._inbox.append((message.topic, bytes(message.payload)))

    def _lost(self) -> BrokerError:
        return BrokerError(f"the broker at {self.address} was lost")
