"""Whatever is done on the pages, the boxes, the URL, the headline and the copied command agree."""

import random
import shlex

import pytest
from playwright.sync_api import expect

from addt_core.analysis.request import Request
from addt_core.cli import build_parser
from addt_core.errors import AddtError
from addt_core.models.registry import MODELS
from tests.browser.controls import box, button, copied_command
from tests.browser.settling import settle
from tests.browser.test_entries import BOND, choose
from tests.browser.test_fit_page import settings
from tests.visitors import library_headline

SEED, STEPS = 18, 9

# A box's label, its setting, and for each thing that may be typed, the setting's text.
BOXES = {
    "Fails at": ("threshold", {"65": "65", "57,5": "57.5", " 72 ": "72", "": "?"}),
    "Use temperature": ("use", {"35": "35", "22 °C": "22", "-5": "-5", "3O": "3O"}),
    "Quantile": ("quantile", {"1": "0.01", "2,5": "0.025", "": None, "100": "1"}),
    "Confidence level": ("level", {"90": "0.9", "": None}),
    "Activation energy, eV": ("ea", {"0,9": "0.9", "1.1": "1.1", "": None}),
}
DEFAULTS = {"quantile": "0.1", "level": "0.95", "ea": ""}


def type_something(page, rng, labels=tuple(BOXES)):
    """Gives the setting that must follow. Nothing waits for it."""
    name, typed = BOXES[label := rng.choice(labels)]
    box(page, label).fill(text := rng.choice(list(typed)))
    return {name: typed[text]}


def type_and_copy(page, rng):
    text = rng.choice(["28", "33"])
    box(page, "Use temperature").fill(text)
    if page.locator("#answer .headline").count():
        assert f"--use {text} " in copied_command(page)
    return {"use": text}


def type_on_another_page(page, rng):
    other, drawn = rng.choice([("Compare", "#models .control"), ("Report", "#limits .control")])
    page.get_by_role("link", name=other, exact=True).click()
    page.locator(drawn).first.wait_for(state="attached")
    wanted = type_something(page, rng, ("Fails at", "Use temperature", "Quantile"))
    page.get_by_role("link", name="Fit", exact=True).click()
    page.locator("#check").wait_for()
    return wanted


def type_and_change_model(page, rng):
    wanted = type_something(page, rng)
    choose(page, "Model", MODELS[name := rng.choice(["spline", "parametric"])].title)
    return wanted | {"model": name}


def slide(page, rng):
    page.get_by_role("slider", name="Confidence level slider").press("ArrowLeft")
    return {"level": ...}


def restate_threshold(page, rng):
    page.locator("#control-threshold_as label:not([data-active])").click()
    return {"threshold": ...}


def reload(page, rng):
    page.reload()
    return {}


ACTIONS = [type_something, type_something, type_and_copy, type_on_another_page]
ACTIONS += [type_and_change_model, slide, restate_threshold, reload]


def check_agreement(page, url):
    for label, (name, _) in BOXES.items():
        text = url.get(name, DEFAULTS.get(name)).removesuffix("%").replace("?", "")
        shown = f"{100 * float(text):g}" if name in ("quantile", "level") else text
        expect(box(page, label)).to_have_value(shown)
    expect(page.locator("input[aria-label=Model]")).to_have_value(MODELS[url["model"]].title)
    try:
        headline = library_headline(url)
    except AddtError:
        expect(page.locator("#answer [role=alert]")).to_be_visible()
        expect(button(page, "Copy as command")).to_have_count(0)
        return False
    expect(page.locator("#answer .headline")).to_have_text(headline)
    flags = vars(build_parser().parse_args(shlex.split(copied_command(page))[1:]))
    assert Request.from_url(flags) == Request.from_url(url)
    return True


@pytest.mark.slow
def test_the_boxes_the_url_the_headline_and_the_command_agree_after_any_action(page):
    rng, answers = random.Random(SEED), 0
    page.goto(f"/fit?{BOND}")
    settle(page)
    for action in rng.sample(ACTIONS * 2, STEPS):
        before = settings(page)
        wanted = action(page, rng)
        page.locator(".sidebar h1").click()
        settle(page)
        page.evaluate("dash_clientside.live.flush()")
        url = settings(page)
        print(action.__name__, wanted, url)
        for name in before.keys() | url.keys():
            if name not in wanted:
                assert url.get(name) == before.get(name)
            elif wanted[name] is ...:
                assert url.get(name) != before.get(name)
            else:
                assert (url.get(name) and url[name].removesuffix("%")) == wanted[name]
        if check_agreement(page, url):
            answers += 1
        else:  # put right, so that most steps have an answer to check
            for label, text in {"Fails at": "70", "Use temperature": "30", "Quantile": ""}.items():
                box(page, label).fill(text)
            settle(page)
            page.evaluate("dash_clientside.live.flush()")
    assert answers >= STEPS / 2
