"""Real time. No test here asks the machine to be fast: each waits for what it needs to see."""

import json
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, closing, contextmanager

import pytest
import yaml

import railcab
from railcab.bus import live, wire
from railcab.bus.address import parse_url
from railcab.bus.live_connection import LiveConnection
from railcab.bus.topics import Topics
from railcab.recording import load_run
from railcab.recording.recovery import complete_run
from railcab.report.timeline import Timeline
from railcab.scenario import load_scenario
from railcab_core.messages.plant import Outputs
from railcab_core.messages.radio import Bid
from tests.railcab.bus.outside_broker import outside_broker
from tests.railcab.runners.driving import SHORT, TICKS, child
from tests.simulation import column, form, line

CABS = column(2, 0, 2, target_speed=3)
PAIR = {"track": line(9000), "duration": 5, "vehicles": CABS, "events": [form(CABS)]}
TOPICS = Topics("live")


class Bench:
    """Nodes started one by one, as on separate hosts, and an operator who sees the truth."""

    def __init__(self, folder, broker, cleanup):
        self.folder, self.broker, self.cleanup = folder, broker, cleanup
        self.bus = cleanup.enter_context(
            closing(LiveConnection(parse_url(broker.url), [TOPICS.truth], ("x", b"")))
        )
        self.truth = None
        (folder / "pair.yaml").write_text(yaml.safe_dump(PAIR))

    def start(self, *role):
        command = [sys.executable, "-m", "railcab", "node", *role, "--broker", self.broker.url]
        process = self.cleanup.enter_context(
            subprocess.Popen(command, cwd=self.folder, stdout=subprocess.DEVNULL)
        )
        self.cleanup.callback(process.kill)
        return process

    def start_world(self, out):
        return self.start("world", "pair.yaml", "--endless", "--no-report", "--out", out)

    def until(self, condition):
        deadline = time.monotonic() + 120
        while time.monotonic() < deadline:
            for topic, payload in self.bus.receive(0.2)[-1:]:
                if topic and condition(truth := live.TRUTH.decode(payload)):
                    self.truth = truth
                    return truth
        pytest.fail("it never happened")

    def until_convoy(self):
        self.until(lambda truth: all(v["role"] != "none" and v["speed"] > 2 for v in truth.vehicles))

    def command(self, name, age=0, **keys):
        """The world's complaint, or None."""
        truth = self.until(lambda _: True)
        payload = live.OPERATOR_COMMAND.encode(
            live.OperatorCommand(name, truth.session, truth.tick - age, **keys)
        )
        self.bus.publish(TOPICS.operator, payload)
        self.bus.publish(TOPICS.operator, payload)
        truth = self.until(lambda truth: any(receipt.id == name for receipt in truth.receipts))
        return next(receipt.error for receipt in truth.receipts if receipt.id == name)

    def finish(self, world, out):
        world.terminate()
        assert world.wait(60) == 0
        return load_run(self.folder / out)


@contextmanager
def bench(folder):
    with ExitStack() as cleanup:
        yield Bench(folder, cleanup.enter_context(outside_broker(folder)), cleanup)


def test_a_run_keeps_to_the_clock_and_counts_the_ticks_of_a_stalled_node(kind):
    signals = {20: signal.SIGSTOP, 50: signal.SIGCONT}
    result = railcab.run(
        SHORT, "realtime", progress=lambda tick: tick in signals and child("b").send_signal(signals[tick])
    )
    summary = result.summary
    assert (summary["verdict"], len(result.trace)) == ("pass", 2 * TICKS)
    assert summary["wall_seconds"] >= summary["sim_seconds"] - 1e-3
    assert summary["late_ticks"] >= summary["late_by_node"]["b"] >= 29
    stalled = result.trace.query("vehicle == 'b' and 1.2 < t < 2.5")
    assert stalled.supervised.all()
    assert (stalled.thrust == 0).all()
    assert "b does not answer" in [event["text"] for event in result.events]
    assert any(o.node == "b" and o.start <= 1.0 for o in Timeline(result.events, 4).outages)


def test_losing_the_runs_own_broker_breaks_it(kind):
    def kill_the_broker(tick):
        if tick == 5:
            (child(kind).children() or [child(kind)])[0].kill()

    result = railcab.run(PAIR | {"duration": 60}, "realtime", progress=kill_the_broker)
    assert result.summary["verdict"] == "broken"
    assert "broker" in result.summary["reasons"][0]


