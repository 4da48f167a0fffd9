"""What the user entered is what is used, on every page."""

import re
import shlex

import pytest
from playwright.sync_api import expect

from tests.browser.controls import box, button, copied_command
from tests.browser.settling import press, settings_with, settle, settle_data
from tests.browser.uploading import BOND as BOND_FILE
from tests.browser.uploading import open_upload

BOND = "study=example-bond&model=spline&response_scale=log&threshold=70%25&use=30&bootstrap=0"
VALUES = "kind=destructive&ea=0.8&life=500&scatter=5&threshold=70%25&use=30&tests=20"
VALUES += "&interval=percentile"


def choose(page, label, option):
    page.locator(f"input[aria-label='{label}']").click()
    page.get_by_role("option", name=option).first.click()


@pytest.mark.slow
def test_an_emptied_box_is_asked_for_or_shows_its_default_and_is_never_guessed(page):
    page.goto(f"/fit?{BOND}")
    threshold = box(page, "Fails at")
    threshold.fill("")
    expect(page.locator("#answer")).to_contain_text("“Fails at” is empty")
    page.keyboard.type("40")
    assert "guessed" not in settings_with(page, "threshold=40%25")
    expect(threshold).to_have_value("40")

    box(page, "Quantile").fill("100")
    expect(page.locator("#answer")).to_contain_text("Type a percentage above 0 and below 100")
    box(page, "Quantile").fill("")
    box(page, "Use temperature").fill("warm")
    expect(box(page, "Quantile")).to_have_value("10")
    expect(page.locator("#answer")).to_contain_text("cannot be 'warm'")
    settings_with(page, "use=warm")
    page.reload()
    box(page, "Use temperature").wait_for()
    expect(box(page, "Use temperature")).to_have_value("warm")


@pytest.mark.slow
def test_typing_outlasts_an_error_on_the_way_and_a_change_of_model(page):
    page.goto(f"/fit?{BOND.replace('spline', 'parametric')}&path=linear")
    box(page, "Activation energy, eV").press_sequentially("0")
    expect(page.locator("#answer")).to_contain_text("cannot be '0'")
    page.keyboard.type(",")
    settle(page)  # so that the half-typed number is used
    page.keyboard.type("8")
    settings_with(page, "ea=0.8")
    choose(page, "Model", "Monotone spline")
    settings = settings_with(page, "model=spline")
    assert (settings["ea"], "path" in settings) == (["0.8"], False)
    expect(box(page, "Activation energy, eV")).to_have_value("0.8")
    settle(page)
    choose(page, "Model", "Parametric")
    assert settings_with(page, "model=parametric")["path"] == ["linear"]


def test_typing_a_guesss_own_value_confirms_it(page):
    page.goto("/fit?study=example-bond&model=spline&threshold=70%25&bootstrap=0")
    use = box(page, "Use temperature")
    expect(page.locator("#control-use-0 .badge.guess")).to_be_visible()
    use.fill(use.input_value())
    expect(page.locator(".badge.guess")).to_have_count(0)


def test_a_click_just_after_typing_uses_what_was_typed(page):
    page.goto(f"/fit?{BOND}")
    settle(page)
    box(page, "Fails at").fill("65")
    assert "--threshold 65%" in copied_command(page)
    box(page, "Use temperature").fill("35")
    page.get_by_role("link", name="Report", exact=True).click()
    expect(button(page, "Excel")).to_be_enabled()
    expect(box(page, "Use temperature")).to_have_value("35")
    box(page, "Use temperature").fill("41")
    with page.expect_download() as download:
        button(page, "HTML").click()
    assert "--use 41" in download.value.path().read_text("utf-8").replace("</span> <span>", " ")


def test_after_cancel_the_copy_has_no_bootstrap(page):
    page.goto(f"/fit?{BOND.replace('bootstrap=0', 'bootstrap=100000')}&seed=18")
    press(button(page, "Cancel"))
    expect(page.locator("#status")).to_contain_text("cancelled")
    words = shlex.split(copied_command(page))
    assert words[words.index("--bootstrap") + 1] == "0"


