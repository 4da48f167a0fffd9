"""The Report page, the downloads of plots, and "Copy as"."""

import contextlib
import csv
import io
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

import addt_core
from addt_core.data.examples import EXAMPLES
from tests.browser.controls import button, go_to
from tests.browser.settling import press, settle
from tests.browser.uploading import upload
from tests.reports import AWKWARD, Page, pdf_pages, run, sheets_of, with_exclusion

BOND = {"study": "example-bond", "model": "spline", "threshold": "70%", "use": "30"}
QUERY = "?study=example-bond&model=spline&threshold=70%25&use=30&bootstrap=100"

# "Copied" shows only for a moment, which polling could miss.
NOTE_COPYING = """() => {
  window.saidCopied = false;
  const note = (changes) => {
    window.saidCopied ||= changes.some((change) => change.target.hasAttribute("data-copied"));
  };
  const watched = { subtree: true, attributeFilter: ["data-copied"] };
  new MutationObserver(note).observe(document.body, watched);
}"""


def downloaded(page, control):
    with page.expect_download() as started:
        control.click()
    return started.value.suggested_filename, Path(started.value.path()).read_bytes()


def test_guesses_are_confirmed_and_then_every_file_has_the_pages_answer(page, tmp_path):
    page.goto("/report?study=example-bond&bootstrap=100")
    expect(page.locator("#answer")).to_contain_text("The question")
    expect(page.locator("#confirmation")).to_contain_text("Use condition: 25 °C")
    expect(button(page, "PDF")).to_be_disabled()
    button(page, "Confirm").click()
    expect(button(page, "PDF")).to_be_enabled()
    notes = f"{AWKWARD} " + "long " * 200 + "end."
    for label, text in (("Title", 'Lot "7"/β'), ("Author", AWKWARD), ("Notes", notes)):
        page.get_by_label(label, exact=True).fill(text)
    headline = page.locator("#answer .headline").inner_text()
    name, content = downloaded(page, button(page, "PDF"))
    assert name == "Lot _7__β.pdf"
    assert headline in pdf_pages(content)[0]
    page.reload()
    expect(page.get_by_label("Notes", exact=True)).to_have_value(notes)
    report = Page(downloaded(page, button(page, "HTML"))[1])
    assert notes in report.text
    assert sheets_of(downloaded(page, button(page, "Excel"))[1])["Summary"][1][1:] == [AWKWARD]
    name, content = downloaded(page, button(page, "Study file"))
    (tmp_path / name).write_bytes(content)
    assert (
        addt_core.read(tmp_path / name).checksum == addt_core.read(EXAMPLES["bond"].path).checksum
    )
    command = next(text for _, text in report.texts if text.startswith("addt fit"))
    with contextlib.chdir(EXAMPLES["bond"].path.parent):
        assert run(command)["headline"] == headline


@pytest.mark.parametrize(
    ("settings", "kind", "status", "reason"),
    [
        (BOND | {"guessed": ["use"]}, "pdf", 422, "Confirm the use condition"),
        (BOND | {"threshold": ""}, "xlsx", 422, "needs a failure threshold"),
        (BOND | {"bootstrap": "900000"}, "html", 409, "not finished"),
        (BOND | {"study": "0" * 16}, "addt", 422, "no such study"),
        (BOND, "docx", 400, "pdf, html, xlsx"),
    ],
)
def test_the_server_refuses_by_itself(page, settings, kind, status, reason):
    reply = page.request.post("/_live/report/file", data={"settings": settings, "format": kind})
    assert (reply.status, reason in reply.json()["error"]) == (status, True)


def test_a_question_with_no_answer_says_why_and_offers_no_report(page):
    page.goto("/report" + QUERY.replace("70%", "130%"))
    expect(page.locator("#answer .error")).to_contain_text("wrong side of the start")
    expect(button(page, "PDF")).to_be_disabled()
    expect(button(page, "Study file")).to_be_enabled()


