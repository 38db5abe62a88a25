"""A Mosquitto that a user might run, on loopback: default settings, passwords, and optionally TLS or rules."""

import getpass
import shutil
import subprocess
from contextlib import contextmanager
from dataclasses import dataclass
from urllib.parse import quote

import aiomqtt
import pytest

from railcab.bus.broker_process import free_port

PASSWORD = "s3cr/et@#pw"

needs_mosquitto = pytest.mark.skipif(not shutil.which("mosquitto"), reason="Mosquitto is not on the PATH")
BROKERS = [pytest.param("mosquitto", marks=needs_mosquitto), "embedded"]


@dataclass
class OutsideBroker:
    process: subprocess.Popen
    port: int

    @property
    def url(self):
        return f"mqtt://user:{quote(PASSWORD, safe='')}@127.0.0.1:{self.port}"

    def client(self, username="user", **options):
        return aiomqtt.Client("127.0.0.1", self.port, username=username, password=PASSWORD, **options)


def make_certificate(folder):
    """Self-signed, for 127.0.0.1 alone."""
    command = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=test "
        "-addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out certificate.pem"
    )
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    return folder / "certificate.pem"


@contextmanager
def outside_broker(folder, *, tls=False, rules=None, users=("user",), port=None, settings=()):
    if not shutil.which("mosquitto"):
        pytest.skip("Mosquitto is not on the PATH")
    port = port or free_port()
    (folder / "passwords").write_text("".join(f"{user}:{PASSWORD}\n" for user in users))
    subprocess.run(["mosquitto_passwd", "-U", "passwords"], cwd=folder, check=True, capture_output=True)
    lines = [f"listener {port} 127.0.0.1", "password_file passwords", f"user {getpass.getuser()}"]
    lines += ["connection_messages false", *settings]
    if tls:
        lines += [f"certfile {make_certificate(folder)}", "keyfile key.pem"]
    if rules is not None:
        (folder / "rules").write_text(rules)
        lines += ["acl_file rules"]
    (folder / "broker.conf").write_text("\n".join(lines) + "\n")
    with subprocess.Popen(["mosquitto", "-c", "broker.conf"], cwd=folder, stderr=subprocess.PIPE) as process:
        try:
            assert any(line.endswith(b" running\n") for line in process.stderr)
            yield OutsideBroker(process, port)
        finally:
            process.kill()
