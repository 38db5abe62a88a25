"""`railcab modem`, the scenario's `modems`, and what users are told when a port is wrong."""

import os
import select
import subprocess
import sys
import threading
from contextlib import closing

import pytest

import railcab
from railcab.cli import main
from railcab.modem import probe
from railcab.modem.port import Port
from railcab.scenario import load_scenario
from tests.railcab.runners.driving import SHORT

LIVE = ["run", "radio-loss", "--mode", "realtime"]


def test_every_byte_crosses_a_port(ports):
    with closing(Port(ports["a"], 115_200)) as a, closing(Port(ports["b"], 115_200)) as b:
        a.write(bytes(range(256)))  # XON, XOFF, Ctrl-C and the line ends among them
        heard = b""
        while len(heard) < 256 and select.select([b], [], [], 30)[0]:
            heard += b.read()
    assert heard == bytes(range(256))


def test_a_measured_trace_is_replayed(ports, tmp_path, capsys):
    trace = tmp_path / "link.csv"
    command = ["modem", "measure", *ports.values(), "--count", "8", "--period", "50 ms", "--out", str(trace)]
    assert main(command) == 0
    assert "8 frames of 95 bytes sent, 0 lost" in capsys.readouterr().out
    scenario = load_scenario(SHORT | {"events": [{"at": 0, "do": "radio_degrade", "trace": str(trace)}]})
    assert len(delays := scenario.events[0].trace.delays) == 8
    assert min(delays) > 2 * 95 * 10 / 115_200
    assert railcab.run(scenario, "inproc").summary["radio"]["delivered"] > 0
    before = trace.read_text()
    assert (main(command), trace.read_text()) == (2, before)


def test_a_link_is_measured_against_an_echo_and_is_dead_without(ports, tmp_path, capsys):
    command = ["modem", "measure", ports["a"], "--count", "3"]
    assert main([*command, "--out", str(tmp_path / "dead.csv")]) == 1
    assert "railcab modem echo" in capsys.readouterr().out
    assert [row[-1] for row in (tmp_path / "dead.csv").read_text().splitlines()[1:]] == [","] * 3
    over = threading.Event()
    with closing(Port(ports["b"], 115_200)) as far:
        echo = threading.Thread(target=probe.echo, args=[far, lambda: not over.is_set()])
        echo.start()
        status = main(command)
        over.set()
        echo.join()
    assert status == 0
    assert "half the round trip" in capsys.readouterr().out


def test_a_port_without_permission_is_named():
    # Root may open anything, so the child becomes nobody, once all is loaded.
    program = (
        "import os, sys, railcab.cli, railcab.cli.modem\n"
        "railcab.cli.build_parser()\n"
        "if os.getuid() == 0: os.setgroups([]); os.setgid(65534); os.setuid(65534)\n"
        "sys.exit(railcab.cli.main(sys.argv[1:]))"
    )
    ours, theirs = os.openpty()
    try:
        os.fchmod(theirs, 0)
        command = [sys.executable, "-c", program, "modem", "echo", port := os.ttyname(theirs)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    finally:
        os.close(ours)
        os.close(theirs)
    assert done.returncode == 2
    assert f"no permission to open the port {port}" in done.stderr


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("ports={{a: {a}, b: {here}/gone}}", "modems.ports.b: there is no port"),
        ("ports={{a: {a}, b: {a}}}", "in use by another node"),
        ("ports={{a: {a}, b: {here}/file}}", "not a serial port"),
        ("ports={{a: {a}}}", "both ends"),
        ("ports={{a: {a}, b: virtual}}", "cannot hear a virtual one"),
        ("ports={{a: {a}, trak: {b}}}", "'track'"),
        ("={{baud: 9600, ports: {{a: {a}, b: {b}}}}}", "Set modems.baud to"),
    ],
)
def test_bad_modems_are_refused_and_nothing_is_left(setting, cause, ports, tmp_path, capsys):
    (tmp_path / "file").touch()
    setting = f"modems.{setting}".replace(".=", "=").format(here=tmp_path, **ports)
    assert main([*LIVE, "--set", setting, "--out", str(tmp_path / "run")]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (["run", "--modems", "virtual"], "--mode realtime"),
        (["check", "convoy", "--set", "modems.baud=9600"], "radio.period to"),
        (["modem", "measure", "x", "--period", "1 ms"], "pile up"),
        (["modem", "measure", "x", "--count", "0"], "--count"),
        (["modem", "echo", "x", "--baud", "0"], "--baud"),
        (["modem", "unplug", "x"], "not a virtual modem"),
    ],
)
def test_bad_commands_are_refused(command, cause, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(command) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize(
    ("variable", "cause"), [("KEY", "too short"), ("KEY_FILE", "RAILCAB_RADIO_KEY_FILE")]
)
def test_a_bad_key_is_refused(variable, cause, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(f"RAILCAB_RADIO_{variable}", "short")
    with pytest.raises(railcab.InputError, match=cause):
        railcab.run(SHORT, "realtime", modems="virtual")


def test_check_shows_the_budget_without_opening_a_port(capsys):
    assert main(["check", "radio-loss", "--set", "modems.ports={a: gone0, b: gone1}"]) == 0
    assert "2 modems at 115,200 baud" in capsys.readouterr().out
