import os

import pytest

from tests.browser.visitor import Visitor
from tests.server import NO_BROWSER, Server, chromium, find_browser


@pytest.fixture(scope="session")
def browser():
    if not find_browser():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(NO_BROWSER)
    with chromium() as running:
        yield running


@pytest.fixture(scope="session")
def server(browser):
    with Server() as running:
        yield running


@pytest.fixture
def arrive(browser, server):
    """Makes visitors, each with a browser profile of their own, and fails on any console error."""
    visitors = []

    def new(address=server.address, **options):
        visitors.append(Visitor(browser, address, **options))
        return visitors[-1]

    yield new
    problems = [problem for visitor in visitors for problem in visitor.problems]
    for visitor in visitors:
        visitor.context.close()
    assert not problems


@pytest.fixture
def visitor(arrive):
    return arrive()
