import json

import pytest

from tests.railcab.cli.conftest import cli  # noqa: F401 - a fixture


@pytest.fixture(autouse=True)
def _work_in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def saved(tmp_path):
    def save(campaign, name="campaign.json"):
        (tmp_path / name).write_text(json.dumps(campaign))
        return name

    return save
