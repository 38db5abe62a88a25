import pytest

from tests.bus.outside_broker import outside_broker
from tests.page.browser import chromium, tab
from tests.page.stage import staged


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
