"""The diagnostics on the Fit page. Their verdicts are held to the library's."""

import pytest
from playwright.sync_api import expect

import addt_core
from tests.analysis.diagnostics.studies import destructive
from tests.browser.settling import seen, settle
from tests.browser.uploading import open_upload


@pytest.mark.slow
def test_a_bent_line_is_flagged_by_the_headline_and_in_the_list(page, tmp_path):
    study, file = destructive(1, boost=2.5), tmp_path / "bent.csv"
    rows = zip(study.stress[:, 0], study.time, study.response, strict=True)
    file.write_text("temp_c,hours,strength\n" + "".join(f"{c},{t},{y}\n" for c, t, y in rows))
    saved = open_upload(page, file.name, file.read_bytes())
    page.goto(f"/fit?study={saved}&model=spline&threshold=70%25&use=30&bootstrap=200")
    expect(page.locator("#findings")).to_contain_text("one Arrhenius line")
    for threshold in ("70", "80"):
        page.get_by_role("textbox", name="Fails at", exact=True).fill(threshold)
        result = addt_core.analyse(
            addt_core.read(file), "spline", threshold=f"{threshold}%", use=30, bootstrap=200
        )
        life = repr(result).partition("Life without the hottest oven (80 °C): ")[2].split("\n")[0]
        expect(page.locator(".measure-without-hottest strong")).to_have_text(life)
        settle(page, "#verdicts")
        for key, check in result.to_dict()["diagnostics"].items():
            expect(page.locator(f"#verdict-{key}")).to_contain_text(check["verdict"])
    expect(page.locator("#verdict-arrhenius .badge")).to_have_text("Look")
    for key in ("arrhenius", "hottest-shape", "residuals-time", "residuals-stress", "qq"):
        expect(seen(page, key).locator(".scatterlayer .trace").first).to_be_attached()
    expect(seen(page, "influence-ovens").locator("tbody tr")).to_have_count(4)
    expect(seen(page, "influence-batches").locator("tbody tr")).to_have_count(13)
