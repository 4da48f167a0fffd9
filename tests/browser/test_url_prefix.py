"""Under ADDT_URL_PREFIX, nothing may be asked for, or linked to, outside the prefix."""

import re

import pytest
from playwright.sync_api import expect

from addt_core.data.examples import EXAMPLES
from tests.browser.settling import settle
from tests.serving import running_server

PREFIX = "/labs/addt"
_ADDRESSES = "links => links.map(link => link.href)"


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    """Its `url` ends with the prefix, so the `page` fixture fails any request outside that."""
    folder = tmp_path_factory.mktemp("prefixed")
    with running_server(folder, ADDT_URL_PREFIX=PREFIX, ADDT_MODE="shared") as process:
        assert process.url.endswith(PREFIX)
        yield process


def go_to(page, name):
    link = page.locator("header nav").get_by_role("link", name=name, exact=True)
    with page.expect_response(lambda r: "_pages_content" in (r.request.post_data or "")):
        link.click()
    expect(link).to_have_attribute("aria-current", "page")
    expect(page).to_have_title(re.compile("^ADDT" if name == "Studies" else f"^{name}"))
    expect(page.locator("main h1").first).to_be_visible()


def downloaded(page, control):
    with page.expect_download() as arriving:
        control.click()
    return arriving.value.path().read_bytes()


@pytest.mark.slow
def test_pages_files_and_share_links_work_under_the_prefix(page, server):
    page.goto(server.url)
    expect(page.locator("[data-upload]")).to_be_visible()
    page.locator("input[type=file]").first.set_input_files(EXAMPLES["bond"].path)
    expect(page.locator("#answer .headline")).to_contain_text("At 25")
    settle(page)
    assert b"<svg" in downloaded(page, page.locator("#exhibit-use-path [data-format=svg]"))

    names = page.locator("header nav a").all_inner_texts()
    assert names[0] == "Studies"
    origin = server.url.removesuffix(PREFIX)
    for name in reversed(names):
        go_to(page, name)
        own = [a for a in page.locator("a").evaluate_all(_ADDRESSES) if a.startswith(origin)]
        assert [a for a in own if not a.startswith(server.url + "/")] == [], name

    assert downloaded(page, page.get_by_role("link", name="Download", exact=True))[:2] == b"PK"
    page.get_by_role("button", name="Share bond").click()
    page.get_by_role("link", name="this link").click()
    expect(page.locator("#answer .headline")).to_contain_text("At 25")


def test_the_cookie_is_not_sent_to_the_sites_other_applications(page, server):
    page.request.get(server.url)
    assert [cookie["path"] for cookie in page.context.cookies()] == [PREFIX + "/"]
