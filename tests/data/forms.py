"""One destructive test and one repeated test, in every arrangement that laboratories use."""

from tests.data.writing import HOURS, OVENS, paths, specimens

SPECIMENS, PATHS = specimens(), paths()
HEAD = ["Temp (°C)", "Time (h)", "Strength (N)"]
NUMBERS = (1, 2, 3, 4)
UNITS = [(number, oven) for oven in OVENS for number in NUMBERS]
CELLS = list(dict.fromkeys(row[:2] for row in SPECIMENS))


def cell(oven, hours):
    return [v for o, h, v in SPECIMENS if h == hours and (o == oven or not hours)]


def path(number, oven):
    return [v for n, o, _, v in PATHS if (n, o) == (number, oven)]


def read_out(hours, ovens=OVENS):
    return [v for _, o, h, v in PATHS if h == hours and o in ovens]


def once(rows, columns=1):
    """With the first columns written only where they change."""
    return [
        ["" if i and j < columns and row[: j + 1] == rows[i - 1][: j + 1] else value
         for j, value in enumerate(row)]
        for i, row in enumerate(rows)
    ]  # fmt: skip


def stacked(block, label="{}C", gap=1):
    return [row for oven in OVENS for row in ([label.format(oven)], *block(oven), *[[]] * gap)]


def unit_columns(oven, names=("U1", "U2", "U3", "U4")):
    return [["Hours", *names], *([hours, *read_out(hours, [oven])] for hours in HOURS)]


def unit_rows(oven):
    return [["Unit", *(f"{h} h" for h in HOURS)], *([n, *path(n, oven)] for n in NUMBERS)]


def tidy_oven(oven):
    return [["Unit", "Hours", "Output"], *([n, h, v] for n, o, h, v in PATHS if o == oven)]


def replicates(oven):
    return [["Hours", "Rep 1", "Rep 2", "Rep 3", "Rep 4"], *([h, *cell(oven, h)] for h in HOURS)]


ACROSS = [[oven or "RT", hours, *cell(oven, hours)] for oven, hours in CELLS]
OVER = [value for oven in OVENS for value in (f"{oven} °C", "", "", "")]

