"""Any study in any form reads back the same, and any bytes give a Study or an AddtError."""

from pathlib import Path

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from addt_core.data.options import LAYOUTS
from addt_core.errors import AddtError, QuestionError
from tests.data.forms import DESTRUCTIVE, REPEATED
from tests.data.writing import assert_holds, attempt, ods, text, xlsx

FORMS = [*DESTRUCTIVE.values(), *REPEATED.values()]
FILES = [
    *(path.read_bytes() for path in sorted((Path(__file__).parent / "fixtures").glob("*.*"))),
    *(write(FORMS[0]) for write in (xlsx, ods)),
    *map(text, FORMS),
]
ODD_CELLS = [
    "", " ", "0", "-1", "1e308", "1e-320", "nan", "RT", "Hours", "Unit", "85C", "24 h",
    "<5", "1,000", "2024-01-01", "01/02/03", "Average", "Temp (°F)", "Material",
    "censored", "12:30", "%", "\n", "²",
]  # fmt: skip


def random_test(random):
    """Readings as `assert_holds` takes them, with every cell of the design filled."""
    ovens = sorted(random.choice(np.arange(40, 200, 5), random.integers(2, 5), False).tolist())
    times = sorted(random.choice(np.arange(1, 400) * 12, random.integers(3, 8), False).tolist())
    times = [0, *times] if random.random() < 0.7 else times
    count, repeated = int(random.integers(3, 7)), random.random() < 0.5
    scale, sign = 10.0 ** random.integers(-1, 4), random.choice([-1, 1])
    rows = []
    for oven in ovens:
        for number in range(1, count + 1):
            own = random.normal(0, 0.6) * repeated
            for time in times:
                value = 10 + own + sign * oven * time**0.5 / 2000 + random.normal(0, 0.1)
                rows.append((number, oven, time, round(float(value * scale), 4)))
    return rows, repeated


def arranged(random, rows, repeated):
    """The rows of a sheet, or a sheet for each oven, and the layout that they have."""

    def one(*choices):
        return choices[random.integers(len(choices))]

    hot, clock = one("Temp (°C)", "temp_c", "TEMPERATUR [°C]"), one("Hours", "Zeit (h)", "time_h")
    measured = one("Strength (N)", "Wert", "逆电流", "résistance")
    name = one("Unit", "Device", "Sample") if repeated else one("Replicate", "Rep", "Specimen")
    numbers, ovens, times = (sorted({row[index] for row in rows}) for index in range(3))
    value = {row[:3]: row[3] for row in rows}

    def tidy(own):
        order = random.permutation(4)
        body = [rows[index] for index in random.permutation(len(rows)) if rows[index][1] in own]
        kept = [column for column in order if column != 1 or len(own) > 1]
        return [[row[column] for column in kept] for row in ([name, hot, clock, measured], *body)]

    def down(own):
        heads = [f"{name} {n}" + f" ({o} °C)" * (len(own) > 1) for o in own for n in numbers]
        return [
            [clock, *heads],
            *([t, *(value[n, o, t] for o in own for n in numbers)] for t in times),
        ]

    def across(own):
        keys = [(n, o) for o in own for n in numbers]
        head = [name, hot][: len(own)] + [f"{time} h" for time in times]
        return [head, *([*key[: len(own)], *(value[*key, t] for t in times)] for key in keys)]

    block, layout = one((tidy, "tidy"), (down, "column-per-unit"), (across, "row-per-unit"))
    split = one("", "", "stacked", "sheets")
    if split == "sheets":
        return {f"{oven}C": block([oven]) for oven in ovens}, layout, name
    if split == "stacked":
        label = one("{}C", "Oven at {} °C")
        return [row for o in ovens for row in ([label.format(o)], *block([o]), [])], layout, name
    return block(ovens), layout, name


def saved(random, sheets):
    if isinstance(sheets, dict):
        return xlsx(sheets)
    titles = [["Ageing test"], ["Operator:", "Zoë"], []][: random.integers(4)]
    rows = [*titles, *sheets, *[[], ["* checked by QA"]][: random.integers(3)]]
    if (kind := random.integers(6)) < 2:
        return (xlsx, ods)[kind](rows)
    delimiter = ",;\t;"[kind - 2]
    if delimiter != "," and random.random() < 0.5:
        rows = [[str(c).replace(".", ",") if isinstance(c, float) else c for c in r] for r in rows]
    if random.random() < 0.3:
        rows = [[f" {cell} " for cell in row] for row in rows]
    encoding = ("utf-8", "utf-8-sig", "utf-16")[random.integers(3)]
    return text(rows, delimiter, encoding, ("\n", "\r\n")[random.integers(2)])


@settings(max_examples=200)
@given(st.integers(0, 2**32))
def test_a_random_study_in_a_random_form_reads_back(seed):
    random = np.random.default_rng(seed)
    rows, repeated = random_test(random)
    sheets, layout, name = arranged(random, rows, repeated)
    file = saved(random, sheets)
    result = attempt(file)
    if isinstance(result.error, QuestionError) and name in ("Sample", "Specimen"):
        answers = {"unit": (name, "none"), "layout": (layout, "replicates")}[result.error.keyword]
        result = attempt(file, **{result.error.keyword: answers[not repeated]})
    assert_holds(result.unwrap(), rows if repeated else [row[1:] for row in rows])


def assert_study_or_error(file, **options):
    result = attempt(file, **options)
    if result.study is None:
        assert isinstance(result.error, AddtError)
    else:
        study = result.study
        assert np.isfinite(np.column_stack([study.time, study.response, study.stress])).all()
        assert (result.table.response[result.table.in_study_order()] == study.response).all()


@settings(max_examples=200)
@given(st.binary(max_size=300) | st.text('0123456789,;.\t\n "-hC°%/:e<', max_size=120))
def test_arbitrary_bytes(file):
    assert_study_or_error(file)


@settings(max_examples=300)
@given(st.integers(0, 2**32))
def test_damaged_files(seed):
    random = np.random.default_rng(seed)
    data = bytearray(FILES[random.integers(7 if random.random() < 0.5 else len(FILES))])
    for _ in range(random.integers(1, 6)):
        at = random.integers(len(data))
        data[at : at + random.choice([0, 1, 1, 1, 20])] = random.bytes(1)
    assert_study_or_error(bytes(data))


@settings(max_examples=400)
@given(st.integers(0, 2**32))
def test_tables_with_odd_cells_and_options(seed):
    random = np.random.default_rng(seed)
    rows = [list(row) for row in FORMS[random.integers(len(FORMS))]][: random.integers(2, 40)]
    for _ in range(random.integers(1, 6)):
        cell, column = random.choice(ODD_CELLS), random.integers(5)
        top = random.integers(min(len(rows), random.choice([2, 40])))
        for row in rows[top : top + random.choice([1, 1, 40])]:
            row[column : column + random.integers(2)] = [cell]
    choices = {
        "layout": LAYOUTS, "header_row": (0, 1, 2), "relative_to": ("time-zero", "-2"),
        "stress": ("1", "2:logit", "none"), "group": ("all",), "decimal": ".,",
        **dict.fromkeys(("time", "response", "unit", "censor", "held_out", "group_column"), "1234"),
    }  # fmt: skip
    options = {
        name: values[random.integers(len(values))]
        for name, values in choices.items()
        if random.random() < 0.08
    }
    assert_study_or_error(text(rows, random.choice(list(",;\t "))), **options)
