"""Finding and working a page's controls."""

import re

from playwright.sync_api import expect


def box(page, label):
    return page.get_by_role("textbox", name=label, exact=True)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def choose(page, control, option):
    page.locator(f"#control-{control} input").first.click()
    page.get_by_role("option", name=option, exact=True).click()


def go_to(page, name, carrying):
    """The links follow the settings a moment later."""
    link = page.get_by_role("link", name=name, exact=True)
    expect(link).to_have_attribute("href", re.compile(re.escape(carrying)))
    link.click()


def copied_command(page):
    page.evaluate("window.copied = null; navigator.clipboard.writeText = t => window.copied = t; 0")
    button(page, "Copy as command").click()
    return page.wait_for_function("() => window.copied").json_value()
