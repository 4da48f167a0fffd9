from playwright.sync_api import expect

from addt_core.present.accuracy import stored_results
from tests.browser.test_fit_page import BOND, expect_library_answer


def test_the_methods_page_shows_the_stored_coverage(page):
    cell = stored_results()["coverage"]["spline/published"]["calibrated"]["ea"]
    held = []
    page.route("**/async-mathjax*", lambda route: held.append(route))
    with page.expect_request("**/async-mathjax*"):
        page.goto("/methods?about=traditional")
    expect(page.get_by_role("status")).to_have_text("Loading the formulas…")
    page.locator("article").get_by_text("A cubic follows").wait_for()
    page.get_by_role("link", name="Monotone spline").click()  # its formulas go before they are set
    expect(page.locator(".methods tbody tr").first).to_contain_text(f"{cell['covered']:.1%}")
    held[0].continue_()
    expect(page.locator("mjx-container").first).to_be_visible()
    expect(page.get_by_role("status")).to_be_hidden()


def test_the_fit_page_gives_the_librarys_calibrated_interval_by_default(page):
    page.goto(BOND.removesuffix("&interval=percentile"))
    expect(page.locator("#status")).to_contain_text("Calibrated intervals from")
    assert expect_library_answer(page)["bootstrap"]["interval"] == "calibrated"


def test_the_coverage_tables_are_shown_whole(page):
    """The life test's are the widest, since most of its cells were run twice."""
    page.goto("/methods?about=life-test")
    tables = page.locator(".methods .table")
    expect(tables).to_have_count(2)
    page.locator("#type-switch").click()
    expect(page.locator("html")).to_have_attribute("data-type", "large")
    assert tables.evaluate_all("all => all.map(t => t.scrollWidth - t.clientWidth)") == [0, 0]
