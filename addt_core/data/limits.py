"""How much the reader takes. Each limit is a setting in the environment."""

import math
import os
from dataclasses import dataclass

from addt_core.errors import DataError, OptionError

MEGABYTE = 1024 * 1024


@dataclass(frozen=True)
class Limit:
    """`default` and the setting count in `unit`, each of which is `scale` bytes or items."""

    setting: str
    default: float
    unit: str
    scale: int = 1

    @property
    def most(self) -> int:
        """The limit now in force, in bytes or items."""
        text = os.environ.get(self.setting, "").strip()
        try:
            value = float(text) if text else self.default
        except ValueError:
            value = math.nan
        if not 0 < value < math.inf:
            raise OptionError(f"The setting {self.setting} must be a positive number: {text!r}.")
        return int(value * self.scale)

    def check(self, amount: int, subject: str) -> None:
        """Refuse an amount past the limit. `subject` starts the sentence: "oven.csv holds"."""
        if amount > self.most:
            raise DataError(
                f"{subject} more than the limit of {self.most / self.scale:,.10g} {self.unit}. "
                f"Remove what the analysis does not need, or raise the setting {self.setting}."
            )


FILE_SIZE = Limit("ADDT_MAX_FILE_MB", 50, "MB", MEGABYTE)
UNPACKED_SIZE = Limit("ADDT_MAX_UNPACKED_MB", 500, "MB", MEGABYTE)
READINGS = Limit("ADDT_MAX_READINGS", 1_000_000, "readings")
CELLS = Limit("ADDT_MAX_CELLS", 20_000_000, "cells")
