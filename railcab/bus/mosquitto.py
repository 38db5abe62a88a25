"""Runs Mosquitto on a loopback port, for one user."""

import base64
import hashlib
import os
import secrets
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from railcab.bus.packets import MAX_PACKET

_CONFIGURATION = """\
listener {port} 127.0.0.1
allow_anonymous false
password_file passwords
persistence false
set_tcp_nodelay true
max_queued_messages 100000
max_packet_size {max_packet}
connection_messages false
log_timestamp false
log_dest stderr
"""


def password_line(username: str, password: str) -> str:
    """A line of a password file, in the salted SHA-512 form that every Mosquitto reads."""
    salt = secrets.token_bytes(12)
    digest = hashlib.sha512(password.encode() + salt).digest()
    return f"{username}:$6${base64.b64encode(salt).decode()}${base64.b64encode(digest).decode()}\n"


def serve(port: int, username: str, password: str, listening: Callable[[Callable[[], None]], None]) -> None:
    """Block while Mosquitto runs. `listening` is given a way to stop it. OSError if it does not start."""
    with tempfile.TemporaryDirectory(prefix="railcab-broker-") as name:  # needed only until it has started
        folder = Path(name)
        passwords = folder / "passwords"
        passwords.touch(0o600)
        passwords.write_text(password_line(username, password))
        # Since version 2.1, the default limit on a packet is 2,000,000 bytes.
        configuration = _CONFIGURATION.format(port=port, max_packet=MAX_PACKET)
        if os.geteuid() == 0:
            configuration += f"user {_hand_over(passwords)}\n"
        (folder / "mosquitto.conf").write_text(configuration)
        # Relative paths work even where the folders above are closed to the user that it becomes.
        process = subprocess.Popen(
            [Path(shutil.which("mosquitto") or "mosquitto").absolute(), "-c", "mosquitto.conf"],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            errors="replace",
        )
        assert process.stderr is not None
        log = []
        for line in process.stderr:
            log.append(line.strip())
            if line.rstrip().endswith(" running"):
                break
        else:
            raise OSError(" ".join(log[-2:]) or f"it ended with status {process.wait()}")
    try:
        listening(process.kill)
        for _ in process.stderr:  # a full pipe would stall it
            pass
    finally:
        process.kill()
        process.wait()


def _hand_over(passwords: Path) -> str:
    """Started as root, Mosquitto becomes another user before it reads its passwords. Returns that user."""
    passwords.parent.chmod(0o711)
    for user in ("mosquitto", "nobody"):
        try:
            shutil.chown(passwords, user)
        except (LookupError, OSError):
            continue
        return user
    return "root"
