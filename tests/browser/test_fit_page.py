"""The Fit page, used as an engineer uses it. Numbers on the page are held to the library's."""

import re
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

import addt_core
from addt_core.data.examples import EXAMPLES
from addt_core.errors import without_flags
from addt_core.models.registry import MODELS
from addt_core.web.fit.stage import STEPS
from addt_core.web.url_state import PASSING, clean_query
from tests.browser.controls import box, button
from tests.browser.settling import press, settle, step_to
from tests.browser.uploading import upload

BOND = "/fit?study=example-bond&model=spline&response_scale=log&threshold=70%25&use=30"
BOND += "&interval=percentile"
PLOT_HAS_ROOM = """(step) => {
  const box = (part) => document.querySelector(`#step-${step} ${part}`)?.getBoundingClientRect();
  return box(".nsewdrag")?.height >= 300 && box(".xtitle").bottom <= innerHeight;
}"""


def settings(page):
    return clean_query(parse_qs(urlsplit(page.url).query))


def expect_library_answer(page, path=EXAMPLES["bond"].path, **wanted):
    """Waits for the URL to hold these settings, and the page to give the library's answer to it."""
    page.wait_for_url(lambda _: {name: settings(page).get(name) for name in wanted} == wanted)
    options = {k: v for k, v in settings(page).items() if k not in ("study", "guessed", *PASSING)}
    answer = addt_core.analyse(addt_core.read(path), **options).to_dict()
    expect(page.locator("#answer .headline")).to_have_text(without_flags(answer["headline"]))
    return answer


def open_bond(page, more=""):
    page.goto(BOND + more)
    expect(page.locator("#status")).to_contain_text("intervals from")
    settle(page)


def plot_traces(page, key):
    """A plot may be out of date until it is looked at."""
    if step := next((step for step in STEPS if step.card == key), None):
        step_to(page, step.name.capitalize())
    settle(page, f"#exhibit-{key}")
    return page.locator(f"#exhibit-{key}-plot .js-plotly-plot").evaluate("plot => plot.data")


def test_a_dropped_file_gives_an_answer_with_no_further_set_up(page, published):
    file = published / "adhesive_bond_b.csv"
    page.goto("/")
    upload(page, file.name, file.read_bytes())
    answer = expect_library_answer(page, file, model="spline", threshold="70%", use="25")
    expect(page.locator("#findings")).to_contain_text("25 K below the coolest oven (50 °C)")
    expect(page.locator("#status")).to_contain_text("are guesses")
    expect(page.locator("#exhibit-use-path-plot")).to_be_in_viewport(ratio=0.99)
    expect(page.locator(".measure-index")).to_have_count(0)
    points = [trace for trace in plot_traces(page, "paths") if trace["mode"] == "markers"]
    assert sum(len(trace["x"]) for trace in points) == 82
    curve = next(
        t for t in plot_traces(page, "quantiles") if t["mode"] == "lines" and "Use" in t["name"]
    )
    years = curve["y"][curve["customdata"].index(0.1)]
    assert 8766 * years == pytest.approx(answer["life"]["quantiles"]["0.1"]["estimate"])
    for key in ("paths", "quantiles", "life-stress", "use-path", "baseline"):
        assert any(trace.get("fill") for trace in plot_traces(page, key)), key
    assert plot_traces(page, "residuals")
    page.get_by_role("button", name="Confirm").click()
    expect(page.locator(".badge.guess")).to_have_count(0)


def test_sliders_and_boxes_move_the_answer_and_the_url_restores_it(page):
    open_bond(page)
    page.get_by_role("slider", name="Use temperature slider").press("ArrowRight")
    expect_library_answer(page, use="31")
    expect(box(page, "Use temperature")).to_have_value("31")
    page.wait_for_timeout(1000)  # changes in quick succession are one step of history
    box(page, "Fails at").fill("60")
    expect_library_answer(page, threshold="60%")
    expect(page.get_by_role("slider", name="Fails at slider")).to_have_attribute(
        "aria-valuenow", "60"
    )
    page.go_back()
    expect_library_answer(page, threshold="70%", use="31")
    page.go_back()
    expect_library_answer(page, use="30")
    expect(box(page, "Use temperature")).to_have_value("30")
    box(page, "Confidence level").fill("80")
    box(page, "Quantile").fill("25")
    expect_library_answer(page, level="0.8", quantile="0.25")
    page.reload()
    expect_library_answer(page, level="0.8")
    expect(page.locator(".measure-quantile")).to_contain_text("25% life")


