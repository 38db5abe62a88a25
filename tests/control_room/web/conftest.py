import pytest

from tests.control_room.web.browser import chromium, tab
from tests.control_room.web.stage import staged
from tests.railcab.bus.outside_broker import outside_broker


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser):
    with tab(browser) as page:
        yield page


@pytest.fixture
def broker(tmp_path):
    with outside_broker(tmp_path) as broker:
        yield broker


@pytest.fixture
def stage(broker):
    with staged(broker.url) as stage:
        yield stage
