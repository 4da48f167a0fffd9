"""The Thermal index page, used as an engineer uses it. Its numbers are held to the library's."""

import pytest
from playwright.sync_api import expect

import addt_core
from addt_core.data.examples import EXAMPLES
from tests.browser.controls import box, button, choose, go_to
from tests.browser.settling import press, seen, step_to
from tests.browser.uploading import open_upload
from tests.studies import two_lots

QUESTION = "response_scale=log&threshold=70%25&use=30&bootstrap=200"
BOND = f"/thermal-index?study=example-bond&model=spline&{QUESTION}"


def expect_library_index(page, study, model, **options):
    options = {"threshold": "70%", "bootstrap": 200} | options
    if model != "traditional":
        options.setdefault("response_scale", "log")
    found = addt_core.analyse(study, model, **options).to_dict()
    index, tile = found["thermal_index"], page.locator(f"#index-{model}")
    expect(tile.locator("strong")).to_have_text(f"{index['estimate']:.1f} °C")
    expect(tile).to_contain_text(f"Lower bound {index['lower_bound']:.1f} °C")
    expect(tile).to_contain_text(f"Halving interval {found['halving_interval']['estimate']:.1f} K")
    return index


@pytest.mark.slow
def test_adhesive_bond_b_from_fit_to_a_provisional_index(page, published):
    file = published / "adhesive_bond_b.csv"
    study = addt_core.read(file)
    saved = open_upload(page, file.name, file.read_bytes())
    page.goto(f"/fit?study={saved}&model=spline&{QUESTION}")
    expect(page.locator("#status")).to_contain_text("intervals from")
    go_to(page, "Thermal index", QUESTION)
    for model in ("spline", "parametric", "traditional"):
        expect_library_index(page, study, model)
    expect(page.locator("#exhibit-endurance")).to_be_in_viewport(ratio=0.99)
    expect(page.locator("#exhibit-endurance .legend")).to_contain_text("Traditional two-step")
    page.locator("#index-traditional").click()
    expect(page.locator("#answer .headline")).to_contain_text("for 100,000 h is 21.6 °C")
    expect(page.locator("#criterion-coolest")).to_contain_text("2,060 h at 50 °C")
    box(page, "Fails at").fill("50")
    expect(page.locator("#answer .headline")).to_contain_text("provisional thermal index")
    expect(page.locator("#index-traditional")).to_contain_text("38.9 °Cprovisional")
    expect(page.locator("#answer")).to_contain_text("50 °C did not reach")
    expect(page.locator("#criterion-ovens")).to_contain_text("Not met")
    expect(seen(page, "end-points")).to_contain_text("not reached")
    go_to(page, "Fit", "threshold=50")
    expect(page.locator(".measure-index")).to_contain_text("provisional")
    expect(step_to(page, "Extrapolation").locator("h2")).to_have_text("Life against temperature")


@pytest.mark.slow
def test_presets_and_limits_change_the_answer_and_survive_a_reload(page):
    page.goto(BOND)
    page.get_by_text("20,000 h", exact=True).click()
    expect_library_index(page, addt_core.read(EXAMPLES["bond"].path), "spline", index_hours=20_000)
    expect(box(page, "Life")).to_have_value("20,000")
    expect(page.locator("#criterion-coolest .badge")).to_have_text("Not met")
    page.get_by_text("Adequacy limits").click()
    box(page, "Coolest end point, h").fill("300")
    expect(page.locator("#criterion-coolest .badge")).to_have_text("Met")
    page.wait_for_url(lambda url: "least_coolest_hours=300" in url)
    page.reload()
    expect(page.locator("#answer .headline")).to_contain_text("for 20,000 h")
    expect(page.locator("#criterion-coolest .badge")).to_have_text("Met")
    expect(page.locator("#adequacy")).to_contain_text("do not show compliance")


def test_the_relative_index_against_a_group_of_a_saved_study(page, tmp_path):
    file = two_lots(tmp_path)
    saved = open_upload(page, file.name, file.read_bytes())
    page.goto(f"{BOND}&control={saved}&against=example-crack")  # the second is Compare's
    choose(page, "control_group", "B")
    expect(page.locator("#relative-index")).to_contain_text("Give the control's known index")
    box(page, "Known index").fill("35")
    asked = {"response_scale": "log", "threshold": "70%", "bootstrap": 0}
    control = addt_core.analyse(addt_core.read(file, group="B"), "spline", use=35, **asked)
    hours = control.to_dict()["life"]["mean_path"]["estimate"]
    ours = addt_core.analyse(
        addt_core.read(EXAMPLES["bond"].path), "spline", index_hours=hours, **asked
    )
    index = ours.to_dict()["thermal_index"]["estimate"]
    said = page.locator("#relative-index .headline")
    expect(said).to_contain_text(f"relative index is {index:.1f} °C (95% interval")


def test_a_study_with_no_unit_of_time_is_asked_for_it(page, tmp_path):
    study, file = addt_core.read(EXAMPLES["bond"].path), tmp_path / "bare.csv"
    rows = zip(study.stress[:, 0], study.time / 24, study.response, strict=True)
    file.write_text("temp_c,time,strength\n" + "".join(f"{c},{t},{y}\n" for c, t, y in rows))
    saved = open_upload(page, file.name, file.read_bytes())
    page.goto(f"/thermal-index?study={saved}&model=spline&{QUESTION}")
    expect(page.locator(".empty-state")).to_contain_text("What is the unit of “time”?")
    page.get_by_role("button", name="Days").click()
    expect_library_index(page, study, "spline")


def test_repeated_measures_get_an_index_from_each_model(page):
    example = EXAMPLES["amplifier"]
    asked = "model=mixed&path=first-order&threshold=-0.5&use=80&bootstrap=80"
    page.goto(f"/thermal-index?study=example-amplifier&{asked}")
    expect(page.locator(".index-tile")).to_have_count(6)
    options = {
        "path": "first-order",
        "threshold": -0.5,
        "response_scale": "linear",
        "bootstrap": 80,
    }
    expect_library_index(page, addt_core.read(example.path), "mixed", **options)


@pytest.mark.slow
def test_the_bootstraps_can_be_cancelled_and_resumed(page):
    page.goto(BOND.replace("bootstrap=200", "bootstrap=900000"))
    expect(page.locator("#status")).to_contain_text("of 2,700,000")
    press(button(page, "Cancel"))
    expect(page.locator("#index-spline")).to_contain_text("Lower bound not computed")
    press(button(page, "Resume"))
    expect(page.locator("#status progress")).to_be_visible()


@pytest.mark.parametrize(
    ("address", "said"),
    [
        ("/thermal-index?study=example-crack", "has no thermal index"),
        (BOND.replace("70%25", "130%25"), "wrong side of the start"),
        (BOND + "&least_spacing=-1", "Oven spacing, K cannot be"),
        (BOND + "&control=example-crack&control_index=50", "The control cannot be analysed"),
    ],
)
def test_what_cannot_be_answered_says_why(page, address, said):
    page.goto(address)
    expect(page.locator("main")).to_contain_text(said)
