import json
from pathlib import Path

import pytest

from railcab.cli import main
from tests.railcab.plugins.samples import trio


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("trio.json").write_text(json.dumps(trio("mine")))


@pytest.fixture
def cli(capfd):
    return lambda line: (main(line.split()), *capfd.readouterr())
