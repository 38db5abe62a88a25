"""Brokers that will not serve us. A relay in front of a real Mosquitto adds the habits of other brokers."""

import select
import socket
import socketserver
import threading
from contextlib import closing, contextmanager, suppress
from dataclasses import replace

import pytest

import railcab
from railcab.bus.address import parse_url
from railcab.bus.connection import BrokerError, Connection
from tests.railcab.bus.outside_broker import outside_broker
from tests.railcab.runners.driving import SHORT

both_modes = pytest.mark.parametrize("mode", ["mqtt", "realtime"])


@contextmanager
def relay(broker, refuse=lambda connect: None, deliver=lambda data: data):
    """`refuse` is given a CONNECT packet, and returns None, or the last bytes for its client."""

    class Relay(socketserver.BaseRequestHandler):
        def handle(self):
            client = self.request
            if (refusal := refuse(connect := client.recv(4096))) is not None:
                client.sendall(refusal)
                return
            with socket.create_connection(("127.0.0.1", broker.port)) as server, suppress(OSError):
                server.sendall(connect)
                while data := (ready := select.select([client, server], [], [])[0][0]).recv(65536):
                    server.sendall(data) if ready is client else client.sendall(deliver(data))

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Relay) as front:
        front.daemon_threads = True
        threading.Thread(target=front.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield replace(broker, port=front.server_address[1])
        finally:
            front.shutdown()


def reason(mode, url):
    summary = railcab.run(SHORT, mode, broker=url).summary
    assert summary["verdict"] == "broken"
    return summary["reasons"][0]


def test_a_refused_keep_alive_is_tried_shorter(tmp_path):
    asked, longest = [], 120

    def as_mosquitto_since_2_0_12(connect):
        start = connect.index(b"MQTT") + 6
        asked.append(int.from_bytes(connect[start : start + 2]))
        return b"\x20\x02\x00\x02" if asked[-1] > longest else None

    with outside_broker(tmp_path) as broker, relay(broker, as_mosquitto_since_2_0_12) as front:
        with closing(Connection(parse_url(front.url), ["t"], ("will", b""), 30)) as connection:
            connection.publish("t", b"x")
            while ("t", b"x") not in connection.receive(1):
                pass
        assert (asked[0], asked[-1]) == (65535, 60)
        longest = 0
        with pytest.raises(BrokerError, match=r"identifier not valid.*keep-alive down to 10 s"):
            Connection(parse_url(front.url), ["t"], ("will", b""), 30)


@both_modes
def test_a_dot_that_the_broker_turns_into_a_slash_is_named(mode, tmp_path, monkeypatch):
    monkeypatch.setenv("RAILCAB_RUN", "v1.2")
    with (
        outside_broker(tmp_path) as broker,
        relay(broker, deliver=lambda data: data.replace(b"/v1.2/", b"/v1/2/")) as front,
    ):
        assert "Choose a run name without a dot" in reason(mode, front.url)


def test_a_dot_that_the_broker_refuses_is_named_and_works_elsewhere(tmp_path, monkeypatch):
    monkeypatch.setenv("RAILCAB_RUN", "v1.2")
    with outside_broker(tmp_path) as broker, relay(broker, lambda connect: b"") as front:
        assert "Choose a run name without a dot" in reason("mqtt", front.url)
        assert railcab.run(SHORT | {"duration": 0.5}, broker=broker.url).summary["verdict"] == "pass"


@both_modes
def test_a_certificate_that_is_not_trusted_is_named(mode, tmp_path):
    with outside_broker(tmp_path, tls=True) as broker:
        told = reason(mode, broker.url.replace("mqtt:", "mqtts:"))
    assert "is not trusted: self" in told
    assert "RAILCAB_BROKER_CA" in told


@both_modes
@pytest.mark.parametrize("tls", [False, True])
def test_the_wrong_scheme_is_named(mode, tls, tmp_path, monkeypatch):
    monkeypatch.setattr("railcab.runners.realtime.runner.BROKER_PATIENCE", 2.0)
    with outside_broker(tmp_path, tls=tls) as broker:
        assert "mqtt:// or mqtts://" in reason(
            mode, broker.url.replace("mqtt:", "mqtt:" if tls else "mqtts:")
        )
