import pytest
from playwright.sync_api import expect

from tests.serving import NO_CHROMIUM, find_chromium, running_chromium, running_server

PATIENCE = 60_000  # milliseconds; a busy machine is slow, not wrong


@pytest.fixture(scope="session")
def browser():
    if not find_chromium():
        pytest.skip(NO_CHROMIUM)
    expect.set_options(timeout=PATIENCE)
    with running_chromium() as chromium:
        yield chromium


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with running_server(tmp_path_factory.mktemp("server")) as process:
        yield process


@pytest.fixture
def page(browser, server):
    """A projector-sized page. The test fails if its console shows an error, or if it asks any
    other host for anything."""
    context = browser.new_context(base_url=server.url, viewport={"width": 1280, "height": 720})
    context.set_default_timeout(PATIENCE)
    page, faults = context.new_page(), []
    own = (server.url, "data:", "blob:")
    page.on("console", lambda m: m.type in ("error", "warning") and faults.append(m.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda r: r.url.startswith(own) or faults.append(f"asked for {r.url}"))
    yield page
    context.close()
    assert faults == []