DESTRUCTIVE = {
    "tidy": [HEAD, *SPECIMENS],
    "columns in another order": [HEAD[::-1], *(row[::-1] for row in SPECIMENS)],
    "title rows": [
        ["Ageing of glue at 85C"],
        ["Operator:", "Ann"],
        ["Date:", "2024-03-01", "Oven", 3],
        [],
        HEAD,
        *SPECIMENS,
    ],
    "title directly above": [["Project", "Seal 7", "rev B"], HEAD, *SPECIMENS],
    "settings above": [
        ["Oven 1", 60, 2],
        ["Oven 2", 85, 2],
        ["Oven 3", 105, 2],
        [],
        HEAD,
        *SPECIMENS,
    ],
    "margins": [[], [], *(["", "", *row] for row in (HEAD, *SPECIMENS))],
    "blank rows": [HEAD, [], *(each for row in SPECIMENS for each in (row, ["", "", ""]))],
    "row of units": [["Temperature", "Time", "Strength"], ["°C", "h", "N"], *SPECIMENS],
    "row of units in brackets": [
        ["Temp", "Age", "Peel"],
        ["[deg C]", "[hours]", "[N/25mm]"],
        *SPECIMENS,
    ],
    "headings on two lines": [
        ["Oven", "Time", "Tensile"],
        ["temp C", "hours", "strength"],
        *SPECIMENS,
    ],
    "footnotes": [
        HEAD,
        *SPECIMENS,
        [],
        ["* pulled at 5 mm/min"],
        ["n =", 52],
        ["Checked", "by Bob", "2024-05-01"],
    ],
    "average row": [HEAD, *SPECIMENS, ["Average", 490.2, 80.1], ["Std dev", 600, 11.5]],
    "subtotals": [
        HEAD,
        *(
            row
            for key in CELLS
            for row in (*([*key, v] for v in cell(*key)), [key[0], "Mean", 1.5])
        ),
    ],
    "headings repeated on each page": [HEAD, *SPECIMENS[:20], [], HEAD, *SPECIMENS[20:]],
    "remark between rows": [
        HEAD,
        *SPECIMENS[:20],
        ["oven drifted to 87C overnight"],
        *SPECIMENS[20:],
    ],
    "summary table below": [
        HEAD,
        *SPECIMENS,
        [],
        ["Results"],
        ["Model", "Slope", "R2"],
        ["linear", 1.2, 0.9],
        ["log", 1.4, 0.8],
    ],
    "filled once": [HEAD, *once([list(row) for row in SPECIMENS], 2)],
    "extra columns": [
        ["No.", "Operator", *HEAD, "Width (mm)", "Comment"],
        *(
            [i + 1, "AB"[i % 2], *row, 25 + i * 7 % 5 / 10, "void" * (i == 7)]
            for i, row in enumerate(SPECIMENS)
        ),
    ],
    "specimens numbered in each cell": [
        ["Specimen", *HEAD],
        *([i % 4 + 1, *row] for i, row in enumerate(SPECIMENS)),
    ],
    "specimens named once": [
        ["Sample ID", *HEAD],
        *([f"S-{i:03}", *row] for i, row in enumerate(SPECIMENS)),
    ],
    "hours and days": [[*HEAD, "Days"], *([*row, round(row[1] / 24, 1)] for row in SPECIMENS)],
    "set and measured temperature": [
        [*HEAD, "Actual temp (°C)"],
        *([*row, (row[0] or 23) + i % 7 / 10] for i, row in enumerate(SPECIMENS)),
    ],
    "baseline under each oven": [
        HEAD,
        *([o, h, v] for o in OVENS for h in HOURS for v in cell(o, h)),
    ],
    "replicates across": [[*HEAD[:2], "Rep 1", "Rep 2", "Rep 3", "Rep 4"], *once(ACROSS)],
    "replicates with a mean": [
        [*HEAD[:2], "S1", "S2", "S3", "S4", "Average", "SD"],
        *([*row, sum(row[2:]) / 4, 1.5] for row in once(ACROSS)),
    ],
    "replicates numbered": [[*HEAD[:2], 1, 2, 3, 4], *ACROSS],
    "replicates lettered": [[*HEAD[:2], "A", "B", "C", "D"], *ACROSS],
    "replicates under one heading": [[*HEAD, "", "", ""], *ACROSS],
    "replicates under a merged heading": [[*HEAD, "", "", ""], ["", "", 1, 2, 3, 4], *ACROSS],
    "replicates under a caption": [
        ["", "", "Strength (N)"],
        [*HEAD[:2], "#1", "#2", "#3", "#4"],
        *ACROSS,
    ],
    "a column an oven": [
        ["Hours", *(f"{o}°C" for o in OVENS)],
        *([h, *(cell(o, h)[i] for o in OVENS)] for h in HOURS for i in range(4)),
    ],
    "a column an oven, named": [
        ["Time (h)", *(f"Strength at {o} C" for o in OVENS)],
        *([h, *(cell(o, h)[i] for o in OVENS)] for h in HOURS for i in range(4)),
    ],
    "ovens over replicates": [
        ["", *OVER],
        ["Hours", *["Rep 1", "Rep 2", "Rep 3", "Rep 4"] * 3],
        *([h, *(v for o in OVENS for v in cell(o, h))] for h in HOURS),
    ],
    "ovens over unnamed replicates": [
        ["Hours", *OVER],
        *([h, *(v for o in OVENS for v in cell(o, h))] for h in HOURS),
    ],
    "times across": [
        ["Temp (°C)", "Initial", *(f"{h} h" for h in HOURS[1:])],
        *([o, *(cell(o, h)[i] for h in HOURS)] for o in OVENS for i in range(4)),
    ],
    "stacked replicates": stacked(replicates),
    "stacked under a control": [
        ["Unaged"],
        ["Hours", "Strength"],
        *([0, v] for v in cell(None, 0)),
        *stacked(
            lambda o: [["Hours", "Strength"], *([h, v] for h in HOURS[1:] for v in cell(o, h))]
        ),
    ],
}

