"""Real-time runs over virtual modems. None asks the machine to be fast: each waits for what it needs to see."""

import os
import time

import pytest
import yaml

import railcab
from railcab.bus import modems, wire
from railcab.bus.address import parse_url
from railcab.bus.live_connection import LiveConnection
from railcab.cli import main
from railcab.reading.errors import InputWarning
from railcab.runners.realtime import Live
from tests.railcab.runners.driving import SHORT, child
from tests.railcab.runners.test_realtime import PAIR, TOPICS, bench
from tests.simulation import column, form, line, rows


def test_radio_loss_passes_with_every_message_on_a_port(tmp_path):
    out = tmp_path / "run"
    result = railcab.run(
        "radio-loss", "realtime", modems="virtual", overrides={"duration": 13}, out=out, report=False
    )
    radio, by_node = result.summary["radio"], result.summary["modems"]
    assert result.summary["verdict"] == "pass"
    assert set(by_node) == {"a", "b", "track", "control_room"}
    assert radio["delivered"] == sum(modem["delivered"] for modem in by_node.values())
    assert all(modem["delivered"] > 0 for modem in by_node.values())
    assert radio["delivered"] + radio["lost"] <= radio["sent"]
    assert "radio" in set(rows(result, "b", 0, 6).gap_source)
    assert "radio" not in set(rows(result, "b", 7.5, 11).gap_source)  # the scenario's fault applies on top
    assert yaml.safe_load((out / "scenario.yaml").read_text())["modems"]["ports"]["a"] == "virtual"
    with pytest.warns(InputWarning, match="modems are not used"):
        assert railcab.run(out / "scenario.yaml", "inproc").summary["verdict"] == "pass"


def test_a_modem_is_unplugged_and_returned_inside_a_convoy(tmp_path):
    cabs = column(2, 0, 1, target_speed=3)
    scenario = {"track": line(9000), "duration": 9, "vehicles": cabs, "events": [form(cabs)]}
    ports, log = {}, tmp_path / "run" / "events.jsonl"

    def story():
        def until(text):
            while text not in log.read_text():
                yield

        def wait(ticks):
            yield from range(ticks)

        yield from until("rear in the convoy")
        yield from wait(80)
        assert main(["modem", "unplug", ports["b"]]) == 0
        yield from until("lost contact with b")
        assert main(["modem", "plug", ports["b"]]) == 0
        yield from until("b is heard again")
        yield from wait(80)
        raise KeyboardInterrupt  # which ends an endless run well

    steps = story()

    def progress(tick):
        assert tick < 2400, "it never happened"
        next(steps)

    live = Live(endless=True, announce_modems=ports.update)
    result = railcab.run(
        scenario, "realtime", modems="virtual", live=live, progress=progress, out=log.parent, report=False
    )
    told = [event["text"] for event in result.events if event["kind"] == "modem"]
    assert (result.summary["verdict"], result.summary["collisions"]) == ("pass", 0)
    assert f"b: there is no port {ports['b']}" in " ".join(told)
    assert "b: the modem works again" in told
    assert result.summary["radio"]["lost"] > 50
    assert rows(result, "b").role.iloc[-1] == "rear"
    assert not os.path.lexists(ports["a"])


def test_losing_the_medium_breaks_the_run():
    def kill(tick):
        if tick == 5:
            (medium := child("modems")).terminate()
            while medium.status() != "zombie":
                time.sleep(0.01)

    summary = railcab.run(SHORT, "realtime", modems="virtual", progress=kill).summary
    assert summary["verdict"] == "broken"
    assert "virtual modems were lost" in summary["reasons"][0]


def test_two_modems_among_mqtt_nodes_with_wrong_keys_and_a_restart(tmp_path, ports, monkeypatch):
    def logged(text):
        return lambda truth: any(text in line.text for line in truth.log)

    by_radio = {"events": [form(PAIR["vehicles"], 0.1)]}  # at time 0, it would start formed
    with bench(tmp_path) as lab:
        (tmp_path / "pair.yaml").write_text(yaml.safe_dump(PAIR | by_radio | {"modems": {"ports": ports}}))
        monkeypatch.setenv("RAILCAB_RADIO_KEY", "the key of this run")
        world = lab.start_world("run")
        for role in (["cab", "a"], ["track"], ["control_room", "--port", "0"]):
            lab.start(*role)
        for key, complaint in (
            ("", "and this node none"),
            ("the key of last week", "b: frames from a fail authentication"),
        ):
            monkeypatch.setenv("RAILCAB_RADIO_KEY", key)
            b = lab.start("cab", "b")
            assert lab.until(logged(complaint)).vehicles[1]["role"] == "none"
            b.kill()
            b.wait()
        watcher = LiveConnection(
            parse_url(lab.broker.url), [TOPICS.inputs("b"), TOPICS.setup("b")], ("x", b"")
        )
        lab.cleanup.callback(watcher.close)
        lab.until(lambda _: watcher.trouble is None)
        monkeypatch.setenv("RAILCAB_RADIO_KEY", "the key of this run")
        lab.start("cab", "b")
        lab.until_convoy()
        seen = watcher.receive(0)
        result = lab.finish(world, "run")
    inputs = [payload for topic, payload in seen if topic == TOPICS.inputs("b")]
    assert {m.sender for p in inputs for m in wire.INPUTS.decode(p).radio} == {"track", "control_room"}
    assert {permit.sender for p in inputs for permit in modems.INPUTS_PART.decode(p).permits} == {"a"}
    assert TOPICS.setup("b") in dict(seen)
    assert not any(b"the key of" in payload for _, payload in seen)
    assert result.summary["verdict"] == "pass"
    assert set(result.summary["modems"]) == {"a", "b"}
    assert result.summary["modems"]["b"]["rejected"]["authentication"] >= 3
