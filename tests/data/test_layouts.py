"""Every arrangement of one test gives the same Study, or a question."""

import pytest

from addt_core.errors import DataError, OptionError, QuestionError
from tests.data.forms import (
    ACROSS,
    DESTRUCTIVE,
    HEAD,
    PATHS,
    REPEATED,
    SPECIMENS,
    stacked,
    tidy_oven,
    unit_columns,
    unit_rows,
)
from tests.data.writing import (
    HOURS,
    OVENS,
    assert_holds,
    attempt,
    noted,
    specimens,
    study,
    text,
    xlsx,
)


@pytest.mark.parametrize("write", [text, xlsx])
@pytest.mark.parametrize("form", DESTRUCTIVE)
def test_a_destructive_test_in_any_layout(form, write):
    assert_holds(study(write(DESTRUCTIVE[form])), SPECIMENS)


@pytest.mark.parametrize("write", [text, xlsx])
@pytest.mark.parametrize("form", REPEATED)
def test_a_repeated_test_in_any_layout(form, write):
    assert_holds(study(write(REPEATED[form])), PATHS)


def test_what_is_left_out_is_listed_by_the_files_rows():
    rows = [["Glue"], [], HEAD, *SPECIMENS, [], ["Average", 1, 2], ["* a footnote"]]
    read = study(rows)
    assert noted(read, "title") == [1]
    assert noted(read, "summary") == [57]
    assert noted(read, "footnote") == [58]
    assert sorted(read.source_row) == list(range(4, 56))


def test_the_layout_is_reported():
    layouts = {"a column a unit": "column-per-unit", "a row a unit": "row-per-unit"}
    for form, layout in layouts.items():
        assert study(REPEATED[form]).roles["layout"] == layout
    assert study(DESTRUCTIVE["replicates across"]).roles["layout"] == "replicates"
    assert study(DESTRUCTIVE["tidy"]).roles["layout"] == "tidy"


def test_a_shared_heading_names_the_response():
    for form in ("replicates under one heading", "replicates under a caption"):
        assert study(DESTRUCTIVE[form]).response_quantity.title == "Strength (N)"


def test_too_few_columns_to_tell_units_from_replicates():
    rows = [["Hours", "A", "B"], [0, 100, 101], [10, 95.5, 94], [20, 90, 91]]
    error = attempt(rows).error
    assert (error.keyword, error.choices) == ("layout", ("column-per-unit", "replicates"))
    assert study(rows, layout="column-per-unit").unit_names == ("A", "B")
    assert study(rows, layout="replicates").units == 6


def test_a_named_layout_takes_columns_with_any_names():
    rows = [["Hours", "Ash", "Birch"], [0, 100, 101], [10, 95.5, 94], [20, 90, 91]]
    assert attempt(rows).error.keyword == "response"
    assert study(rows, layout="column-per-unit").unit_names == ("Ash", "Birch")
    assert study(rows, response="Birch").response.tolist() == [101, 94, 91]


def test_bare_numbers_over_the_columns_may_be_temperatures():
    rows = [["Hours", *OVENS], *DESTRUCTIVE["a column an oven"][1:]]
    assert attempt(rows).error.keyword == "temperature_unit"
    assert_holds(study(rows, temperature_unit="C"), SPECIMENS)
    assert_holds(study([["", "Temperature (°C)"], *rows]), SPECIMENS)


def test_two_properties_across_the_columns_are_not_mixed():
    head = [*HEAD[:2], "Strength 1", "Strength 2", "Strength 3", "Strength 4"]
    rows = [[*head, "Stretch 1", "Stretch 2"], *([*row, 3.5, 4.5] for row in ACROSS)]
    assert study(rows).properties == ("Strength", "Stretch")
    assert_holds(study(rows), SPECIMENS)
    assert_holds(study(rows, response="strength"), SPECIMENS)


def test_a_layout_that_the_table_does_not_have_is_refused():
    with pytest.raises(OptionError, match="does not have the layout"):
        study(DESTRUCTIVE["tidy"], layout="row-per-unit")


def test_no_header_row():
    rows = [[o or 23, h, v] for o, h, v in SPECIMENS]
    result = attempt(rows)
    assert (result.error.keyword, result.error.choices[0]) == ("stress", "column 1:arrhenius")
    assert_holds(study(rows, stress="1:arrhenius", time_unit="hours"), SPECIMENS)
    assert_holds(study(PATHS, stress="column 2:arrhenius"), PATHS, time_unit=None)
    assert_holds(study([[f"{o} C", f"{h} h", v] for o, h, v in rows]), SPECIMENS)


def test_the_header_row_can_be_named():
    rows = [["a", "b", "c"], [1, 2, 3], [4, 5, 6], HEAD, *SPECIMENS]
    assert_holds(study(rows, header_row=4), SPECIMENS)
    with pytest.raises(OptionError, match="no readings under row 99"):
        study(rows, header_row=99)


@pytest.mark.parametrize("name", ["{}C", "{} °C", "Oven {}degC"])
@pytest.mark.parametrize("block", [unit_columns, unit_rows, tidy_oven])
def test_one_sheet_an_oven(name, block):
    sheets = {"Read me": [["Made by", "Ann"]], **{name.format(o): block(o) for o in OVENS}}
    assert_holds(study(xlsx(sheets)), PATHS)


