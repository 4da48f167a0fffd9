"""The Data page's two grids. The browser fetches their rows a block at a time, as it scrolls."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import dash_ag_grid as dag
import numpy as np

from addt_core.analysis.checks.outliers import suspects
from addt_core.arrays import Bools, Ints
from addt_core.data.steps import ReadResult
from addt_core.data.study import LEFT_CENSORED, RIGHT_CENSORED
from addt_core.data.text.cells import address_of, place_of
from addt_core.data.tidy import STATUSES, USED, TidyTable

ALL, SUSPECT = "all", "suspect"
BLOCK, MOST_COLUMNS = 100, 1000

Row = dict[str, Any]

_SIGNS = {RIGHT_CENSORED: "> ", LEFT_CENSORED: "< "}
_LONGEST_CELL = 500


@dataclass(frozen=True, eq=False)
class Review:
    """`suspect` marks the tidy table's suspected outliers. `rows` has the readings of each filter
    that shows any."""

    suspect: Bools
    rows: dict[str, Ints]


@lru_cache(maxsize=2)
def review_of(result: ReadResult) -> Review:
    tidy = result.table
    suspect = np.zeros(0 if tidy is None else len(tidy), dtype=bool)
    if tidy is None:
        return Review(suspect, {})
    if result.study is not None:
        suspect[tidy.in_study_order()] = suspects(result.study)
    masks = {SUSPECT: suspect} | {s: tidy.having(s) for s in STATUSES if s != USED}
    filters = {name: np.flatnonzero(mask) for name, mask in masks.items() if mask.any()}
    return Review(suspect, {ALL: np.arange(len(tidy))} | filters)


def grid(element: str, **options: Any) -> dag.AgGrid:
    """Empty, until assets/data.js gives it columns and a source of rows."""
    look = {"function": "cellLook(params)"}
    tip = {"function": "cellTip(params)"}
    return dag.AgGrid(
        id=element,
        rowModelType="infinite",
        className="data-grid",
        style={"height": None},
        defaultColDef={
            "sortable": False,
            "suppressMovable": True,
            "cellDataType": False,
            "cellClass": look,
            "tooltipValueGetter": tip,
        },
        dashGridOptions={
            "cacheBlockSize": BLOCK,
            "maxBlocksInCache": 30,
            "blockLoadDebounceMillis": 30,
            "maxConcurrentDatasourceRequests": -1,  # no limit: those before data.js joins never end
            "enableBrowserTooltips": True,
            "animateRows": False,
            **options,
        },
    )


def original_columns(result: ReadResult, sheet: int, editable: bool) -> list[Row]:
    cells = result.grids[sheet]
    number = {"field": "row", "headerName": "Row", "pinned": "left"}
    columns: list[Row] = [number | {"width": 34 + 8 * max(len(str(cells.shape[0])), 3)}]
    for column in range(1, min(cells.shape[1], MOST_COLUMNS) + 1):
        longest = max(len(cells.text(row, column)) for row in range(1, 31))
        size = {"minWidth": min(max(24 + 8 * longest, 60), 200), "flex": 1}
        named = {"field": f"c{column}", "headerName": str(column)}
        columns.append(named | {"editable": editable} | size)
    return columns


def original_rows(result: ReadResult, sheet: int, start: int) -> tuple[list[Row], int]:
    """A block of the file's rows with their corrections, and how many rows there are."""
    cells = result.grids[sheet]
    height, width = cells.shape[0], min(cells.shape[1], MOST_COLUMNS)
    rows: dict[int, Row] = {}
    for number in range(start + 1, min(start + BLOCK, height) + 1):
        texts = {f"c{c}": cells.text(number, c)[:_LONGEST_CELL] for c in range(1, width + 1)}
        rows[number] = {"row": number, "looks": {}, "tips": {}} | texts
    if (tidy := result.table) is not None:
        low, high = (address_of(sheet, row + 1, 0) for row in (start, start + BLOCK))
        inside = np.flatnonzero((tidy.address >= low) & (tidy.address < high))
        for index in inside[tidy.status[inside] != USED]:
            _, number, column = place_of(int(tidy.address[index]))
            if number in rows:
                rows[number]["looks"][f"c{column}"] = tidy.status[index]
                rows[number]["tips"][f"c{column}"] = _status(tidy, index, False)
    for correction in result.edits.corrections:
        cell, field = correction.cell, f"c{correction.cell.column}"
        if (cell.source, cell.sheet) == (cells.source, cells.sheet) and cell.row in rows:
            row = rows[cell.row]
            row[field] = correction.text
            row["looks"][field] = row["looks"].get(field, "") + " corrected"
            row["tips"][field] = f"Corrected. The file has “{result.original(cell)[:100]}”."
    return list(rows.values()), height


def tidy_columns(tidy: TidyTable) -> list[Row]:
    titles = {"row": "Row"} | ({"unit": "Unit"} if tidy.is_repeated else {})
    titles |= {f"stress{index}": stress.title for index, stress in enumerate(tidy.stresses)}
    titles |= {"time": tidy.time_quantity.title, "response": tidy.response_quantity.title}
    columns: list[Row] = []
    for field, title in (titles | {"status": "Status"}).items():
        least = {"row": 30 + 8 * len(str(len(tidy))), "status": 84, "unit": 104}.get(field, 0)
        least = max(least, min(22 + 6 * len(title), 150))
        names = {"field": field, "headerName": title, "headerTooltip": title}
        columns.append(names | {"minWidth": least, "flex": least})
    return columns


def tidy_rows(result: ReadResult, shown: str, start: int) -> tuple[list[Row], int]:
    review, tidy = review_of(result), result.table
    if tidy is None or shown not in review.rows:
        return [], 0
    rows = []
    for index in review.rows[shown][start : start + BLOCK].tolist():
        look = SUSPECT if review.suspect[index] else tidy.status[index]
        status = _status(tidy, index, review.suspect[index])
        stresses = {f"stress{k}": number(value) for k, value in enumerate(tidy.stress[index])}
        rows.append(
            {
                "index": index,
                "row": int(tidy.source_row[index]),
                "unit": tidy.unit_names[tidy.unit[index]],
                "time": number(tidy.time[index]),
                "response": _SIGNS.get(tidy.censor[index], "") + number(tidy.response[index]),
                "status": status,
                "looks": {"status": f"status {look}", "response": look},
                "tips": {"status": status},
            }
            | stresses
        )
    return rows, len(review.rows[shown])


def number(value: float) -> str:
    return f"{value:.8g}" if np.isfinite(value) else ""


def status_name(status: str) -> str:
    return status.replace("-", " ").capitalize()


def _status(tidy: TidyTable, index: int, suspect: bool) -> str:
    name = status_name(SUSPECT if suspect else tidy.status[index])
    return f"{name}: {tidy.reason[index]}" if tidy.reason[index] else name
