"""Every page can be read and worked by everyone: axe-core, help on each control, the keyboard."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.settling import settle, settle_data

BOND = "?study=example-bond&model=spline&response_scale=log&threshold=70%25&use=30&bootstrap=200"
BOND += "&require=0.01@8766&tests=20"

# Each page, and what shows once it is complete.
PAGES = {
    "/": ".example",
    "/data": ".ag-row",
    "/fit": "#status:has-text('intervals from')",
    "/compare": "#status:has-text('intervals from')",
    "/thermal-index": "#status:has-text('intervals from')",
    "/plan": "#status:has-text('simulated tests a plan')",
    "/report": "[data-report=pdf]:enabled",
    "/methods": "main h1",
    "/nowhere": ".empty-state",
}

# Colours are judged as they rest: a card or a control that is on its way is dimmed on purpose.
AT_REST = """* { transition: none !important }
.results .card > *, .results [data-stale] > * { opacity: 1 !important }"""


def faults(page, **options):
    found = Axe().run(page, options={"resultTypes": ["violations"], **options})
    return [
        (violation["id"], node["html"][:200])
        for violation in found.response["violations"]
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"]
    ]


@pytest.mark.parametrize("path", PAGES)
def test_a_page_has_no_serious_fault_in_either_theme_and_help_on_each_control(page, path):
    page.goto(path + BOND + "&interval=percentile" * (path == "/plan"))  # which is quicker
    page.locator(PAGES[path]).first.wait_for()
    if path == "/data":
        settle_data(page)
    elif page.locator("#answer").count():
        settle(page)
    page.add_style_tag(content=AT_REST)
    assert faults(page) == []
    page.locator("#theme-switch").click()
    expect(page.locator("html")).to_have_attribute("data-mantine-color-scheme", "dark")
    assert faults(page, runOnly=["color-contrast", "link-in-text-block"]) == []
    expect(page.locator(":is(.control, .field):not(:has(.help:not(:empty)))")).to_have_count(0)


def test_the_top_bar_links_to_no_page_that_is_left_out_above(page):
    page.goto("/")
    expect(page.locator(".top-bar nav a")).to_have_count(len(PAGES) - 1)


def test_a_requirement_is_typed_in_years_by_keyboard_alone(page):
    page.goto("/fit" + BOND.partition("&require")[0])
    expect(page.locator("#status")).to_contain_text("intervals from")
    settle(page)
    page.get_by_role("textbox", name="Use temperature", exact=True).focus()
    for key in ("Tab", "Tab", "Tab", "Tab", "1", "Tab"):
        page.keyboard.press(key)
    page.keyboard.type("5 years")
    expect(page.locator("#control-require-1 .help")).to_be_visible()
    expect(page.locator(".verdict")).to_contain_text("At most 1% failed by 5 years")
    page.wait_for_url("**require=0.01%4043830")
    page.keyboard.type(" or so")
    expect(page.locator("#answer")).to_contain_text("“5 years or so” cannot be read as a time")


def test_the_keyboard_skips_to_the_results_and_gives_them_the_whole_width(page):
    page.goto("/fit" + BOND)
    expect(page.locator("#status")).to_contain_text("intervals from")
    settle(page)
    for key in ("Tab", "Enter", "Tab"):
        page.keyboard.press(key)
    expect(page.locator(".results :focus")).to_have_count(1)
    page.locator("#controls-switch").press("Enter")
    expect(page.locator(".sidebar")).to_be_hidden()
    expect(page.locator(".results")).to_have_js_property("offsetLeft", 0)
