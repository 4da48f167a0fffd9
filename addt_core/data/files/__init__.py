"""The reader's first step: from a file's bytes to grids of cells."""
