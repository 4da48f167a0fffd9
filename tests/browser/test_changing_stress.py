"""Excursions and logs, on the Data page."""

import pytest
from playwright.sync_api import expect

from tests.browser.controls import button
from tests.browser.settling import settle_data
from tests.browser.test_data_page import headline, open_data

LOG = b"Set point,Hours,Temperature (\xc2\xb0C)\n70,0,70\n70,100,%s\n70,200,70\n70,2688,70\n"


def add_log(page, degrees):
    with page.expect_file_chooser() as chooser:
        button(page, "Add a log").click()
    chooser.value.set_files({"name": "log.csv", "mimeType": "", "buffer": LOG % degrees})


@pytest.mark.slow
def test_an_excursion_and_a_log_move_the_answer_and_can_be_taken_back(page):
    open_data(page, "example-bond")
    card, form = page.locator("#data-ovens"), page.locator("#excursion")
    expect(card).to_contain_text("kept to its set point")
    form.get_by_label("Oven").select_option(label="The 50 °C oven")
    form.get_by_label("ran at").fill("70")
    form.get_by_label("from").fill("460")
    form.get_by_label("to", exact=True).fill("410")
    button(page, "Add excursion").click()
    expect(page.locator("#upload-outcome")).to_contain_text("a later time at which it ended")
    expect(form.get_by_label("from")).to_have_value("460")
    form.get_by_label("to", exact=True).fill("510")
    button(page, "Add excursion").click()
    expect(card).to_contain_text("The 50 °C oven ran at 70 °C from 460 to 510 h.")
    expect(card).to_contain_text("% longer")
    settle_data(page)
    card.get_by_role("button", name="Take back").click()
    expect(card).to_contain_text("kept to its set point")
    settle_data(page)
    add_log(page, b"85")
    expect(card).to_contain_text("The stress is from log.csv.")
    expect(card).to_contain_text("% shorter")
    settle_data(page)
    add_log(page, b"-999")
    expect(page.locator("#data-status")).to_contain_text("log.csv, row 3")
    settle_data(page)
    page.locator("#data-files").get_by_role("button", name="Remove").click()
    expect(headline(page)).to_contain_text("at 3 temperatures, over")
