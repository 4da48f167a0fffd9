"""Waiting for a live page, before a test reads something from it only once."""

from urllib.parse import parse_qs

_SETTLED = """(selector) => {
  const element = document.querySelector(selector);
  element?.scrollIntoView({ block: "nearest" });
  return Boolean(element) && window.dash_clientside.live.isSettled();
}"""


def settle(page, selector="#answer"):
    """Scrolls to the element, and waits until all that is on the screen is up to date."""
    page.wait_for_function(_SETTLED, arg=selector, polling=50)


def settle_data(page):
    """The same for the Data page, which has requests of its own."""
    page.wait_for_function("() => dash_clientside.data.isSettled()", polling=50)


def seen(page, key):
    settle(page, f"#exhibit-{key}")
    return page.locator(f"#exhibit-{key}")


def step_to(page, name):
    """Shows one of the Fit page's charts, and gives its card."""
    page.locator(f"#tab-{name.lower()}").click()
    panel = page.locator(f"#step-{name.lower()}")
    panel.wait_for()
    settle(page)
    return panel


def press(button):
    """For a page that moves while its work runs, where a mouse could come up somewhere else."""
    button.dispatch_event("click")


def settings_with(page, wanted):
    """The settings in the URL, once its query has this text."""
    search = "(wanted) => location.search.includes(wanted) && location.search"
    return parse_qs(page.wait_for_function(search, arg=wanted, polling=50).json_value()[1:])
