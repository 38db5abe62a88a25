"""The committed stack in real containers. Every wait is for a state, so a slow machine only takes longer."""

import json
import re
import urllib.request
from contextlib import closing

import pytest

from railcab.recording import load_run
from tests.railcab.compose.stack import Observer, Stack, compose_command, wait_until
from tests.railcab.compose.stand_in import CHECKOUT, build_images, call, obstacle

SERVICES = {"broker", "world", "track", "control_room", "cab-a", "cab-b", "cab-c"}
MOVING = 1.0  # m/s
CLOSE = 5.0  # m; the cabs start more than 16 m apart


@pytest.fixture
def stack():
    if reason := obstacle() or (compose_command() is None and "Compose is not installed"):
        pytest.skip(reason)
    stack = Stack(CHECKOUT / "docker-compose.yml", RAILCAB_BASE_IMAGE=build_images())
    try:
        yield stack
        if stack.containers():  # it failed on the way
            print(stack.compose("logs", "--no-color"))
    finally:
        stack.compose("down", "--volumes", "--rmi", "local", "--timeout", "1")


def convoy_runs(cabs):
    roles = [cabs[name]["role"] for name in "abc"]
    return roles == ["front", "rear", "rear"] and all(cab["speed"] > MOVING for cab in cabs.values())


def standing(*names):
    return lambda cabs: all(cabs[name]["speed"] == 0.0 for name in names)


def check_confinement(containers):
    details = dict(zip(containers, json.loads(call("docker", "inspect", *containers.values())), strict=True))
    for service, container in details.items():
        users = call("docker", "top", containers[service], "-o", "pid,uid").split()[3::2]
        assert set(users) == {"10001"}
        bindings = (container["HostConfig"]["PortBindings"] or {}).values()
        published = [binding["HostIp"] for port in bindings for binding in port]
        assert published == ["127.0.0.1"] * (service in ("broker", "control_room"))
        if service != "broker":
            mounts = {m["Name"].split("_", 1)[1]: m["RW"] for m in container["Mounts"] if "Name" in m}
            assert mounts == {f"login-{service}": False} | ({"runs": True} if service == "world" else {})


def check_page(stack, control_room):
    pattern = rf"Control room: (http://127\.0\.0\.1:{stack.page_port}/\S+)"
    url = wait_until(lambda: re.search(pattern, call("docker", "logs", control_room)), lambda: "no address")[
        1
    ]
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=60) as page:
        assert b"<title>" in page.read()


def test_a_convoy_outlives_a_killed_cab_a_cut_network_and_a_restarted_broker(stack, tmp_path):
    stack.compose("up", "--detach")
    containers = stack.containers()
    assert set(containers) == SERVICES
    password = call("docker", "exec", containers["broker"], "cat", "/logins/observer/password")
    with closing(Observer(stack.broker_port, password)) as observer:
        check_confinement(containers)
        check_page(stack, containers["control_room"])
        watch = ("-C", "1", "-W", "60", "-t", "railcab/+/world")
        assert "calling" in call("docker", "exec", containers["broker"], "mosquitto_sub", *watch)
        observer.sees(lambda cabs: convoy_runs(cabs) and max(cabs[name]["gap"] for name in "bc") < CLOSE)

        network = f"{stack.name}_default"
        call("docker", "network", "disconnect", network, containers["cab-a"])
        observer.sees(standing("a", "b", "c"))
        call("docker", "network", "connect", network, containers["cab-a"])
        observer.sees(convoy_runs)

        call("docker", "stop", containers["broker"])
        # Without a broker there is no truth to watch. A failed health check shows that the world has noticed,
        # and takes longer than braking does.
        health = ("docker", "inspect", "--format", "{{.State.Health.Status}}", containers["world"])
        wait_until(lambda: call(*health).strip() == "unhealthy", lambda: "the world stays healthy")
        call("docker", "start", containers["broker"])
        back = observer.sees(lambda cabs: True)
        observer.sees(convoy_runs)

        # This comes last, because a drives on, and the others would take long to catch up.
        call("docker", "kill", containers["cab-b"])
        observer.sees(standing("b", "c"))
        call("docker", "start", containers["cab-b"])
        observer.sees(convoy_runs)
        stack.wait_until_healthy()

    stack.compose("down")
    fetch = "run --rm --no-deps -T --entrypoint tar world -c runs"  # as in docs/containers.md
    call("tar", "-x", "-C", tmp_path, input=stack.compose(*fetch.split(), encoding=None), encoding=None)
    [folder] = (tmp_path / "runs").iterdir()
    run = load_run(folder)
    assert run.summary["collisions"] == 0
    assert not any(run.summary["violations"].values())
    assert run.summary["min_gap"] > 0.0
    # The scenario expects the gap of an undisturbed run. Behind a failed cab, the supervisor may use it up.
    assert [reason for reason in run.summary["reasons"] if "smallest gap" not in reason] == []
    assert run.trace["t"].max() == pytest.approx(run.summary["sim_seconds"], abs=0.1)
    assert "<svg" in (folder / "report.html").read_text(encoding="utf-8")
    events = [json.loads(line) for line in (folder / "events.jsonl").read_text().splitlines()]
    assert {"b does not answer", "a does not answer", "the broker is back"} <= {e["text"] for e in events}
    lost = max(e["t"] for e in events if e["kind"] == "broker" and "lost" in e["text"] and e["t"] < back)
    outage = run.trace[run.trace["t"].between(lost, back)]
    assert outage.groupby("t")["speed"].max().min() == 0.0
