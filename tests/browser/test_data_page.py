"""The Data page, used as an engineer uses it."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

import addt_core
from tests.browser.controls import button
from tests.browser.settling import settle_data
from tests.browser.uploading import BOND, open_upload, study_in, upload
from tests.visitors import until

CASES = Path(__file__).parents[1] / "data/fixtures/cases"


def open_data(page, study_id):
    page.goto(f"/data?study={study_id}")
    expect(cell(page, "original", 0, "row")).to_have_text("1")
    expect(cell(page, "tidy", 0, "row")).to_have_text("2")
    settle_data(page)


def cell(page, grid, row, column):
    return page.locator(f'#{grid}-grid [row-index="{row}"] [col-id="{column}"]')


def headline(page):
    return page.locator("#data-status .headline")


def choose(page, label, option):
    page.get_by_role("textbox", name=label, exact=True).click()
    page.get_by_role("option", name=option, exact=True).click()
    expect(page.locator(".last")).to_contain_text(f"“{label}” to {option}")
    settle_data(page)


def click_point(page, index):
    """Plotly takes a click only on the point that it has seen the pointer over."""

    def is_pointed_at():
        box = page.locator("#exhibit-raw .trace .point").nth(index).bounding_box()
        for offset in (1, 0):
            page.mouse.move(box["x"] + box["width"] / 2 + offset, box["y"] + box["height"] / 2)
        return page.locator("#exhibit-raw .hovertext").count()

    until(is_pointed_at)
    page.mouse.down()
    page.mouse.up()


def downloaded(page, tmp_path):
    data = page.request.get(f"/_files/study?study={study_in(page)}").body()
    (tmp_path / "a.addt").write_bytes(data)
    return addt_core.read(tmp_path / "a.addt")


def test_correcting_a_role(page, tmp_path):
    head, *rows = BOND.decode().splitlines()
    rows = [
        f"{row},{float(row.split(',')[2]) / 10 + number % 3:.2f}" for number, row in enumerate(rows)
    ]
    study_id = open_upload(page, "a.csv", "\n".join([f"{head},Other", *rows]).encode())
    page.goto(f"/data?study={study_id}")
    choose(page, "Response", "Other")
    expect(cell(page, "tidy", 0, "response")).to_have_text("8.93")
    expect(page.locator("#exhibit-raw .ytitle")).to_have_text("Other")
    choose(page, "Time in", "Days")
    expect(headline(page)).to_contain_text("2,688 days")
    study = downloaded(page, tmp_path)
    assert (study.response_quantity.column, study.time_unit) == ("Other", "d")
    button(page, "Undo").click()
    expect(page.get_by_role("textbox", name="Time in")).to_have_value("Hours")
    expect(page.locator(".last")).to_contain_text("“Response” to Other")


@pytest.mark.slow
def test_excluding_a_point_of_an_example_and_restoring_it(page, tmp_path):
    open_data(page, "example-bond")
    click_point(page, 6)  # the highest reading
    expect(page.locator("#selection-text")).to_have_text(re.compile(r"Row 8: .*0 h, 107\.9 N"))
    button(page, "Exclude").click()
    expect(page.locator("#upload-outcome")).to_contain_text("Give a reason")
    page.locator("#reason").fill("Thick glue line")
    page.locator("#reason").press("Enter")
    expect(headline(page)).to_contain_text("82 readings")
    expect(cell(page, "tidy", 6, "status")).to_have_text("Excluded: Thick glue line")
    assert not study_in(page).startswith("example")
    assert 107.9 not in downloaded(page, tmp_path).response
    page.get_by_role("link", name="Fit these readings").click()
    expect(page.locator(".sidebar")).to_contain_text("(copy)Destructive test: 82 readings")
    page.go_back()
    expect(headline(page)).to_contain_text("82 readings")
    settle_data(page)
    button(page, "Excluded 1").click()
    expect(cell(page, "tidy", 0, "row")).to_have_text("8")
    settle_data(page)
    cell(page, "tidy", 0, "row").click()
    button(page, "Restore").click()
    expect(headline(page)).to_contain_text("83 readings")
    expect(cell(page, "tidy", 0, "row")).to_have_text("2")


def test_a_question_then_a_faulty_cell_then_a_suspect(page):
    head, *rows = BOND.decode().replace("85.6", "8S.6").replace("89.3", "893").splitlines()
    lines = [
        f"{head},Material",
        *(f"{row},{kind}" for kind in ("Epoxy", "Acrylic") for row in rows),
    ]
    page.goto("/")
    upload(page, "two.csv", "\n".join(lines).encode())
    expect(page.locator(".question")).to_contain_text("fall into groups by Material")
    fit = page.locator(".top-bar").get_by_role("link", name="Fit")
    expect(fit).to_have_attribute("href", re.compile("study="))
    fit.click()
    page.get_by_role("link", name="Go to its Data page").click()
    button(page, "Epoxy").click()
    expect(page.locator("#data-status")).to_contain_text("'8S.6' is not a number")
    expect(cell(page, "original", 2, "c3")).to_have_class(re.compile("faulty spot"))
    settle_data(page)
    cell(page, "original", 2, "c3").dblclick()
    page.locator("#original-grid input[type=text]").fill("85.6")
    page.keyboard.press("Enter")
    expect(headline(page)).to_contain_text("83 readings")
    expect(page.locator("#data-changes")).to_contain_text("“8S.6” corrected to “85.6”")
    settle_data(page)
    button(page, "Show").click()
    expect(page.locator('#tidy-grid .ag-row [col-id="response"]')).to_have_text(["893"])


@pytest.mark.slow
def test_appending_a_read_out_and_holding_it_out(page):
    open_data(page, open_upload(page, "a.csv", BOND))
    upload(page, "photo.png", b"\x89PNG\r\n")
    expect(page.locator("#upload-outcome")).to_contain_text("is a picture")
    upload(page, "room.csv", BOND.splitlines()[0] + b"\n25,9000,20\n25,9000,21\n25,9000,22\n")
    button(page, "Append").click()
    expect(headline(page)).to_contain_text("86 readings at 4 temperatures")
    settle_data(page)
    page.locator("#data-design tr", has_text="25 °C").get_by_role("button").last.click()
    expect(page.locator("#selection-text")).to_have_text("3 readings selected")
    button(page, "Hold out").click()
    expect(headline(page)).to_contain_text("83 readings at 3 temperatures")
    page.get_by_role("link", name="Fit these readings").click()
    expect(page.locator("#findings")).to_contain_text("3 of 3 held-out readings fall outside")


def test_a_read_out_is_previewed_before_it_is_appended(page):
    def send(name):
        upload(page, f"{name}.csv", (CASES / f"append-{name}.csv").read_bytes())

    typo = (CASES / "append-march.csv").read_bytes()
    study_id, preview = open_upload(page, "march.csv", typo), page.locator("#preview")
    fix = {"study": study_id, "revision": 1, "do": "correct", "sheet": 0, "row": 20, "column": 3}
    page.request.post("/_data/act", data=fix | {"text": "53.5"})
    page.goto(f"/data?study={study_id}")
    expect(headline(page)).to_contain_text("30 readings")
    settle_data(page)
    send("other-material")
    expect(preview).to_contain_text("its material is 'silicone', where the study's is 'polyamide'")
    button(page, "Cancel").click()
    expect(preview).to_be_hidden()
    send("april-cumulative")
    expect(preview).to_contain_text("18 readings added, 30 repeated and kept once, 0 changed.")
    expect(preview).to_contain_text("has 535. Your correction of it stands: 53.5.")
    expect(headline(page)).to_contain_text("30 readings")
    button(page, "Append").click()
    expect(headline(page)).to_contain_text("48 readings")
    expect(page.locator("#data-files")).not_to_contain_text("other-material")
    expect(preview).to_be_hidden()


@pytest.mark.slow
def test_a_property_is_named_and_switched(page, tmp_path):
    study_id = open_upload(page, "a.csv", (CASES / "two-properties-side-by-side.csv").read_bytes())
    page.goto(f"/data?study={study_id}&property=EB")
    expect(page.locator("#tidy-grid")).to_contain_text("EB (%)")
    settle_data(page)
    page.get_by_text("More corrections").click()
    page.get_by_role("textbox", name="Property name").fill("Elongation")
    page.keyboard.press("Enter")
    expect(page.locator("#tidy-grid")).to_contain_text("Elongation (%)")
    assert downloaded(page, tmp_path).response_quantity.title == "TS (MPa)"
    page.get_by_role("link", name="Fit these readings").click()
    switch = page.get_by_role("navigation", name="Property")
    expect(switch.locator("[aria-current]")).to_have_text("EB")
    switch.get_by_role("link", name="TS").click()
    expect(switch.locator("[aria-current]")).to_have_text("TS")


@pytest.mark.slow
def test_a_second_tab_cannot_overwrite_the_first(page):
    study_id, other = open_upload(page, "a.csv", BOND), page.context.new_page()
    open_data(page, study_id)
    open_data(other, study_id)
    choose(other, "Time in", "Days")
    page.bring_to_front()
    page.get_by_role("textbox", name="Time in").click()
    page.get_by_role("option", name="Weeks").click()
    expect(page.locator("#upload-outcome")).to_contain_text("changed in another tab")
    expect(page.get_by_role("textbox", name="Time in")).to_have_value("Days")
    choose(page, "Time in", "Weeks")


def test_users_text_stays_text(page):
    text = "<b>x</b> $a$ =1+1 'q'"
    data = BOND.replace(b"(N)", b"(<b>$a$</b>)")
    open_data(page, open_upload(page, '<i>$a$ "q".csv', data))
    cell(page, "tidy", 0, "row").click()
    page.locator("#reason").fill(text)
    button(page, "Exclude").click()
    expect(page.locator("#data-notes")).to_contain_text(f"Reason: {text}")
    expect(page.locator(".sidebar h1")).to_have_text('<i>$a$ "q"')
    expect(cell(page, "original", 0, "c3")).to_have_text("Strength (<b>$a$</b>)")
    expect(page.locator("#exhibit-raw .ytitle")).to_contain_text("Strength (<b>$a$</b>)")
    expect(page.locator("#tidy-grid .ag-header")).to_contain_text("Strength (<b>$a$</b>)")
    expect(page.locator("main b, main i, .ytitle tspan, mjx-container")).to_have_count(0)


@pytest.mark.slow
def test_a_large_study_is_paged_and_says_that_its_plot_is_thinned(page):
    rows = (
        f"{50 + 10 * (i % 3)},{100 * (i % 7)},{100 - (i % 7) * (1 + i % 3) + i % 11 / 10}"
        for i in range(30_000)
    )
    text = "\n".join(["Temperature (°C),Time (h),Strength", *rows])
    open_data(page, open_upload(page, "large.csv", text.encode()))
    expect(page.locator("#exhibit-raw-caption")).to_contain_text(
        "of the 30,000 readings in use are drawn"
    )
    page.evaluate("() => dash_ag_grid.getApi('tidy-grid').ensureIndexVisible(29999)")
    expect(cell(page, "tidy", 29_999, "row")).to_have_text("30001")
