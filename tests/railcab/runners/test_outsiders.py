"""A run as other MQTT clients meet it. They use plain JSON and docs/protocol.md, and none of our bus."""

import asyncio
import json
import re
from pathlib import Path

import aiomqtt
import pytest

from railcab.runners.lockstep import plant_link
from tests.railcab.bus.outside_broker import outside_broker
from tests.railcab.runners.driving import TICKS, assert_same_as_inproc, drive

MANUAL = Path(__file__).parents[3] / "docs" / "protocol.md"


@pytest.fixture(autouse=True)
def _run_name(_no_process_is_left_and_no_traceback_shown, monkeypatch):
    monkeypatch.setenv("RAILCAB_RUN", "r")


def start(broker):
    return asyncio.create_task(asyncio.to_thread(drive, "mqtt", broker=broker.url))


async def until_finished(client):
    async with asyncio.timeout(90):
        async for message in client.messages:
            if str(message.topic) == "railcab/r/world" and b"finished" in message.payload:
                return
            yield str(message.topic).removeprefix("railcab/r/"), message.payload


async def test_radio_traffic_can_be_watched_and_nothing_is_retained(outside):
    async with outside.client() as client:
        await client.subscribe([("railcab/+/radio/#", 0), ("railcab/+/world", 0)])
        run = start(outside)
        heard = [(topic, json.loads(payload)) async for topic, payload in until_finished(client)]
    _, result = await run
    radio = [(topic, message) for topic, message in heard if topic != "world"]
    assert all(topic == f"radio/{message['sender']}/{message['kind']}" for topic, message in radio)
    assert sum(len(message["to"]) for _, message in radio) == result.summary["radio"]["sent"]
    beacon = [message for topic, message in radio if topic == "radio/a/beacon"][-1]
    truth = result.trace[result.trace.vehicle == "a"].position.iloc[beacon["tick"]]
    assert beacon["position"] == pytest.approx(truth, abs=0.1)
    async with outside.client() as late:
        await late.subscribe("#")
        await late.publish("marker")
        assert str((await anext(late.messages)).topic) == "marker"


async def test_junk_on_every_topic_changes_nothing(outside):
    topics = [
        "world",
        "setup/a",
        "inputs/a",
        "status/a",
        "outputs/a",
        "outputs/z",
        "radio/a/beacon",
        "radio//",
    ]
    junk = [b"", b"\xff", b"{}", b"null", b'{"radio_count": 0, "outputs": {"tick": -5, "radio": []}}']
    rounds = 0
    async with outside.client() as client:
        await client.subscribe([("railcab/r/inputs/b", 0), ("railcab/r/world", 0)])
        run = start(outside)
        async for topic, _ in until_finished(client):
            if topic == "inputs/b":
                rounds += 1
                for target in topics:
                    await client.publish(f"railcab/r/{target}", junk[rounds % len(junk)])
    assert_same_as_inproc(await run)
    assert rounds > len(junk)


async def braking_cab(broker, ceiling):
    """Cab b, which only brakes, and says so by radio. Returns the ticks that it answered."""
    ticks = []
    async with broker.client("b", will=aiomqtt.Will("railcab/r/status/b", '{"state": "lost"}')) as client:

        async def say(topic, **fields):
            await client.publish(f"railcab/r/{topic}", json.dumps(fields))

        await client.subscribe([(f"railcab/r/{topic}", 0) for topic in ("world", "setup/b", "inputs/+")])
        await say("status/b", state="waiting")
        async for topic, payload in until_finished(client):
            if topic == "world":
                await say("status/b", state="waiting")
            elif topic == "setup/b":
                await say("status/b", state="ready", pid=4711)
            else:
                assert topic == "inputs/b", "the rules must hide the inputs of others"
                ticks.append(tick := json.loads(payload)["tick"])
                await say("status/a", state="failed")  # the rules must drop this
                command = {"thrust": 0, "current_limit": 0, "ceiling": ceiling, "stator": None}
                await say("outputs/b", radio_count=1, outputs={"tick": tick, "radio": [], "command": command})
                bid = {"sender": "b", "tick": tick, "to": [], "convoy": -1, "charge": 0.4, "kind": "bid"}
                await say("radio/b/bid", **bid, slot=[tick, 0])
    return ticks


@pytest.fixture
def guarded(tmp_path, monkeypatch):
    monkeypatch.setenv("RAILCAB_EXTERNAL", "b")
    patterns = re.search(r"```acl\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)[1]
    rules = f"user user\ntopic readwrite railcab/#\n{patterns}"
    with outside_broker(tmp_path, rules=rules, users=("user", "b")) as broker:
        yield broker


async def test_a_node_written_from_the_manual_takes_part_under_its_access_rules(guarded):
    ticks, (outcome, result) = await asyncio.gather(braking_cab(guarded, -1.0), start(guarded))
    assert outcome.broken is None
    assert outcome.processes["b"] == 4711
    assert ticks == list(range(TICKS))
    assert result.trace[result.trace.vehicle == "b"].position.max() == pytest.approx(40)


async def test_a_node_whose_answer_is_malformed_is_named(guarded, monkeypatch):
    monkeypatch.setattr(plant_link, "_DOUBT", 2.0)
    _, (outcome, _) = await asyncio.gather(braking_cab(guarded, float("nan")), start(guarded))
    assert "node b sent a malformed message" in outcome.broken
    assert "outputs.command.ceiling" in outcome.broken
