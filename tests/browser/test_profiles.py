"""A service profile on the pages: typed or dropped, kept with the study, and carried on."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.controls import button
from tests.browser.settling import settings_with, settle
from tests.browser.uploading import study_in, upload

ASKED = "model=spline&response_scale=log&threshold=70%25&bootstrap=0"
LOGGER = b"time,Temp (\xc2\xb0F)\n2024-03-01 00:00,77\n2024-03-01 08:00,113\n2024-03-01 16:00,86\n"


@pytest.mark.slow
def test_a_table_is_typed_and_the_constant_comes_back(page):
    page.goto(f"/fit?study=example-bond&{ASKED}&use=30")
    headline = page.locator(".headline")
    settle(page)
    expect(page.locator("#exhibit-ageing")).to_have_count(0)
    page.get_by_role("button", name="Use a profile").click()
    expect(headline).to_contain_text("Under the profile “90%@30; 10%@40”")
    expect(page.locator("#status")).to_contain_text("The profile is a guess")
    page.get_by_role("button", name="Add a row").click()
    page.get_by_label("Row 3, share or duration").fill("5%")
    expect(page.locator("#answer")).to_contain_text("Row 3 of the profile")
    page.keyboard.press("Tab")
    page.keyboard.type("60")
    expect(page.locator("#answer")).to_contain_text("add up to 105%")
    page.get_by_label("Row 2, share or duration").fill("5%")
    expect(headline).to_contain_text("“90%@30; 5%@40; 5%@60”")
    settle(page, "#exhibit-ageing")
    expect(page.locator("#exhibit-ageing-caption")).to_contain_text("at 60 °C or above")
    page.get_by_role("button", name="Constant", exact=True).click()
    expect(headline).to_contain_text("At 30 °C")
    page.get_by_role("button", name="Use a profile").click()
    expect(page.get_by_label("Row 3, temperature")).to_have_value("60")


def test_a_logger_is_kept_with_the_study_and_serves_the_other_pages(page):
    page.goto(f"/fit?study=example-bond&{ASKED}&use=30")
    settle(page)
    upload(page, "van.csv", LOGGER.replace(b"16:00", b"06:00"))
    expect(page.locator("#upload-outcome")).to_contain_text("row 4: the time goes back")
    upload(page, "van.csv", LOGGER)
    expect(page.locator(".headline")).to_contain_text("Under the profile “van”")
    expect(page.locator(".service-sentence")).to_contain_text("One pass of 24 hours uses")
    assert study_in(page) != "example-bond"
    assert "use" not in settings_with(page, "profile=van")
    command = button(page, "Copy as command")
    expect(command).to_have_attribute("data-copy", re.compile(r"\.addt.* --profile van"))
    page.get_by_role("link", name="Compare").click()
    expect(page.locator(".headline")).to_contain_text("Under the profile “van” the")
    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Remove", exact=True).click()
    expect(page.get_by_label("Row 1, temperature")).to_have_value("30")
