"""`make` installs with uv only from where pip would, and otherwise with pip."""

from types import SimpleNamespace

import pytest

from scripts import install


def test_the_environment_wins_over_the_files():
    listing = ":env:.cert='a'\ndownload.proxy='b'\nglobal.cert='c'\nglobal.timeout='1'\ninstall.timeout='2'\n"
    assert install.settings_in(listing) == {"cert": "a", "timeout": "2"}


def test_the_indexes_are_passed_on(tmp_path):
    environment = install.uv_environment(
        {
            "index-url": "https://a.example/simple",
            "extra-index-url": "\nhttps://b.example\nhttps://c.example",
            "find-links": f"{tmp_path} {tmp_path / 'missing'} https://d.example",
        }
    )
    assert environment["UV_DEFAULT_INDEX"] == "https://a.example/simple"
    assert environment["UV_EXTRA_INDEX_URL"] == "https://b.example https://c.example"
    assert environment["UV_FIND_LINKS"] == f"{tmp_path},https://d.example"


@pytest.mark.parametrize(
    ("listing", "failing", "steps"),
    [
        ("", None, ["get uv", "uv"]),
        ("", "get uv", ["get uv", "pip"]),
        ("", "uv", ["get uv", "uv", "pip"]),
        ("global.no-index='true'", None, ["pip"]),
    ],
)
def test_pip_takes_over(monkeypatch, listing, failing, steps):
    taken = []

    def run(command, **_):
        if "config" in command:
            return SimpleNamespace(returncode=0, stdout=listing)
        taken.append("get uv" if command[-1] == "uv" else command[2])
        return SimpleNamespace(returncode=int(taken[-1] == failing))

    monkeypatch.setattr(install, "subprocess", SimpleNamespace(run=run))
    monkeypatch.setattr(install, "find_spec", lambda _: None)
    assert install.install(["."])
    assert taken == steps
