import os
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from tests.serving import NO_CHROMIUM, find_chromium, running_chromium, running_server

PATIENCE = 60_000  # milliseconds; a busy machine is slow, not wrong
# Compiling the scripts is most of a page's loading. So the tabs of a site share one process, which
# keeps what it has compiled, and no time goes on optimising code that runs for seconds.
_THRIFTY = ("--process-per-site", "--js-flags=--no-flush-bytecode --no-turbofan --no-maglev")


@pytest.fixture(scope="session")
def browser():
    if not find_chromium():
        pytest.skip(NO_CHROMIUM)
    expect.set_options(timeout=PATIENCE)
    with running_chromium(*_THRIFTY) as chromium:
        yield chromium


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    """Its own, unless ADDT_TEST_SERVER gives the address of one, such as Windows Python's."""
    if address := os.environ.get("ADDT_TEST_SERVER"):
        yield SimpleNamespace(url=address)
        return
    with running_server(tmp_path_factory.mktemp("server")) as process:
        yield process


@pytest.fixture(scope="module")
def idle_tab(browser, server):
    """Keeps the site's process alive from one test to the next."""
    context = browser.new_context(base_url=server.url, viewport={"width": 1280, "height": 720})
    context.set_default_timeout(PATIENCE)
    tab = context.new_page()
    tab.goto(f"{server.url}/healthz")
    yield tab
    context.close()


@pytest.fixture
def page(idle_tab, server):
    """A projector-sized page, with nothing remembered. The test fails if its console shows an
    error, or if it asks any other host for anything."""
    context = idle_tab.context
    context.clear_cookies()
    idle_tab.evaluate("localStorage.clear()")
    page, faults = context.new_page(), []
    own = (server.url, "data:", "blob:")
    page.on("console", lambda m: m.type in ("error", "warning") and faults.append(m.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda r: r.url.startswith(own) or faults.append(f"asked for {r.url}"))
    yield page
    for tab in set(context.pages) - {idle_tab}:
        tab.close()
    assert faults == []