def test_the_answer_follows_a_drag_and_ends_on_its_last_value(page):
    open_bond(page, "&step=fit")
    headline = page.locator("#answer .headline")
    first = headline.inner_text()
    thumb = page.get_by_role("slider", name="Fails at slider").bounding_box()
    page.mouse.move(thumb["x"] + 6, thumb["y"] + 6)
    page.mouse.down()
    page.mouse.move(thumb["x"] - 20, thumb["y"] + 6, steps=5)
    expect(headline).not_to_have_text(first)
    page.mouse.move(thumb["x"] - 70, thumb["y"] + 6, steps=25)
    slider = page.get_by_role("slider", name="Fails at slider")
    expect(slider).to_have_attribute("aria-valuenow", re.compile(r"^([1-4]\d|5[0-4])$"))
    page.mouse.up()
    settle(page)
    last = slider.get_attribute("aria-valuenow")
    expect(box(page, "Fails at")).to_have_value(last)
    expect_library_answer(page, threshold=f"{last}%")
    expect(page.locator("#exhibit-paths-plot")).to_contain_text(f"({last}%)")


@pytest.mark.slow
def test_knots_can_be_set_and_handed_back(page):
    open_bond(page)
    automatic = box(page, "Knots").input_value()
    box(page, "Knots").fill("4")
    assert expect_library_answer(page, knots="4")["options"]["knots"] == 4
    page.locator("#control-knots").get_by_role("button", name="Reset").click()
    expect_library_answer(page, knots=None)
    expect(box(page, "Knots")).to_have_value(automatic)


@pytest.mark.slow
def test_a_percent_threshold_can_be_restated_as_a_value(page):
    open_bond(page)
    value = expect_library_answer(page)["question"]["threshold"]
    page.get_by_text("Value (N)").click()
    page.wait_for_url(lambda _: "%" not in settings(page)["threshold"])
    assert expect_library_answer(page)["question"]["threshold"] == pytest.approx(value, rel=1e-5)
    page.get_by_text("% of initial").click()
    expect_library_answer(page, threshold="70%")


def test_a_threshold_on_the_wrong_side_or_too_deep_says_so_and_loses_nothing(page):
    open_bond(page)
    box(page, "Fails at").fill("120")
    expect(page.locator("#answer [role=alert]")).to_contain_text("wrong side of the start")
    assert plot_traces(page, "readings")
    box(page, "Fails at").fill("5")
    expect(page.locator("#answer .headline")).to_contain_text("beyond the data")
    expect(step_to(page, "Quantiles").locator(".plot")).to_be_hidden()
    box(page, "Fails at").fill("75")
    expect_library_answer(page, threshold="75%")


def test_zoom_survives_an_update(page):
    open_bond(page, "&step=fit")
    plot = page.locator("#exhibit-paths-plot .js-plotly-plot")
    area = plot.locator(".nsewdrag").bounding_box()
    page.mouse.move(area["x"] + 40, area["y"] + 40)
    page.mouse.down()
    page.mouse.move(area["x"] + 160, area["y"] + 160, steps=4)
    page.mouse.up()
    page.wait_for_function("plot => plot.layout.xaxis.range[1] < 2000", arg=plot.element_handle())
    zoomed = plot.evaluate("plot => plot.layout.xaxis.range")
    box(page, "Fails at").fill("65")
    expect(plot).to_contain_text("(65%)")
    assert plot.evaluate("plot => plot.layout.xaxis.range") == zoomed


