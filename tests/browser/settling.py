"""Waiting for a live page, before a test reads something from it only once."""

_SETTLED = """(selector) => {
  const element = document.querySelector(selector);
  element?.scrollIntoView({ block: "nearest" });
  return Boolean(element) && window.dash_clientside.live.isSettled();
}"""


def settle(page, selector="#answer"):
    """Scrolls to the element, and waits until all that is on the screen is up to date."""
    page.wait_for_function(_SETTLED, arg=selector, polling=50)
