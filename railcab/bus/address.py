"""Where a broker is and how to log in. No message and no repr here shows a password."""

import os
import ssl
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote, urlsplit

from railcab.reading.errors import InputError

_PORTS = {"mqtt": 1883, "mqtts": 8883}


@dataclass(frozen=True, slots=True)
class Address:
    host: str
    port: int
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    tls: bool = False
    ca_file: str | None = None  # None trusts the system's authorities
    no_delay: bool = False  # the broker is known to set TCP_NODELAY

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'mqtts' if self.tls else 'mqtt'}://{host}:{self.port}"


def parse_url(url: str) -> Address:
    """Read `mqtt(s)://user:password@host:port`, with the password and authorities from the environment."""
    # No part of a bad URL is quoted: it is not known which part is the password.
    try:
        parts = urlsplit(url.strip())
        host = (parts.hostname or "").encode("idna").decode()
    except ValueError:
        raise _malformed("its host is not valid") from None
    if parts.scheme not in _PORTS:
        raise _malformed("it must begin with mqtt:// or mqtts://")
    if parts.path not in ("", "/") or parts.query or parts.fragment:
        raise _malformed("nothing may follow the port (in a password, write / ? # as %2F %3F %23)")
    if not host or " " in host or not host.isprintable():
        raise _malformed("it names no valid host")
    try:
        port = _PORTS[parts.scheme] if parts.port is None else parts.port
    except ValueError:
        port = 0
    if port == 0:
        raise _malformed("the port must be a number from 1 to 65535")
    username = unquote(parts.username) if parts.username else None
    password = unquote(parts.password) if parts.password else _password()
    if password and username is None:
        raise _malformed("there is a password but no user")
    tls = parts.scheme == "mqtts"
    return Address(host, port, username, password or None, tls, _ca_file() if tls else None)


def _password() -> str | None:
    if not (path := os.environ.get("RAILCAB_BROKER_PASSWORD_FILE")):
        return os.environ.get("RAILCAB_BROKER_PASSWORD")
    try:
        return Path(path).read_text(encoding="utf-8-sig").strip()
    except (OSError, UnicodeError) as error:
        cause = error.strerror if isinstance(error, OSError) else "it is not UTF-8"
        raise InputError(f"RAILCAB_BROKER_PASSWORD_FILE: cannot read {path}: {cause}") from None


def _ca_file() -> str | None:
    path = os.environ.get("RAILCAB_BROKER_CA") or None
    if path is not None:
        try:
            ssl.create_default_context(cafile=path)
        except OSError as error:
            raise InputError(f"RAILCAB_BROKER_CA: no certificate can be read from {path}: {error}") from None
    return path


def _malformed(cause: str) -> InputError:
    return InputError(f"broker URL: {cause}. The form is mqtt://user:password@host:port, or mqtts:// for TLS")
