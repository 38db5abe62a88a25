"""Our PUBLISH packets against the standard's own figures, and against paho through a real broker."""

import time
from contextlib import closing

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from paho.mqtt import publish

from railcab.bus import connection
from railcab.bus.address import parse_url
from railcab.bus.connection import CONNECTED, Connection
from railcab.bus.packets import Reader, publication
from tests.railcab.bus.outside_broker import PASSWORD, outside_broker

# MQTT 3.1.1, table 2.4: where a length takes another byte.
LENGTHS = {
    127: "7f",
    128: "8001",
    16_383: "ff7f",
    16_384: "808001",
    2_097_151: "ffff7f",
    2_097_152: "80808001",
}


@pytest.mark.parametrize(("length", "coded"), LENGTHS.items())
def test_lengths_are_coded_as_in_the_standard(length, coded):
    payload = bytes(length - 5)
    packet = bytes.fromhex(f"30{coded}0003") + b"a/b" + payload
    assert publication("a/b", payload) == packet
    assert Reader().feed(packet) == [("a/b", payload)]


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(st.lists(st.tuples(st.text(min_size=1), st.binary(max_size=300)), max_size=5), st.integers(1, 400))
def test_messages_survive_being_cut_anywhere(messages, size):
    ping_response, retained = b"\xd0\x00", b"\x31\x04\x00\x01tx"
    stream = b"".join(ping_response + publication(*message) + retained for message in messages)
    reader = Reader()
    assert [m for at in range(0, len(stream), size) for m in reader.feed(stream[at : at + size])] == messages


@pytest.mark.parametrize(
    "junk",
    [b"HTTP", b"\x32", b"\x30\xff\xff\xff\xff", b"\x30\0", b"\x30\2\0\0", b"\x30\3\0\2t", b"\x30\3\0\1\xff"],
)
def test_what_a_subscriber_is_never_sent_is_refused(junk):
    with pytest.raises(ValueError):
        Reader().feed(junk)


def gather(bus, count):
    received, deadline = [], time.monotonic() + 60
    while len(received) < count and time.monotonic() < deadline:
        received += bus.receive(1)
    return received


def test_what_paho_sends_is_read_but_not_what_it_left_retained(tmp_path):
    messages = [("t/ü", bytes(size)) for size in (0, 1, 200, 20_000)]
    with outside_broker(tmp_path) as broker:
        login = {
            "hostname": "127.0.0.1",
            "port": broker.port,
            "auth": {"username": "user", "password": PASSWORD},
        }
        publish.single("t/old", b"x", qos=1, retain=True, **login)
        with closing(Connection(parse_url(broker.url), ["t/#"], ("will", b""), 30)) as bus:
            publish.multiple([(topic, payload, 1) for topic, payload in messages], **login)
            assert gather(bus, 5) == [(CONNECTED, b""), *messages]


@pytest.mark.parametrize("tls", [False, True])
def test_more_than_a_socket_holds_is_sent_before_the_goodbye(tls, tmp_path, monkeypatch):
    monkeypatch.setattr(connection, "_FAREWELL", 60)
    messages = [("t", bytes([n]) * 2**20) for n in range(8)]
    with outside_broker(tmp_path, tls=tls) as broker:
        monkeypatch.setenv("RAILCAB_BROKER_CA", str(tmp_path / "certificate.pem"))
        address = parse_url(broker.url.replace("mqtt:", "mqtts:") if tls else broker.url)
        with closing(Connection(address, ["t"], ("will", b""), 30)) as listener:
            with closing(Connection(address, ["unused"], ("t", b"the will"), 30)) as sender:
                for message in messages:
                    sender.publish(*message)
            assert gather(listener, 9)[1:] == messages
            assert listener.receive(0.2) == []


def test_a_connection_that_only_waits_is_kept_alive(tmp_path, monkeypatch):
    monkeypatch.setattr(connection, "KEEP_ALIVES", [2])  # the broker hangs up after 3 s without a packet
    with (
        outside_broker(tmp_path) as broker,
        closing(Connection(parse_url(broker.url), ["t"], ("will", b""), 30)) as bus,
    ):
        deadline = time.monotonic() + 7  # Mosquitto looks every 5 s
        while time.monotonic() < deadline:
            bus.receive(0.1)
        bus.publish("t", b"still here")
        assert gather(bus, 1) == [("t", b"still here")]
