"""One Chromium and one server for the whole folder; each test has a visitor of its own."""

import pytest

from tests.browser import driver


@pytest.fixture(scope="package")
def chromium():
    if not driver.CHROMIUM:
        pytest.skip("needs Chromium: put it on PATH, or set CHROMIUM")
    with driver.chromium() as browser:
        yield browser


@pytest.fixture(scope="package")
def address(chromium):
    with driver.server() as url:
        yield url


@pytest.fixture
def visitor(chromium, address):
    person = driver.Visitor(chromium, address)
    yield person
    person.context.close()
