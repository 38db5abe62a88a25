"""The stack's own broker configuration and rules, on a Mosquitto of this host."""

import asyncio
import getpass
import shutil
import subprocess
from contextlib import AsyncExitStack
from pathlib import Path

import aiomqtt
import pytest

from railcab.bus.broker_process import free_port
from railcab.bus.topics import Topics, level
from railcab.bus.wire import MAX_SETUP

pytestmark = pytest.mark.skipif(not shutil.which("mosquitto"), reason="Mosquitto is not on the PATH")

SHIPPED = Path(__file__).resolve().parents[3] / "broker"
TOPICS = Topics("live")
CABS = ["a", "observer", "Zoë"]
OBSERVER = "railcab.observer"
NODES = [*CABS, "track", "control_room"]
PLACES = {name: f"cab-{number}" for number, name in enumerate(CABS, 1)}
PLACES |= {"world": "world", "track": "track", "control_room": "control_room", OBSERVER: "observer"}


def admit(folder):
    """Returns each login's password."""
    for place in PLACES.values():
        (folder / place).mkdir(exist_ok=True)
    subprocess.run(["sh", SHIPPED / "admit.sh", folder, *map(level, CABS)], cwd=folder, check=True)
    return {name: (folder / place / "password").read_text() for name, place in PLACES.items()}


@pytest.fixture
def passwords(tmp_path):
    return admit(tmp_path)


@pytest.fixture
def port(tmp_path, passwords):
    port = free_port()
    configuration = (SHIPPED / "mosquitto.conf").read_text().replace("/etc/railcab", str(SHIPPED))
    configuration = configuration.replace("listener 1883", f"listener {port} 127.0.0.1")
    (tmp_path / "host.conf").write_text(f"{configuration}user {getpass.getuser()}\n")
    with subprocess.Popen(["mosquitto", "-c", "host.conf"], cwd=tmp_path, stderr=subprocess.PIPE) as process:
        try:
            assert any(line.endswith(b" running\n") for line in process.stderr)
            yield port
        finally:
            process.kill()


@pytest.fixture
def login(port, passwords):
    return lambda name: aiomqtt.Client("127.0.0.1", port, username=level(name), password=passwords[name])


def spoken_by(name):
    return {TOPICS.status(name), TOPICS.outputs(name), TOPICS.radio(name, "beacon")}


def meant_for(name):
    return {TOPICS.setup(name), TOPICS.inputs(name)}


async def heard_before_the_end(client):
    heard = set()
    async for message in client.messages:
        if message.payload == b"end":
            break
        heard.add((str(message.topic), message.payload.decode()))
    return heard


async def test_everybody_tries_every_topic_and_only_what_is_allowed_arrives(login):
    every = {TOPICS.world, TOPICS.truth, TOPICS.operator, *spoken_by(OBSERVER)}
    every = every.union(*map(spoken_by, NODES), *map(meant_for, NODES))
    async with asyncio.timeout(60), AsyncExitStack() as stack:
        clients = {name: await stack.enter_async_context(login(name)) for name in PLACES}
        for client in clients.values():
            await client.subscribe("#")
        for name, client in clients.items():
            for topic in every:
                await client.publish(topic, name, qos=1)  # acknowledged even if it is refused
        await clients["world"].publish(TOPICS.world, "end")
        heard = {name: await heard_before_the_end(client) for name, client in clients.items()}

    inputs = {name: {(topic, "world") for topic in {TOPICS.world, *meant_for(name)}} for name in NODES}
    answers = {(topic, name) for name in NODES for topic in spoken_by(name)}
    truth, command = (TOPICS.truth, "world"), (TOPICS.operator, "control_room")
    for name in [*CABS, "track"]:
        assert heard[name] == inputs[name]
    assert heard["control_room"] == {truth, *inputs["control_room"]}
    assert heard["world"] == {command, (TOPICS.world, "world"), *answers}
    assert heard[OBSERVER] == {truth, command}.union(answers, *inputs.values())


@pytest.mark.parametrize(("username", "password_of"), [(None, None), ("a", None), ("world", "a"), ("z", "a")])
async def test_nobody_gets_in_without_their_own_password(port, passwords, username, password_of):
    client = aiomqtt.Client("127.0.0.1", port, username=username, password=passwords.get(password_of))
    with pytest.raises(aiomqtt.MqttCodeError, match="Not authorized"):
        await client.__aenter__()


async def test_the_largest_payload_passes_and_a_larger_packet_does_not(login):
    async with asyncio.timeout(60), login("world") as world, login("a") as cab:
        await world.subscribe(TOPICS.outputs("a"))
        await cab.publish(TOPICS.outputs("a"), bytes(MAX_SETUP), qos=1)
        assert len((await anext(world.messages)).payload) == MAX_SETUP
        oversized = asyncio.create_task(cab.publish(TOPICS.outputs("a"), bytes(MAX_SETUP + 8192)))
        with pytest.raises(aiomqtt.MqttError, match="Disconnected"):
            await anext(cab.messages)
        oversized.cancel()
        await asyncio.gather(oversized, return_exceptions=True)


def test_passwords_are_made_once_and_are_private(tmp_path, passwords):
    (tmp_path / "other").mkdir()
    assert admit(tmp_path) == passwords
    assert len({*passwords.values(), *admit(tmp_path / "other").values()}) == 2 * len(PLACES)
    assert {file.stat().st_mode & 0o777 for file in tmp_path.glob("*/password")} == {0o600}
    assert passwords["a"] not in (tmp_path / "passwords").read_text()
