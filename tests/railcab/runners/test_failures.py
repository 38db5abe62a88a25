"""What is lost is named, the trace so far is kept, and (see conftest.py) no process stays."""

import os
import signal
import socket
import subprocess
import sys
import threading
import time
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

from railcab.reading.errors import InputError
from railcab.recording import load_run
from railcab.runners.lockstep import plant_link
from railcab_core.track.layout import Track
from tests.railcab.bus.outside_broker import outside_broker
from tests.railcab.runners.driving import alive, assert_same_as_inproc, child, drive

MODES = ["inproc", "mqtt"]


def test_a_killed_node(kind, tmp_path):
    outcome, _ = drive("mqtt", at={20: lambda: child("b").kill()}, folder=tmp_path / "run")
    assert (
        outcome.broken
        == f"at tick 20, node b was lost: process {outcome.processes['b']} was killed by signal 9"
    )
    saved = load_run(tmp_path / "run")
    assert saved.summary["verdict"] == "broken"
    assert len(saved.trace) == 2 * 20


def test_a_node_killed_before_it_connects(monkeypatch):
    commission = plant_link.PlantLink.commission

    def kill_first(link):
        child("track").kill()
        return commission(link)

    monkeypatch.setattr(plant_link.PlantLink, "commission", kill_first)
    assert "node track was lost" in drive("mqtt")[0].broken


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_a_killed_broker(kind, number):
    outcome, result = drive(
        "mqtt", at={20: lambda: [child(kind), *child(kind).children()][-1].send_signal(number)}
    )
    assert "the broker at mqtt://127.0.0.1" in outcome.broken
    assert "was lost" in outcome.broken
    assert len(result.trace) >= 2 * 20


def test_a_killed_outside_broker(outside):
    outcome, _ = drive("mqtt", broker=outside.url, at={20: outside.process.kill})
    assert outcome.broken == f"at tick 20, the broker at mqtt://127.0.0.1:{outside.port} was lost"


def test_a_stopped_node_is_waited_for_and_named(kind, capfd):
    def pause():
        child("a").suspend()
        threading.Timer(12, child("a").resume).start()  # longer than every limit in the protocol

    outcome, result = drive("mqtt", at={20: pause})
    assert_same_as_inproc((outcome, result))
    told = capfd.readouterr().err
    assert f" s: node a has not answered tick 20 (process {outcome.processes['a']} is stopped).\n" in told
    assert "Traceback" not in told


def test_a_wrong_password(outside):
    outcome, _ = drive("mqtt", broker=f"mqtt://user:hunter2@127.0.0.1:{outside.port}")
    assert "refused the connection: Not authorized" in outcome.broken
    assert "hunter2" not in outcome.broken


@pytest.mark.parametrize(("listening", "cause"), [(False, "cannot reach"), (True, "no answer")])
def test_a_port_with_no_broker(listening, cause, monkeypatch):
    monkeypatch.setattr(plant_link, "_PATIENCE", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        if listening:
            ours.listen()
        assert cause in drive("mqtt", broker=f"mqtt://127.0.0.1:{ours.getsockname()[1]}")[0].broken


def test_a_broker_whose_rules_drop_everything(tmp_path, monkeypatch):
    monkeypatch.setattr(plant_link, "_PATIENCE", 2.0)
    with outside_broker(tmp_path, rules="user user\ntopic read #\n") as broker:
        assert "access rules" in drive("mqtt", broker=broker.url)[0].broken


def test_bad_input_is_raised(monkeypatch):
    with pytest.raises(InputError, match="broker URL"):
        drive("mqtt", broker="localhost:1883")
    for name, cause in [("z", "no node 'z'"), ("b", "RAILCAB_RUN")]:
        monkeypatch.setenv("RAILCAB_EXTERNAL", name)
        with pytest.raises(InputError, match=cause):
            drive("mqtt")


@pytest.mark.parametrize("mode", MODES)
def test_a_node_that_raises_as_it_is_built(mode):
    def spoil(world):
        world.setups["b"] = replace(world.setups["b"], site=replace(world.site, track=Track(())))

    outcome, _ = drive(mode, prepare=spoil)
    assert "node b failed: " in outcome.broken
    assert "IndexError" in outcome.broken


@pytest.mark.parametrize("mode", MODES)
def test_a_node_that_raises_in_a_tick(mode):
    def spoil(world):
        sense = world.sense

        def without_readings():
            inputs = sense()
            if world.tick == 20:
                inputs["b"].readings = None
            return inputs

        world.sense = without_readings

    outcome, result = drive(mode, prepare=spoil)
    assert outcome.broken.startswith("at tick 20, node b failed: ")
    assert len(result.trace) == 2 * 20


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_the_run_between_ticks(mode, number):
    handler = signal.getsignal(number)
    outcome, result = drive(mode, at={20: lambda: signal.raise_signal(number)})
    assert (outcome.interrupted, outcome.broken) == (True, None)
    assert len(result.trace) == 2 * 20
    assert signal.getsignal(number) is handler


def test_ctrl_c_while_waiting_for_a_stopped_node():
    def pause():
        child("a").suspend()
        threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()

    outcome, result = drive("mqtt", at={20: pause})
    assert outcome.interrupted
    assert len(result.trace) == 2 * 20


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_nothing_outlives_the_main_process(kind, number):
    script = (
        "from tests.railcab.runners.driving import drive\n"
        "drive('mqtt', overrides=['duration=3000'], at={5: lambda: print('running', flush=True)})"
    )
    root = Path(__file__).parents[3]
    with subprocess.Popen(
        [sys.executable, "-c", script], cwd=root, stdout=subprocess.PIPE, start_new_session=True
    ) as main:
        assert main.stdout.readline() == b"running\n"
        family = psutil.Process(main.pid).children(recursive=True)
        next(member for member in family if member.cmdline()[-1] == "a").suspend()
        os.killpg(main.pid, number)  # as a terminal does
    deadline = time.monotonic() + 30
    while alive(family) and time.monotonic() < deadline:
        time.sleep(0.05)
    left = alive(family)
    for member in left:
        member.kill()
    assert len(family) == (6 if kind == "mosquitto" else 5)
    assert not left
    assert main.returncode == (0 if number == signal.SIGINT else -number)
