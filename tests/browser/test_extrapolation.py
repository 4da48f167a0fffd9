"""The allowance for a bend, and the what-if, on the Fit page."""

from pathlib import Path

from playwright.sync_api import expect

import addt_core
from addt_core.present.sentences import measures
from tests.browser.settling import settings_with, step_to
from tests.browser.uploading import open_upload

BENT = Path(__file__).parents[1] / "analysis" / "extrapolation" / "fit-bent-line.csv"
ASKED = {"threshold": "160", "use": "65", "require": "0.01@30000", "bootstrap": "200"}


def test_the_what_if_follows_its_box_and_the_straight_line_stands_beside_the_life(page):
    saved = open_upload(page, BENT.name, BENT.read_bytes())
    page.goto(f"/fit?study={saved}&model=spline&" + "&".join(map("=".join, ASKED.items())))
    expect(page.locator("#findings .verdict")).to_contain_text("Demonstrated as long as")
    page.get_by_text("Leave out, or suppose").click()
    page.get_by_role("textbox", name="What if").fill("0.2")
    settings_with(page, "ea_below=0.2")
    result = addt_core.analyse(addt_core.read(BENT), "spline", ea_below=0.2, **ASKED)
    for measure in measures(result._answer)[:2]:
        assert measure.key in ("straight-line", "what-if")
        expect(page.locator(f".measure-{measure.key} strong")).to_have_text(measure.value)
    expect(page.locator("#findings .verdict")).to_contain_text("below 100 °C: contradicted")
    expect(step_to(page, "Extrapolation")).to_contain_text("If 0.2 eV")
    page.locator("#what-if").get_by_text("Off", exact=True).click()
    expect(page.locator("#findings .verdict")).to_contain_text("To settle it")
