"""The Studies page, used as an engineer uses it."""

import re
from urllib.parse import unquote

import pytest
from playwright.sync_api import expect

import addt_core
from tests.browser.settling import settings_with
from tests.browser.uploading import BOND, open_upload, study_in, upload
from tests.serving import running_server
from tests.visitors import PATIENCE


def row_of(page, name):
    return page.locator("#saved-list li").filter(
        has=page.get_by_role("link", name=name, exact=True)
    )


def test_an_upload_goes_to_fit_and_its_analysis_can_be_saved(page):
    page.goto("/")
    with page.expect_file_chooser() as chooser:
        page.locator(".drop-zone").press("Enter")
    chooser.value.set_files({"name": "Lot 1.csv", "mimeType": "text/csv", "buffer": BOND})
    expect(page.locator(".sidebar h1")).to_have_text("Lot 1")
    assert re.fullmatch("[0-9a-f]{16}", settings_with(page, "threshold=")["study"][0])
    page.get_by_role("textbox", name="Use temperature", exact=True).fill("35")
    settings_with(page, "use=35")
    expect(page.locator("#answer .headline")).to_contain_text("At 35 °C")
    page.get_by_text("Save this analysis").click()
    page.locator("#analysis-name").fill("Warm room")
    page.locator("#analysis-name").press("Enter")
    page.locator("#analysis-outcome").get_by_role("link").click()
    page.get_by_role("button", name="Remove the analysis Warm room").click()
    page.get_by_role("button", name="Undo").click()
    row_of(page, "Lot 1").get_by_role("link", name="Warm room").click()
    expect(page.locator("#answer .headline")).to_contain_text("At 35 °C")


def test_a_dropped_file_and_pasted_cells_are_read(page):
    page.goto("/")
    files = page.evaluate_handle(
        "text => { const files = new DataTransfer();"
        "files.items.add(new File([text], 'Dropped.csv')); return files }",
        BOND.decode(),
    )
    page.locator(".drop-zone").dispatch_event("drop", {"dataTransfer": files})
    expect(page.locator(".sidebar h1")).to_have_text("Dropped")
    settings_with(page, "threshold=")
    page.go_back()
    page.get_by_text("Paste cells from a spreadsheet").click()
    page.get_by_label("Pasted cells", exact=True).fill(BOND.decode().replace(",", "\t"))
    page.get_by_role("button", name="Read these cells").click()
    expect(page.locator(".sidebar")).to_contain_text("Pasted cellsDestructive test: 83 readings")


def test_bad_files_get_their_message_and_nothing_is_lost(page, tmp_path):
    open_upload(page, "Kept.csv", BOND)
    page.goto("/")
    expect(row_of(page, "Kept")).to_be_visible()
    before, outcome = (
        page.locator("#saved-list h3").all_inner_texts(),
        page.locator("#upload-outcome"),
    )
    for name, data, said in (
        ("empty.csv", b"", "empty.csv is empty"),
        ("photo.csv", b"\x89PNG\r\n\x1a\n", "photo.csv is a picture"),
        ("cut.addt", b"PK\x03\x04", "cut.addt is damaged"),
    ):
        upload(page, name, data)
        expect(outcome).to_contain_text(said)
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(51 * 2**20)
    with page.expect_request(re.compile("upload")) as sent:
        page.set_input_files("input[type=file]", tmp_path / "huge.csv")
    expect(outcome).to_contain_text("huge.csv takes more than the limit of 50 MB")
    assert not sent.value.post_data_buffer
    page.reload()
    expect(page.locator("#saved-list h3")).to_have_text(before)


def test_search_rename_duplicate_delete_and_download(page, tmp_path):
    open_upload(page, "Not sought.csv", BOND)  # so that the search changes the list
    study_id = open_upload(page, "Epoxy.csv", BOND)
    name = "<b>=1+1</b> $a$ \"é\" '試'"
    page.goto("/")
    page.get_by_role("button", name="Rename Epoxy").click()
    page.get_by_label("New name").fill(name)
    page.get_by_label("New name").press("Enter")
    row_of(page, name).get_by_text("Duplicate").click()
    expect(row_of(page, f"{name} (copy)")).to_be_visible()
    page.get_by_label("Search saved studies").fill("EPOXY =1+1")
    titles = page.locator("#saved-list h3")
    expect(titles).to_have_text([f"{name} (copy)", name])
    row_of(page, name).get_by_text("Delete").click()
    expect(titles).to_have_text([f"{name} (copy)"])
    page.get_by_role("button", name="Undo").click()
    with page.expect_download() as download:
        row_of(page, name).get_by_text("Download").click()
    download.value.save_as(tmp_path / "a.addt")
    assert addt_core.read(tmp_path / "a.addt").name == name
    header = page.request.get(f"/_files/study?study={study_id}").headers["content-disposition"]
    assert header.isascii()
    assert unquote(header).endswith("UTF-8''_b_=1+1__b_ $a$ _é_ '試'.addt")
    page.set_input_files("input[type=file]", tmp_path / "a.addt")
    expect(page.locator(".sidebar h1")).to_have_text(name)
    assert study_in(page) != study_id


@pytest.mark.slow
def test_the_gallery_shows_a_sites_files_even_when_one_is_bad(browser, tmp_path):
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "ours.csv").write_bytes(BOND)
    (tmp_path / "site" / "photo.png").write_bytes(b"\x89PNG\r\n")
    with running_server(tmp_path, ADDT_EXAMPLES=str(tmp_path / "site")) as server:
        page = browser.new_page(base_url=server.url)
        page.set_default_timeout(PATIENCE * 1000)
        page.goto("/")
        cards = page.locator(".example")
        expect(cards.filter(has_text="photo.png is a picture")).to_contain_text("Cannot be read")
        page.wait_for_function("() => [...document.images].every(i => i.naturalWidth)")
        expect(cards.filter(has_text="From this site").locator("img")).to_have_count(1)
        expect(cards.first.locator(".badge")).to_have_text(["Destructive", "Simulated"])
        assert "threshold=70%25" in cards.first.get_attribute("href")
        template = page.get_by_role("link", name="destructive test").get_attribute("href")
        assert page.request.get(template).body().startswith(b"PK")
        page.close()


def test_each_guessed_use_value_stays_marked_until_it_is_edited(page):
    page.goto("/fit?study=example-humid&model=parametric&path=linear&threshold=70%25&bootstrap=0")
    guesses = page.locator(".sidebar .badge.guess")
    expect(guesses).to_have_count(2)
    page.get_by_role("textbox", name="Use temperature", exact=True).fill("30")
    expect(guesses).to_have_count(1)
    expect(page.locator("#status")).to_contain_text("use condition is a guess")
    page.get_by_role("textbox", name="Use humidity", exact=True).fill("40")
    expect(page.locator(".badge.guess")).to_have_count(0)
