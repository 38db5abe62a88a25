"""A compose project of its own, and a view of its truth through the observer's login."""

import os
import secrets
import shutil
import time

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from railcab.bus.broker_process import free_port
from railcab.bus.live import TRUTH
from railcab.bus.topics import Topics
from tests.railcab.compose.stand_in import call, succeeds

PATIENCE = 180  # s; only a failure waits this long


def compose_command():
    """Compose v2, or else docker-compose, or None."""
    if succeeds("docker", "compose", "version"):
        return ["docker", "compose"]
    return ["docker-compose"] if shutil.which("docker-compose") else None


def plain_environment():
    return {k: v for k, v in os.environ.items() if not k.startswith(("RAILCAB_", "COMPOSE_"))}


def wait_until(condition, what):
    """`what` is called for the message of a failure."""
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, what()
        time.sleep(0.25)
    return found


class Stack:
    def __init__(self, file, **variables):
        self.name = f"railcabtest{secrets.token_hex(4)}"
        self.page_port, self.broker_port = free_port(), free_port()
        ports = {"RAILCAB_PAGE_PORT": str(self.page_port), "RAILCAB_BROKER_PORT": str(self.broker_port)}
        # Set but empty, these keep their defaults whatever a .env file says.
        unset = {f"RAILCAB_{name}": "" for name in ("SCENARIO", "SOURCE", "PAGE_HOST", "BROKER_HOST")}
        self._environment = plain_environment() | unset | ports | variables | {"COMPOSE_HTTP_TIMEOUT": "600"}
        self._command = [*compose_command(), "-p", self.name, "-f", file]

    def compose(self, *arguments, **options):
        return call(*self._command, *arguments, env=self._environment, **options)

    def containers(self):
        """Ids by service."""
        listed = self._list('{{.Label "com.docker.compose.service"}} {{.ID}}')
        return dict(line.split() for line in listed)

    def wait_until_healthy(self):
        def healthy():
            time.sleep(1.0)
            return all("(healthy)" in line for line in self._list("{{.Status}}"))

        wait_until(healthy, lambda: self._list("{{.Names}} {{.Status}}"))

    def _list(self, form):
        own = f"--filter=label=com.docker.compose.project={self.name}"
        return call("docker", "ps", "--all", own, "--format", form).splitlines()


class Observer:
    def __init__(self, port, password):
        self._payload = None
        self._client = client = Client(CallbackAPIVersion.VERSION2)
        client.username_pw_set("railcab.observer", password)
        client.on_connect = lambda *_: client.subscribe(Topics("live").truth)
        client.on_message = lambda _client, _data, message: setattr(self, "_payload", message.payload)
        client.reconnect_delay_set(1, 1)
        client.connect_async("127.0.0.1", port)
        client.loop_start()

    def sees(self, condition):
        """Wait for a new truth whose rows, by vehicle, meet the condition. Returns its time."""
        self._payload = None

        def met():
            truth = self._payload and TRUTH.decode(self._payload)
            assert not (truth and truth.collisions)
            return truth and condition({row["vehicle"]: row for row in truth.vehicles}) and truth

        return wait_until(met, lambda: f"the last truth was {self._payload}").t

    def close(self):
        self._client.disconnect()
        self._client.loop_stop()
