"""Reading a tidy CSV file of any size."""

from collections.abc import Callable

import numpy as np

from addt_core.data.files.grid import Source
from addt_core.data.reader import read_sources

READ_OUTS = 20


def workload(rows: int) -> Callable[[], object]:
    """The call that reads a repeated-measures file of this many rows, already in memory.

    Nearly every response is a different number, which is the most work for the reader.
    """
    unit, read_out = np.divmod(np.arange(rows), READ_OUTS)
    temperature, hours = 60 + 20 * (unit % 3), 250 * read_out
    noise = np.random.default_rng(1).normal(size=rows)
    strength = 100 - hours * temperature / 10_000 + noise
    columns = (column.tolist() for column in (unit + 1, temperature, hours, strength))
    lines = ("U{},{},{},{:.6f}\n".format(*row) for row in zip(*columns, strict=True))
    source = Source("test.csv", ("unit,temp_c,hours,strength_n\n" + "".join(lines)).encode())
    return lambda: read_sources([source]).unwrap()
