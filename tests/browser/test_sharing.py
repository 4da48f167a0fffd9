"""Two browsers on a shared server."""

import re
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from tests.browser.settling import press, settle_data
from tests.browser.uploading import BOND, study_in, upload
from tests.visitors import PATIENCE, QUESTION, library_headline, until

LONG = "/fit?study=example-led&model=mixed&bootstrap=500000&interval=percentile"


@pytest.fixture
def pages(browser, shared_server):
    """Each with cookies of its own. The test fails on an error in either's console."""
    faults, contexts = [], [browser.new_context(base_url=shared_server.url) for _ in range(2)]
    for context in contexts:
        context.set_default_timeout(PATIENCE * 1000)
        context.on("console", lambda m: m.type == "error" and faults.append(m.text))
    yield [context.new_page() for context in contexts]
    for context in contexts:
        context.close()
    assert [fault for fault in faults if "ERR_INTERNET_DISCONNECTED" not in fault] == []


@pytest.mark.slow
def test_a_study_is_private_then_shared_to_read_then_private_again(pages):
    owner, other = pages
    owner.goto("/")
    upload(owner, "Nightjar.csv", BOND)
    expect(owner.get_by_role("heading", name="Nightjar")).to_be_visible()
    assert owner.evaluate("document.cookie") == ""
    other.goto(f"/data?study={study_in(owner)}")
    expect(other.locator("main")).to_contain_text("no such study")
    other.get_by_role("link", name="Go to Studies").click()
    expect(other.locator("#saved-studies")).to_contain_text("None yet")

    owner.context.grant_permissions(["clipboard-read", "clipboard-write"])
    owner.get_by_role("link", name="Studies", exact=True).click()
    owner.get_by_role("button", name="Share Nightjar").click()
    owner.get_by_role("button", name="Copy link").click()
    read = "() => navigator.clipboard.readText()"  # which may still hold another test's text
    link = until(lambda: re.fullmatch(r"http\S+shared-\S+", owner.evaluate(read)))[0]
    other.goto(f"{link}&bootstrap=50&interval=percentile")
    expect(other.locator("#status")).to_contain_text("intervals from")
    expect(other.locator(".sidebar")).to_contain_text("shared with you to read")
    expect(other.get_by_text("Save this analysis")).to_have_count(0)
    other.get_by_role("link", name="Data", exact=True).click()
    expect(other.locator(".count").first).to_be_visible()
    settle_data(other)
    other.locator(".count").first.click()
    expect(other.locator("#selection")).to_contain_text("8 readings selected")
    expect(other.locator("#selection button")).to_have_text(["Clear"])
    expect(other.locator("#upload, .field input:not([readonly], [type=hidden])")).to_have_count(0)

    owner.get_by_role("button", name="Revoke Nightjar").click()
    expect(owner.locator("#studies-outcome")).to_contain_text("no longer works")
    press(other.locator(".count").last)
    expect(other.locator("#upload-outcome")).to_contain_text("link is not valid")


@pytest.mark.slow
def test_one_user_s_cancel_does_not_stop_the_other_s_job(pages):
    def done(page):
        said = re.search(r"Bootstrap: ([\d,]+)", page.locator("#status").inner_text())
        return int(said[1].replace(",", "")) if said else 0

    one, other = pages
    for page in pages:
        page.goto(LONG)
    until(lambda: done(one) and done(other))
    press(one.locator("#status").get_by_role("button", name="Cancel"))
    expect(one.locator("#status")).to_contain_text("cancelled")
    reached = done(other)
    for _ in range(4):  # more steps than there were chunks under way
        reached = until(lambda last=reached: (now := done(other)) > last and now)


@pytest.mark.slow
def test_the_connection_lost_and_back(pages):
    page, settings = pages[0], QUESTION | {"bootstrap": "100"}
    page.goto(f"/fit?{urlencode(settings)}&study=example-bond")
    expect(page.locator("#status")).to_contain_text("intervals from")
    # Only this route, since going offline would also fail any script that is still being loaded.
    page.route("**/_live/*", lambda route: route.abort("internetdisconnected"))
    page.get_by_role("textbox", name="Quantile", exact=True).fill("20")
    page.locator("#control-threshold .number-box input").fill("60")
    page.keyboard.press("Enter")
    expect(page.locator("#connection")).to_be_visible()
    page.unroute("**/_live/*")
    wanted = library_headline(settings | {"threshold": "60%", "quantile": "0.2"})
    expect(page.locator("#answer .headline")).to_have_text(wanted)
    expect(page.locator("#connection")).to_be_hidden()


def test_the_policy_stops_a_script_that_is_not_the_application_s(browser, shared_server):
    page = browser.new_page()
    page.set_default_timeout(PATIENCE * 1000)
    page.goto(shared_server.url)
    with page.expect_console_message(lambda m: "Content Security Policy" in m.text):
        page.evaluate(
            "document.head.append(Object.assign(document.createElement('script'), "
            "{textContent: 'window.ran = true'}))"
        )
    assert page.evaluate("window.ran") is None
    page.close()
