"""A blocking MQTT connection, driven by the caller's thread. Everything is QoS 0 and nothing is retained.

paho connects, logs in, subscribes and says goodbye. In between we use its socket ourselves, so that all of a
tick's messages share one write, and one read takes all that have come.
"""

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

from railcab.bus import packets, refusals
from railcab.bus.address import Address

# In seconds, tried in turn. The first is the longest that MQTT allows, so that the broker does not drop a
# process that is merely slow or stopped. Mosquitto refuses one over its `max_keepalive` as a bad client id.
KEEP_ALIVES = (65535, 3600, 600, 60, 10)
_BAD_CLIENT_ID = "Client identifier not valid"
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
_PIECE = 2**16  # bytes in one read or write
_FAREWELL = 1.0  # s for the last messages to be taken
_NOT_NOW = (BlockingIOError, ssl.SSLWantReadError, ssl.SSLWantWriteError)


class BrokerError(Exception):
    """The broker could not be started or reached, refused us, or was lost."""


class _KeepAliveError(BrokerError):
    """A refusal that may be for the keep-alive alone."""


class Connection:
    def __init__(
        self, address: Address, filters: list[str], will: tuple[str, bytes], patience: float
    ) -> None:
        """Connect and subscribe, allowing the broker `patience` seconds for each."""
        self.address = address
        self._filters = filters
        self._dotted = refusals.dotted(filters)
        for keep_alive in KEEP_ALIVES:
            self._keep_alive = keep_alive
            try:
                self._join(will, patience)
                return
            except _KeepAliveError as error:
                refusal = error
        raise BrokerError(f"{refusal}, with every keep-alive down to {KEEP_ALIVES[-1]} s")

    def _join(self, will: tuple[str, bytes], patience: float) -> None:
        address = self.address
        self._inbox: list[tuple[str, bytes]] = []
        self._outbox = bytearray()
        self._reader = packets.Reader()
        self._last_write = time.monotonic()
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
            client.subscribe([(name, 0) for name in self._filters])
            self._await_consent("a subscription", patience)
            self._inbox.insert(0, (CONNECTED, b""))
        except BaseException:
            self.close()
            raise

    def publish(self, topic: str, payload: bytes) -> None:
        """It is sent by the next `receive`, or by `close`."""
        self._outbox += packets.publication(topic, payload)

    def receive(self, timeout: float) -> list[tuple[str, bytes]]:
        """Topics and payloads. Returns as soon as the socket has been read, so possibly with none."""
        inbox, self._inbox = self._inbox, []
        try:
            if self._outbox:
                self._write()
            elif time.monotonic() - self._last_write > self._keep_alive / 2:
                self._outbox += packets.PING
            if self._wait(0.0 if inbox else min(timeout, self._keep_alive / 4), bool(self._outbox)):
                inbox += self._read()
        except (OSError, ValueError):
            raise self._lost() from None
        if self._dotted and any(topic and "." not in topic for topic, _ in inbox):
            raise BrokerError(refusals.dot_replaced(self.address))
        return inbox

    def close(self) -> None:
        """Send what is left and say goodbye, so that the broker discards the will."""
        deadline = time.monotonic() + _FAREWELL
        with suppress(BrokerError):
            while self._outbox and time.monotonic() < deadline:
                self.receive(0.0)
        self._selector.close()
        if not self._outbox:  # else it would land inside a packet
            with suppress(OSError):
                self._client.disconnect()
        if (left_open := self._client.socket()) is not None:
            left_open.close()

    def _open(self) -> None:
        address = self.address
        try:
            if address.tls:
                self._client.tls_set_context(ssl.create_default_context(cafile=address.ca_file))
            self._client.connect(address.host, address.port, self._keep_alive)
            if self._client.socket() is None:
                raise ConnectionResetError("it hung up")
            self._socket = cast(socket.socket, self._client.socket())
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            for name, value in _TCP_OPTIONS.items():
                if hasattr(socket, name):
                    self._socket.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)
        except OSError as error:
            raise BrokerError(refusals.unreachable(address, error)) from None
        self._selector.register(self._socket, selectors.EVENT_READ)
        self._writing = False
        self._buffered: Callable[[], int] = getattr(self._socket, "pending", int)  # by TLS, unseen by select

    def _await_consent(self, request: str, patience: float) -> None:
        deadline = time.monotonic() + patience
        while not self._replies:
            if time.monotonic() > deadline:
                raise BrokerError(f"the broker at {self.address} gave no answer in {patience:g} s")
            try:
                self._negotiate(0.2)
            except BrokerError:
                if not self._replies:
                    raise BrokerError(refusals.refused(self.address, request, None, self._filters)) from None
        for code in self._replies:
            if code.is_failure:
                kind = _KeepAliveError if code == _BAD_CLIENT_ID else BrokerError
                raise kind(refusals.refused(self.address, request, code, self._filters))
        self._replies.clear()

    def _negotiate(self, timeout: float) -> None:
        """paho reads one packet and no further, so after the last reply we take over between two packets."""
        client = self._client
        if client.socket() is None:
            raise self._lost()
        try:
            ready = self._wait(timeout, client.want_write())
            failed = (ready and client.loop_read()) or (self._writing and client.loop_write())
        except (KeyError, ValueError):  # how paho takes some bytes that are not MQTT
            raise self._lost() from None
        if failed:
            raise self._lost()

    def _wait(self, timeout: float, writing: bool) -> bool:
        """Whether the socket is ready to be read or, if `writing`, to be written."""
        if writing != self._writing:
            self._writing = writing
            writable = selectors.EVENT_WRITE if writing else 0
            self._selector.modify(self._socket, selectors.EVENT_READ | writable)
        if _QUICK_ACK is not None and not self.address.no_delay:
            # Without TCP_NODELAY a broker holds a message until the last is acknowledged: 40 ms a tick.
            self._socket.setsockopt(socket.IPPROTO_TCP, _QUICK_ACK, 1)
        return bool(self._buffered() or self._selector.select(timeout))

    def _write(self) -> None:
        try:
            while self._outbox:
                del self._outbox[: self._socket.send(self._outbox[:_PIECE])]
                self._last_write = time.monotonic()
        except _NOT_NOW:
            pass

    def _read(self) -> list[tuple[str, bytes]]:
        try:
            piece = self._socket.recv(_PIECE)
        except _NOT_NOW:
            return []
        if not piece:
            raise self._lost()
        return self._reader.feed(piece)

    def _on_message(self, _client: Client, _data: Any, message: MQTTMessage) -> None:
        if not message.retain:  # what was left on the broker earlier is no part of this run
            self._inbox.append((message.topic, bytes(message.payload)))

    def _lost(self) -> BrokerError:
        return BrokerError(f"the broker at {self.address} was lost")
