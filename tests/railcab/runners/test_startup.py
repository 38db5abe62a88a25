"""A start that a real Mosquitto spoils in silence ends as broken, with the node and the likely cause."""

import re

import pytest

import railcab
from railcab.bus import wire
from railcab.runners.lockstep import plant_link
from railcab.runners.processes import startup
from railcab.runners.processes.launcher import Launcher
from railcab.runners.realtime import runner as realtime
from railcab.scenario import load_scenario
from railcab.world import World
from tests.railcab.bus.outside_broker import outside_broker
from tests.railcab.runners.driving import SHORT, child, drive

ALL_BUT = "user user\ntopic readwrite railcab/#\ntopic deny railcab/+/{}\n"
both_modes = pytest.mark.parametrize("mode", ["mqtt", "realtime"])


@pytest.fixture(autouse=True)
def _less_patience(monkeypatch):
    monkeypatch.setattr(startup, "PATIENCE", 1.0)


def reason(mode, broker):
    summary = railcab.run(SHORT | {"duration": 0.5}, mode, broker=broker.url).summary
    assert summary["verdict"] == "broken"
    return summary["reasons"][0]


@both_modes
@pytest.mark.parametrize("limit", ["message_size_limit", "max_packet_size"])
def test_a_setup_that_is_too_large_is_told_with_its_size(mode, limit, tmp_path):
    sizes = {len(wire.encode_setup(setup)) for setup in World(load_scenario(SHORT)).setups.values()}
    with outside_broker(tmp_path, settings=[f"{limit} {min(sizes) - 1}"]) as broker:
        told = reason(mode, broker)
    size = re.search(r"likely cause is the broker's limit .* a setup of ([\d,]+) bytes", told)[1]
    assert int(size.replace(",", "")) in sizes


@both_modes
def test_a_setup_that_a_rule_forbids_is_told_with_its_topic(mode, tmp_path):
    with outside_broker(tmp_path, rules=ALL_BUT.format("setup/b")) as broker:
        told = reason(mode, broker)
    assert "node b has not confirmed its setup" in told
    assert re.search(r"access rule .* railcab/\w+/setup/b", told)


@pytest.mark.long
def test_a_node_that_a_rule_keeps_from_asking_gives_up(tmp_path):
    with outside_broker(tmp_path, rules=ALL_BUT.format("status/b")) as broker:
        assert re.search("node b was lost: .* access rule", reason("mqtt", broker))


def test_a_real_time_run_without_one_of_its_nodes_is_broken(outside, monkeypatch):
    monkeypatch.setenv("RAILCAB_RUN", "r")
    monkeypatch.setenv("RAILCAB_EXTERNAL", "a,b,track,control_room")
    monkeypatch.setattr(realtime, "START_PATIENCE", 1.0)
    assert "0.5 s of 0.5 s: not every node became ready: node a has not reported" in reason(
        "realtime", outside
    )


def test_a_node_that_is_stopped_as_it_starts_is_named_and_waited_for(monkeypatch, capfd):
    brief, tell = Launcher.brief, plant_link.PlantLink._tell_of_wait

    def stop_b(launcher, name, *more):
        brief(launcher, name, *more)
        if name == "b":
            child("b").suspend()

    def tell_and_resume(link, seconds):
        tell(link, seconds)
        child("b").resume()

    monkeypatch.setattr(Launcher, "brief", stop_b)
    monkeypatch.setattr(plant_link.PlantLink, "_tell_of_wait", tell_and_resume)
    monkeypatch.setattr(plant_link, "_FIRST_NOTICE", 3.0)
    outcome, _ = drive("mqtt")
    assert outcome.broken is None
    assert f"node b has not reported (process {outcome.processes['b']} is stopped)" in capfd.readouterr().err
