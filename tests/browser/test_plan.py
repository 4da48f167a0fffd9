import re

import pytest
from playwright.sync_api import expect

from tests.browser.controls import button
from tests.browser.settling import press, settings_with, settle

VALUES = "/plan?kind=destructive&ea=0.8&life=50000&scatter=5&threshold=70%25&use=30&tests=20"
BOND = "study=example-bond&model=parametric&path=linear&time_scale=sqrt&threshold=70%25&use=30"
QUICK = "&interval=percentile"


def settled(page, plan="A"):
    expect(page.locator(".headline")).to_contain_text(f"Plan {plan} finds")
    expect(page.locator("#status")).to_contain_text("simulated tests a plan")
    settle(page)
    return page.locator(".headline").inner_text()


def test_plans_are_edited_compared_and_restored_from_the_link(page):
    page.goto(VALUES + QUICK)
    first = settled(page)
    button(page, "Copy").click()
    settled(page, "B")
    page.get_by_label("Oven 1: Specimens each").fill("20")
    expect(page.locator("#plan-foot")).to_contain_text("130 specimens in 3 ovens")
    press(button(page, "Add an oven"))
    expect(page.get_by_label("Oven 4: Oven (°C)")).to_have_value("40")
    press(button(page, "Remove oven 2"))
    expect(page.get_by_label("Oven 2: Oven (°C)")).to_have_value("85")
    expect(page.locator("#plan-reach-2")).to_have_text("0%")
    second = settled(page, "B")
    assert second.replace("Plan B", "Plan A") != first
    compared = page.locator("#exhibit-side-by-side table")
    expect(compared).to_contain_text(re.compile(r"Specimens\s*70\s*190"))
    table = compared.inner_text()

    settings_with(page, "plan_b_oven=55&plan_b_oven=85&plan_b_oven=40")
    page.reload()
    assert settled(page, "B") == second
    expect(compared).to_have_text(table, use_inner_text=True)
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    assert download.value.path().read_text("utf-8-sig").count("\nB,") == 13
    button(page, "Delete").click()
    assert settled(page) == first


@pytest.mark.slow
def test_a_bad_cell_is_named_and_kept(page):
    page.goto(VALUES + QUICK)
    settled(page)
    cell = page.get_by_label("Oven 2: Read-out times (h)")
    cell.fill("100, soon")
    expect(page.locator("#answer")).to_contain_text("Plan A, oven 2: 'soon' is not a read-out time")
    settings_with(page, "soon")
    page.reload()
    expect(cell).to_have_value("100, soon")
    cell.fill("100..1000/100")
    settled(page)


@pytest.mark.slow
def test_the_first_plan_follows_the_values_until_it_is_edited(page):
    page.goto("/plan?tests=20" + QUICK)
    settled(page)
    page.get_by_text("Repeated", exact=True).click()
    expect(page.locator("#plan-foot")).to_contain_text("24 units in 3 ovens")
    page.get_by_label("Oven 1: Units").fill("9")
    expect(page.locator("#plan-foot")).to_contain_text("25 units")
    ovens = settings_with(page, "plan_a_count=9")["plan_a_oven"]
    page.get_by_label("Typical life", exact=True).fill("200000")
    expect(page.locator("#answer")).to_contain_text("22.8 years")
    settled(page)
    expect(page.get_by_label("Oven 1: Oven (°C)")).to_have_value(ovens[0])
    assert settings_with(page, "life=200000")["plan_a_oven"] == ovens


def test_long_work_shows_a_first_estimate_and_can_be_cancelled(page):
    page.goto(VALUES.replace("tests=20", "tests=2000") + "&seed=5")
    press(button(page, "Cancel"))
    expect(page.locator("#status")).to_contain_text("Simulation cancelled")
    expect(page.locator(".headline")).to_contain_text("Plan A finds")
    press(button(page, "Resume"))
    expect(page.locator("#status")).to_contain_text("of 2,000")


@pytest.mark.slow
def test_a_studys_plan_is_improved_and_outlasts_a_change_of_model(page):
    poor = "&plan_a_oven=35&plan_a_oven=65&plan_a_oven=70&plan_a_unaged=8"
    poor += "&plan_a_times=2688&plan_a_times=100,200&plan_a_times=100,200"
    poor += "&plan_a_count=1&plan_a_count=20&plan_a_count=20"
    page.goto(f"/plan?{BOND}&tests=20{poor}{QUICK}")
    press(button(page, "Improve plan A"))
    expect(page.locator("#suggestion")).to_contain_text("on 40 fresh tests", timeout=180_000)
    expect(page.locator("#suggestion")).to_contain_text("A fourth, cooler oven")
    press(button(page, "Add as plan B"))
    settled(page, "B")
    expect(page.locator("#plan-foot")).to_contain_text(
        re.compile(r"89 specimens in [34] ovens, over 2,688")
    )
    ovens = settings_with(page, "plan_b_oven")["plan_b_oven"]
    page.locator("#control-model input").first.click()
    page.get_by_role("option", name="Monotone spline").click()
    assert settings_with(page, "model=spline")["plan_b_oven"] == ovens


@pytest.mark.slow
def test_the_check_reports_coverage_and_is_for_one_analysis(page):
    """The check that is cancelled would take a minute, and the one that is finished is quick."""
    slow = "/fit?study=example-bond&model=spline&response_scale=log&threshold=70%25&use=30"
    quick = f"{slow}&degree=1&knots=1&batch=off&ea=0.6&bootstrap=0{QUICK}"
    page.goto(f"{slow}&bootstrap=0")
    card = page.locator("#check")
    press(button(card, "Run the check"))
    press(button(card, "Cancel"))
    expect(button(card, re.compile("(Run|Resume) the check"))).to_be_visible()
    page.goto(quick)
    press(button(card, "Run the check"))
    held = re.compile(r"On this design the 95% interval .* held the truth in [89]\d\.\d% \(± ")
    expect(card.locator(".verdict")).to_contain_text(held, timeout=180_000)
    expect(card).to_contain_text("Percentile intervals from 199 replicates, in 500 tests")
    said = card.locator(".verdict").inner_text()
    page.goto(quick)
    expect(card.locator(".verdict")).to_have_text(said)
    page.get_by_label("Use temperature", exact=True).fill("25")
    expect(card.get_by_role("button", name="Run the check")).to_be_visible()
    expect(card.locator(".verdict")).to_have_count(0)
