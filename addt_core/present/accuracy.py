"""The measured coverage of intervals, from the results that `python tasks.py validate` stores."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

RESULTS = Path(__file__).with_name("accuracy.json")

# Each measure's name, and how its width is written.
_MEASURES = {
    "ea": ("Activation energy", "{} eV"),
    "sigma": ("Scatter, σ", "{}"),
    "mean_path": ("Mean-path life", "× {}"),
    "quantile:0.1": ("10% life", "× {}"),
    "thermal_index": ("Thermal index", "{} K"),
}


def stored_results() -> dict[str, Any]:
    return dict(json.loads(RESULTS.read_text("utf-8")))


def meets_target(cell: Mapping[str, Any]) -> bool:
    """A 95% interval should cover 92% to 98%, and neither tail should miss more than 5%."""
    return bool(0.92 <= cell["covered"] <= 0.98 and max(cell["too_high"], cell["too_low"]) <= 0.05)


def coverage_rows(
    results: Mapping[str, Any], model: str
) -> Iterator[tuple[str, str, list[dict[str, str]]]]:
    """The title, description and table of each design on which the model was measured."""
    for key, design in results["coverage"].items():
        if key.startswith(f"{model}/") and {"percentile", "calibrated"} <= set(design):
            pairs = ((m, design["percentile"][m], c) for m, c in design["calibrated"].items())
            yield design["title"], design["about"], [_row(*pair) for pair in pairs]


def _row(measure: str, plain: Mapping[str, Any], cell: Mapping[str, Any]) -> dict[str, str]:
    name, unit = _MEASURES[measure]
    target = "Met" if meets_target(cell) else "Missed"
    if "first" in cell:
        target += f" (first {cell['first']:.1%})"
    return {
        "Measure": name,
        "Percentile": f"{plain['covered']:.1%}",
        "Calibrated": f"{cell['covered']:.1%}",
        "Too high, too low": f"{cell['too_high']:.1%}, {cell['too_low']:.1%}",
        "Median width": _widths(unit, plain["width"], cell["width"]),
        "Tests, open, refused": f"{cell['tests']}, {cell['open']}, {cell['refused']}",
        "Target": target,
    }


def _widths(unit: str, *widths: float | None) -> str:
    if None in widths:
        return " → ".join("open" if w is None else unit.format(f"{w:g}") for w in widths)
    return unit.format(" → ".join(f"{w:g}" for w in widths))
