"""Several properties, lots and the procedures on the Fit page."""

from playwright.sync_api import expect

from tests.browser.settling import press, settings_with, settle, step_to

GASKET = (
    "/fit?study=example-gasket&model=parametric&path=linear&response_scale=log&use=60&bootstrap=0"
    "&threshold=Strength%3D70%25&threshold=Elongation%3D60%25&step=fit"
)


def test_each_property_keeps_its_threshold_and_the_first_to_fail_is_named(page):
    page.goto(GASKET)
    headline, box = page.locator(".headline"), page.get_by_label("Fails at", exact=True)
    expect(headline).to_contain_text("elongation fails first, in lot C")
    box.fill("97")
    expect(headline).to_contain_text("strength fails first")
    box.blur()  # as a click would
    press(page.get_by_title("Show Elongation"))
    expect(page.locator("#exhibit-paths-title")).to_contain_text("Elongation")
    expect(box).to_have_value("60")
    assert settings_with(page, "threshold.Strength")["threshold.Strength"] == ["97%"]
    page.reload()
    expect(headline).to_contain_text("strength fails first")
    expect(step_to(page, "Extrapolation")).to_contain_text("Each property")


def test_a_stability_file_is_given_a_shelf_life_with_one_limit_or_two(page):
    page.goto("/fit?study=example-tablets&threshold=95")
    expect(page.locator(".headline")).to_contain_text("shelf life")
    settle(page)
    assert settings_with(page, "model=")["model"] == ["q1e"]
    expect(page.locator("#control-bootstrap, #control-quantile")).to_have_count(0)
    page.get_by_label("… or at").fill("105")
    expect(page.locator("#findings")).to_contain_text("two-sided")
