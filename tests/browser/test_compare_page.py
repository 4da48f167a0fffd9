"""The Compare page, used as an engineer uses it. Its sentences are held to the library's."""

import pytest
from playwright.sync_api import expect

import addt_core
from addt_core.data.examples import EXAMPLES
from tests.browser.controls import button, choose, go_to
from tests.browser.settling import press, seen, settle
from tests.browser.uploading import open_upload
from tests.studies import two_lots

ASKED = {"response_scale": "log", "threshold": "70%", "use": 30, "bootstrap": 200}
QUESTION = "response_scale=log&threshold=70%25&use=30&bootstrap=200"
BOND = f"study=example-bond&{QUESTION}"


def expect_library_answer(page, study, *models, **options):
    found = addt_core.compare(study, *models, **ASKED | options).to_dict()
    expect(page.locator("#answer .headline")).to_have_text(found["headline"])
    expect(page.locator("#depends-on .conclusion")).to_have_text(found["conclusion"])
    expect(page.locator("#status")).to_contain_text("intervals from")
    return found


@pytest.mark.slow
def test_the_question_carries_over_from_fit_and_every_model_follows_it(page):
    study = addt_core.read(EXAMPLES["bond"].path)
    page.goto(f"/fit?{BOND}&model=spline")
    expect(page.locator("#status")).to_contain_text("intervals from")
    go_to(page, "Compare", QUESTION)
    expect_library_answer(page, study)
    expect(page.locator("#exhibit-life")).to_be_in_viewport(ratio=0.99)
    expect(page.locator("#exhibit-life .ytick")).to_have_count(3)
    page.get_by_role("textbox", name="Fails at", exact=True).fill("75")
    found = expect_library_answer(page, study, threshold="75%")
    expect(seen(page, "fit")).to_contain_text(f"{found['scores'][0]['aic']:,.1f}")
    expect(seen(page, "back-tests")).to_contain_text(found["back_test"])
    choose(page, "models", "Parametric path")
    expect_library_answer(page, study, "parametric", threshold="75%")


def test_estimates_come_first_and_the_rest_can_be_cancelled_and_resumed(page):
    page.goto("/compare?" + BOND.replace("bootstrap=200", "bootstrap=900000"))
    expect(page.locator("#answer .headline")).to_contain_text("the 3 models give")
    press(button(page, "Cancel"))
    expect(page.locator("#status")).to_contain_text("cancelled")
    expect(page.locator("#depends-on")).to_contain_text("The conclusion")
    press(button(page, "Resume"))
    expect(page.get_by_role("progressbar", name="Refits")).to_be_visible()


@pytest.mark.slow
def test_two_lots_of_one_file(page, tmp_path):
    file = two_lots(tmp_path)
    page.goto(f"/compare?{BOND}&against={open_upload(page, file.name, file.read_bytes())}")
    expect(page.locator(".answer")).to_contain_text("left out. The readings fall into groups")
    choose(page, "against_group", "B")
    ours, theirs = addt_core.read(EXAMPLES["bond"].path), addt_core.read(file, group="B")
    said = expect_library_answer(page, ours, against=theirs)["against"]["conclusion"]
    expect(page.locator("#answer .materials")).to_contain_text(said.partition(" lasts ")[2][:75])
    expect(page.locator("#exhibit-beside h2")).to_have_text("Ratio of lives")
    expect(seen(page, "ratios").locator("tbody tr")).to_have_count(3)


@pytest.mark.slow
def test_a_model_runs_without_the_censored_rows_in_one_click_on_both_pages(page, published):
    file = published / "adhesive_bond_b_censored.csv"
    study = open_upload(page, file.name, file.read_bytes())
    for path, after in (("fit", "the mean strength falls"), ("compare", "the 3 models give")):
        page.goto(f"/{path}?study={study}&model=spline&{QUESTION}")
        expect(page.locator("#answer")).to_contain_text("cannot use censored readings")
        page.get_by_role("button", name="Run without the censored readings").click()
        expect(page.locator("#answer")).to_contain_text(after)
        expect(page.locator("main")).to_contain_text("without the 6 censored")


def test_the_fit_page_offers_the_better_scale(page):
    page.goto("/fit?study=example-seal&model=spline&threshold=70%25&use=100&bootstrap=0")
    expect(page.locator("#findings")).to_contain_text("clearly better on the log response scale")
    settle(page)
    button(page, "Use the log scale").click()
    page.wait_for_url(lambda url: "response_scale=log" in url)
    expect(page.locator("#findings")).not_to_contain_text("clearly better")


def test_a_fraction_failed_is_answered_on_the_first_screen(page):
    page.goto(f"/compare?{BOND}&at=3+years")
    said = page.locator("#answer .fractions")
    expect(said).to_contain_text("Failed by 3 years: from")
    expect(said).to_contain_text("by 2 of the 3 models")  # the traditional has no distribution
    expect(page.locator("#answer p")).to_have_count(2)
    expect(page.locator("#exhibit-life")).to_be_in_viewport(ratio=0.99)
    page.set_viewport_size({"width": 390, "height": 800})  # a phone
    for shown in (said, *page.locator(".top-bar nav a").all()):
        expect(shown).to_be_in_viewport(ratio=0.99)
    page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth")
