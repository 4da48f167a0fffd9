"""Workbooks (xlsx, xlsb, xls and ods) as grids."""

import io
from dataclasses import replace

from addt_core.data.frames import cell_value
from addt_core.data.grid import Grid, Source, grid_of


def workbook_grids(source: Source, index: int) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
    grids = []
    for sheet in book.sheets_metadata:
        rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
        grid = grid_of((list(map(cell_value, row)) for row in rows), source.name, index, sheet.name)
        grids.append(replace(grid, hidden=sheet.visible != SheetVisibleEnum.Visible))
    return grids
