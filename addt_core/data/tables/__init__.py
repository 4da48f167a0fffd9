"""The reader's second step: from grids in any layout to one row for each reading."""