def test_a_long_bootstrap_shows_progress_and_can_be_cancelled(page):
    page.goto(BOND + "&bootstrap=100000&knots=5&degree=4&batch=on")
    expect(page.locator("#answer .headline")).to_contain_text("At 30 °C")
    expect(page.locator("#status progress")).to_have_attribute("value", re.compile("^[1-9]"))
    press(button(page, "Cancel"))
    expect(page.locator("#status")).to_contain_text("cancelled")
    press(button(page, "Resume"))
    expect(page.locator("#status progress")).to_be_visible()


@pytest.mark.slow
def test_a_model_that_does_not_suit_is_disabled_with_its_reason(page):
    open_bond(page)
    page.locator("#control-model input:visible").click()
    unsuited = page.get_by_role("option", name=re.compile("^SEMOR"))
    expect(unsuited).to_have_attribute("data-combobox-disabled", "true")
    expect(unsuited.locator(".reason")).not_to_be_empty()
    page.get_by_role("option", name=re.compile("^" + MODELS["parametric"].title)).click()
    expect_library_answer(page, model="parametric", threshold="70%")
    expect(page.locator("#control-path")).to_be_visible()
    expect(page.locator("#control-knots")).to_have_count(0)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.slow
def test_every_model_works_on_fit_and_has_its_methods_entry(page, name):
    example = EXAMPLES[MODELS[name].example]
    asked = "&".join(
        f"{k}={example.settings[k]}" for k in ("threshold", "use") if k in example.settings
    )
    page.goto(
        f"/fit?study=example-{example.key}&model={name}&bootstrap=100&{asked.replace('%', '%25')}"
    )
    expect_library_answer(page, example.path)
    page.locator("#fitted-model").scroll_into_view_if_needed()
    expect(page.locator("#fitted-model table")).to_be_visible()
    page.get_by_role("link", name="Methods", exact=True).click()
    expect(page.locator("article h1")).to_have_text(MODELS[name].title)
    expect(page.locator("article mjx-container").first).to_be_visible()
    expect(page.locator("[data-mjx-error], [data-mml-node=merror]")).to_have_count(0)
    formulas = "".join(MODELS[name].methods.sections.values()).count("$$") // 2
    expect(page.locator("article mjx-container[display]")).to_have_count(formulas)


def test_the_formulas_change_with_the_model_on_the_methods_page(page):
    letter_z = page.locator("article mjx-container[display] [data-c='1D44D']")
    page.goto("/methods?about=life-test")
    expect(letter_z).to_have_count(1)
    page.get_by_role("link", name=MODELS["spline"].title).click()
    expect(page.locator("article mjx-container[display]")).to_have_count(2)
    expect(letter_z).to_have_count(0)


def test_a_crowded_answer_leaves_the_plot_its_room_and_is_presented_by_keyboard(page):
    def expect_room(step):
        expect(page.locator(f"#tab-{step}")).to_have_attribute("aria-selected", "true")
        settle(page)
        page.wait_for_function(PLOT_HAS_ROOM, arg=step)

    asked = "model=parametric&path=linear&threshold=50&use=30&use=50&require=0.01@3650&bootstrap=0"
    page.goto(f"/fit?study=example-humid&{asked}&step=fit")
    expect_room("fit")
    page.get_by_role("button", name="Pin this answer").press("Enter")
    page.get_by_text("Leave out, or suppose").press("Enter")
    page.get_by_role("checkbox", name="70 °C, 80% humidity").press("Space")
    expect(page.locator("#findings")).to_contain_text("Left out of this analysis")
    page.keyboard.press("p")
    expect(page.get_by_role("slider")).to_have_count(3)
    expect_room("fit")
    for key, step in [("ArrowRight", "extrapolation"), ("End", "verdict"), ("Home", "data")]:
        page.keyboard.press(key)
        expect_room(step)
    page.keyboard.press("Escape")
    expect(page.locator("#control-model")).to_be_visible()
    page.get_by_role("button", name="Fill the screen").first.click()
    expect(page.locator(".stage:fullscreen")).to_be_visible()
