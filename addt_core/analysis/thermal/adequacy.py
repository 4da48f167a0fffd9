"""Customary checks that a test supports its thermal index. They claim no standard's authority."""

from dataclasses import dataclass

import numpy as np

from addt_core.analysis.diagnostics.acceleration import line_finding
from addt_core.analysis.inference import Inference
from addt_core.analysis.ovens.comparison import LINE_LEVEL
from addt_core.analysis.thermal.end_points import end_points
from addt_core.analysis.thermal.index import oven_celsius, temperatures_reached
from addt_core.data.numerals import figure, p_text, short
from addt_core.data.units import hours_in
from addt_core.models.exhibits import Table
from addt_core.models.options import Option, Options, parse_options

LIMITS = (
    Option(
        "least_ovens",
        "Ovens at the end point",
        "The fewest temperatures that must have reached the end point.",
        "integer",
        default=3,
        minimum=1,
    ),
    Option(
        "least_spacing",
        "Oven spacing, K",
        "The least gap between neighbouring temperatures that reached the end point.",
        "number",
        default=10.0,
        minimum=0,
    ),
    Option(
        "least_hottest_hours",
        "Hottest end point, h",
        "The hottest oven must take at least this long to reach the end point.",
        "number",
        default=100.0,
        minimum=0,
    ),
    Option(
        "least_coolest_hours",
        "Coolest end point, h",
        "The coolest oven that reached the end point must have taken at least this long.",
        "number",
        default=5000.0,
        minimum=0,
    ),
    Option(
        "most_extrapolation",
        "Extrapolation, K",
        "How far the index may lie below the coolest oven that reached the end point.",
        "number",
        default=25.0,
        minimum=0,
    ),
    Option(
        "line_significance",
        "Straight line, least p",
        "The Arrhenius line counts as bent when its lack-of-fit test gives a smaller p-value.",
        "number",
        default=LINE_LEVEL,
        minimum=0,
        maximum=1,
        exclusive=True,
    ),
)

DISCLAIMER = "These are customary checks. They do not show compliance with any standard."
OUTCOMES = {True: "Met", False: "Not met", None: "Unknown"}


@dataclass(frozen=True)
class Criterion:
    """`met` is None when the test cannot tell."""

    key: str
    required: str
    found: str
    met: bool | None


def adequacy(inference: Inference, index: float, given: Options) -> tuple[Criterion, ...]:
    """`index` is the inference's thermal index, and `given` may change any of the LIMITS."""
    limits = parse_options(LIMITS, given)
    reached = temperatures_reached(inference)
    tested = len(np.unique(oven_celsius(inference)))
    gap = float(np.diff(reached).min()) if len(reached) > 1 else None
    below = float(reached[0] - index) if len(reached) else None
    coolest = reached[0] if len(reached) else oven_celsius(inference).min()
    return (
        Criterion(
            "ovens",
            f"At least {limits['least_ovens']} temperatures reached the end point",
            f"{len(reached)} of {tested}",
            len(reached) >= limits["least_ovens"],
        ),
        Criterion(
            "spacing",
            f"They are at least {short(limits['least_spacing'])} K apart",
            "fewer than two" if gap is None else f"{short(gap)} K",
            None if gap is None else gap >= limits["least_spacing"] - 1e-6,
        ),
        _end_point(
            inference, "hottest", oven_celsius(inference).max(), limits["least_hottest_hours"]
        ),
        _end_point(inference, "coolest", coolest, limits["least_coolest_hours"]),
        Criterion(
            "extrapolation",
            f"The index is at most {short(limits['most_extrapolation'])} K below the coolest "
            "end point",
            "no end point" if below is None else f"{below:.1f} K" if below > 0 else "not below it",
            None if below is None else below <= limits["most_extrapolation"],
        ),
        _straightness(inference, limits["line_significance"]),
    )


def adequacy_table(criteria: tuple[Criterion, ...]) -> Table:
    columns = {"check": "Check", "found": "Found", "outcome": "Outcome"}
    return Table(columns, [(c.required, c.found, OUTCOMES[c.met]) for c in criteria], DISCLAIMER)


def _straightness(inference: Inference, level: float) -> Criterion:
    required = f"The Arrhenius line is straight (lack of fit, p at least {short(level)})"
    finding = line_finding(inference.evidence)
    if finding.p_value is None:
        return Criterion("line", required, finding.message.partition(": ")[2].rstrip("."), None)
    return Criterion("line", required, p_text(finding.p_value), finding.p_value >= level)


def _end_point(inference: Inference, which: str, celsius: float, least: float) -> Criterion:
    """Where several conditions share the temperature, the earliest end point counts."""
    required = f"The {which} end point is at {short(least, 6)} h or later"
    times = end_points(inference)[oven_celsius(inference) == celsius]
    place = f"{short(float(celsius), 5)} °C"
    if np.isnan(times).all():
        return Criterion(which, required, f"not reached at {place}", None)
    hours = float(np.nanmin(times)) * (hours_in(inference.fit.study.time_unit) or np.nan)
    if np.isinf(hours):
        return Criterion(which, required, f"before the first read-out at {place}", None)
    return Criterion(which, required, f"{figure(hours)} h at {place}", hours >= least)
