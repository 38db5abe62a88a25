import traceback

import pytest

from railcab.bus.address import Address, parse_url
from railcab.reading.errors import InputError


@pytest.mark.parametrize(
    ("url", "address"),
    [
        ("mqtt://localhost", Address("localhost", 1883)),
        ("mqtts://localhost/", Address("localhost", 8883, tls=True)),
        ("mqtt://me:a%2Fb@c@[::1]:99", Address("::1", 99, "me", "a/b@c")),
    ],
)
def test_url(url, address):
    assert parse_url(url) == address


def test_password_from_the_environment_is_used_and_not_shown(monkeypatch):
    monkeypatch.setenv("RAILCAB_BROKER_PASSWORD", "hunter2")
    address = parse_url("mqtt://me@localhost")
    assert address.password == "hunter2"
    assert "hunter2" not in f"{address} {address!r}"
    assert parse_url("mqtt://me:own@localhost").password == "own"


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("", "begin with"),
        ("me:hunter2@localhost", "begin with"),
        ("http://me:hunter2@localhost", "begin with"),
        ("mqtt://me:hunter2", "port"),
        ("mqtt://me:hunter2@localhost:70000", "port"),
        ("mqtt://me:hunter2@localhost:0", "port"),
        ("mqtt://me:hunter2/x@localhost", "%2F"),
        ("mqtt://me:hunter2@", "host"),
        ("mqtt://me:hunter2@a..b", "host"),
        ("mqtt://me:hunter2@[::1", "host"),
        ("mqtt://:hunter2@localhost", "no user"),
    ],
)
def test_a_malformed_url_is_explained_without_its_password(url, cause):
    with pytest.raises(InputError, match=cause) as caught:
        parse_url(url)
    assert "hunter2" not in "".join(traceback.format_exception(caught.value))


def test_a_ca_file_without_a_certificate_is_bad_input(tmp_path, monkeypatch):
    (tmp_path / "ca.pem").write_text("nothing")
    monkeypatch.setenv("RAILCAB_BROKER_CA", str(tmp_path / "ca.pem"))
    with pytest.raises(InputError, match=r"ca\.pem"):
        parse_url("mqtts://localhost")
