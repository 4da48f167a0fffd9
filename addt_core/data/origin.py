"""Where a study's readings came from, in enough detail to read them again."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from addt_core.data.files.grid import Source


@dataclass(frozen=True)
class Excluded:
    """A reading that the user left out. `row` is that of the file, counted from 1."""

    row: int
    unit: str
    time: float
    stress: tuple[float, ...]
    response: float
    reason: str


@dataclass(frozen=True)
class Origin:
    """`read(file, **options)` gives the study again. `file` is "" for a data frame.

    `checksums` has the name and SHA-256 of each original file, also those inside a study file.
    `profiles` are the service profiles that a study file keeps.
    """

    file: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    checksums: tuple[tuple[str, str], ...] = ()
    excluded: tuple[Excluded, ...] = ()
    profiles: tuple[Source, ...] = field(default=(), repr=False)

    @property
    def of_any_property(self) -> "Origin":
        """For an analysis whose thresholds name the properties."""
        options = {key: value for key, value in self.options.items() if key != "property"}
        return replace(self, options=options)
