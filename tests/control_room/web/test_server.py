import socket
import subprocess
import sys
from dataclasses import replace

import pytest

from control_room.web.access import Access
from railcab.bus import live
from railcab.bus.address import Address
from railcab.runners.realtime.page_link import PageLink
from tests.control_room.web.stage import TOKEN, TOPICS, staged, until
from tests.railcab.bus.outside_broker import outside_broker

STOP = {"do": "emergency_stop"}


def test_a_command_needs_the_token_the_origin_and_the_host(stage):
    for authorization in (None, "Bearer", f"Bearer {TOKEN}x", f"Bearer {TOKEN[:-1]}", TOKEN, "Bearer é"):
        assert stage.ask("/api/command", STOP, Authorization=authorization)[0] == 401
    for origin in (None, "null", "http://other.example", stage.origin + "0", "http://127.0.0.1"):
        assert stage.ask("/api/command", STOP, Origin=origin)[0] == 403
    assert stage.ask("/api/command", STOP, Host="other.example", Origin="http://other.example")[0] == 403
    assert stage.command({"do": "resume"}) == (200, {"error": None})
    assert [command.event for command in stage.commands] == [{"do": "resume"}]


def test_only_health_is_told_without_the_token(stage):
    for path in ("/api/state", "/api/stream", "/api/layout"):
        assert stage.ask(path, Authorization=None)[0] == 401
    until(lambda: stage.ask("/health", Authorization=None) == (200, {"live": True}))
    assert stage.ask("/..%2Fserver.py")[0] == 404


def test_what_is_no_command_never_reaches_the_world(stage):
    bodies = [b"", b"[]", b"{}", b"\xff", b"[" * 5000, b'{"do": "\\ud800"}']
    bodies += [b'{"do": "set_speed", "speed": %b}' % number for number in (b"NaN", b"1e999")]
    bodies += [b'{"do": %b}' % (b"[" * 400 + b"]" * 400)]
    bodies += [{"lift": True}, {"lift": 1} | STOP, {"at": 3} | STOP, {"tick": "1"} | STOP]
    for body in bodies:
        assert stage.command(body)[0] == 400, body
    assert stage.command({"do": "x" * 9000})[0] == 413
    assert stage.command(STOP | {"session": "an earlier one"})[0] == 409
    stage.refusal = "No such fault."
    assert stage.command({"lift": 3, "tick": 1}) == (422, {"error": "No such fault."})
    assert [(command.lift, command.session, command.tick) for command in stage.commands] == [(3, "first", 1)]


def test_malformed_truth_is_counted_and_dropped(stage):
    good = live.TRUTH.encode(stage.truth)
    odd_fault = live.FaultInForce(0, "", {"for": float("inf")})
    payloads = [b"", b"[1]", good[:-9], good.replace(b'"speed":8.0', b'"speed":NaN')]
    payloads += [live.TRUTH.encode(replace(stage.truth, vehicles=[{}]))]
    payloads += [live.TRUTH.encode(replace(stage.truth, faults=[odd_fault]))]
    for count, payload in enumerate(payloads, 1):
        stage.bus.publish(TOPICS.truth, payload)
        until(lambda count=count: stage.state()["dropped"] == count)
    assert stage.command(STOP)[0] == 200


def test_a_command_is_not_kept_for_a_broker_that_comes_back(stage, broker, tmp_path):
    broker.process.kill()
    broker.process.wait()
    until(lambda: "broker" in (stage.state()["trouble"] or ""))
    assert stage.ask("/api/command", STOP)[0] == 503
    assert stage.ask("/health") == (200, {"live": False})
    with outside_broker(tmp_path, port=broker.port):
        assert stage.command({"do": "resume"})[0] == 200
    assert [command.event for command in stage.commands] == [{"do": "resume"}]


def test_truth_comes_over_tls(tmp_path, monkeypatch):
    with outside_broker(tmp_path, tls=True) as broker:
        monkeypatch.setenv("RAILCAB_BROKER_CA", str(tmp_path / "certificate.pem"))
        with staged(broker.url.replace("mqtt:", "mqtts:")) as stage:
            assert stage.state()["truth"]["name"] == "staged"


def test_a_port_in_use_is_an_error_at_once():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(OSError, match="in use"):
        port = taken.getsockname()[1]
        PageLink(Address("127.0.0.1", port), "run", "127.0.0.1", port, TOKEN, None, lambda: None)


def test_a_public_url_gives_the_address_and_its_loopback_twin():
    access = Access("0.0.0.0", 8080, "t", "http://localhost:9000")
    assert access.url == "http://localhost:9000/#token=t"
    assert access.knows_origin("http://127.0.0.1:9000", "localhost:8080")
    assert not access.knows_origin("http://localhost:9001", "localhost:9000")
    proxied = Access("127.0.0.1", 8080, "t", "https://Rail.example:443/room/")
    assert proxied.url == "https://Rail.example:443/room/#token=t"
    assert proxied.knows_origin("https://rail.example", "127.0.0.1:8080")
    assert proxied.knows_host("rail.example")
    assert not any(map(proxied.knows_host, ("", "[", "rail.example.other.example", "127.0.0.1.example")))
    assert Access("::", 8080, "t", None).url == "http://[::1]:8080/#token=t"


def test_other_nodes_do_without_the_web_server():
    code = "import sys, railcab.runners.realtime.live_node; sys.exit('aiohttp' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