REPEATED = {
    "names reused in each oven": [["Unit", *HEAD], *PATHS],
    "names filled once": [
        ["Temp (°C)", "Device", "Time (h)", "Output"],
        *once([[o, n, h, v] for n, o, h, v in PATHS], 2),
    ],
    "room temperature at time zero": [
        ["Unit", *HEAD],
        *([n, o if h else "RT", h, v] for n, o, h, v in PATHS),
    ],
    "samples that are followed": [["Sample", *HEAD], *PATHS],
    "an unknown word for unit": [
        ["Kappale", *HEAD],
        *([f"k{o}-{n}", o, h, v] for n, o, h, v in PATHS),
    ],
    "a column a unit": [
        ["Hours", *(f"U{n} ({o}C)" for n, o in UNITS)],
        *([h, *read_out(h)] for h in HOURS),
    ],
    "a column a unit, ovens first": [
        ["Hours", *(f"{o}C_{n}" for n, o in UNITS)],
        *([h, *read_out(h)] for h in HOURS),
    ],
    "ovens merged over units": [
        ["", *OVER],
        ["Hours", *(f"DUT {n}" for n, _ in UNITS)],
        *([h, *read_out(h)] for h in HOURS),
    ],
    "a row of temperatures above": [
        ["Temperature (°C)", *(o for _, o in UNITS)],
        ["Hours", *(f"S{i}" for i in range(12))],
        *([h, *read_out(h)] for h in HOURS),
    ],
    "a row of temperatures below": [
        ["Hours", *(f"S{i}" for i in range(12))],
        ["Temp (°C)", *(o for _, o in UNITS)],
        *([h, *read_out(h)] for h in HOURS),
    ],
    "a row a unit": [
        ["Unit", "Temp (°C)", *(f"{h} h" for h in HOURS)],
        *([n, o, *path(n, o)] for n, o in UNITS),
    ],
    "a row a unit, with an average": [
        ["Serial", "Oven (°C)", *(f"{h}h" for h in HOURS), "Average"],
        *([f"{o}-{n}", o, *path(n, o), 90.5] for n, o in UNITS),
        ["Mean", "", 1, 2, 3, 4, 5, 6],
    ],
    "a row a unit, under a caption": [
        ["", "", "Time (h)"],
        ["Unit", "Temp (°C)", *HOURS],
        *([n, o, *path(n, o)] for n, o in UNITS),
    ],
    "a row a unit, under merged headings": [
        ["Unit", "Temp (°C)", "Hours", "", "", "", ""],
        ["", "", *HOURS],
        *([n, o, *path(n, o)] for n, o in UNITS),
    ],
    "a row a unit, as R names columns": [
        ["id", "temp_c", *(f"hours_{h}" for h in HOURS)],
        *([n, o, *path(n, o)] for n, o in UNITS),
    ],
    "rows without names": [
        ["Temp (°C)", *(f"{h} hrs" for h in HOURS)],
        *([o, *path(n, o)] for n, o in UNITS),
    ],
    "stacked columns": stacked(unit_columns),
    "stacked without gaps": stacked(unit_columns, "Temperature: {} °C", gap=0),
    "stacked, numbered": stacked(lambda o: unit_columns(o, NUMBERS), "Aged at {} deg C"),
    "stacked rows": stacked(unit_rows),
    "stacked tidy": stacked(tidy_oven, "T = {}°C"),
    "stacked under a title": [["Report 12"], [], *stacked(tidy_oven)],
    "stacked under one header": [tidy_oven(60)[0], *stacked(lambda o: tidy_oven(o)[1:], gap=0)],
    "stacked, label in two cells": [
        row for o in OVENS for row in (["Temperature (°C)", o], *unit_columns(o))
    ],
    "stacked, label in the corner": [
        row for o in OVENS for row in ([f"{o}C", *unit_rows(o)[0][1:]], *unit_rows(o)[1:], [])
    ],
    "stacked read-outs": [
        row
        for h in HOURS
        for row in (
            [f"After {h} h"],
            ["Unit", "Temp (°C)", "Output"],
            *([n, o, v] for n, o, t, v in PATHS if t == h),
        )
    ],
    "side by side": [
        [x for o in OVENS for x in (f"{o} °C", "", "", "", "", "")],
        *([x for o in OVENS for x in (*unit_columns(o)[i], "")] for i in range(6)),
    ],
    "a pair of columns a unit": [
        [x for n, o in UNITS for x in ("Hours", f"Unit {n} at {o}C")],
        *([x for v in read_out(h) for x in (h, v)] for h in HOURS),
    ],
}
