import os
import threading
from contextlib import closing

import pytest

from railcab.modem.virtual import VirtualModems


@pytest.fixture(autouse=True)
def _no_settings_from_outside(monkeypatch):
    for name in [name for name in os.environ if name.startswith("RAILCAB_")]:
        monkeypatch.delenv(name)


@pytest.fixture
def ports():
    """Two virtual modems on a clean channel."""
    over = threading.Event()
    with closing(VirtualModems(["a", "b"], 115_200, 0.0)) as modems:
        server = threading.Thread(target=modems.serve, args=[lambda: not over.is_set()])
        server.start()
        yield {name: str(port) for name, port in modems.ports.items()}
        over.set()
        server.join()