def test_a_percentage_of_the_fitted_start_is_restated_without_moving_the_life(page):
    page.goto("/fit?study=example-led&model=mixed&path=power&threshold=0.6&use=20&bootstrap=0"
              "&initial=fitted")  # fmt: skip
    headline = page.locator("#answer .headline")
    expect(headline).to_contain_text(" after ")
    life = headline.inner_text().rpartition("after")[2]
    page.get_by_text("% of initial").click()
    expect(headline).to_contain_text(f"% after{life}")
    settle(page)
    page.locator("#control-threshold_as").get_by_text("Value", exact=True).click()
    settings_with(page, "threshold=0.6&")


@pytest.mark.slow
def test_planning_values_mean_the_same_in_another_unit_and_plans_lose_no_cell(page):
    page.goto(f"/plan?{VALUES}")
    box(page, "Typical life").fill("50,000")
    box(page, "Require at most").fill("0")
    box(page, "… failed by").fill("3 y")
    expect(page.locator("#answer")).to_contain_text("“Require at most” cannot be “0”")
    box(page, "Require at most").fill("1")
    settings_with(page, "require=0.01%4026298")
    times = page.get_by_label("Oven 1: Read-out times")
    times.fill("168, 336")
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    assert ",336.0," in download.value.path().read_text("utf-8-sig")

    choose(page, "Time unit", "Weeks")
    assert float(settings_with(page, "time_unit=wk")["life"][0]) == pytest.approx(50_000 / 168)
    expect(box(page, "… failed by")).to_have_value("3 years")
    expect(times).to_have_value("1, 2")

    for name in "BC":
        button(page, "Copy").dblclick()
        expect(button(page, f"Plan {name}")).to_have_attribute("aria-pressed", "true")
    button(page, "Delete").dblclick(delay=80)
    expect(button(page, "Plan A")).to_have_attribute("aria-pressed", "true")
    times.fill("1, 3")
    button(page, "Plan B").click()
    settings = settings_with(page, "plan_shown=B")
    assert [settings[f"plan_{name}_times"][0] for name in "ab"] == ["1, 3", "1, 2"]
    assert not {"plan_c_times", "plan_d_times"} & settings.keys()
    expect(times).to_have_value("1, 2")
    times.fill("")
    expect(page.locator("#answer")).to_contain_text("Plan B, oven 1: a cell is empty")


@pytest.mark.slow
def test_plans_from_values_outlast_another_page_and_can_be_saved(page):
    page.goto(f"/plan?{VALUES}")
    page.get_by_label("Oven 1: Specimens each").fill("9")
    page.get_by_role("link", name="Methods", exact=True).click()
    page.locator("article h1").wait_for()
    page.get_by_role("link", name="Plan", exact=True).click()
    expect(page.get_by_label("Oven 1: Specimens each")).to_have_value("9")
    page.get_by_text("Save these plans").click()
    page.get_by_label("Name of the plans").fill("Nine each")
    button(page, "Save").click()
    page.get_by_role("link", name="Studies page").click()
    saved = page.locator("#saved-plans").get_by_role("link", name="Nine each")
    expect(saved).to_have_attribute("href", re.compile("life=500&.*plan_a_count=9"))


@pytest.mark.slow
def test_a_study_reopens_as_it_was_left_and_a_double_click_acts_once(page):
    study = open_upload(page, "Remembered.csv", BOND_FILE)
    page.goto(f"/fit?{BOND.replace('example-bond', study)}")
    box(page, "Use temperature").fill("37")
    page.get_by_role("link", name="Studies", exact=True).click()
    button(page, "Duplicate Remembered").dblclick(delay=50)
    expect(page.locator("#saved-list h3", has_text="Remembered")).to_have_count(2)
    page.get_by_role("link", name="Remembered (copy)", exact=True).click()
    expect(box(page, "Use temperature")).to_have_value("37")
    expect(page.locator(".badge.guess")).to_have_count(0)

    for revision in (1, 2):
        change = {"do": "exclude", "readings": [revision], "text": "Void", "revision": revision}
        page.request.post("/_data/act", data=change | {"study": study})
    page.goto(f"/data?study={study}")
    for name, readings in (("Undo", 82), ("Redo", 81)):
        button(page, name).dblclick(delay=50)
        expect(page.locator("#data-status")).to_contain_text(f"{readings} readings")
        settle_data(page)
        expect(page.locator("#data-status")).to_contain_text(f"{readings} readings")
    button(page, "Undo").click()
    page.get_by_role("link", name="Fit", exact=True).click()
    expect(page.locator(".sidebar")).to_contain_text("82 readings")
    expect(box(page, "Use temperature")).to_have_value("37")
