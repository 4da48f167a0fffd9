import pytest

from addt_core.web.typed_times import as_typed, in_file_unit


@pytest.mark.parametrize(
    ("typed", "unit", "expected"),
    [
        ("5 years", "h", 43_830),
        ("5y", "wk", 43_830 / 168),
        ("18 months", "y", 1.5),
        ("130,000", "h", 130_000),
        ("130,000 h", "d", 130_000 / 24),
        ("1e5", "h", 100_000),
        ("200 cycles", "cycles", 200),
    ],
)
def test_a_typed_time_is_put_in_the_files_unit(typed, unit, expected):
    assert float(in_file_unit(typed, unit)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("typed", "unit"),
    [("5 years", None), ("5 years", "cycles"), ("1,5 years", "h"), ("0,500", "h"), ("5 kg", "h")],
)
def test_a_doubtful_time_is_left_for_the_question_to_refuse(typed, unit):
    assert in_file_unit(typed, unit) == typed


@pytest.mark.parametrize("unit", ["s", "min", "h", "kh", "d", "wk", "mo", "y", "cycles", None])
@pytest.mark.parametrize("setting", ["260", "43830", "0.25", "60", "1e5"])
def test_a_box_reads_back_as_the_same_time(setting, unit):
    assert float(in_file_unit(as_typed(setting, unit), unit)) == pytest.approx(float(setting))


def test_whole_years_are_shown_as_years():
    assert as_typed(in_file_unit("5 years", "wk"), "wk") == "5 years"
    assert as_typed("260", "wk") == "260 wk"


@pytest.mark.parametrize(("typed", "shown"), [("1.6 years", "1.6 y"), ("1000 h", "1000 h")])
def test_a_time_is_not_shown_with_the_digits_of_its_conversion(typed, shown):
    assert as_typed(in_file_unit(typed, "wk"), "wk") == shown
