import shutil
import tempfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

from railcab.bus.connection import CONNECTED, BrokerError, Connection
from railcab.bus.wire import MAX_SETUP
from railcab.reading.errors import InputError
from railcab.runners.processes.local_broker import LocalBroker, choose_broker
from tests.railcab.bus.outside_broker import BROKERS, needs_mosquitto


def connect(address):
    return closing(Connection(address, ["t"], ("will", b""), 30))


@pytest.mark.parametrize("kind", BROKERS)
def test_a_run_s_broker_is_private_and_leaves_nothing(kind, monkeypatch):
    with tempfile.TemporaryDirectory() as closed_to_others:
        monkeypatch.setenv("TMPDIR", closed_to_others)
        broker = LocalBroker(kind)
        with closing(broker.child):
            address = broker.await_address()
            assert not any(Path(closed_to_others).iterdir())
            top = psutil.Process(broker.child.process.pid)
            family = [top, *top.children()]
            assert not any(address.password in " ".join(member.cmdline()) for member in family)
            sockets = [s for s in psutil.net_connections() if s.laddr.port == address.port]
            assert {s.laddr.ip for s in sockets if s.status == "LISTEN"} == {"127.0.0.1"}
            for login in ({"username": None}, {"password": "wrong"}, {"password": None}, {"username": "x"}):
                with pytest.raises(BrokerError, match="refused"), connect(replace(address, **login)):
                    pass
            large = bytes(range(256)) * (MAX_SETUP // 256)  # far more than a socket takes at once
            with connect(address) as connection:
                assert connection.receive(0) == [(CONNECTED, b"")]
                connection.publish("t", large)
                while not (received := connection.receive(1)):
                    pass
            assert received == [("t", large)]
    assert not any(member.is_running() for member in family)


@needs_mosquitto
def test_a_run_s_mosquitto_does_not_rely_on_the_default_packet_limit(tmp_path, monkeypatch):
    """The script gives any Mosquitto the default of version 2.1."""
    script = tmp_path / "mosquitto"
    script.write_text(
        "#!/bin/sh\n"
        "grep -q ^max_packet_size mosquitto.conf || echo max_packet_size 2000000 >> mosquitto.conf\n"
        f'exec {shutil.which("mosquitto")} "$@"\n'
    )
    script.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    broker = LocalBroker("mosquitto")
    with closing(broker.child), connect(broker.await_address()) as connection:
        connection.receive(0)
        connection.publish("t", bytes(MAX_SETUP))
        while not (received := connection.receive(1)):
            pass
    assert len(received[0][1]) == MAX_SETUP


def test_the_choice_of_broker(tmp_path, monkeypatch):
    monkeypatch.delenv("RAILCAB_BROKER", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert choose_broker() == "embedded"
    for wanted in ("mosquitto", "other"):
        monkeypatch.setenv("RAILCAB_BROKER", wanted)
        with pytest.raises(InputError, match="RAILCAB_BROKER"):
            choose_broker()
    (tmp_path / "mosquitto").touch(0o755)
    monkeypatch.setenv("RAILCAB_BROKER", "embedded")
    assert choose_broker() == "embedded"
    monkeypatch.delenv("RAILCAB_BROKER")
    assert choose_broker() == "mosquitto"


def test_a_mosquitto_that_does_not_start_gives_its_reason(tmp_path, monkeypatch):
    (tmp_path / "mosquitto").write_text("#!/bin/sh\necho 'Error: no good' >&2\n")
    (tmp_path / "mosquitto").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    broker = LocalBroker("mosquitto")
    with closing(broker.child), pytest.raises(BrokerError, match=r"no good.*RAILCAB_BROKER=embedded"):
        broker.await_address()
