"""The table that leads docs/validation.md: each target for an answer, and what was measured."""

from collections.abc import Callable
from functools import partial
from typing import Any

_NAMED = ("spline", "parametric", "mixed")
_OTHERS = ("two-stage", "life-test", "semor", "nprals", "process")
_LIVES = ("ea", "mean_path", "quantile:0.1")

Results = dict[str, Any]


def headline_rows(results: Results) -> list[dict[str, str]]:
    return [
        {
            "Truth, and what is counted": name,
            "Target": target,
            **{f"`{model}`": measured(results, (model,)) for model in _NAMED},
            "Other models": measured(results, _OTHERS),
        }
        for name, target, measured in _ROWS
    ]


def _by_ovens(
    truth: str, *columns: tuple[str, str], worst: Callable[..., str] = max
) -> Callable[[Results, tuple[str, ...]], str]:
    """With four ovens, then three: the worst of the models' figures in these tables' columns."""

    def measured(results: Results, models: tuple[str, ...]) -> str:
        names = [[(f"`{model}`, {ovens}", truth) for model in models] for ovens in (4, 3)]
        figures = [_figures(results, columns, each) for each in names]
        if not any(figures):
            return ""
        return " / ".join(worst(each, key=_number) if each else "–" for each in figures)

    return measured


def _figures(
    results: Results, columns: tuple[tuple[str, str], ...], names: list[tuple[str, str]]
) -> list[str]:
    """Of the rows whose heading and first cell, together, have both parts of any name."""
    return [
        row[column]
        for table, column in columns
        for row in results["papers"][table]
        for heading, first in [next(iter(row.items()))]
        if any(model in first and truth in f"{heading} {first}" for model, truth in names)
    ]


def _number(figure: str) -> float:
    return float(figure.removesuffix("%"))


def _blocked(results: Results, models: tuple[str, ...]) -> str:
    names = [(f"`{model}`", "") for model in models]
    return max(_figures(results, (("blocked", "Blocked"),), names), key=_number)


def _textbook(results: Results, models: tuple[str, ...]) -> str:
    covered = [
        cell["covered"]
        for key, design in results["coverage"].items()
        for measure, cell in design["calibrated"].items()
        if key.partition("/")[0] in models and measure in _LIVES
    ]
    return f"{min(covered):.1%} to {max(covered):.1%}"


_HIGH, _PASS = ("extrapolation", "Too high"), ("extrapolation", "False pass")
_TOLD = ("paths", "Covered or told"), ("plateau", "Either")
_lowest = partial(_by_ovens, worst=min)
_ROWS = (
    ("Plain bend: interval too high", "≤ 7% / 10%", _by_ovens("plain bend", _HIGH)),
    ("Plain bend: false pass", "≤ 10% / 15%", _by_ovens("plain bend", _PASS)),
    ("Oven errors: interval too high", "≤ 7% / 10%", _by_ovens("oven errors", _HIGH)),
    ("Oven errors: false pass", "≤ 10% / 15%", _by_ovens("oven errors", _PASS)),
    ("Slighter bend: interval too high", "None", _by_ovens("slighter bend", _HIGH)),
    ("Straight line: covered", "≥ 93%", _lowest("straight", ("extrapolation", "Covered"))),
    (
        "Straight line: width, over that with no allowance",
        "≤ 2 / 2.3",
        _by_ovens("straight", ("extrapolation", "Width")),
    ),
    ("Moving plateau: covered or warned of", "≥ 90%", _lowest("Moving plateau", *_TOLD)),
    ("Specimens' speeds: the same, of the 1% life", "≥ 90%", _lowest("speeds", *_TOLD)),
    ("Sound test: verdict blocked, on the worst design", "≤ 8%", _blocked),
    ("Straight line, taken as such: Ea and lives covered", "92% to 98%", _textbook),
)