def test_sheets_named_by_bare_temperatures_are_asked_about():
    book = xlsx({str(oven): tidy_oven(oven) for oven in OVENS})
    assert attempt(book).error.choices == ("60", "85", "105", "all")
    assert_holds(study(book, sheet="all"), PATHS)


def test_one_of_several_sheets_is_chosen():
    other = specimens(seed=3)
    book = xlsx({"Epoxy": [HEAD, *SPECIMENS], "Acrylic": [HEAD, *other]})
    result = attempt(book)
    assert isinstance(result.error, QuestionError)
    assert (result.error.keyword, result.sheets) == ("sheet", ("Epoxy", "Acrylic"))
    assert_holds(study(book, sheet="acrylic"), other)
    assert_holds(study(book, sheet=1), SPECIMENS)
    assert attempt(book, sheet="all").error.choices == ("Epoxy", "Acrylic", "all")
    with pytest.raises(OptionError, match="'Epoxy', 'Acrylic'"):
        study(book, sheet="Steel")


def test_one_oven_of_a_workbook_keeps_its_temperature():
    book = xlsx({f"{oven}C": tidy_oven(oven) for oven in OVENS})
    assert_holds(study(book, sheet="85C"), [row for row in PATHS if row[1] == 85])


def test_blocks_of_different_materials_are_groups():
    other = specimens(seed=3)
    rows = [["Material A"], HEAD, *SPECIMENS, [], ["Material B"], HEAD, *other]
    assert attempt(rows).groups == ("Material A", "Material B")
    assert_holds(study(rows, group="Material B"), other)


def test_blocks_with_labels_that_are_not_understood_are_not_pooled():
    assert attempt(stacked(tidy_oven, "Kiln {}")).error.keyword == "group"


def test_a_block_without_a_label_is_not_given_a_temperature():
    with pytest.raises(DataError, match="temperature: the empty cell"):
        study(stacked(tidy_oven)[1:])


def test_merged_cells():
    def merge(_, sheet):
        for index, oven in enumerate(OVENS):
            sheet.merge_range(2 + 4 * index, 0, 5 + 4 * index, 0, oven)

    assert_holds(study(xlsx(DESTRUCTIVE["replicates across"], merge)), SPECIMENS)


def test_labels_in_text_that_is_split_at_spaces():
    rows = stacked(tidy_oven, "Aged at {} C")
    assert_holds(study("\n".join(" ".join(map(str, row)) for row in rows)), PATHS)


@pytest.mark.parametrize("names", [("CO2", "H2O"), ("M100", "M300"), ("L1", "a1"), ("x", "y")])
def test_properties_with_digits_in_their_names_are_not_replicates(names):
    rows = [[*HEAD[:2], *names], *([*row, 2 * row[2]] for row in SPECIMENS)]
    result = attempt(rows)
    assert set(result.properties or result.error.choices) == set(names)


@pytest.mark.parametrize("names", [("V1", "V2", "V3"), ("A", "B", "C")])
def test_meaningless_headings_are_not_replicates(names):
    rows = [names, *([oven or 23, *rest] for oven, *rest in SPECIMENS)]
    assert attempt(rows).error.keyword == "stress"


def test_times_in_stability_shorthand():
    rows = [["Storage", "T0", "1M", "3M"], ["25C", 100, 99, 98], ["40C", 101, 97, 93]]
    read = study(rows)
    assert (read.time.tolist(), read.time_unit) == ([0, 0, 1, 3, 1, 3], "mo")
    assert read.conditions.tolist() == [[25], [40]]


def test_two_properties_at_each_time_are_not_mixed():
    head = ["Unit", "Temp (°C)", *(f"{name} {h} h" for name in ("Output", "ESR") for h in HOURS)]
    rows = [head, *([*row, 1, 2, 3, 4, 5.5] for row in REPEATED["a row a unit"][1:])]
    assert study(rows).properties == ("Output", "ESR")
    assert_holds(study(rows, response="Output"), PATHS)


def test_units_numbered_again_on_each_board():
    rows = [[(n + 1) // 2, n % 2 + 1, *rest] for n, *rest in PATHS]
    assert_holds(study([["Board", "Device", *HEAD], *rows], unit="Device"), PATHS)


def test_a_first_row_of_mostly_words_is_not_the_header():
    read = study([HEAD, ["RT", 0, "broke in grip"], *SPECIMENS])
    assert_holds(read, SPECIMENS)
    assert noted(read, "missing") == [2]


def test_a_column_that_is_given_a_role_is_not_a_replicate():
    rows = [
        [*HEAD[:2], "v1", "v2"],
        *([o, h, 5 + i % 2, v] for i, (o, h, v) in enumerate(SPECIMENS)),
    ]
    assert_holds(study(rows, response="V2"), SPECIMENS)
    assert len(study(rows, stress=[HEAD[0], "v1:linear"]).conditions) == 6


def test_naming_a_merged_heading_keeps_all_its_columns():
    assert_holds(study(DESTRUCTIVE["replicates under one heading"], response=HEAD[2]), SPECIMENS)


def test_a_mistyped_cell_of_a_wide_table_is_found_by_its_column():
    with pytest.raises(DataError, match=r"Row 3, column 3: '3\.O' is not a number"):
        study([["Hours", "U1", "U2"], [0, 5, 6], [10, 4, "3.O"], [20, 3, 4]])
