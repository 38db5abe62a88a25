"""The command line, called in this process from an empty working folder."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import pytest

from railcab.cli import main

PAIR = """\
duration: 1
track: paderborn
vehicles:
  - {id: a, position: 100, target_speed: 2}
  - {id: b, position: 20, target_speed: 2}
"""


class Answer(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def pair(tmp_path, monkeypatch) -> Path:
    monkeypatch.chdir(tmp_path)
    path = Path("pair.yaml")
    path.write_text(PAIR)
    return path


@pytest.fixture
def cli(capsys) -> Callable[[str], Answer]:
    def call(line: str, *more: str) -> Answer:
        try:
            status = main([*line.split(), *more])
        except SystemExit as stop:  # argparse leaves this way
            status = stop.code
        return Answer(status, *capsys.readouterr())

    return call