def test_a_wrong_password_is_named(outside):
    result = railcab.run(PAIR, "realtime", broker=f"mqtt://user:wrong@127.0.0.1:{outside.port}")
    assert "refused" in result.summary["reasons"][0]


def test_nodes_the_broker_and_the_world_come_and_go(tmp_path):
    with bench(tmp_path) as lab:
        b = lab.start("cab", "b")
        world = lab.start_world("first")
        others = [lab.start("track"), lab.start("control_room", "--port", "0"), lab.start("cab", "a")]
        lab.until_convoy()
        b.kill()
        lab.until(lambda truth: truth.vehicles[1]["speed"] == 0)
        others.append(lab.start("cab", "b"))
        lab.until_convoy()
        lab.broker.process.kill()
        lab.broker.process.wait()
        while "was lost" not in (tmp_path / "first" / "events.jsonl").read_text():
            time.sleep(0.1)
        with outside_broker(tmp_path, port=lab.broker.port):
            lab.until(lambda truth: any(line.text == "the broker is back" for line in truth.log))
            lab.until_convoy()
            assert lab.truth.collisions == 0
            world.kill()
            world.wait()
            assert complete_run(tmp_path / "first")
            first = load_run(tmp_path / "first")
            assert (first.summary["verdict"], first.summary["mode"]) == ("broken", "realtime")
            reached = first.summary["sim_seconds"]
            assert load_scenario(tmp_path / "first" / "scenario.yaml").duration >= reached - 0.05
            assert first.summary["late_by_node"]["b"] > 0
            outages = Timeline(first.events, reached).outages
            assert {None, "b"} <= {outage.node for outage in outages if outage.stop is not None}
            world, old = lab.start_world("second"), lab.truth.session
            lab.until(lambda truth: truth.session != old)
            lab.until_convoy()
            assert lab.finish(world, "second").summary["verdict"] == "pass"
            assert [node.wait(60) for node in others] == [0] * 4


def test_commands_are_recorded_and_bad_payloads_are_dropped(tmp_path):
    with bench(tmp_path) as lab:
        world = lab.start_world("run")
        for role in (["cab", "a"], ["cab", "b"], ["track"], ["control_room", "--port", "0"]):
            lab.start(*role)
        lab.until_convoy()
        good = json.loads(wire.encode_radio(Bid("a", 1, ("b",), 1, 0.5), 1, 0))
        bad = [
            b"",
            b"\xff{",
            b"[" * 5000,
            b" " * (wire.MAX_PAYLOAD + 1),
            json.dumps(good | {"charge": 1e999}),
        ]
        topics = [TOPICS.inputs("b"), TOPICS.outputs("a"), TOPICS.radio("a", "bid"), TOPICS.operator]
        for topic in topics:
            for payload in bad:
                lab.bus.publish(topic, payload)
        lab.bus.publish(TOPICS.outputs("nobody"), wire.encode_answer(Outputs(1, [])))
        lab.until(lambda truth: sum(line.kind == "payload" for line in truth.log) == 20)
        assert "held up" in lab.command("old", age=45, event={"do": "emergency_stop"})
        assert "no vehicle 'z'" in lab.command("z", event={"do": "set_speed", "vehicle": "z", "speed": 1})
        assert lab.command("file", event={"do": "radio_degrade", "trace": "pair.yaml"})
        assert lab.command("cut", event={"do": "radio_loss", "between": ["a", "b"]}) is None
        assert lab.command("mend", lift=lab.truth.faults[0].number) is None
        assert "no longer" in lab.command("again", lift=1)
        assert lab.command("faster", event={"do": "set_speed", "vehicle": "a", "speed": 4}) is None
        lab.until(lambda truth: min(v["speed"] for v in truth.vehicles) > 3.9)
        result = lab.finish(world, "run")
    assert result.summary["dropped_payloads"] == len(bad) * len(topics) + 1
    again = railcab.run(tmp_path / "run" / "scenario.yaml", "inproc")
    live_script, script = ([e for e in run.events if e["source"] == "scenario"] for run in (result, again))
    assert [event["kind"] for event in script] == ["form_convoy", "radio_loss", "set_speed"]
    assert [event["t"] for event in script] == [event["t"] for event in live_script]
    assert script[1]["details"]["until"] <= script[2]["t"]
    (shaded,), (repeated,) = (Timeline(run.events, 1e3).faults for run in (result, again))
    assert shaded == pytest.approx(repeated)
    assert len(again.trace) == len(result.trace)
