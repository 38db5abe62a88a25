import os

import psutil
import pytest

from tests.railcab.bus.outside_broker import BROKERS, outside_broker


@pytest.fixture(autouse=True)
def _no_process_is_left_and_no_traceback_shown(monkeypatch, capfd):
    for name in [name for name in os.environ if name.startswith("RAILCAB_")]:
        monkeypatch.delenv(name)
    before = set(psutil.Process().children(recursive=True))
    yield
    assert set(psutil.Process().children(recursive=True)) <= before
    assert "Traceback" not in capfd.readouterr().err


@pytest.fixture(params=BROKERS)
def kind(request, monkeypatch):
    monkeypatch.setenv("RAILCAB_BROKER", request.param)
    return request.param


@pytest.fixture
def outside(tmp_path):
    with outside_broker(tmp_path) as broker:
        yield broker