def test_long_work_shows_progress_and_can_be_cancelled(page):
    page.goto(f"/report{QUERY}0000")
    expect(page.locator("#answer .headline")).to_contain_text("At 30 °C")
    press(button(page, "Cancel"))
    expect(page.locator("#status")).to_contain_text("A report needs the intervals")
    expect(button(page, "PDF")).to_be_disabled()


def test_a_plot_downloads_three_ways(page):
    page.goto(f"/fit{QUERY}&step=fit")
    expect(page.locator("#status")).to_contain_text("intervals from")
    card = page.locator("#exhibit-paths")
    assert downloaded(page, button(card, "PNG"))[1].startswith(b"\x89PNG")
    assert b"Strength (N)" in downloaded(page, button(card, "SVG"))[1]
    name, content = downloaded(page, button(card, "CSV"))
    assert name == "Adhesive bond (simulated) paths.csv"
    rows = list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))
    study = addt_core.read(EXAMPLES["bond"].path)
    frame = addt_core.analyse(study, "spline", threshold="70%", use=30, bootstrap=100).to_frame(
        "paths"
    )
    assert [float(row["Upper"]) for row in rows if row["Upper"]] == frame.upper.dropna().tolist()


def test_another_pages_plots_download_too(page):
    page.goto(f"/compare{QUERY}")
    expect(page.locator("#status")).to_contain_text("intervals from")
    card = page.locator("#exhibit-life")
    expect(card.locator(".caption")).to_contain_text("Bars")
    assert "Monotone spline" in downloaded(page, button(card, "CSV"))[1].decode()


@pytest.mark.slow
def test_the_data_pages_plot_downloads_though_the_page_is_not_live(page):
    page.goto(f"/fit{QUERY}")
    go_to(page, "Data", "study=example-bond")
    expect(page.locator("#exhibit-raw .scatterlayer .trace").first).to_be_attached()
    content = downloaded(page, button(page.locator("#exhibit-raw"), "CSV"))[1].decode()
    assert content.count("Points: ") == len(addt_core.read(EXAMPLES["bond"].path))


@pytest.mark.parametrize("edited", [False, True])
@pytest.mark.slow
def test_what_is_copied_gives_the_pages_numbers_without_a_secure_origin(page, tmp_path, edited):
    source = tmp_path / "upload" / "my lot (A).csv"
    source.parent.mkdir()
    source.write_bytes(EXAMPLES["bond"].path.read_bytes())
    if edited:
        source = with_exclusion(source, source.with_suffix(".addt"), 20, 3, "Broke in the grip")
    page.add_init_script("delete Navigator.prototype.clipboard")  # as on plain http
    page.goto("/")
    upload(page, source.name, source.read_bytes())
    page.wait_for_url(re.compile("threshold="))
    page.goto(page.url + "&knots=2&bootstrap=100&seed=5&at=9000&level=0.9")
    expect(page.locator("#status")).to_contain_text("intervals from")
    settle(page)
    headline = page.locator("#answer .headline").inner_text()

    def copied(kind):
        page.evaluate(NOTE_COPYING)
        button(page, f"Copy as {kind}").click()
        page.wait_for_function("() => window.saidCopied")
        page.evaluate("document.body.append(document.createElement('textarea'))")
        box = page.locator("body > textarea").last
        box.press("ControlOrMeta+v")
        return box.input_value()

    script, command = copied("Python"), copied("command")
    name, content = downloaded(page, page.locator(".copy-as a"))
    assert name == source.name
    (tmp_path / name).write_bytes(content)
    names = {}
    with contextlib.chdir(tmp_path):
        exec(script, names)
        said = run(command, "--json")
    assert said == names["result"].to_dict()
    assert (said["headline"], list(said["life"]["failed_by"])) == (headline, ["9000"])
    assert said["data"]["rows"] == len(addt_core.read(EXAMPLES["bond"].path)) - edited
